import random
import zlib

import deflate
import numpy as np
import pytest
from PIL import Image

from paleopix.codecs.core.job import Allowance, Job
from paleopix.codecs.core.model import RGB, Header
from paleopix.codecs.core.options import Options
from paleopix.codecs.pixels.whole import from_array
from paleopix.codecs.png import PNG, _deflate
from paleopix.codecs.png.filters import Filter, filtered
from tests.support import png_building as p
from tests.support.building import png_chunks
from tests.support.pictures import blocks, by_pillow, converted, noise, shown


def grainy(height, width, seed=0):
    """Like a photograph: smooth, with noise."""
    steps = np.random.default_rng(seed).normal(0, 2, (3, height, width, 3))
    return (steps[0].cumsum(axis=0) + steps[1].cumsum(axis=1) + 2 * steps[2] + 128).clip(0, 255).astype(np.uint8)


def written(pixels, effort, threads=1):
    with Job(Options({"effort": effort}, PNG.options), allowance=Allowance(threads=threads)) as job:
        PNG.write(from_array(Header(*pixels.shape[1::-1], RGB), pixels), sink := job.spool(), job)
        return b"".join(sink.source().chunks())


def fibonacci_counts():
    """Huffman's own code for these has lengths that deflate does not allow."""
    counts = [1, 2]
    while len(counts) < 20:
        counts.append(counts[-1] + counts[-2])
    return np.arange(20, dtype=np.uint8).repeat(np.multiply(counts, 5)).tobytes()


DATA = [b"a", b"abcde" * 3, bytes(300_001), noise(400, 300).tobytes(), blocks(300, 400).tobytes(), fibonacci_counts()]
every_data = pytest.mark.parametrize("data", DATA, ids=range(len(DATA)))


@pytest.mark.parametrize("filter", list(Filter)[:5])
@pytest.mark.parametrize("shape", [(3, 1, 4), (9, 50, 1), (9, 50, 3)])
def test_filters_are_the_standards(filter, shape):
    pixels = np.vstack([noise(*shape), noise(*shape, levels=3)])
    rows = pixels.reshape(len(pixels), -1)
    assert filtered(filter, rows, rows[0] * 0, shape[2]).tobytes() == p.filtered(pixels, 8, [filter])


@every_data
def test_zlib_reads_our_blocks_of_literals(data):
    out = np.empty(_deflate.most_literal_bytes(len(data)), np.uint8)
    size = _deflate.literals(data, out)
    assert zlib.decompress(out[:size].tobytes() * 2 + b"\3\0", -15) == data * 2
    with pytest.raises(ValueError, match="room"):
        _deflate.literals(data, out[1:])


def test_literals_that_the_sample_missed_stay_within_the_bound():
    data = np.frombuffer(fibonacci_counts(), np.uint8).copy()
    data.reshape(-1, 5)[:, 1:] = 200
    out = np.empty(_deflate.most_literal_bytes(len(data)) + 100, np.uint8)
    size = _deflate.literals(data, out)
    assert len(data) < size <= _deflate.most_literal_bytes(len(data)) - 8
    assert zlib.decompress(out[:size].tobytes() + b"\3\0", -15) == data.tobytes()


@every_data
def test_a_stream_that_is_left_open_can_be_followed(data):
    streams = [bytes(deflate.deflate_compress(data, level)) for level in (0, 1, 6)]
    for strategy in zlib.Z_FIXED, zlib.Z_DEFAULT_STRATEGY:
        packer = zlib.compressobj(wbits=-15, strategy=strategy)
        streams.append(packer.compress(data) + packer.flush())
    assert zlib.decompress(b"".join(map(_deflate.left_open, streams)) + b"\3\0", -15) == data * len(streams)
    with pytest.raises(IndexError):
        _deflate.left_open(b"\0\xff\xff\0\0")


@pytest.mark.parametrize(("effort", "height"), [("fast", 1500), ("small", 120)])
def test_parts_make_one_stream_whatever_the_threads(effort, height):
    pixels = grainy(height, 500)
    (png,) = {written(pixels, effort, threads) for threads in (1, 2, 3)}
    assert len(zlib.decompress(b"".join(data for kind, data in png_chunks(png) if kind == b"IDAT"))) == height * 1501
    assert np.array_equal(shown(png), pixels)


def test_a_flat_area_beside_a_photograph_costs_far_less_than_a_bit_a_byte():
    photograph = grainy(100, 500)
    framed = np.pad(photograph, ((280, 280), (0, 0), (0, 0)))
    assert len(written(framed, "fast")) < len(written(photograph, "fast")) + (framed.size - photograph.size) / 16


@pytest.mark.parametrize("mode", ["RGB", "RGBA", "L", "P", "1"])
def test_effort_small_never_loses_to_pillow_by_a_few_bytes(mode):
    pick = random.Random(0).randint
    for seed in range(40):
        file = by_pillow(Image.fromarray(grainy(pick(1, 30), pick(1, 30), seed)).convert(mode), "PNG")
        png, _ = converted(file, effort="small")
        assert len(png) <= len(file)
        assert np.array_equal(shown(png, "RGBA"), shown(file, "RGBA"))


def test_effort_small_never_loses_to_pillow_on_a_plain_picture():
    file = by_pillow(np.pad(noise(20, 20), ((0, 1200), (0, 1200), (0, 0))), "PNG")
    assert len(converted(file, effort="small")[0]) <= len(file)


def test_effort_small_is_not_misled_by_a_sheet_of_tiles():
    sheet = grainy(1536, 700)[:, :, 0].copy()
    for top in range(56, 1536, 128):
        sheet[top : top + 16] = noise(16, 700, 1, seed=top, levels=4)[:, :, 0]
    file = by_pillow(Image.fromarray(sheet), "PNG")
    assert len(converted(file, effort="small")[0]) <= len(file)


def test_effort_small_distrusts_a_sample_that_misses_repeating_rows():
    picture = np.tile(noise(20, 900, 1)[:, :, 0], (70, 1))
    picture[:500] = grainy(500, 900)[:, :, 0]
    file = by_pillow(Image.fromarray(picture), "PNG")
    assert len(converted(file, effort="small")[0]) <= len(file)
