import io
import random

import numpy as np
import pytest
from PIL import Image, ImageSequence

import paleopix.codecs
from paleopix.codecs import Damaged, LimitExceeded, Limits
from paleopix.codecs.core.job import Job
from paleopix.codecs.core.model import Header, Layout
from paleopix.codecs.core.options import Options
from paleopix.codecs.pixels.whole import from_array
from paleopix.codecs.png import PNG, decoding
from tests.support import png_building as p
from tests.support.building import png_chunk, png_chunks, unzipped
from tests.support.pictures import converted, noise, seen, shown

ENTRIES = np.dstack([noise(1, 16), noise(1, 16, 1, levels=4)])[0]
STEPS = [p.frame(noise(4, 4)), *(p.frame(noise(2, 2, seed=n), n % 3, 1) for n in range(5))]


def by_the_standard(frames, as_rgba, largest):
    canvas = np.zeros((*frames[0][0].shape[:2], 4))
    for samples, (left, top, _, _, disposal, blend) in frames:
        before, new = canvas.copy(), as_rgba(samples) / largest
        area = canvas[top : top + len(new), left : left + new.shape[1]]
        if blend:
            through = area[..., 3:] * (1 - new[..., 3:])
            alpha = new[..., 3:] + through
            new = np.dstack([(new[..., :3] * new[..., 3:] + area[..., :3] * through) / np.maximum(alpha, 1e-12), alpha])
        area[:] = np.rint(new * largest) / largest
        yield np.rint(canvas * 255)
        if disposal == 1:
            area[:] = 0
        elif disposal == 2:
            canvas = before


def visible(pixels):
    return pixels * (pixels[..., 3:] > 0).astype(int)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(
    ("color", "depth", "as_rgba"),
    [
        (6, 8, lambda samples: samples),
        (6, 16, lambda samples: samples),
        (4, 8, lambda samples: samples[..., [0, 0, 0, 1]]),
        (2, 8, lambda samples: np.dstack([samples, np.full(samples.shape[:2], 255)])),
        (0, 2, lambda samples: np.dstack([samples * 85] * 3 + [np.full(samples.shape[:2], 255)])),
        (3, 4, lambda samples: ENTRIES[samples[..., 0]]),
    ],
    ids=range(6),
)
def test_frames_are_blended_and_disposed_of_in_any_order_of_reading(color, depth, as_rgba, seed):
    pick = random.Random(seed).randrange
    areas = [(6, 7, 0, 0) if n % 5 == 0 else (3 + pick(2), 4, pick(4), pick(3)) for n in range(9)]
    frames = [
        p.frame(p.random_samples(height, width, color, depth, pick(999)), left, top, pick(3), pick(2))
        for height, width, left, top in areas
    ]
    chunks = [png_chunk(b"PLTE", ENTRIES[:, :3].tobytes()), png_chunk(b"tRNS", ENTRIES[:, 3].tobytes())] * (color == 3)
    expected = list(by_the_standard(frames, as_rgba, max(255, (1 << depth) - 1)))
    with paleopix.codecs.open(p.animation(frames, depth, color, *chunks, interlaced=seed % 2)) as file:
        for number in (*range(9), 8, 3, 3, 7, 1):
            pixels = np.asarray(file.frames[number].to_pillow().convert("RGBA"))
            assert np.abs(visible(pixels) - visible(expected[number])).max() <= 1, number


def test_blending_rounds_to_the_nearest():
    file = p.animation([p.frame([[[0, 0, 255, 128]]]), p.frame([[[255, 0, 0, 128]]], blend=1)], 8, 6)
    assert seen(file, "RGBA", frame=1).tolist() == [[[170, 0, 85, 192]]]


def test_timing_is_carried_and_a_default_image_outside_the_animation_has_none():
    frames = [p.frame(noise(2, 2), 1, 1, delay=(1, 3)), p.frame(noise(1, 1), delay=(7, 0))]
    file = p.animation(frames, 8, 2, default=noise(4, 4), loop=3)
    with paleopix.codecs.open(file) as opened:
        assert [(frame.header.delay, frame.header.loop) for frame in opened.frames] == [(None, None), (333, 3), (70, 3)]
    assert np.array_equal(seen(file), noise(4, 4))
    assert np.array_equal(seen(file, "RGBA", frame=1)[..., 3], np.pad(np.full((2, 2), 255), 1))
    assert [kind for kind, _ in png_chunks(converted(file, frame=1)[0])] == [b"IHDR", b"IDAT", b"IEND"]


def test_all_frames_are_decoded_once_each(monkeypatch):
    streams, inflated = [], decoding.inflated
    monkeypatch.setattr(decoding, "inflated", lambda *given: streams.append(given) or inflated(*given))
    assert len(unzipped(converted(p.animation(STEPS, 8, 2), frame="all")[0])) == len(STEPS)
    assert len(streams) == len(STEPS) + 1  # the first is shown, and also laid on the canvas


def test_the_frames_before_the_chosen_one_count_as_pixels():
    with pytest.raises(LimitExceeded, match="up to frame 5"):
        converted(p.animation(STEPS, 8, 2), frame=5, limits=Limits(max_pixels=90))


def without_chunks(file, numbers):
    return file[:8] + b"".join(png_chunk(*chunk) for n, chunk in enumerate(png_chunks(file)) if n not in numbers)


@pytest.mark.parametrize(
    ("file", "cause"),
    [
        (p.animation([*STEPS[:2], p.frame(noise(2, 2), 3, 0)], 8, 2), "not within the picture"),
        (p.animation([*STEPS[:2], p.frame(noise(2, 2), disposal=3)], 8, 2), "disposal 3"),
        (without_chunks(p.animation(STEPS[:4], 8, 2), (6, 7)), "out of sequence"),
        (without_chunks(p.animation(STEPS[:3], 8, 2), (6, 7)), "2 of 3 frames"),
    ],
    ids=range(4),
)
def test_a_bad_frame_does_not_block_those_before_it(file, cause):
    assert np.array_equal(seen(file, frame=1), seen(p.animation(STEPS, 8, 2), frame=1))
    with pytest.raises(Damaged, match=cause):
        converted(file, frame="all")
    archive, warnings = converted(file, frame="all", salvage=True)
    assert (len(unzipped(archive)), "truncated" in warnings) == (2, True)


@pytest.mark.parametrize("effort", ["fast", "small"])
@pytest.mark.parametrize(
    "layout", [Layout("rgb", "straight"), Layout("grey"), Layout("palette", palette=noise(1, 256).tobytes())]
)
def test_pillow_plays_what_we_write(layout, effort):
    delays = [40, 0, 70_000]
    pictures = [
        from_array(Header(150, 120, layout, delay=delay, loop=2), noise(120, 150, layout.channels, seed=delay))
        for delay in delays
    ]
    with Job(Options({"effort": effort}, PNG.options)) as job:
        PNG.write_animation(pictures, sink := job.spool(), job)
        file = b"".join(sink.source().chunks())
        assert not job.warnings
    image = Image.open(io.BytesIO(file))
    assert (image.n_frames, image.info["loop"]) == (3, 2)
    for number, frame in enumerate(ImageSequence.Iterator(image)):
        assert frame.tobytes() == next(pictures[number].bands()).tobytes()
        assert frame.info["duration"] == delays[number]
        assert np.array_equal(shown(converted(file, frame=number)[0]), frame.convert("RGB"))
