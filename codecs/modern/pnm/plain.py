"""The plain forms, whose samples are decimal numbers. They are rewritten as raw ones."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...core.errors import quoted
from ...core.job import Job
from ...core.source import CHUNK_BYTES, Source

_COMMENT = re.compile(rb"#[^\r\n]*")
_SIGN = re.compile(rb"(?<!\S)(?:\+(?=[0-9])|-(?=0+(?!\S)))")  # printf can write both +1 and -0
_FOREIGN = re.compile(rb"[^0-9\s]")
_LONGEST_NUMBER = 10
_USUAL_BYTES_A_SAMPLE = 8


@dataclass(frozen=True, slots=True)
class Rewritten:
    samples: Source  # as many as are sound: two bytes each if `largest` is over 255, else one
    end: int  # of the last of them in the text
    fault: str | None  # why there are no more, unless the text just ends


def rewrite(source: Source, offset: int, count: int, largest: int, one_digit_each: bool, job: Job) -> Rewritten:
    sink, fault = job.working_spool(), None
    while count and offset < source.size and not fault:
        text = _whole_words(source, offset, min(CHUNK_BYTES, _USUAL_BYTES_A_SAMPLE * count + 256), job)
        if not one_digit_each and (b"+" in text or b"-" in text):
            text = _SIGN.sub(b" ", text)
        if foreign := _FOREIGN.search(text):
            text, fault = text[: foreign.start()], f"{quoted(text[foreign.start() :], 8)} is not a sample"
        values, ends = _numbers(text, count, one_digit_each)
        if len(wrong := np.flatnonzero(values > largest)):
            fault = f"a sample is {values[wrong[0]]}, over the header's {largest}"
            values, text = values[: wrong[0]], text[: ends[wrong[0]]]
        sink.write(values.astype(">u2" if largest > 255 else np.uint8).tobytes())
        count -= len(values)
        offset += len(text) if count else int(ends[-1])
    return Rewritten(sink.source(), offset, fault if count else None)


def _whole_words(source: Source, offset: int, size: int, job: Job) -> bytes:
    """About `size` bytes that end within no number or comment, with spaces for the comments."""
    data = source.read(offset, size + _LONGEST_NUMBER)
    if b"#" in data[max(data.rfind(b"\n"), data.rfind(b"\r")) + 1 :]:
        while (more := source.read(offset + len(data), 4096)) and (rest := re.split(rb"[\r\n]", more)[0]):
            job.spend_metadata(len(rest))
            data += rest
    elif offset + len(data) < source.size:
        data = data[:size] + (data[size:].rstrip(b"+-0123456789") or re.split(rb"[^-+0-9]", data[size:])[0])
    return _COMMENT.sub(lambda comment: b" " * len(comment[0]), data)


def _numbers(text: bytes, most: int, one_digit_each: bool) -> tuple[NDArray[Any], NDArray[Any]]:
    """Their values, and where each ends."""
    digits = np.frombuffer(text, np.uint8) - np.uint8(ord("0"))
    if one_digit_each:
        places = np.flatnonzero(digits < 10)[:most]
        return digits[places], places + 1
    edges = np.flatnonzero(np.diff(digits < 10, prepend=False, append=False))[: 2 * most]
    starts, ends = edges[::2], edges[1::2]
    values, lengths = np.zeros(len(starts), np.int64), ends - starts
    for place in range(min(_LONGEST_NUMBER, lengths.max(initial=0))):
        values += (lengths > place) * digits.take(ends - 1 - place, mode="clip").astype(np.int64) * 10**place
    values[lengths > _LONGEST_NUMBER] = 10**_LONGEST_NUMBER
    return values, ends
