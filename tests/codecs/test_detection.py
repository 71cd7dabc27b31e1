"""What is sure, what is a guess, and what is said of the rest."""

import base64
from dataclasses import replace

import numpy as np
import pytest

from paleopix.codecs import BadOption, Damaged, LimitExceeded, Limits, UnknownFormat
from paleopix.codecs.core.format import Confidence
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.source import Source
from paleopix.codecs.pipeline import TO, options_for_name, registry
from paleopix.codecs.pipeline.opening import open_unwrapped, stem_of
from tests.support import building as b
from tests.support.pictures import by_pillow, converted, info, noise, saved, seen, warnings_of

PHOTO = noise(6, 9)
TABLE = b"long crc[] = {\n" + b"0x12345678, 0x9abcdef0, 0x0fedcba9, 0x87654321,\n" * 64 + b"};\n"
LIBRARY = b"!<arch>\n" + bytes(80)


def refusal(data, **options):
    with pytest.raises(UnknownFormat) as caught:
        converted(data, **options)
    return caught.value


@pytest.mark.parametrize(
    ("data", "kind", "words"),
    [
        (b"", "empty", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 9\n", "lfs-pointer", "git lfs pull"),
        ("Zoë was here.\n".encode("utf-16"), "text", "text"),
        (b"#include <u.h>\nint x;\n", "text", "source code"),
        (b"%PDF-1.4\n", "document", "PDF"),
        (b"%!PS-Adobe-3.0\n", "document", "PostScript"),
        (by_pillow(PHOTO[:, :, 0] > 99, "XBM"), "picture", "XBM"),
        (b'/* XPM */\nstatic char *x[] = {"1 1 1 1"};', "picture", "XPM"),
        (b"\x59\xa6\x6a\x95" + bytes(28), "picture", "Sun raster"),
        (by_pillow(PHOTO, "SGI"), "picture", "SGI"),
        (by_pillow(PHOTO, "PCX"), "picture", "PCX"),
        (by_pillow(noise(16, 16), "ICO"), "picture", "Windows icon"),
        (base64.encodebytes(by_pillow(PHOTO, "PNG")), "encoded", "base64"),
        (LIBRARY, "archive", "ar archive"),
        (b"\x7fELF\2\1\1", "program", "program"),
        (b"\1\2\3" * 50, "binary", "01 02 03"),
        (b"\1\2" * 8192, "square", "pico-raw"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_an_unknown_file_is_named(data, kind, words):
    error = refusal(data)
    assert error.describe()["kind"] == kind and words in error.detail


def test_a_sure_format_beats_an_earlier_guess(monkeypatch):
    guesser = replace(registry.DEFAULT, name="guesser", detect=lambda head, source: Confidence.GUESS)
    monkeypatch.setattr(registry, "_IN_DETECTION_ORDER", [guesser, *registry.FORMATS])
    assert info(saved(PHOTO, "utah-rle"))["format"] == "utah-rle"


def test_a_guess_is_refused_where_only_the_sure_will_do():
    with Job() as job, pytest.raises(UnknownFormat) as caught:
        open_unwrapped(Source.of(TABLE), [], job, Confidence.SURE)
    assert caught.value.facts == {"kind": "guess"}
    assert warnings_of(TABLE) == {"format-guessed"}
    assert not warnings_of(TABLE, from_="plan9-text")


def test_only_a_named_format_makes_a_guess_damaged():
    cut = TABLE[:-30]
    assert refusal(cut).facts == {"kind": "guess"}
    with pytest.raises(Damaged):
        converted(cut, from_="plan9-text")


def test_a_library_in_a_tar_is_no_img_set():
    assert "holds 0 such sets" in refusal(b.tarred({"libx.a": LIBRARY, "x.c": b"int x;"})).detail
    assert np.array_equal(seen(b.tarred({"libx.a": LIBRARY, **b.img_set(PHOTO)})), PHOTO)


def test_only_a_format_that_is_written_is_a_target():
    with pytest.raises(BadOption, match="pico-raw can be read, but not written"):
        converted(by_pillow(PHOTO, "PNG"), "raw")
    assert "pico-raw" not in TO.schema["enum"]
    assert (options_for_name("a.raw", {}), options_for_name("a.c", {})) == ({}, {"to": "c"})


def test_c_source_keeps_its_extension_in_an_outputs_name():
    assert (stem_of("data.c"), stem_of("pot.rle")) == ("data.c", "pot")


@pytest.mark.parametrize(
    ("source", "target", "option", "ignored"),
    [
        ("png", "png", {"width": 1920}, True),
        ("png", "png", {"alpha": "straight"}, True),
        ("png", "utah-rle", {"alpha": "straight"}, False),
        ("utah-rle", "png", {"alpha": "straight"}, False),
        ("utah-rle", "plan9", {"yuv_order": "yuyv"}, True),
        ("png", "picfile", {"yuv_order": "yuyv"}, False),
    ],
)
def test_an_option_with_no_use_is_named(source, target, option, ignored):
    assert ("option-ignored" in warnings_of(saved(PHOTO, source), target, strict=True, **option)) == ignored


def test_headerless_pico_is_square_unless_a_width_is_given():
    data = bytes(range(36))
    assert seen(b.compressed(data), "L", from_="pico-raw").tolist() == np.arange(36).reshape(6, 6).tolist()
    assert seen(data, "L", from_="pico-raw", width=9).shape == (4, 9)
    with pytest.raises(BadOption, match="width=N"):
        converted(data[:35], from_="pico-raw")
    with pytest.raises(Damaged, match="3 of 4 rows"):
        converted(data[:35], from_="pico-raw", width=9)
    with pytest.raises(LimitExceeded):
        converted(data, from_="pico-raw", limits=Limits(max_pixels=35))
