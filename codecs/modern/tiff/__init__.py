"""TIFF. We follow the directories; libtiff decodes each page from a file of its own, so pages cost alike."""
