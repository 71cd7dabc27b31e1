"""bzip2, xz, zstd and uuencode, as their own programs write them."""

import binascii
import bz2
import lzma

import numpy as np
import pytest

from paleopix.codecs import Damaged, LimitExceeded, Limits, UnknownFormat
from paleopix.codecs.containers.streams import zstd
from paleopix.codecs.containers.wrappers import without_wrapper_suffix
from tests.support.building import gzipped, img_set, tarred
from tests.support.pictures import blocks, converted, info, noise, piped, saved, seen, warnings_of

PIXELS = np.concatenate([noise(200, 300), blocks(1200, 300, levels=2), np.zeros((9, 300, 3), np.uint8)])
FILE = saved(PIXELS, "picfile", type="dump")  # over one step of unpacking


def uuencoded(data, backtick=True):
    lines = [binascii.b2a_uu(data[at : at + 45], backtick=backtick) for at in (*range(0, len(data), 45), len(data))]
    return b"begin 644 a.pic\n" + b"".join(lines) + b"end\n"


WRAPS = {"bzip2": lambda data: bz2.compress(data, 1), "xz": lambda data: lzma.compress(data, preset=0)}
WRAPS |= {"zstd": zstd.compress, "uuencode": uuencoded}
every_wrapper = pytest.mark.parametrize("name", WRAPS)


@pytest.mark.parametrize(
    ("name", "command"),
    [
        pytest.param(name, command, marks=pytest.mark.needs(command.split()[0]))
        for name, command in [
            ("bzip2", "bzip2"),
            ("xz", "xz -1"),
            ("zstd", "zstd --long=28"),
            ("zstd", "pzstd"),
            ("uuencode", "uuencode a.pic"),
            ("uuencode", "uuencode -m a.pic"),
        ]
    ],
)
def test_each_program_s_output_is_read(name, command):
    packed = piped(command, FILE)
    assert (info(packed)["wrappers"], warnings_of(packed)) == ([name], set())
    assert np.array_equal(seen(packed), PIXELS)


def test_a_gzip_header_may_have_the_longest_extra_field_and_a_name():
    plain = gzipped(FILE)
    header = plain[:3] + b"\x0c" + plain[4:10] + b"\xff\xff" + bytes(0xFFFF) + b"a.pic\0"
    assert np.array_equal(seen(header + plain[10:]), PIXELS)


@every_wrapper
def test_a_tar_may_be_inside(name):
    assert np.array_equal(seen(WRAPS[name](tarred(img_set(PIXELS[:9])))), PIXELS[:9])


@every_wrapper
def test_the_unpacking_limit_holds_to_the_byte(name):
    packed = WRAPS[name](FILE)
    converted(packed, limits=Limits(max_unpacked_bytes=len(FILE)))
    with pytest.raises(LimitExceeded, match=r"(?i)max_unpacked_bytes"):
        converted(packed, limits=Limits(max_unpacked_bytes=len(FILE) - 1))


@every_wrapper
def test_a_cut_is_damage_and_what_follows_is_named(name):
    packed = WRAPS[name](FILE)
    for cut in (packed[:-3], packed[:170_000]):
        with pytest.raises(Damaged, match=name):
            converted(cut)
    rows = seen(packed[:170_000], salvage=True)
    assert len(rows) > 100
    assert np.array_equal(rows, PIXELS[: len(rows)])
    assert (warnings_of(packed + bytes(9)), warnings_of(packed + b"junk")) == (set(), {"trailing-data"})


@pytest.mark.parametrize(("name", "between"), [("bzip2", b""), ("xz", bytes(8)), ("zstd", b"")])
def test_streams_are_joined(name, between):
    assert np.array_equal(seen(WRAPS[name](FILE[:99]) + between + WRAPS[name](FILE[99:])), PIXELS)


@pytest.mark.parametrize(
    "as_saved",
    [
        lambda text: text.replace(b"\n", b"\r\n"),
        lambda text: text.replace(b"\n", b"\r")[:-1],
        lambda text: b"\n".join(line.rstrip() for line in text.split(b"\n")),
        lambda text: b"From: a\nSubject: begin here\n\n" + text,
        lambda text: text.decode().encode("utf-8-sig"),
        lambda text: text.decode().encode("utf-16"),
        lambda text: ("\ufeff" + text.decode()).encode("utf-16-be"),
    ],
    ids=["crlf", "cr", "trimmed", "mail", "bom", "utf-16", "utf-16-be"],
)
def test_uuencode_as_mail_and_editors_leave_it(as_saved):
    text = as_saved(uuencoded(FILE, backtick=False))
    assert (np.array_equal(seen(text), PIXELS), warnings_of(text)) == (True, set())


def test_a_spoiled_line_is_damage_and_a_manual_s_example_is_no_file():
    lines = uuencoded(FILE).split(b"\n")
    for spoiled in (b"--- part 2 of 2, from a list ---", lines[-9][:30]):
        with pytest.raises(Damaged, match="not uuencoded"):
            converted(b"\n".join([*lines[:-9], spoiled, *lines[-8:]]))
    with pytest.raises(UnknownFormat):
        converted(b"It looks like this:\n" + b"\n".join(lines[:3]) + b"\n")


def test_their_suffixes_are_no_part_of_a_name():
    names = ["a.rle.XZ", "a.rle.Z.uu", "a.tbz2", "a.tar.zst"]
    assert [*map(without_wrapper_suffix, names)] == ["a.rle", "a.rle", "a.tar", "a.tar"]


@pytest.mark.parametrize("backtick", [True, False])
@pytest.mark.parametrize("stray", [b"--- CUT HERE ---", b"-- ", b"=====", b"________", b"PART 2 OF 2"])
def test_a_stray_line_of_legal_letters_is_not_taken_for_pixels(stray, backtick):
    lines = uuencoded(FILE, backtick).split(b"\n")
    with pytest.raises(Damaged, match="not uuencoded"):
        converted(b"\n".join([*lines[:-9], stray, *lines[-9:]]))


def test_a_line_cut_before_its_first_backtick_is_damage():
    lines = uuencoded(FILE).split(b"\n")
    with pytest.raises(Damaged, match="not uuencoded"):
        converted(b"\n".join([*lines[:-9], b"M", *lines[-8:]]))


def test_an_encoder_may_end_a_line_with_each_block_that_it_reads():
    parts = [uuencoded(FILE[at : at + 1024]).splitlines()[1:-2] for at in range(0, len(FILE), 1024)]
    text = b"\n".join([b"begin 644 a.pic", *(line for part in parts for line in part), b"`", b"end"])
    assert np.array_equal(seen(text), PIXELS)


def test_a_letter_may_speak_of_the_begin_line_before_it_comes():
    text = b"Keep all from\nbegin 644 a.pic\nonwards, and run uudecode.\n\n" + uuencoded(FILE)
    assert np.array_equal(seen(text), PIXELS)


@pytest.mark.parametrize("suffix", [".uu", ".gz.uu"])
def test_a_plane_may_be_in_several_wrappers(suffix):
    files = {name + suffix: uuencoded(gzipped(data)) for name, data in img_set(PIXELS[:9]).items()}
    assert (np.array_equal(seen(tarred(files)), PIXELS[:9]), warnings_of(tarred(files))) == (True, set())
