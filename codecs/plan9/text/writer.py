"""Writes hex text, a row to a line, ready to stand between the braces of a C array."""

from functools import partial

import numpy as np

from ...core.errors import Unsupported
from ...core.job import Job
from ...core.model import Picture
from ...core.notices import Notice
from ...core.options import Option, choice
from ...core.spool import Spool
from ...pixels.alpha import flattened
from ...pixels.trial import fits
from .shape import (
    BYTE,
    CHANS,
    CURSOR_SIDE,
    LONG,
    MOST_PIXEL_BYTES,
    SHORT,
    TEXT_NAME,
    Depth,
    Shape,
    TextDetails,
    deduce,
    is_tall,
)

DEPTH: Option[Depth] = choice(
    "depth", "Bits a pixel: grey up to 4, Plan 9's color map at 8. By default, the least.", CHANS
)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    width, height = picture.header.width, picture.header.height
    if (details := picture.header.details_as(TextDetails)) and details.hotspot:
        job.warn(Notice.METADATA_DROPPED, f"{TEXT_NAME} has no place for the hotspot")
    picture = flattened(picture, job)
    shape = Shape(width, job.options.get(DEPTH) or _choose_depth(picture, job))
    word_bits = LONG if shape.depth > 1 else BYTE if width == CURSOR_SIDE else SHORT
    row_words, word_bytes = shape.row_words(word_bits), word_bits // 8
    if (size := row_words * word_bytes * height) > MOST_PIXEL_BYTES:
        raise Unsupported(TEXT_NAME, f"hex text holds at most {MOST_PIXEL_BYTES:,} bytes of pixels, not {size:,}")

    if deduce(word_bits, [row_words] * height) != shape or is_tall(width, height):
        sink.write(f"/* paleopix: width={width} depth={shape.depth} */\n".encode())
    chan = CHANS[shape.depth]
    for band in chan.fit("straight", picture, job).bands():
        rows = chan.pack(255 - band, 0)  # 0 is white
        rows = np.pad(rows, ((0, 0), (0, row_words * word_bytes - rows.shape[1])))
        lines = (row.tobytes().hex(" ", word_bytes).replace(" ", ", 0x") for row in rows)
        sink.write("".join(f"0x{line},\n" for line in lines).encode())


def _choose_depth(picture: Picture, job: Job) -> Depth:
    def holds(depth: Depth) -> bool:
        return fits(partial(CHANS[depth].fit, "straight"), picture, job)

    if details := picture.header.details_as(TextDetails):
        if holds(details.depth):
            return details.depth
        job.warn(Notice.METADATA_DROPPED, f"depth {details.depth} no longer holds the picture")
    return next(filter(holds, CHANS), 8)
