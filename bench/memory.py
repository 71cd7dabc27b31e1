"""Peak memory for tall pictures, and for the largest that Utah RLE can hold, summed over a server's processes."""

import hashlib
import io
import struct
import time
import zlib
from collections.abc import Iterable, Iterator

import numpy as np
from PIL import Image

import paleopix.codecs
from paleopix.codecs.core.limits import MIB
from paleopix.codecs.utah.raw import Run, Scanline, UtahDetails, UtahHeader, write_raw
from tests.support.server import Server

from . import pictures
from .common import Bench, Row

WIDTH, HEIGHTS = 1900, (3_000, 30_000)
SOURCES = {"utah-rle": {}, "plan9": {}, "picfile": {"type": "pico"}}
REQUESTS = ("/convert?to=png", "/preview", "/convert?to=plan9", "/convert?to=utah-rle", "/convert?to=picfile")
LARGEST = 32767


def _digest(rows: Iterable[bytes]) -> bytes:
    digest = hashlib.sha256()
    for row in rows:
        digest.update(row)
    return digest.digest()


def _tall_rows(height: int) -> Iterator[bytes]:
    pixels = np.asarray(pictures.photo())[:, :WIDTH]
    return (pixels[y % len(pixels)].tobytes() for y in range(height))


def _is_right(path: str, reply: bytes, height: int) -> bool:
    if path == "/preview":
        small = Image.open(io.BytesIO(reply))
        whole = Image.frombytes("RGB", (WIDTH, height), b"".join(_tall_rows(height)))
        return bool(np.abs(np.asarray(whole.resize(small.size, Image.Resampling.BOX), int) - small).mean() < 2)
    with paleopix.codecs.open(reply) as file:
        return _digest(row.tobytes() for row in file.frames[0].rows()) == _digest(_tall_rows(height))


def tall(bench: Bench) -> Iterator[Row]:
    folder, seconds = bench.folder, {}
    for height in HEIGHTS:
        growth, seconds[height] = 0, 0.0
        for format, options in SOURCES.items():
            with paleopix.codecs.RowWriter(folder / "tall", WIDTH, 3, to=format, **options) as writer:
                for row in _tall_rows(height):
                    writer.write(row)
            data = (folder / "tall").read_bytes()
            with Server() as server:
                idle, processes = server.memory(), set(server.processes())
                for path in REQUESTS:
                    start = time.perf_counter()
                    reply = server.post(path, data)
                    seconds[height] += time.perf_counter() - start
                    assert _is_right(path, reply.body, height), f"{format} {path} gave wrong pixels"
                assert set(server.processes()) == processes, "a process ended, and its peak is lost"
                growth = max(growth, server.memory("VmHWM") - idle)
        yield Row(f"memory at {WIDTH}×{height:,}", f"{growth / MIB:.0f} MiB above idle")
    ratio = seconds[HEIGHTS[1]] / seconds[HEIGHTS[0]]
    yield Row("time for ten times the height", f"{ratio:.1f} times as long")


def _runs(y: int, channel: int) -> list[Run]:
    return [Run(x, min(4096, LARGEST - x), (x // 4096 * 31 + y + 85 * channel) % 256) for x in range(0, LARGEST, 4096)]


def _rows_of_png(png: bytes) -> Iterator[bytes]:
    """Pillow would hold all 3 GB. Our fast writer uses only the filters None, Sub and Up."""
    inflater, pending, offset, above = zlib.decompressobj(), b"", 8, np.zeros((LARGEST, 3), np.uint8)
    while offset < len(png):
        length, kind = struct.unpack_from(">I4s", png, offset)
        pending += inflater.decompress(png[offset + 8 : offset + 8 + length]) if kind == b"IDAT" else b""
        offset += length + 12
        while len(pending) > above.size:
            row = np.frombuffer(pending, np.uint8, above.size, 1).reshape(above.shape)
            above = row.cumsum(0, np.uint8) if pending[0] == 1 else row + above if pending[0] == 2 else row
            pending = pending[1 + above.size :]
            yield above.tobytes()


def largest(bench: Bench) -> Iterator[Row]:
    lines = (Scanline(y, {channel: list(_runs(y, channel)) for channel in range(3)}) for y in range(LARGEST))
    write_raw(file := io.BytesIO(), UtahHeader(LARGEST, LARGEST, UtahDetails(3)), lines)
    with Server(max_pixels=LARGEST**2, timeout_seconds=600) as server:
        start, processes = time.perf_counter(), set(server.processes())
        png = server.post("/convert", file.getvalue()).body
        seconds, peak = time.perf_counter() - start, server.memory("VmHWM")
        assert set(server.processes()) == processes, "a process ended, and its peak is lost"
    values = [
        np.array([[run.value for run in _runs(y, channel)] for channel in range(3)], np.uint8).T for y in range(256)
    ]
    expected = [np.repeat(colors, 4096, axis=0)[:LARGEST].tobytes() for colors in values]
    assert all(row == expected[y % 256] for y, row in zip(reversed(range(LARGEST)), _rows_of_png(png), strict=True))
    measured = f"{peak / MIB:.0f} MiB resident, in {seconds:.0f} s"
    yield Row(f"a {LARGEST}×{LARGEST} RGB Utah file → PNG", measured)
