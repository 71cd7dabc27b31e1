"""PNG and APNG files, built from the standard with no code of ours."""

import struct
import zlib

import numpy as np

from .building import png_chunk

SAMPLES = {0: 1, 2: 3, 3: 1, 4: 2, 6: 4}
KINDS = [(0, 1), (0, 2), (0, 4), (3, 1), (3, 2), (3, 4), (3, 8), *((c, d) for c in (0, 2, 4, 6) for d in (8, 16))]
ADAM7 = ((0, 0, 8, 8), (4, 0, 8, 8), (0, 4, 4, 8), (2, 0, 4, 4), (0, 2, 2, 4), (1, 0, 2, 2), (0, 1, 1, 2))


def random_samples(height, width, color, depth, seed=0):
    return np.random.default_rng(seed).integers(0, 1 << depth, (height, width, SAMPLES[color]))


def filtered(samples, depth, filters):
    """The rows take the filters in turn."""
    bits = np.unpackbits(samples.astype(">u2")[..., None].view(np.uint8), axis=3)[..., 16 - depth :]
    rows = np.packbits(bits.reshape(len(samples), -1), axis=1).astype(int)
    step = max(1, samples.shape[2] * depth // 8)
    framed = np.pad(rows, ((1, 0), (step, 0)))
    a, b, c = framed[1:, :-step], framed[:-1, step:], framed[:-1, :-step]
    paeth = np.choose(np.abs([b - c, a - c, a + b - 2 * c]).argmin(axis=0), [a, b, c])
    chosen = np.resize(filters, len(rows))[:, None]
    return np.hstack([chosen, rows - np.choose(chosen, [0, a, b, (a + b) // 2, paeth])]).astype(np.uint8).tobytes()


def stream(samples, depth, interlaced=False, filters=(4, 3, 1, 2, 0)):
    passes = [samples[y::down, x::across] for x, y, across, down in ADAM7] if interlaced else [samples]
    return zlib.compress(b"".join(filtered(part, depth, filters) for part in passes if part.size), 1)


def file(width, height, depth, color, *chunks, interlaced=False):
    head = png_chunk(b"IHDR", struct.pack(">IIBBBBB", width, height, depth, color, 0, 0, interlaced))
    return b"\x89PNG\r\n\x1a\n" + head + b"".join(chunks) + png_chunk(b"IEND", b"")


def still(samples, depth, color, *chunks, after=b"", interlaced=False, split=1 << 30, **how):
    data = stream(np.asarray(samples), depth, interlaced, **how)
    pixels = [png_chunk(b"IDAT", data[at : at + split]) for at in range(0, len(data), split)]
    return file(len(samples[0]), len(samples), depth, color, *chunks, *pixels, after, interlaced=interlaced)


def frame(samples, left=0, top=0, disposal=0, blend=0, delay=(1, 10)):
    return np.asarray(samples), (left, top, *delay, disposal, blend)


def animation(frames, depth, color, *chunks, default=None, loop=0, interlaced=False):
    chunks, sequence = [*chunks, png_chunk(b"acTL", struct.pack(">II", len(frames), loop))], 0
    if default is not None:
        chunks.append(png_chunk(b"IDAT", stream(default, depth, interlaced)))
    for samples, control in frames:
        chunks.append(png_chunk(b"fcTL", struct.pack(">IIIIIHHBB", sequence, *samples.shape[1::-1], *control)))
        data = stream(samples, depth, interlaced)
        if sequence == 0 and default is None:
            chunks.append(png_chunk(b"IDAT", data))
        else:
            sequence += 1
            chunks.append(png_chunk(b"fdAT", sequence.to_bytes(4) + data))
        sequence += 1
    height, width, _ = (frames[0][0] if default is None else default).shape
    return file(width, height, depth, color, *chunks, interlaced=interlaced)
