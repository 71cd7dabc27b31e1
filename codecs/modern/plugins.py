"""Pillow's plugins, mended where they would give wrong pixels without a word."""

from PIL import BmpImagePlugin, ImagePalette, TiffImagePlugin

_GREY_BMP_BITS = {"1": 1, "L": 8}


class Tiff(TiffImagePlugin.TiffImageFile):
    @property
    def use_load_libtiff(self) -> bool:
        """Pillow would read uncompressed data itself, scrambling 16-bit planes and leaving missing strips black."""
        return True

    @use_load_libtiff.setter
    def use_load_libtiff(self, _: bool) -> None:
        pass

    def _setup(self) -> None:
        super()._setup()
        # Old programs put 8-bit values in the 16-bit color map, and Pillow would show them all as black.
        if self.palette and max(values := self.tag_v2[TiffImagePlugin.COLORMAP]) < 256:
            self.palette = ImagePalette.raw("RGB;L", bytes(values))


class Bmp(BmpImagePlugin.BmpImageFile):
    def _open(self) -> None:
        super()._open()
        assert self.fp
        self.fp.seek(0)
        head, tile = self.fp.read(70), self.tile[0]
        assert isinstance(tile.args, tuple)
        header_bytes, packing = head[14], tile.args[0]
        bits = head[24 if header_bytes == 12 else 28]
        # Pillow drops a palette of greys, and then takes the depth from its length.
        if _GREY_BMP_BITS.get(self.mode, bits) != bits:
            greys = (0, 255) if self.mode == "1" else range(256)
            self._mode, packing = "P", BmpImagePlugin.BIT2MODE[bits][1]
            self.palette = ImagePalette.raw("RGB", bytes(grey for grey in greys for _ in "rgb"))
        elif packing == "BGR;15" and self.info["compression"] and header_bytes >= 56 and head[66:] == b"\0\x80\0\0":
            self._mode, packing = "RGBA", "BGRA;15"
        self.tile = [tile._replace(args=(packing, *tile.args[1:]))]
