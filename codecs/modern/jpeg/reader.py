"""Reads JPEG, and the further views of an MPO."""

import re
import struct
from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial

from PIL import Image, JpegImagePlugin

from ...core.errors import Damaged, LimitExceeded, PaleopixError
from ...core.job import Job
from ...core.model import Bands, Header, Picture
from ...core.notices import Notice
from ...core.options import SALVAGE
from ...core.source import Source
from ...pixels import exif
from ..decoding import Decoder, as_file, later_page
from ..modes import plan
from ..tiff.directories import Directories
from . import salvage
from .markers import NAME, START, Outline, outline

# A progressive JPEG has about ten scans, and each may cover every pixel in a dozen bytes.
_SCANS_OF_THE_LARGEST_PICTURE = 32
_WORKING_BYTES = 8
_JFIF_UNITS = {0: exif.NO_UNIT, 1: exif.INCH, 2: exif.CENTIMETER}
_MIRRORS_X, _MIRRORS_Y = (2, 3, 7, 8), (3, 4, 6, 7)  # orientations, by what they do to the stored picture
_PADDING = b"\0\xff \r\n\x1a"
_MIDDLE_GREYS = b"\x7f\x80"
_MP_ENTRIES, _MP_THUMBNAILS = 0xB002, 1
_PROFILE = b"ICC_PROFILE\0"
_GAIN_MAP = re.compile(rb"hdr-gain-map|HDRGainMap|hdrgainmap|urn:iso:std:iso:ts:21496")


def read(source: Source, job: Job) -> Iterator[Picture]:
    decoder = Decoder(NAME, source, job, _WORKING_BYTES)
    first = _View(decoder, 0, job)
    yield replace(first.picture(), is_page=True)
    end = first.outline.end
    for start, size, kind in first.further_pictures():
        if start < end or source.read(start, 2) != START:
            job.warn(Notice.METADATA_DROPPED, "the MPO index lists a picture that is not in the file")
            continue
        _warn_of_any_data(source.slice(end, start - end), job)
        end = start + max(size, len(START))
        if kind == _MP_THUMBNAILS:
            job.warn(Notice.METADATA_DROPPED, "the camera's preview")
        elif _GAIN_MAP.search(source.read(start, min(size, 4096))):
            job.warn(Notice.METADATA_DROPPED, "the HDR gain map")
        else:
            yield later_page(partial(_later_view, decoder, start), job)
    _warn_of_any_data(source.slice(end), job)


def _later_view(decoder: Decoder, start: int, job: Job) -> Picture:
    return _View(decoder, start, job).picture()


def _warn_of_any_data(rest: Source, job: Job) -> None:
    if not rest.only_padding_from(0, _PADDING):
        job.warn(Notice.TRAILING_DATA, f"{rest.size:,} bytes follow the JPEG's end mark")


class _View:
    def __init__(self, decoder: Decoder, start: int, job: Job) -> None:
        self._decoder, self._start, self._job = decoder, start, job
        self._source = decoder.source.slice(start)
        self.outline: Outline = outline(self._source, job)
        with decoder.faults_as_damage(start):
            image = JpegImagePlugin.JpegImageFile(as_file(self._source))
            decoder.admit(*image.size, len(image.getbands()))
            self._samples = plan(NAME, image, job)
        work = self.outline.scans * image.width * image.height
        if work > (most := _SCANS_OF_THE_LARGEST_PICTURE * job.limits.max_buffered_pixels):
            raise LimitExceeded(f"pixels in the JPEG's {self.outline.scans:,} scans", work, most, "max_buffered_pixels")
        if not image.info.get("icc_profile") and any(data.startswith(_PROFILE) for _, data in image.applist):
            job.warn(Notice.METADATA_DROPPED, "the color profile, whose parts are missing or out of place")
        self._info, tags = image.info, exif.read_tags(image.info, job)
        comments = tuple(text for name, text in image.applist if name == "COM" and text)
        job.spend_metadata(sum(map(len, comments)))
        header = Header(*image.size, self._samples.layout, comments=comments)
        if density := image.info.get("jfif_density"):
            header = exif.with_density(header, density[0], density[1], _JFIF_UNITS.get(image.info["jfif_unit"]))
        self._stored, self._orientation = exif.with_density_in(tags, header), exif.orientation_in(tags)

    def further_pictures(self) -> list[tuple[int, int, int]]:
        """The start, size and kind of each that the MPO index lists."""
        if "mp" not in self._info:
            return []
        try:
            index = Directories(Source.of(self._info["mp"]), self._job)
            entries = struct.iter_unpack(index.order + "III4x", index.at(index.first).data(_MP_ENTRIES))
        except (PaleopixError, struct.error):
            return []  # so they are trailing data
        return sorted((self._info["mpoffset"] + at, size, flags >> 16 & 0xFF) for flags, size, at in entries if at)

    def picture(self) -> Picture:
        if not self.outline.has_end_mark:
            return self._unended()
        return replace(self._shrunk(1), reduced=None if self.outline.is_lossless else self._reduced)

    def _reduced(self, width: int, height: int) -> Picture:
        stored, orientation = self._stored, self._orientation
        width, height = (height, width) if orientation > 4 else (width, height)
        # A block that is not whole must stay at the right or the bottom.
        mirrored = stored.width * (orientation in _MIRRORS_X) | stored.height * (orientation in _MIRRORS_Y)
        most = max(1, min(stored.width // width, stored.height // height))
        return self._shrunk(next(factor for factor in (8, 4, 2, 1) if factor <= most and mirrored % factor == 0))

    def _shrunk(self, factor: int) -> Picture:
        stored = self._stored

        def load() -> Image.Image:
            coefficients = _WORKING_BYTES * stored.width * stored.height if self.outline.scans > 1 else 0
            self._job.reserve(self.outline.end + coefficients)
            image = salvage.opened(self._source.read(0, self.outline.end))
            image.draft(None, (stored.width // factor, stored.height // factor))
            self._note_an_early_end(image)
            return image

        header = replace(stored, width=-(-stored.width // factor), height=-(-stored.height // factor))
        return self._decoder.picture(header, self._samples, load, self._job, self._orientation, self._start)

    def _note_an_early_end(self, image: Image.Image) -> None:
        """libjpeg leaves grey what the data does not reach, so only a grey last pixel is worth a closer look."""
        outline, corner = self.outline, image.crop((image.width - 1, image.height - 1, *image.size)).tobytes()
        if outline.is_sequential_huffman and not corner.strip(_MIDDLE_GREYS):
            self._job.hold_whole(self._stored.width, self._stored.height)
            if not salvage.LastScan(self._source, outline).is_whole():
                self._job.warn(Notice.TRUNCATED, "the JPEG's data ends before its picture does, and the rest is grey")

    def _unended(self) -> Picture:
        stored, job, end = self._stored, self._job, self._start + self.outline.end
        scan = partial(salvage.LastScan, self._source, self.outline)
        whole = self._decoder.picture(stored, self._samples, lambda: scan().ended(), job, self._orientation, end)

        @cache
        def examined() -> tuple[bool, int]:
            """Whether it needs no salvage, and how many rows to give."""
            job.hold_whole(stored.width, stored.height)
            job.reserve(4 * self.outline.end)
            with self._decoder.faults_as_damage(end):
                last = scan()
                if last.is_whole_before_other_bytes():
                    return True, whole.header.height
                rows = last.true_rows() if job.options.get(SALVAGE) else 0
            return False, whole.header.height if rows is None else rows if self._orientation <= 2 else 0

        def bands() -> Bands:
            is_sound, rows = examined()
            left = rows
            for band in whole.bands() if rows else ():
                if left > 0:
                    yield band[:left]
                left -= len(band)
            lacks = "only its end mark is missing" if rows == whole.header.height else "it ends without its end mark"
            if not is_sound:
                raise Damaged(NAME, f"the file is truncated: {lacks}", end)
            job.warn(Notice.TRUNCATED, "other bytes stand where the end mark should, so the last pixels may be wrong")

        return Picture(whole.header, bands)
