import io
import json
import struct
import threading
import zlib
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, PngImagePlugin

from paleopix.codecs import Damaged, LimitExceeded
from paleopix.codecs.core.job import Allowance, Job
from paleopix.codecs.core.source import Source
from paleopix.codecs.pipeline import conversion
from paleopix.codecs.pipeline.opening import open_files
from tests.support import building as b
from tests.support.pictures import blocks, by_pillow, converted, info, metadata, noise, saved, shown, warnings_of

TRAILER = b.subfont_trailer(2, 2, (0, 0, 2, 0, 8), (8, 0, 0, 0, 0))
FONT = b.plan9("k1", (0, 0, 8, 2), b"\xf0\x0f") + TRAILER


def carrying(text, *chunks):
    text = text if isinstance(text, bytes) else json.dumps({"version": 1, "size": [2, 1]} | text).encode()
    return b.png(2, 1, 8, 0, [[0, 255]], b.png_chunk(b"tEXt", b"paleopix\0" + text), *chunks)


def edited(png, change):
    """As an editor that keeps text would save it."""
    image, texts = Image.open(io.BytesIO(png)), PngImagePlugin.PngInfo()
    for keyword, text in image.text.items():
        texts.add_text(keyword, text)
    return by_pillow(change(image.convert("RGB")), "PNG", pnginfo=texts)


@pytest.mark.parametrize(
    ("chan", "depth", "color"), [("k1", 1, 0), ("k2", 2, 0), ("k4", 4, 0), ("m8", 8, 3), ("k8a8", 8, 4)]
)
def test_depths_and_palettes_are_kept(chan, depth, color):
    assert tuple(converted(saved(noise(5, 5), "plan9", chan=chan))[0][24:26]) == (depth, color)


def test_many_bands_make_one_valid_stream_whatever_the_threads():
    pixels = np.concatenate([noise(500, 900), blocks(900, 900)])
    file, results = saved(pixels, "pnm"), set()
    for threads in (1, 2, 4):
        with Job(allowance=Allowance(threads=threads)) as job:
            results.add(b"".join(conversion.convert(open_files([Source.of(file)], job), job).data.chunks()))
    (png,) = results
    assert len(zlib.decompress(b"".join(data for kind, data in b.png_chunks(png) if kind == b"IDAT"))) == 1400 * 2701
    assert np.array_equal(shown(png), pixels)


def test_an_icon_has_the_same_bytes_wherever_in_memory_it_is_deflated():
    icons = [saved(blocks(8, 8, 1, seed, levels=4), "pnm") for seed in range(8)]
    each_on_its_own_stack = threading.Barrier(200)

    def convert(_):
        each_on_its_own_stack.wait(60)
        return tuple(converted(icon)[0] for icon in icons)

    with ThreadPoolExecutor(200) as threads:
        assert len(set(threads.map(convert, range(200)))) == 1


@pytest.mark.parametrize(
    ("pixels", "depth_and_color"),
    [
        (noise(60, 60, 1, levels=2).repeat(3, axis=2), (1, 0)),
        (noise(60, 60, levels=2), (4, 3)),
        (noise(60, 60, 4, levels=2), (4, 3)),
        (np.dstack([noise(60, 60), np.full((60, 60), 255, np.uint8)]), (8, 2)),
        (np.zeros((1, 1, 3), np.uint8), None),
    ],
)
def test_effort_small_is_exact_and_never_larger_than_pillow(pixels, depth_and_color):
    png = saved(pixels, "png", effort="small")
    assert np.array_equal(shown(png, "RGBA"), shown(by_pillow(pixels, "PNG"), "RGBA"))
    assert len(png) <= len(by_pillow(pixels, "PNG"))
    assert depth_and_color in (None, tuple(png[24:26]))


def test_standard_chunks_hold_what_they_can():
    png, _ = converted(b.picfile("dump", (-3, 4, -2, 5), [0], "RES=254 127", "image_gamma=0.5"))
    chunks = list(b.png_chunks(png))
    assert (b"oFFs", struct.pack(">iiB", -3, 4, 0)) in chunks
    assert (b"pHYs", struct.pack(">IIB", 10000, 5000, 1)) in chunks
    assert (b"gAMA", (50000).to_bytes(4)) in chunks
    assert (b"tEXt", b"Comment\0image_gamma=0.5") in chunks


def test_strip_leaves_only_the_picture_and_warns_of_nothing():
    png, warnings = converted(FONT, metadata="strip")
    assert ([kind for kind, _ in b.png_chunks(png)], warnings) == ([b"IHDR", b"IDAT", b"IEND"], set())


def test_an_edited_subfont_is_a_subfont_again():
    png = edited(converted(FONT)[0], lambda image: image.transpose(Image.Transpose.FLIP_TOP_BOTTOM))
    assert converted(png, "plan9") == (b.plan9("k1", (0, 0, 8, 2), b"\x0f\xf0") + TRAILER, set())


def test_what_no_longer_fits_is_dropped_with_a_warning():
    cropped, warnings = converted(edited(converted(FONT)[0], lambda image: image.crop((0, 0, 4, 2))), "plan9")
    assert ("subfont" in metadata(cropped), warnings) == (False, {"metadata-dropped"})
    greyer, warnings = converted(edited(converted(FONT)[0], lambda image: image.point(lambda v: v // 2)), "plan9")
    assert (metadata(greyer)["chan"], "subfont" in metadata(greyer), warnings) == ("k8", True, {"metadata-dropped"})


@pytest.mark.parametrize(
    ("kind", "details", "expected"),
    [
        ("plan9", {"chan": "k2", "compressed": False}, b.plan9("k2", (4, 6, 6, 7), [0x30])),
        ("plan9-text", {"depth": 2}, b"/* paleopix: width=2 depth=2 */\n0xc0000000,\n"),
        ("picfile", {"lines": ["VFlQRT1waWNv", "QT1i"]}, b"TYPE=pico\nA=b\nWINDOW=4 6 6 7\n\n\0\xff"),
        ("img", {"associated": "-_8="}, b.img(2, 1, b"\0\0\0\xff\xff\xff", [0, 1], b"\xfb\xff")),
        (
            "utah-rle",
            {"channels": 1, "background": [9], "clear_first": False},
            b.utah(
                (2, 1), 1, b.set_color(0), b.span(0, 255), origin=(4, 6), flags=0, background=b"\t", maps=(0, 8, b"")
            ),
        ),
    ],
)
def test_version_1_of_the_chunk_opens_in_every_release(kind, details, expected):
    assert converted(carrying({"origin": [4, 6], "kind": kind, "details": details}), kind)[0] == expected


@pytest.mark.parametrize(
    "text",
    [
        b"{",
        b"[" * 5000,
        {"version": 2},
        {"origin": [1 << 40, 0]},
        {"resolution": [0, 1]},
        {"kind": "novel"},
        {"kind": "plan9", "details": {"chan": "k99"}},
        {"kind": "picfile", "details": {"lines": ["VFlQRT1kdW1wCgo="]}},
        {"kind": "utah-rle", "details": {"channels": 3, "background": [1]}},
    ],
    ids=range(9),
)
def test_a_bad_chunk_is_dropped_with_a_warning(text):
    file, warnings = converted(carrying(text), "picfile", type="dump")
    assert (file, warnings) == (b.picfile("dump", (0, 0, 2, 1), [0, 255], "NCHAN=1", "CHAN=m"), {"metadata-dropped"})


def test_an_edited_standard_chunk_wins():
    png = carrying({"origin": [1, 1]}, b.png_chunk(b"oFFs", struct.pack(">iiB", 7, 8, 0)))
    assert info(png)["frames"][0]["origin"] == (7, 8)


def test_a_large_trailer_survives_and_a_text_bomb_does_not():
    font = b.plan9("k1", (0, 0, 8, 1), [1]) + b.subfont_trailer(1, 1, *[(0, 0, 1, 0, 8)] * 200_000)
    assert converted(converted(font)[0], "plan9") == (font, set())
    with pytest.raises(LimitExceeded, match="max_metadata_bytes"):
        warnings_of(b.png(1, 1, 8, 0, [[0]], b.png_chunk(b"zTXt", b"a\0\0" + zlib.compress(bytes(40 << 20)))))


def test_too_few_rows_and_bad_checksums_are_damage():
    with pytest.raises(Damaged, match="2 of 6 bytes"):
        converted(b.png(1, 3, 8, 0, [[5]]))
    flipped = bytearray(b.png(1, 1, 8, 0, [[5]]))
    flipped[-14] ^= 1
    with pytest.raises(Damaged, match="IDAT fails its checksum"):
        converted(bytes(flipped))
