"""Reads hex text: the pictures that it states, if there are any, and else those that its layout implies."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from ...core.errors import Damaged, Unsupported
from ...core.format import Confidence
from ...core.job import Job
from ...core.model import Bands, Header, Picture, cut_into_bands
from ...core.notices import Notice
from ...core.rows import WIDTH
from ...core.source import Source
from ...core.text import TypedText
from ..chan import Chan
from .cursor import CURSOR, merged
from .deduced import confidence, deduced_drawings
from .drawing import Drawing
from .shape import CHANS, MOST_TEXT_BYTES, TEXT_NAME, TextDetails
from .stated import stated_drawings

_SNIFFED_BYTES = 1 << 16


def detect(head: bytes, source: Source) -> Confidence:
    if "\0" in TypedText(head).text.rstrip("\0"):
        return Confidence.NOT_OURS
    if source.size > MOST_TEXT_BYTES:  # so that a file that comes alone is told of the limit
        return min(Confidence.GUESS, confidence(TypedText(source.read(0, _SNIFFED_BYTES))))
    typed = TypedText(source.read(0, source.size))
    return Confidence.SURE if next(stated_drawings(typed), None) else confidence(typed)


def read(source: Source, job: Job) -> Iterator[Picture]:
    if source.size > MOST_TEXT_BYTES:
        raise Unsupported(TEXT_NAME, f"hex text may be at most {MOST_TEXT_BYTES:,} bytes, and this is {source.size:,}")
    job.reserve(4 * source.size)
    typed, width = TypedText(source.read(0, source.size)), job.options.get(WIDTH)
    stated = stated_drawings(typed)
    first = next(stated, None)
    if first and width not in (None, first.shape.width):
        job.warn(Notice.OPTION_IGNORED, f"width has no effect here: the text states a width of {first.shape.width}")
    for drawing in chain([first], stated) if first else deduced_drawings(typed, width):
        if drawing.height:
            yield _picture(drawing, job)
        if drawing.fault:
            raise Damaged(TEXT_NAME, drawing.fault[0], typed.byte_offset(drawing.fault[1]))


def _picture(drawing: Drawing, job: Job) -> Picture:
    width, depth, height = drawing.shape.width, drawing.shape.depth, drawing.height
    job.limits.check_picture(width, height, 1)
    for notice, detail in drawing.notices.items():
        job.warn(notice, detail)
    chan = Chan.parse(f"k{depth}") if drawing.is_grey else CHANS[depth]
    rows = np.frombuffer(drawing.data, np.uint8).reshape(height, -1)

    def bands() -> Bands:
        return cut_into_bands(chan.unpack(~rows, width, 0))  # 0 is white

    details = TextDetails(depth, drawing.name, drawing.hotspot)
    picture = Picture(Header(width, height, chan.layout("straight"), details=details), bands)
    return merged(picture) if drawing.has_two_planes and job.options.get(CURSOR) == "merged" else picture
