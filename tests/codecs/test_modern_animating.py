"""Writing GIF and WebP animations."""

import io
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image, ImageSequence

from paleopix.codecs.core.model import Header
from paleopix.codecs.modern import GIF, WEBP
from paleopix.codecs.pipeline import Job
from paleopix.codecs.pixels.whole import LAYOUT_OF_CHANNELS, from_array
from tests.support.pictures import as_mode, noise, piped

both = pytest.mark.parametrize("format", [GIF, WEBP], ids=lambda format: format.name)


def animated(format, frames, delay=50, loop=0):
    header = Header(*frames[0].shape[1::-1], None, delay=delay, loop=loop)
    pictures = [from_array(replace(header, layout=LAYOUT_OF_CHANNELS[frame.shape[2]]), frame) for frame in frames]
    with Job() as job:
        format.write_animation(pictures, sink := job.spool(), job)
        return sink.source().read(0, sink.size), job.describe_warnings()


def played(file):
    frames = ImageSequence.Iterator(Image.open(io.BytesIO(file)))
    return [(np.asarray(frame.convert("RGBA")), frame.info["duration"]) for frame in frames]


def visible(frames):
    return [(frame * (frame[:, :, 3:] > 0)).tolist() for frame in frames]


def scenes():
    still, moved = noise(9, 11), noise(9, 11)
    moved[3:6, 5:8] = 7
    holed = np.dstack([noise(9, 11, seed=1), noise(9, 11, 1, levels=2)])
    return [[still, moved, moved, noise(9, 11, 1)], [still, holed, holed[::-1], moved], [still, still]]


@both
@pytest.mark.parametrize("frames", scenes())
def test_every_frame_shows_just_itself_for_its_time(format, frames):
    file, warnings = animated(format, frames)
    pixels, delays = zip(*played(file), strict=True)
    assert visible(pixels) == visible(as_mode(frame, "RGBA") for frame in frames)
    assert (delays, warnings) == ((50,) * len(frames), {})


@pytest.mark.needs("convert")
@pytest.mark.parametrize("frames", scenes())
def test_imagemagick_plays_the_gif_alike(frames):
    raw = piped("convert gif:- -coalesce -depth 8 rgba:-", animated(GIF, frames)[0])
    pixels = np.frombuffer(raw, np.uint8).reshape(-1, 9, 11, 4)
    assert visible(pixels) == visible(as_mode(frame, "RGBA") for frame in frames)


def test_what_stands_still_in_a_gif_does_not_flicker():
    frames = [np.vstack([noise(20, 40), noise(20, 40, seed=seed) // seed]) for seed in (1, 2, 3)]
    file, warnings = animated(GIF, frames)
    assert len({pixels[:20].tobytes() for pixels, _ in played(file)}) == 1
    assert list(warnings) == ["colors-reduced"]


@pytest.mark.parametrize(
    ("format", "plays", "stored"), [(GIF, 0, 0), (GIF, 1, None), (GIF, 3, 2), (WEBP, 0, 0), (WEBP, 1, 1), (WEBP, 3, 3)]
)
def test_gif_counts_repeats_and_webp_plays(format, plays, stored):
    assert Image.open(io.BytesIO(animated(format, scenes()[0], loop=plays)[0])).info.get("loop") == stored


@pytest.mark.parametrize(("delay", "held"), [(33, 30), (2, 10), (700_000, 655_350)])
def test_a_delay_that_gif_cannot_hold_is_named(delay, held):
    file, warnings = animated(GIF, scenes()[0], delay)
    assert played(file)[0][1] == held
    assert f"{delay:,} ms" in warnings["metadata-dropped"]
