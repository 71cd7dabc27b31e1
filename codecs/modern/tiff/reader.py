"""Reads TIFF."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from PIL import Image

from ...core.errors import Damaged
from ...core.job import Job
from ...core.model import Header, Picture
from ...core.notices import Notice
from ...core.source import Source
from ...pixels import exif
from ..decoding import Decoder, Load, later_page, unreadable
from ..modes import Samples, plan
from . import copies, deep, pages
from .directories import ASCII, NAME, Directory, Tag
from .libtiff import complaints

_IMAGE_DEPTH = 32997
_STRAIGHT_MODES = ("L", "LA", "RGB", "RGBA")
_AS_IN_EXIF = (Tag.Orientation, Tag.XResolution, Tag.YResolution, Tag.ResolutionUnit)


def read(source: Source, job: Job) -> Iterator[Picture]:
    found, damage = pages.find(source, job)
    if not found:
        raise Damaged(NAME, "the file has no directory", 0)
    decoder = Decoder(NAME, source, job, working_bytes=16)
    yield replace(_picture(decoder, found[0], job), is_page=True)
    for page in found[1:]:
        yield later_page(partial(_picture, decoder, page), job)
    if damage:
        yield unreadable(damage)


def _picture(decoder: Decoder, page: Directory, job: Job) -> Picture:
    pages.check_coding(page)
    width, height = page.integer(Tag.ImageWidth), page.integer(Tag.ImageLength)
    decoder.admit(width, height, min(4, page.integer(Tag.SamplesPerPixel, 1)))
    if Tag.TileWidth in page:  # a tile is held whole, however small the picture
        across, down = page.integer(Tag.TileWidth), page.integer(Tag.TileLength)
        job.limits.check("max_buffered_pixels", across * down, f"pixels in a {across}×{down} tile")
        decoder.admit(across, down)
    with decoder.faults_as_damage(page.offset):
        samples, decode = _plan(page, decoder.source, job)

    def load() -> Image.Image:
        job.reserve(2 * decoder.source.size)
        with complaints() as heard:
            image = decode()
            try:
                image.load()
            except OSError as why:
                raise OSError(heard.of_pixels or f"the pixels are cut short or corrupt ({why})") from None
        if heard.of_pixels or heard.of_memory:
            decoder.rule_out_memory()
        if heard.of_pixels:  # libtiff went on, and cannot say at which byte the fault was
            job.tolerate(Damaged(NAME, heard.of_pixels, 0), anything_read=True)
        return image

    if (slices := page.integer(_IMAGE_DEPTH)) > 1:
        job.warn(Notice.FRAMES_DROPPED, f"only the first of a volume's {slices:,} slices is read")
    if any(tag in page for tag in pages.PACKETS):
        exif.warn_of_packets(job)
    tags: exif.Tags = {tag: value for tag in _AS_IN_EXIF for value in page.numbers(tag, 1)}
    header = exif.with_density_in(tags, Header(width, height, samples.layout, comments=_comments(page, job)))
    return decoder.picture(header, samples, load, job, exif.orientation_in(tags), page.offset)


def _plan(page: Directory, source: Source, job: Job) -> tuple[Samples, Load]:
    bits = page.integer(Tag.BitsPerSample, 1)
    if is_deep := deep.is_needed(page):
        image = Image.new(deep.mode_of(page), (1, 1))
        decode: Load = partial(deep.load, page, source, image.mode)
    else:
        try:
            image, decode = copies.without_pixels(page), partial(copies.with_pixels, page, source, {})
        except SyntaxError:
            raise pages.unknown_layout(page) from None
    if page.integer(Tag.SamplesPerPixel, 1) > len(image.getbands()):
        job.warn(Notice.CHANNELS_DROPPED, "the extra samples that the TIFF does not call alpha")
    image.info["icc_profile"] = page.data(Tag.InterColorProfile)
    samples = plan(NAME, image, job, bits)
    if is_deep and page.integer(Tag.PhotometricInterpretation, pages.BLACK_IS_ZERO) == pages.WHITE_IS_ZERO:
        samples = replace(samples, inverted=True)
    elif is_deep and samples.conversion and image.mode in _STRAIGHT_MODES:  # while the samples have all their bits
        decode = partial(deep.load, page, source, image.mode, partial(samples.conversion.apply, job=job))
        samples = replace(samples, conversion=None)
    return samples, decode


def _comments(page: Directory, job: Job) -> tuple[bytes, ...]:
    names = {Tag.ImageDescription: b"", **{tag: f"{tag.name}=".encode() for tag in pages.TEXTS}}
    texts = (
        (name, _metadata(page, tag, job))
        for tag, name in names.items()
        if tag in page and page.fields[tag].kind == ASCII
    )
    return tuple(name + text.rstrip(b"\0") for name, text in texts if text.rstrip(b"\0"))


def _metadata(page: Directory, tag: int, job: Job) -> bytes:
    job.spend_metadata(page.fields[tag].data.size if tag in page else 0)
    return page.data(tag)
