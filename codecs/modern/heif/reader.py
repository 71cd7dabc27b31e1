"""Reads HEIC through libheif, and AVIF through Pillow's libavif. Both are loaded only when they are needed."""

import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from typing import Any

from PIL import Image

from ...core.errors import Unsupported
from ...core.job import Job
from ...core.model import Header, Picture
from ...core.notices import Notice
from ...core.source import Source
from ...pixels import exif, srgb
from ..decoding import Decoder, Load, as_file, later_page, turned
from ..modes import plan, space_of
from . import boxes

HEIC, AVIF = "heic", "avif"

_AVIF_BRANDS = {b"avif", b"avis"}
_HEIC_BRANDS = {b"heic", b"heix", b"heim", b"heis", b"hevc", b"hevx", b"mif1", b"msf1"}
_WORKING_BYTES = 16
_PROFILES = (b"prof", b"rICC")
_HIGH_DEPTH, _TWELVE_BITS = 0x40, 0x20


def is_avif(head: bytes, source: Source) -> bool:
    return bool(boxes.brands(head) & _AVIF_BRANDS)


def is_heic(head: bytes, source: Source) -> bool:
    return bool(boxes.brands(head) & _HEIC_BRANDS) and not is_avif(head, source)


def read_heic(source: Source, job: Job) -> Iterator[Picture]:
    import pi_heif  # type: ignore[import-untyped]

    decoder, source = _begin(HEIC, source, job)
    if boxes.find(source, b"moov").size:
        if not boxes.find(source, b"meta").size:
            raise Unsupported(HEIC, "a HEIF sequence without a still picture cannot be read")
        job.warn(Notice.FRAMES_DROPPED, "the file also holds a sequence, which cannot be read")
    with decoder.faults_as_damage(), _lacking_features_as_unsupported():
        data = source.read(0, source.size)
        file = pi_heif.open_heif(data)
        first, *others = sorted(range(len(file)), key=lambda number: number != file.primary_index)

    def load(number: int) -> Image.Image:
        with _lacking_features_as_unsupported():
            item = pi_heif.open_heif(data)[number]  # anew, since each keeps its pixels once it is decoded
            pixels = item.data
        return Image.frombytes(item.mode, item.size, pixels, "raw", item.mode, item.stride)

    def survey(number: int, job: Job) -> Picture:
        item = file[number]
        decoder.admit(*item.size)
        with decoder.faults_as_damage():
            return _heic_picture(decoder, item, partial(load, number), job)

    yield replace(survey(first, job), is_page=True)
    for number in others:
        yield later_page(partial(survey, number), job)


def _heic_picture(decoder: Decoder, item: Any, load: Load, job: Job) -> Picture:
    """libheif turns and crops it as the container says, and then EXIF's orientation does not count."""
    info, sample = item.info, Image.new(item.mode, (1, 1))
    sample.info["icc_profile"] = info.get("icc_profile")
    codes = info.get("nclx_profile")
    conversion = codes and _to_srgb(codes["color_primaries"], codes["transfer_characteristics"], item.mode, job)
    samples = plan(HEIC, sample, job, None if item.mode.startswith("I") else info["bit_depth"], conversion)
    if info.get("depth_images") or info.get("aux"):
        job.warn(Notice.CHANNELS_DROPPED, "auxiliary pictures, such as a depth map or an HDR gain map")
    tags = exif.read_tags(info, job)
    width, height = item.size
    header = exif.with_density_in(tags, Header(width, height, samples.layout))
    wide, high = info.get("pixel_aspect_ratio") or (1, 1)
    header = exif.with_density(header, high, wide, exif.NO_UNIT)
    if exif.orientation_in(tags) > 4:  # but it does tell that the densities were stated before a turn
        header = replace(turned(header, 5), width=width, height=height)
    return decoder.picture(header, samples, load, job)


@contextmanager
def _lacking_features_as_unsupported() -> Iterator[None]:
    try:
        yield
    except (SyntaxError, RuntimeError, ValueError) as why:
        if not re.search(r"Unsupported|No decoding plugin|not been built in", str(why)):
            raise
        raise Unsupported(HEIC, f"only HEVC pictures can be read from a HEIF file: {str(why).strip()}") from None


def read_avif(source: Source, job: Job) -> Iterator[Picture]:
    from PIL import AvifImagePlugin

    decoder, source = _begin(AVIF, source, job)
    with decoder.faults_as_damage():
        image = AvifImagePlugin.AvifImageFile(as_file(source))
        decoder.admit(*image.size)
        job.limits.check("max_frames", image.n_frames, "pictures in the file")
        delays, plays = boxes.timing(source, image.n_frames) if image.n_frames > 1 else ([None], None)
        properties = dict(reversed([each for each in boxes.primary_properties(source) if each[1][:4] not in _PROFILES]))
        conversion = None
        if b"colr" in properties and "icc_profile" not in image.info:
            primaries, transfer = struct.unpack_from(">HH", properties[b"colr"], 4)
            conversion = _to_srgb(primaries, transfer, image.mode, job)
        samples = plan(AVIF, image, job, _bits(properties), conversion)
        box = _clean_aperture(properties.get(b"clap"), *image.size)
        wide, high = struct.unpack(">II", properties[b"pasp"]) if b"pasp" in properties else (1, 1)
    tags = exif.read_tags(image.info, job)  # Pillow puts the container's orientation there
    header = exif.with_density_in(tags, Header(box[2] - box[0], box[3] - box[1], samples.layout, loop=plays))
    header = exif.with_density(header, high, wide, exif.NO_UNIT)

    def load(number: int) -> Image.Image:
        decoder.admit_frames_up_to(number, header)
        job.hold_whole(*image.size)
        image.seek(number)
        return image.crop(box)

    for number, delay in enumerate(delays):
        stored = replace(header, delay=delay)
        yield decoder.picture(stored, samples, partial(load, number), job, exif.orientation_in(tags))


def _begin(format: str, source: Source, job: Job) -> tuple[Decoder, Source]:
    """Return a decoder, and the part of the source that the libraries may see."""
    job.reserve(3 * source.size)
    own = boxes.first_file(source)
    if not source.only_padding_from(end := boxes.end_of(format, own)):
        job.warn(Notice.TRAILING_DATA, f"{source.size - end:,} bytes follow the picture's last box")
    if b"tmap" in boxes.brands(source.read(0, 256)):
        job.warn(Notice.METADATA_DROPPED, "the HDR gain map")
    return Decoder(format, source, job, _WORKING_BYTES), own


def _to_srgb(primaries: int, transfer: int, mode: str, job: Job) -> srgb.Conversion | None:
    try:
        return srgb.from_code_points(primaries, transfer, space_of(mode))
    except ValueError as why:
        job.warn(Notice.METADATA_DROPPED, str(why))
        return None


def _bits(properties: dict[bytes, bytes]) -> int:
    if b"av1C" in properties:
        flags = properties[b"av1C"][2]
        return 12 if flags & _TWELVE_BITS else 10 if flags & _HIGH_DEPTH else 8
    return max(8, *properties.get(b"pixi", b"")[5:6], 0)  # a grid of tiles has only this


def _clean_aperture(clap: bytes | None, width: int, height: int) -> tuple[int, int, int, int]:
    """The part to show. The box gives its size, and how far its middle is from the picture's."""
    if clap:
        terms = struct.unpack(">IIIIiIiI", clap)
        across, down, right, lower = (top / bottom for top, bottom in zip(terms[::2], terms[1::2], strict=True))
        left, top = int((width - across) / 2 + right), int((height - down) / 2 + lower)
        if 0 <= left < left + int(across) <= width and 0 <= top < top + int(down) <= height:
            return left, top, left + int(across), top + int(down)
    return 0, 0, width, height
