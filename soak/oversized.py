"""Files that claim, unpack to, or take more than a limit allows."""

import io
import struct
import zipfile
import zlib
from collections.abc import Iterator

import ncompress
from PIL import Image

from tests.support import building as b
from tests.support.pictures import by_pillow, noise

_BOMB_MIB = 2200


class _Zeros(io.RawIOBase):
    left = _BOMB_MIB << 20

    def read(self, size: int = -1) -> bytes:
        size = min(size, self.left)
        self.left -= size
        return bytes(size)


def _patched(data: bytes, offset: int, new: bytes) -> bytes:
    return data[:offset] + new + data[offset + len(new) :]


def _gzip_bomb() -> bytes:
    packer = zlib.compressobj(9, wbits=31)
    start = packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)
    return start + (packer.compress(bytes(1 << 20)) + packer.flush(zlib.Z_FULL_FLUSH)) * _BOMB_MIB


def _zip_bomb() -> bytes:
    archive = zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1)
    with archive, archive.open("a.r", "w", force_zip64=True) as member:
        for _ in range(_BOMB_MIB):
            member.write(bytes(1 << 20))
    return file.getvalue()


def _tiff_with_tiles(side: int) -> bytes:
    tile = zlib.compress(bytes(16 * 16)).ljust(20, b"\0")
    grey_and_deflated = {256: 16, 257: 16, 258: 8, 259: 8, 262: 1, 277: 1, 284: 1}
    tags = grey_and_deflated | {322: side, 323: side, 324: 8, 325: len(tile)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    return b"II*\0" + struct.pack("<I", 8 + len(tile)) + tile + struct.pack("<H", len(tags)) + entries + bytes(4)


def inputs() -> Iterator[tuple[str, bytes]]:
    dot = Image.new("RGB", (1, 1))
    yield "Plan 9, 100,000 a side", b.plan9_compressed("k8", (0, 0, 100_000, 100_000))
    yield "Plan 9, one long row", b.plan9("r8g8b8", (0, 0, 100_000_000, 1), b"")
    yield "picfile, a million channels", b.picfile("dump", (0, 0, 999, 1), b"", "NCHAN=1000000")
    yield "picfile, an endless header", b"TYPE=dump\nWINDOW=0 0 1 1\n" + b"A=b\n" * 2_000_000
    yield "a fax page of endless rows", b.picfile("ccitt-g4", (0, 0, 1728, -1), b"\xff" * 100_000)
    yield "Utah RLE, 32,767 a side", b.utah((32767, 32767), 3)
    yield "Utah RLE, 10,000 frames", b.utah((1, 1), 1) * 10_000
    yield "Img, 90 MB of attributes", b"SCMI   1AT90000000"
    yield "a .Z bomb", ncompress.compress(_Zeros())
    yield "a .gz bomb", _gzip_bomb()
    yield "a .gz bomb in a .gz", b.gzipped(_gzip_bomb())
    yield "a zip bomb", _zip_bomb()
    yield "a zip of 30,000 files", b.zipped({str(number): b"" for number in range(30_000)})
    yield "a tar.gz of 30,000 files", b.gzipped(b.tarred({str(number): b"" for number in range(30_000)}))
    yield "PNG, 17,000 a side", b.png(17_000, 17_000, 8, 6, [])
    yield "PNG, a text bomb", b.png(1, 1, 8, 0, [[0]], b.png_chunk(b"zTXt", b"a\0\0" + zlib.compress(bytes(1 << 28))))
    jpeg = by_pillow(dot, "JPEG")
    yield "JPEG, 16,000 a side", _patched(jpeg, jpeg.index(b"\xff\xc0") + 5, struct.pack(">HH", 16_000, 16_000))
    yield "GIF, 16,000 a side", _patched(by_pillow(dot, "GIF"), 6, struct.pack("<HH", 16_000, 16_000))
    yield "BMP, 16,000 a side", _patched(by_pillow(dot, "BMP"), 18, struct.pack("<II", 16_000, 16_000))
    yield "WebP, 16,384 a side", _patched(by_pillow(dot, "WEBP", lossless=True), 21, b"\xff\xff\xff\x0f")
    yield "TIFF, 16,000 a side", _patched(_patched(by_pillow(dot, "TIFF"), 18, b"\x80\x3e"), 30, b"\x80\x3e")
    yield "TIFF, 16 a side in tiles of 46,000", _tiff_with_tiles(46_000)
    yield "PNM, 100,000 a side", b"P6 100000 100000 255\n"


def large_jpeg() -> bytes:
    """Within every limit on sizes, but libwebp takes 2 GiB to write it without loss."""
    return by_pillow(Image.fromarray(noise(1024, 1024)).resize((8192, 8192), Image.Resampling.BILINEAR), "JPEG")
