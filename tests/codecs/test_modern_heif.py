import struct

import numpy as np
import pytest
from PIL import Image

from paleopix.codecs import LimitExceeded, Limits, Unsupported
from tests.support.pictures import by_pillow, converted, info, piped, seen, warnings_of
from tests.support.samples.modern import HEIC

ORANGE = Image.new("RGB", (16, 16), (200, 100, 50))
AVIF = by_pillow(ORANGE, "AVIF", quality=100, subsampling="4:4:4")


def with_property(file, kind, data):
    """Give a file's last item, which is its main picture, a further property."""
    file, box = bytearray(file), struct.pack(">I4s", 8 + len(data), kind) + data
    at = {name: file.index(name) - 4 for name in (b"meta", b"iloc", b"iprp", b"ipco", b"ipma")}

    def grow(offset, by):
        struct.pack_into(">I", file, offset, struct.unpack_from(">I", file, offset)[0] + by)

    count, offset = 1, at[b"ipco"] + 8
    while offset < at[b"ipma"]:
        count, offset = count + 1, offset + int.from_bytes(file[offset : offset + 4])
    grow(file.index(struct.pack(">I", file.index(b"mdat") + 4), at[b"iloc"]), len(box) + 1)
    for name, by in ((b"meta", len(box) + 1), (b"iprp", len(box) + 1), (b"ipco", len(box)), (b"ipma", 1)):
        grow(at[name], by)
    last = at[b"ipma"] + 18
    for _ in range(file[at[b"ipma"] + 15] - 1):
        last += 3 + file[last]
    file[last] += 1
    file.insert(last + file[last], 0x80 | count)
    return bytes(file[:offset] + box + file[offset:])


def with_code_points(file, primaries, transfer):
    codes = b"nclx" + struct.pack(">HH", primaries, transfer)
    if (at := file.find(b"nclx")) < 0:
        return with_property(file, b"colr", codes + b"\0\6\x80")
    return file[:at] + codes + file[at + 8 :]


@pytest.mark.needs("convert")
def test_heic_from_imagemagick():
    file = piped("convert png:- a.heic; cat a.heic", by_pillow(ORANGE.resize((71, 67)), "PNG"))
    assert (info(file)["format"], seen(file).shape) == ("heic", (67, 71, 3))
    assert np.abs(seen(file) - np.array([200, 100, 50])).max() <= 3


def test_heic_is_turned_as_its_container_says():
    assert np.abs(seen(with_property(HEIC, b"irot", b"\1")) - np.rot90(seen(HEIC)).astype(int)).mean() < 2


@pytest.mark.parametrize("file", [HEIC, AVIF], ids=["heic", "avif"])
def test_other_color_spaces_are_converted_and_hdr_is_named(file):
    assert warnings_of(file) == set()
    assert warnings_of(with_code_points(file, 12, 13)) == {"colors-converted"}
    assert "HDR" in info(with_code_points(file, 9, 16))["warning_details"]["colors-converted"]


def test_display_p3():
    assert np.abs(seen(with_code_points(AVIF, 12, 13))[0, 0] - np.array([215, 93, 31])).max() <= 2


def test_avif_is_cropped_as_its_container_says():
    assert seen(with_property(AVIF, b"clap", struct.pack(">8i", 8, 1, 4, 1, 0, 1, 0, 1))).shape == (4, 8, 3)


def test_another_codec_in_the_container_is_unsupported():
    with pytest.raises(Unsupported, match="HEVC"):
        converted(AVIF.replace(b"avif", b"mif1"))


@pytest.mark.parametrize("file", [HEIC, AVIF], ids=["heic", "avif"])
def test_the_size_is_checked_before_any_decoding(file):
    with pytest.raises(LimitExceeded, match="max_row_bytes"):
        converted(file, limits=Limits(max_row_bytes=2))


@pytest.mark.parametrize("file", [HEIC, AVIF], ids=["heic", "avif"])
def test_a_motion_photos_video_is_trailing_data(file):
    assert warnings_of(file + b"\0\0\0\x0dmpvdvideo") == warnings_of(file + AVIF) == {"trailing-data"}
    assert warnings_of(file + b"\0\0\0\x0dfreespace") == set()
