"""The library's front door. docs/library.md is its manual."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sized
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any, Unpack

import numpy as np
from PIL import Image

from ..core.cpus import usable_cpus
from ..core.errors import BadOption
from ..core.files import read_path, read_stream, write_atomically
from ..core.hints import as_keywords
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
from ..pixels.whole import to_array, to_pillow
from .given import delay_of, picture_of, split_metadata
from .keywords import ConversionOptions, ReadingOptions, SavingOptions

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
        image = to_pillow(self.picture, self._job)
        image.info |= pillow_info(self.header)
        return image

    def _shown(self) -> Picture:
        return with_straight_alpha(without_palette(self.picture), self._job)


Savable = Frame | Image.Image | Array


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
        return _warnings(self._job)

    def info(self) -> dict[str, Any]:
        return dict(describe_file(self._opened, self._job))

    def close(self) -> None:
        self._job.close()

    def __exit__(self, *_: object) -> None:
        self.close()


def open(file: Input, *, limits: Limits | None = None, **options: Unpack[ReadingOptions]) -> PictureFile:
    """Open a path, bytes, a binary file, or the four paths of an Img set."""
    job = _job(Options(as_text(options), conversion.READING_OPTIONS), limits)
    try:
        return PictureFile(open_files(_sources(file, job), job), job)
    except BaseException:
        job.close()
        raise


def convert(
    file: Input, output: Output, *, limits: Limits | None = None, **options: Unpack[ConversionOptions]
) -> Warnings:
    """Convert to the format that `to` or the output's extension names, and return what was lost or guessed."""
    with output_job(output, options, limits) as job:
        return deliver(conversion.convert(open_files(_sources(file, job), job), job), output, job)


def save(
    picture: Savable | Iterable[Savable],
    output: Output,
    *,
    limits: Limits | None = None,
    **options: Unpack[SavingOptions],
) -> Warnings:
    """Like `convert`, for one picture in memory or several.

    An array has bytes shaped (height, width) or (height, width, 1 to 4). One of four axes holds frames.
    """
    is_one_array = isinstance(picture, np.ndarray) and picture.ndim != 4
    given: Any = [picture] if is_one_array or isinstance(picture, Frame | Image.Image) else picture
    several = not (isinstance(given, Sized) and len(given) == 1)
    described, rest = split_metadata(options)
    with output_job(output, rest, limits, several) as job:
        pictures = []
        for frame in given:  # each is taken at once, since an iterator may give one image or array over and over
            is_lent = isinstance(frame, np.ndarray) and not isinstance(given, list | tuple | np.ndarray)
            pictures.append(described(_picture(frame.copy() if is_lent else frame, several, job)))
            job.limits.check("max_frames", len(pictures), "pictures to save")
        if not pictures:
            raise ValueError("there is no picture to save")
        return deliver(conversion.write(prepared(pictures, job), job), output, job)


def _picture(given: Savable, is_a_frame: bool, job: Job) -> Picture:
    if isinstance(given, Frame):
        return given.picture
    if not isinstance(given, Image.Image):
        return picture_of(given)
    picture = from_pillow(given, job)
    if is_a_frame and (duration := given.info.get("duration")) is not None:
        return replace(picture, header=replace(picture.header, delay=delay_of(duration)))
    return picture


def pillow_info(header: Header) -> dict[str | tuple[int, int], Any]:
    """A header under the keys that Pillow's own plugins use."""
    info = {
        "dpi": header.resolution,
        "aspect": header.aspect,
        "gamma": header.gamma,
        "comment": b"\n".join(header.comments) or None,
        "duration": header.delay,
    }
    return {key: value for key, value in info.items() if value is not None}


def output_job(output: Output, options: Mapping[str, object], limits: Limits | None, several: bool = False) -> Job:
    name, given = Path(output).name if isinstance(output, str | os.PathLike) else "", as_text(options)
    if isinstance(options.get("resize"), tuple | list):
        given["resize"] = given["resize"].replace(",", "x")
    if several and given.setdefault(FRAME.name, "all") != "all":
        raise BadOption(f"frame={given[FRAME.name]} is for a file; pass only the picture that you want")
    given = conversion.options_for_output(name, given)
    if name and "to" not in given:
        raise BadOption(f"the extension of {name!r} names no format; pass `to`")
    if several and not name and options.get(FRAME.name) is None:
        given = conversion.never_zipped(given)
    return replace(_job(conversion.conversion_options(given), limits), stem=stem_of(name) or "picture")


def deliver(result: conversion.Result, output: Output, job: Job) -> Warnings:
    if isinstance(output, str | os.PathLike):
        write_atomically(Path(output), result.data.chunks(), overwrite=True)
    else:
        output.writelines(result.data.chunks())
    return _warnings(job)


def _warnings(job: Job) -> Warnings:
    return {code: as_keywords(text) for code, text in job.describe_warnings().items()}


def _job(options: Options, limits: Limits | None) -> Job:
    return Job(options, limits or Limits(), Allowance(threads=usable_cpus()))


def _sources(file: Input, job: Job) -> list[Source]:
    if isinstance(file, bytes):
        return [Source.of(file)]
    if isinstance(file, str | os.PathLike):
        return [read_path(file, job)]
    return [read_path(path, job) for path in file] if isinstance(file, list | tuple) else [read_stream(file, job)]
