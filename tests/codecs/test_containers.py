import io
import lzma
import zipfile
import zlib

import numpy as np
import pytest

from paleopix.codecs import Damaged, LimitExceeded, Limits, UnknownFormat, Unsupported
from paleopix.codecs.batch.options import batch_options
from paleopix.codecs.batch.plan import plan_batch
from paleopix.codecs.containers.streams import zstd
from paleopix.codecs.containers.zip_writer import safe_path
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.source import Source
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


SET = img_set(PIXELS[:9])


@pytest.mark.parametrize("first", [tarred(SET), tarred(SET)[: 25 * 512]], ids=["", "tight"])
def test_a_second_tar_after_the_end_mark_is_named(first):
    assert warnings_of(first) == set()
    assert warnings_of(first + tarred({"more.pic": FILE[:99]})) == {"trailing-data"}
    assert warnings_of(first + b"junk") == {"trailing-data"}


def test_old_tars_fill_their_last_record_with_rubbish():
    assert warnings_of(tarred(SET)[:-512] + b"x" * 512) == set()


@pytest.mark.needs("tar")
def test_a_plane_that_was_appended_to_a_tar_replaces_the_earlier_one():
    updated = piped("cat > a.tar; head -c 2700 /dev/zero > pic.g; tar rf a.tar pic.g; cat a.tar", tarred(SET))
    assert np.array_equal(seen(updated), PIXELS[:9] * [1, 0, 1])


@pytest.mark.needs("tar")
@pytest.mark.parametrize("format", ["gnu", "pax"])
def test_a_sparse_file_in_a_tar_is_read_and_counts_at_its_full_size(format):
    pixels = np.zeros((300, 300, 3), np.uint8)
    pixels[150] = noise(1, 300)
    command = f"mkdir a b; tar xf - -C a; cp --sparse=always a/* b; cd b; tar cSf - --format={format} *"
    packed = piped(command, tarred(img_set(pixels)))
    assert np.array_equal(seen(packed), pixels)
    if len(packed) < pixels.size:  # the file system has holes
        with pytest.raises(LimitExceeded):
            converted(packed, limits=Limits(max_unpacked_bytes=pixels.size - 1))


@pytest.mark.parametrize("mark", [b"PK\7\x08", b"PK00"])
def test_a_zip_may_start_with_the_mark_of_a_split_that_was_not_needed(mark):
    assert np.array_equal(seen(mark + zipped(SET)), PIXELS[:9])


def zipped_by(method):
    with zipfile.ZipFile(file := io.BytesIO(), "w", method) as archive:
        for name, data in SET.items():
            archive.writestr(name, data)
    return file.getvalue()


def test_a_zip_may_use_bzip2_and_another_method_is_named():
    packed = zipped_by(zipfile.ZIP_BZIP2)
    assert np.array_equal(seen(packed), PIXELS[:9])
    with pytest.raises(Damaged, match=r"zip: 'pic\.a' cannot be unpacked"):
        converted(packed.replace(b"1AY&SY", b"1AY&SZ"))
    with pytest.raises(Unsupported, match="LZMA"):
        converted(zipped_by(zipfile.ZIP_LZMA))


@pytest.mark.parametrize(
    ("name", "start"),
    [
        ("lzma", lzma.compress(b"a", lzma.FORMAT_ALONE)),
        ("lz4", b"\4\x22\x4d\x18\x64\x40"),
        ("lzip", b"LZIP\1\x0c"),
        ("cab", b"MSCF\0\0\0\0"),
        ("lha", b"\x20\x99-lh5-"),
        ("pack", b"\x1f\x1e\0\0\1\0"),
    ],
)
def test_what_we_cannot_unpack_is_named_alone_and_fails_a_batch(name, start):
    with pytest.raises(UnknownFormat, match=f"(?i)it is .*{name}"):
        converted(start + bytes(40))
    with Job(batch_options({})) as job, pytest.raises(Unsupported, match=f"{name}: .*cannot open"):
        plan_batch([Source.of(start + bytes(40))], job)


@pytest.mark.parametrize(("method", "compress"), [(93, zstd.compress), (95, lzma.compress)], ids=["zstd", "xz"])
def test_a_zip_may_use_zstd_or_xz(method, compress):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, data in SET.items():
            archive.writestr(info := zipfile.ZipInfo(name), compress(data))
            info.compress_type, info.file_size, info.CRC = method, len(data), zlib.crc32(data)
    assert np.array_equal(seen(file.getvalue()), PIXELS[:9])
