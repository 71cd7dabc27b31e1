import numpy as np
import pytest

from paleopix.codecs import Damaged, LimitExceeded, Limits, Unsupported
from paleopix.codecs.containers.zip_writer import safe_path
from tests.support.building import compressed, gzipped, img_set, tarred, zipped
from tests.support.pictures import blocks, converted, noise, piped, saved, seen, warnings_of

PIXELS = np.concatenate([blocks(200, 300, levels=3), noise(200, 300), blocks(100, 300, levels=2)])
FILE = saved(PIXELS, "picfile", type="dump")


@pytest.mark.needs("compress")
@pytest.mark.parametrize("bits", [10, 12, 16])
def test_compress_is_measured_to_the_byte(bits):
    packed = piped(f"compress -fc -b {bits}", FILE)
    assert np.array_equal(seen(packed, limits=Limits(max_unpacked_bytes=len(FILE))), PIXELS)
    with pytest.raises(LimitExceeded, match=r"(?i)max_unpacked_bytes"):
        converted(packed, limits=Limits(max_unpacked_bytes=len(FILE) - 1))


def test_gzip_members_are_joined_and_only_padding_may_follow_unremarked():
    joined = gzipped(FILE[:99]) + gzipped(FILE[99:])
    assert np.array_equal(seen(joined), PIXELS)
    assert (warnings_of(joined + bytes(99)), warnings_of(joined + b"junk")) == (set(), {"trailing-data"})


def test_a_wrong_gzip_checksum_is_damage():
    packed = bytearray(gzipped(FILE))
    packed[-6] ^= 1
    with pytest.raises(Damaged, match="gzip"):
        converted(bytes(packed))


@pytest.mark.parametrize("wrap", [compressed, gzipped])
def test_a_cut_wrapper_can_be_salvaged(wrap):
    cut = wrap(FILE)[:90_000]
    with pytest.raises(Damaged):
        converted(cut)
    rows = seen(cut, salvage=True)
    assert len(rows) > 200
    assert np.array_equal(rows, PIXELS[: len(rows)])


def test_a_bad_lzw_code_has_its_offset():
    with pytest.raises(Damaged, match=r"compress: code 511 .*byte 4"):
        converted(b"\x1f\x9d\x90\x41\xfe\xff\xff")


def test_wrappers_do_not_nest_for_ever():
    with pytest.raises(Unsupported, match="4 times"):
        converted(gzipped(gzipped(gzipped(gzipped(gzipped(FILE))))))


@pytest.mark.parametrize("pack", [zipped, lambda files: gzipped(tarred(files))])
def test_an_archive_is_bounded(pack):
    archive = pack(img_set(PIXELS))
    for limit in ({"max_unpacked_bytes": 200_000}, {"max_batch_files": 3}):
        with pytest.raises(LimitExceeded, match=f"(?i){next(iter(limit))}"):
            converted(archive, limits=Limits(**limit))


@pytest.mark.parametrize(
    ("name", "safe"),
    [("../../a", "a"), ("/etc/a", "etc/a"), ("C:\\b\\..\\a", "C_/b/a"), ("a/./.. /b\n", "a/b_"), ("é/.x", "é/.x")],
)
def test_no_name_leaves_the_root(name, safe):
    assert safe_path(name) == safe
