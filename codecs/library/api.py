"""The library's front door. docs/library.md is its manual."""

import os
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from PIL import Image

from ..core.cpus import usable_cpus
from ..core.errors import BadOption
from ..core.files import read_path, read_stream, write_atomically
from ..core.job import Allowance, Job
from ..core.limits import Limits
from ..core.model import Array, Header, Picture
from ..core.options import FRAME, Options, as_text
from ..core.source import Source
from ..modern.decoding import from_pillow
from ..pipeline import conversion
from ..pipeline.describing import describe_file
from ..pipeline.frames import prepared
from ..pipeline.opening import Opened, open_files, stem_of
from ..pixels.alpha import with_straight_alpha
from ..pixels.color import without_palette
from ..pixels.whole import LAYOUT_OF_CHANNELS, from_array, to_array, to_pillow

FilePath = str | os.PathLike[str]
Input = FilePath | bytes | IO[bytes] | list[FilePath] | tuple[FilePath, ...]
Output = FilePath | IO[bytes]
Warnings = dict[str, str]


@dataclass(frozen=True)
class Frame:
    """One picture of an open file. Pixels come as grey or RGB, with straight alpha last where there is any."""

    picture: Picture
    _job: Job

    @property
    def header(self) -> Header:
        return self.picture.header

    def rows(self) -> Iterator[Array]:
        """Yield arrays shaped (width, channels), top first, without holding the whole picture."""
        for band in self._shown().bands():
            yield from band

    def to_array(self) -> Array:
        """Shaped (height, width, channels)."""
        return to_array(self._shown(), self._job)

    def to_pillow(self) -> Image.Image:
        return to_pillow(self.picture, self._job)

    def _shown(self) -> Picture:
        return with_straight_alpha(without_palette(self.picture), self._job)


class PictureFile(AbstractContextManager["PictureFile"]):
    """What `open` returns. Its frames can be decoded until it is closed."""

    def __init__(self, opened: Opened, job: Job) -> None:
        self._opened, self._job = opened, job
        self.format = opened.format.name
        pictures = opened.chosen(job) if job.options.get(FRAME) else prepared(opened.frames, job)
        self.frames = [Frame(picture, job) for picture in pictures]

    @property
    def warnings(self) -> Warnings:
        """Those so far: some show only when pixels are decoded."""
        return self._job.describe_warnings()

    def info(self) -> dict[str, Any]:
        return describe_file(self._opened, self._job)

    def close(self) -> None:
        self._job.close()

    def __exit__(self, *_: object) -> None:
        self.close()


def open(file: Input, *, limits: Limits | None = None, **options: object) -> PictureFile:
    """Open a path, bytes, a binary file, or the four paths of an Img set."""
    job = _job(Options(as_text(options), conversion.READING_OPTIONS), limits)
    try:
        return PictureFile(open_files(_sources(file, job), job), job)
    except BaseException:
        job.close()
        raise


def convert(file: Input, output: Output, *, limits: Limits | None = None, **options: object) -> Warnings:
    """Convert to the format that `to` or the output's extension names, and return what was lost or guessed."""
    with output_job(output, options, limits) as job:
        return deliver(conversion.convert(open_files(_sources(file, job), job), job), output, job)


def save(
    picture: Frame | Image.Image | Array, output: Output, *, limits: Limits | None = None, **options: object
) -> Warnings:
    """Like `convert`, for a picture in memory. An array has bytes shaped (height, width) or (height, width, 1 to 4)."""
    with output_job(output, options, limits) as job:
        if isinstance(picture, Frame):
            ready = picture.picture
        elif isinstance(picture, Image.Image):
            ready = from_pillow(picture, job)
        else:
            pixels = np.atleast_3d(picture)
            if pixels.dtype != np.uint8 or picture.ndim not in (2, 3) or not pixels.size or pixels.shape[2] > 4:
                raise ValueError(f"an array of {picture.dtype} shaped {picture.shape} is not a picture of bytes")
            ready = from_array(Header(pixels.shape[1], len(pixels), LAYOUT_OF_CHANNELS[pixels.shape[2]]), pixels)
        return deliver(conversion.write(prepared([ready], job), job), output, job)


def output_job(output: Output, options: Mapping[str, object], limits: Limits | None) -> Job:
    name = Path(output).name if isinstance(output, str | os.PathLike) else ""
    given = conversion.options_for_output(name, as_text(options))
    if name and "to" not in given:
        raise BadOption(f"the extension of {name!r} names no format; pass `to`")
    return replace(_job(conversion.conversion_options(given), limits), stem=stem_of(name) or "picture")


def deliver(result: conversion.Result, output: Output, job: Job) -> Warnings:
    if isinstance(output, str | os.PathLike):
        write_atomically(Path(output), result.data.chunks(), overwrite=True)
    else:
        output.writelines(result.data.chunks())
    return job.describe_warnings()


def _job(options: Options, limits: Limits | None) -> Job:
    return Job(options, limits or Limits(), Allowance(threads=usable_cpus()))


def _sources(file: Input, job: Job) -> list[Source]:
    if isinstance(file, bytes):
        return [Source.of(file)]
    if isinstance(file, str | os.PathLike):
        return [read_path(file, job)]
    return [read_path(path, job) for path in file] if isinstance(file, list | tuple) else [read_stream(file, job)]
