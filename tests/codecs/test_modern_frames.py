"""Reading animations."""

import struct

import numpy as np
import pytest
from PIL import GifImagePlugin, Image

import paleopix.codecs
from paleopix.codecs.modern.webp.chunks import chunk, pack_24
from tests.support.pictures import blocks, by_pillow, converted, info, noise, piped, seen, warnings_of

FRAMES = [Image.fromarray(blocks(8, 9, seed=seed, levels=3)) for seed in range(3)]
RED, GREEN, CLEAR = [255, 0, 0, 255], [0, 255, 0, 255], [0] * 4


def gif(width, height, *frames, palette=b"\xff\0\0\0\xff\0\0\0\xff\xff\xff\xff"):
    """Each frame is its indices, its offset, and what its control block says."""
    start = struct.pack("<6sHHBBB", b"GIF89a", width, height, 0x80 | (len(palette) // 6).bit_length() - 1, 2, 0)
    images = (GifImagePlugin.getdata(Image.fromarray(np.uint8(rows)), at, **control) for rows, at, control in frames)
    return start + palette + b"".join(map(b"".join, images)) + b";"


def visible(file, frame):
    pixels = seen(file, "RGBA", frame=frame)
    return (pixels * (pixels[:, :, 3:] > 0)).tolist()


@pytest.mark.parametrize("palette", [b"\xff\0\0" * 4, b"\xff\0\0" * 256], ids=len)
def test_what_no_frame_covers_is_clear(palette):
    assert visible(gif(2, 1, ([[0]], (1, 0), {}), palette=palette), 0) == [[CLEAR, RED]]


@pytest.mark.parametrize(("disposal", "left"), [(0, GREEN), (1, GREEN), (2, CLEAR), (3, RED)])
def test_disposal(disposal, left):
    file = gif(2, 1, ([[0, 0]], (0, 0), {}), ([[1]], (0, 0), {"disposal": disposal}), ([[1]], (1, 0), {}))
    assert visible(file, 2) == [[left, GREEN]]


@pytest.mark.needs("convert")
@pytest.mark.parametrize("seed", range(8))
def test_imagemagick_sees_the_same_frames(seed):
    random = np.random.default_rng(seed)
    controls = [{"disposal": random.integers(1, 4), "transparency": int(random.integers(4))} for _ in range(5)]
    file = gif(7, 7, *((random.integers(0, 4, (4, 5)), random.integers(0, 3, 2).tolist(), each) for each in controls))
    frames = np.frombuffer(piped("convert gif:- -coalesce -depth 8 rgba:-", file), np.uint8).reshape(5, 7, 7, 4)
    assert [visible(file, number) for number in range(5)] == (frames * (frames[..., 3:] > 0)).tolist()


def test_a_later_frame_is_cut_to_the_canvas_with_a_warning():
    file = gif(1, 1, ([[0]], (0, 0), {}), ([[1, 1]], (0, 0), {}))
    assert visible(file, 1) == [[GREEN]]
    assert "truncated" in warnings_of(file, frame=1)


def test_gaps_in_a_webp_that_claims_no_alpha_are_clear():
    red = by_pillow(Image.new("RGB", (2, 1), "red"), "WEBP", lossless=True)[12:]
    frames = chunk(b"ANMF", pack_24(0, 0, 1, 0, 50) + b"\1" + red) + chunk(
        b"ANMF", pack_24(1, 0, 1, 0, 50) + b"\0" + red
    )
    file = chunk(b"RIFF", b"WEBP" + chunk(b"VP8X", b"\2\0\0\0" + pack_24(3, 0)) + chunk(b"ANIM", b"\xff" * 6) + frames)
    assert [visible(file, 0), visible(file, 1)] == [[[RED, RED, CLEAR, CLEAR]], [[CLEAR, CLEAR, RED, RED]]]


@pytest.mark.parametrize(
    ("format", "settings", "plays"),
    [("GIF", {}, 1), ("GIF", {"loop": 0}, 0), ("GIF", {"loop": 2}, 3), ("WEBP", {"loop": 2}, 2), ("AVIF", {}, 0)],
)
def test_delays_and_the_loop_count(format, settings, plays):
    file = by_pillow(FRAMES[0], format, save_all=True, append_images=FRAMES[1:], duration=[30, 70, 1200], **settings)
    with paleopix.codecs.open(file) as opened:
        timing = [(frame.header.delay, frame.header.loop) for frame in opened.frames]
    assert timing == [(30, plays), (70, plays), (1200, plays)]


@pytest.mark.parametrize("format", ["GIF", "WEBP", "AVIF"])
def test_data_after_the_end(format):
    file = by_pillow(noise(4, 4), format)
    converted(file + bytes(9), strict=True)
    assert warnings_of(file + b"and then some more") == {"trailing-data"}


def test_a_gif_of_every_grey_in_order_is_grey():
    assert info(by_pillow(Image.linear_gradient("L"), "GIF"))["frames"][0]["color"] == "grey"
