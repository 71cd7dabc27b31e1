"""JPEG and MPO. libjpeg codes the pixels; we follow the markers, to know what else a file holds or lacks."""
