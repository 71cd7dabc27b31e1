"""Draws the examples, into the folder that this file is in."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from paleopix.codecs.core.fonts import SUBFONT_GLYPH, Subfont
from paleopix.codecs.core.model import Header
from paleopix.codecs.img.header import ImgDetails
from paleopix.codecs.library.api import deliver, output_job
from paleopix.codecs.pipeline import conversion
from paleopix.codecs.pixels.whole import LAYOUT_OF_CHANNELS, from_array
from paleopix.codecs.plan9.header import Plan9Details

Field = NDArray[Any]  # from 0 to 1, shaped (height, width) or (height, width, channels)


def spheres(width: int = 480, height: int = 320) -> Field:
    """Three shaded balls and their soft shadows, on nothing."""
    y, x = (np.mgrid[: 2 * height, : 2 * width] + 0.5) / 2
    balls = [(335, 150, 72, (0.16, 0.5, 0.62)), (180, 150, 104, (0.86, 0.33, 0.16)), (300, 236, 44, (0.95, 0.74, 0.2))]
    light, halfway = np.array([-0.48, -0.6, 0.64]), np.array([-0.265, -0.331, 0.906])
    picture = np.zeros((*x.shape, 4))
    for left, top, radius, _ in balls:
        shadow = 0.5 * np.exp(
            -(((x - left - 0.3 * radius) / radius) ** 2 + ((y - top - radius) * 5 / radius) ** 2) * 1.5
        )
        picture[..., 3] = np.maximum(picture[..., 3], shadow)
    for left, top, radius, color in balls:
        across, down = (x - left) / radius, (y - top) / radius
        inside = across**2 + down**2 < 1
        normal = np.stack([across, down, np.sqrt(np.clip(1 - across**2 - down**2, 0, 1))], axis=-1)[inside]
        lit = (0.25 + 0.8 * np.clip(normal @ light, 0, 1))[:, None] * color + 0.7 * (normal @ halfway)[:, None] ** 60
        picture[inside] = np.column_stack([lit.clip(0, 1), np.ones(len(lit))])
    smooth = picture.reshape(height, 2, width, 2, 4).mean(axis=(1, 3))
    smooth[..., :3] /= np.maximum(smooth[..., 3:], 1e-6)
    return np.asarray(smooth)


def dusk(width: int = 320, height: int = 200) -> Field:
    y, x = np.mgrid[:height, :width] / height
    picture = np.stack(
        [np.interp(y, [0, 0.4, 0.7], stops) for stops in ((0.1, 0.7, 1), (0.1, 0.3, 0.7), (0.35, 0.45, 0.3))], -1
    )
    picture[np.hypot(x - 1.05, y - 0.55) < 0.12] = (1, 0.93, 0.66)
    for ridge, shade in enumerate([(0.47, 0.2, 0.4), (0.27, 0.13, 0.33), (0.07, 0.07, 0.2)]):
        picture[y > 0.64 + 0.11 * ridge + 0.05 * np.sin(5 * x + 2 * ridge) + 0.02 * np.sin(13 * x + ridge)] = shade
    return picture


def ripples(size: int = 192) -> Field:
    y, x = np.mgrid[:size, :size] / size
    return np.asarray(0.5 + sum(np.cos(55 * np.hypot(x - left, y - 0.5)) for left in (0.35, 0.65)) / 4)


def island(width: int = 320, height: int = 240) -> Field:
    y, x = np.mgrid[:height, :width] / height
    random = np.random.default_rng(7)
    waves = sum(
        np.sin(k * (x * np.cos(a) + y * np.sin(a)) + 9 * a) / k for k in range(5, 60, 2) for a in random.random(1) * 7
    )
    level = np.digitize(0.75 - 1.9 * np.hypot((x - 0.67) / 1.3, y - 0.5) + 0.42 * waves, np.arange(-0.2, 0.8, 0.11))
    colors = "1d4e79 2a6b9c 4b97bf 8fcbdc ecdfae 9cc27a 6fa55e 4d8450 87805c aaa08a f4f1ea"
    return np.asarray(np.frombuffer(bytes.fromhex(colors), np.uint8).reshape(-1, 3)[level] / 255)


def cursor() -> Field:
    y, x = np.mgrid[:16, :16]
    head = (x >= 1) & (x <= y) & (x + 2 * y < 32) & (2 * x + y < 30) & (x + y < 14 + np.maximum(0, x - 4) * 2)
    return np.asarray(~(head | ((abs(2 * x - y - 1) < 3) & (y > 8))), float)


def pointer() -> Field:
    """The cursor's arrow in a white outline, on nothing."""
    paper = cursor()
    ink = np.pad(1 - paper, 1)
    return np.dstack([paper, np.max([ink[y : y + 16, x : x + 16] for y in range(3) for x in range(3)], axis=0)])


def digits() -> tuple[Field, Subfont]:
    """The hex digits, as a seven-segment display shows them."""
    segments = [
        (1, 3, 2, 9),
        (2, 10, 8, 10),
        (10, 18, 8, 10),
        (17, 19, 2, 9),
        (10, 18, 1, 3),
        (2, 10, 1, 3),
        (9, 11, 2, 9),
    ]
    strip = np.zeros((20, 16 * 11))
    for digit, lit in enumerate(bytes.fromhex("3f065b4f666d7d077f6f777c395e7971")):
        for bit, (top, bottom, left, right) in enumerate(segments):
            strip[top:bottom, 11 * digit + left : 11 * digit + right] += lit >> bit & 1
    return strip.clip(0, 1), Subfont(
        20, 19, b"".join(SUBFONT_GLYPH.pack(11 * digit, 0, 20, 0, 12) for digit in range(17))
    )


def save(name: str, field: Field, metadata: dict[str, Any], /, **options: object) -> None:
    pixels = np.atleast_3d(np.rint(field.clip(0, 1) * 255).astype(np.uint8))
    header = replace(Header(pixels.shape[1], len(pixels), LAYOUT_OF_CHANNELS[pixels.shape[2]]), **metadata)
    path = Path(__file__).with_name(name)
    with output_job(path, options, None) as job:
        deliver(conversion.write([from_array(header, pixels)], job), path, job)


if __name__ == "__main__":
    strip, subfont = digits()
    save("spheres.rle", spheres(), {"comments": (b"HISTORY=three spheres and one light",)})
    save("dusk.bit", dusk(), {"origin": (40, 24)}, chan="m8", dither=True)
    save("ripples.pic", ripples(), {"comments": (b"COMMAND=ripples 2 55",), "resolution": (100.0, 100.0)}, type="dump")
    save("island.p.Z", island(), {"details": ImgDetails(b"MAP 1 an island that is on no chart")})
    save("cursor.txt", cursor(), {})
    save("pointer.c", pointer(), {}, hotspot="1,1", name="pointer")
    save("digits.subfont", strip, {"details": Plan9Details("k1", subfont=subfont)}, to="plan9")
