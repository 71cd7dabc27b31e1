"""The kernels of pixels/, against plain numpy."""

import numpy as np
import pytest

from paleopix.codecs.pixels._colors import FewColors
from paleopix.codecs.pixels._reduce import Nearest, diffuse
from paleopix.codecs.pixels.depth import no_errors
from paleopix.codecs.pixels.quantize import representative_colors
from paleopix.codecs.pixels.samples import interleave, planes_of, select
from paleopix.codecs.plan9.chan import RGBV


def random_bytes(*shape, below=256):
    return np.random.default_rng(shape).integers(0, below, shape, np.uint8)


@pytest.mark.parametrize("channels", [1, 2, 3, 4, 7])
@pytest.mark.parametrize(("rows", "width"), [(0, 5), (1, 1), (3, 37), (5, 3001)])
def test_channels_are_split_joined_and_picked(rows, width, channels):
    band = random_bytes(rows, width + 1, channels)[:, 1:]
    assert np.array_equal(planes_of(band), band.transpose(2, 0, 1))
    assert np.array_equal(interleave(list(band.transpose(2, 0, 1))), band)
    for wanted in [0], [0, 0, 0, -1], list(range(channels))[::-1]:
        assert np.array_equal(select(band, wanted), band[:, :, wanted])


def test_a_channel_is_picked_from_very_many():
    band = random_bytes(2, 3, 20_000)
    assert np.array_equal(select(band, [19_999]), band[:, :, -1:])


def test_planes_and_channels_that_are_not_there_are_refused():
    with pytest.raises(ValueError, match="shape"):
        interleave([random_bytes(2, 9), random_bytes(2, 8)])
    with pytest.raises(IndexError):
        select(random_bytes(2, 9, 3), [3])


PALETTES = {
    "rgbv": np.frombuffer(RGBV, np.uint8).reshape(-1, 3),
    "random": random_bytes(256, 3),
    "crowded, with repeats": random_bytes(256, 3, below=7),
    "greys": np.arange(256, dtype=np.uint8)[::-1, None].repeat(3, axis=1),
    "two": np.uint8([[2, 0, 0], [0, 0, 0]]),
    "one": np.uint8([[9, 9, 9]]),
}


def first_nearest(palette, colors):
    return ((colors[..., None, :].astype(int) - palette) ** 2).sum(axis=-1).argmin(axis=-1)


@pytest.mark.parametrize("palette", PALETTES.values(), ids=PALETTES)
def test_each_color_gets_the_first_of_its_nearest_entries(palette):
    band = np.concatenate([random_bytes(6000, 3), random_bytes(3000, 3, below=12), palette])[None]
    out = np.empty((1, band.shape[1], 1), np.uint8)
    assert not Nearest(palette).index(band, out, None)
    assert np.array_equal(out[:, :, 0], first_nearest(palette, band))
    assert Nearest(palette).index(palette[None].copy(), out[:, : len(palette)], None)


def floyd_steinberg(pixels, fit):
    height, width, channels = pixels.shape
    errors, out = np.zeros((height + 1, width + 2, channels), int), np.empty_like(pixels)
    for y, x in np.ndindex(height, width):
        wanted = (pixels[y, x] + np.fix(errors[y, x + 1] / 16).astype(int)).clip(0, 255)
        out[y, x] = fit(wanted)
        errors[y : y + 2, x : x + 3] += np.array([[0, 0, 7], [3, 5, 1]])[:, :, None] * (wanted - out[y, x])
    return out


@pytest.mark.parametrize("width", [1, 2, 23])
def test_errors_are_diffused_across_bands(width):
    pixels, palette, levels = random_bytes(12, width, 3), PALETTES["rgbv"], np.arange(256, dtype=np.uint8) & 0xC0
    indices, cut = np.empty((12, width, 1), np.uint8), np.empty_like(pixels)
    nearest, of_colors, of_levels = Nearest(palette), no_errors(width, 3), no_errors(width, 3)
    for rows in slice(0, 5), slice(5, 12):
        nearest.index(pixels[rows], indices[rows], of_colors)
        diffuse(pixels[rows], np.stack([levels] * 3), cut[rows], of_levels)
    expected = floyd_steinberg(pixels, lambda color: palette[first_nearest(palette, color)])
    assert np.array_equal(palette[indices[:, :, 0]], expected)
    assert np.array_equal(cut, floyd_steinberg(pixels, levels.take))


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_set_holds_256_colors_and_no_more(channels):
    distinct = random_bytes(1, 256, channels)
    distinct[0, :, 0] = range(256)
    band, colors = np.tile(distinct, (2, 2, 1)), FewColors()
    assert colors.add(band[:0])
    assert colors.add(band)
    entries = colors.number()
    assert np.array_equal(
        entries[colors.index(band)[:, :, 0]][:, :, [[0], [0, 3], [0, 1, 2], [0, 1, 2, 3]][channels - 1]], band
    )
    assert list(entries[:, 3]) == sorted(entries[:, 3])
    assert colors.add(distinct[:, :1] ^ np.uint8([0, 1, 1, 1][:channels])) == (channels == 1)


def test_the_quantizer_finds_clusters_and_stops_when_each_is_one_color():
    centers = np.uint8([[10, 10, 10], [10, 200, 10], [240, 10, 90], [240, 12, 120]])
    pixels = np.concatenate([centers - 1, centers, centers + 1]).repeat(5, axis=0)
    assert sorted(representative_colors(pixels, 4).tolist()) == centers.tolist()
    assert sorted(representative_colors(pixels, 256).tolist()) == np.unique(pixels, axis=0).tolist()
