"""Files with more bytes than they should have: after the picture, or put in by a copy in text mode."""

import bz2
import lzma
import re

import numpy as np
import pytest

from paleopix.codecs import Damaged
from tests.support import building as b
from tests.support.pictures import converted, noise, saved, seen, warnings_of
from tests.support.samples import samples

GREYS = np.arange(64, dtype=np.uint8).reshape(8, 8) % 12
PLAIN = b.plan9("k8", (0, 0, 8, 8), GREYS.tobytes())
TRAILER = b.subfont_trailer(8, 7, (0, 0, 8, 0, 8), (8, 0, 0, 0, 0))
FILES = {
    "plan9": PLAIN,
    "subfont": PLAIN + TRAILER,
    "end to end": PLAIN * 2,
    "compressed": saved(GREYS, "plan9"),
    "large": saved(noise(700, 700), "plan9", compress=False),
    "img pixels": b.img(8, 8, range(20, 56), GREYS.tobytes()),
    "img map": b.img(2, 1, range(36), [0, 1]),
    "utah-rle": b.utah((3, 1), 1, b.set_color(0), b.span(10, 9, 9), b.run(2, 9)),
}


def as_text(data):
    return re.sub(rb"(?<!\r)\n", b"\r\n", data)


@pytest.mark.parametrize("name", FILES)
def test_a_text_mode_copy_is_named(name):
    assert "trailing-data" not in warnings_of(FILES[name])
    for copy in (as_text(FILES[name]), FILES[name].replace(b"\n", b"\r\n") + b"\x1a"):
        with pytest.raises(Damaged, match="text-mode"):
            converted(copy)


def test_a_text_mode_copy_of_a_plane_is_named():
    files = b.img_set(np.dstack([GREYS] * 3))
    with pytest.raises(Damaged, match="text-mode"):
        converted(b.zipped({name: as_text(data) for name, data in files.items()}))


def test_garbled_rows_are_not_salvaged():
    with pytest.raises(Damaged, match="no rows"):
        converted(as_text(PLAIN), salvage=True)


@pytest.mark.parametrize("pixels", [[13, 10], [1, 2]])
@pytest.mark.parametrize("ending", [b"", b"\r\n", b"\n", b"\x1a" * 9])
def test_a_line_end_among_the_pixels_or_after_them_is_no_such_copy(pixels, ending):
    if (pixels, ending) != ([13, 10], b"\r\n"):  # that is just what a copy of 10, 10 and then LF looks like
        assert seen(b.plan9("k8", (0, 0, 2, 1), pixels) + ending, "L").tolist() == [pixels]


@pytest.mark.parametrize("data", samples()["picfile"] + samples()["img"], ids=lambda data: "")
def test_data_after_the_end_is_named_and_padding_is_not(data):
    assert "trailing-data" in warnings_of(data + b"and more")
    assert "trailing-data" not in warnings_of(data) | warnings_of(data + bytes(2000))


@pytest.mark.parametrize("name", ["plan9", "subfont", "img pixels"])
@pytest.mark.parametrize("padding", [b"\x1a" * 99, bytes(99)], ids=["ctrl-z", "nul"])
def test_a_text_mode_copy_is_named_though_the_transfer_padded_it(name, padding):
    with pytest.raises(Damaged, match="text-mode"):
        converted(as_text(FILES[name]) + padding)


@pytest.mark.parametrize("wrap", [b.compressed, b.gzipped, bz2.compress, lzma.compress])
@pytest.mark.parametrize("salvage", [False, True])
def test_a_text_mode_copy_of_a_compressed_file_is_named(wrap, salvage):
    with pytest.raises(Damaged, match="text-mode"):
        converted(as_text(wrap(saved(noise(60, 60, 1), "img"))), salvage=salvage)


def test_a_text_mode_copy_of_compress_is_refused_though_its_codes_are_legal():
    codes = [*b.plan9("k8", (0, 0, 4, 1), b""), 0, 0, 0, 0, *[10, 0, 0, 0, 0, 0, 0, 0] * 3]
    packed = b"\x1f\x9d\x90" + sum(code << 9 * at for at, code in enumerate(codes)).to_bytes(99, "little")
    assert seen(packed).shape == (1, 4, 3)
    with pytest.raises(Damaged, match="text-mode"):
        converted(as_text(packed))
