"""Writes picfiles of every standard TYPE."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ..core.errors import Unsupported
from ..core.job import Job
from ..core.model import BILEVEL, AlphaKind, Array, Picture
from ..core.notices import Notice
from ..core.options import ALPHA, choice
from ..core.spool import Spool
from ..pixels.alpha import flattened, with_alpha_as, with_alpha_channel
from ..pixels.color import as_grey, as_rgb, without_palette
from ..pixels.colormap import back_through_map
from ..pixels.depth import as_opaque_grey
from ..pixels.palette import onto_palette
from ..pixels.samples import interleave, look_up, planes_of
from ..pixels.trial import fits
from . import _runcode, fax, video
from .attributes import carried_channels, header_lines
from .channels import Channels
from .header import BILEVEL_TYPES, CMAP_BYTES, FAX_TYPES, NAME, PLAIN_TYPES, TYPES, YUV_ORDER, PicfileDetails

TYPE = choice("type", "How the pixels are encoded.", [type for type in TYPES if type != "binary"], "runcode")

_BY_COUNT = {1: "m", 2: "ma", 3: "rgb", 4: "rgba"}


@dataclass(frozen=True, slots=True)
class _Form:
    """How a picture is stored."""

    type: str
    alpha: AlphaKind
    channels: Channels
    cmap: bytes = b""

    def fit(self, picture: Picture, job: Job) -> Picture:
        """The values to store."""
        layout = self.channels.layout(self.alpha)
        picture = with_alpha_channel(self.alpha, picture, job) if layout.alpha else flattened(picture, job)
        if self.type in BILEVEL_TYPES:
            if not self.cmap:
                return as_opaque_grey(1, picture, job)
            ends = onto_palette(self.cmap[:3] + self.cmap[-3:], picture, job)
            return ends.mapped(BILEVEL, lambda band: look_up(np.array([0, 255], np.uint8), band))
        if self.cmap:
            return back_through_map(np.frombuffer(self.cmap, np.uint8).reshape(256, 3).T, layout.colors, picture, job)
        return as_rgb(picture) if layout.color == "rgb" else as_grey(picture, job)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    header = picture.header
    if not all(abs(corner + side) < 1 << 31 for corner in header.origin for side in (0, header.width, header.height)):
        raise Unsupported(NAME, f"the corners must be 32-bit numbers, and the origin is {header.origin}")
    carried = header.details_as(PicfileDetails)
    form = _choose_form(picture, carried, job)
    if form.type in FAX_TYPES and header.origin[1] + header.height == -1:
        job.warn(Notice.METADATA_DROPPED, f"the origin {header.origin}, since y1 = -1 would mean an unknown height")
        header = replace(header, origin=(0, 0))
    sink.write(b"\n".join(header_lines(header, form.type, form.channels, bool(form.cmap), job)) + b"\n\n" + form.cmap)
    order = job.options.value(YUV_ORDER, carried.yuv_order if carried else None)
    for data in _encoded(form, form.fit(picture, job), order, job):
        sink.write(data)


def _choose_form(picture: Picture, carried: PicfileDetails | None, job: Job) -> _Form:
    asked = job.options.get(TYPE)
    alpha = job.options.value(ALPHA, carried.alpha if carried else None)
    if carried and (form := _carried_form(asked or carried.type, alpha, carried, job)):
        # Whatever premultiplying rounds, it would round in any form.
        if fits(form.fit, with_alpha_as(alpha, picture, job.child()), job):
            return form
        if not asked or form.cmap:
            job.warn(Notice.METADATA_DROPPED, f"the {carried.type} file's channels or map no longer hold the picture")
    type = asked or (carried.type if carried and carried.type in PLAIN_TYPES else "runcode")
    if type not in PLAIN_TYPES:
        return _Form(type, alpha, Channels("rgb" if type == "ccir601" else "m"))
    layout = without_palette(picture).layout
    if picture.layout.color == "palette" and layout.channels == 3:
        return _Form(type, alpha, Channels("m"), picture.layout.palette.ljust(CMAP_BYTES, b"\0"))
    return _Form(type, alpha, Channels(_BY_COUNT[layout.channels]))


def _carried_form(type: str, alpha: AlphaKind, carried: PicfileDetails, job: Job) -> _Form | None:
    if type not in PLAIN_TYPES:
        same_kind = type == carried.type or {type, carried.type} <= set(BILEVEL_TYPES)
        channels = Channels("rgb" if type == "ccir601" else "m")
        return _Form(type, alpha, channels, carried.cmap) if same_kind and type in TYPES else None
    stated = carried_channels(carried)
    if not stated or stated.why_not_shown():
        return None
    if stated.hidden:
        job.warn(Notice.METADATA_DROPPED, "the names of the channels that are not shown")
        stated = Channels(_BY_COUNT[len(stated.shown)])
    return _Form(type, alpha, stated, carried.cmap)


def _encoded(form: _Form, picture: Picture, yuv_order: str, job: Job) -> Iterator[bytes | Array]:
    if form.type in FAX_TYPES:
        yield from fax.encode(form.type, picture)
    elif form.type == "pico":
        for channel in range(len(form.channels.letters)):
            yield from (np.ascontiguousarray(_in_file_order(band, form)[:, :, channel]) for band in picture.bands())
    else:
        if form.type == "ccir601":
            job.warn(Notice.COLORS_REDUCED, "ccir601 has fewer levels, and each pair of pixels shares its color")
        yield from (_encoded_band(form, band, yuv_order) for band in picture.bands())


def _encoded_band(form: _Form, band: Array, yuv_order: str) -> Array:
    if form.type == "ccir601":
        return video.from_rgb(band, yuv_order)
    if form.type == "binary":
        return np.packbits(band[:, :, 0] == 0, axis=1, bitorder="little")
    if form.type == "bitmap":
        rows = np.packbits(band[:, :, 0] == 0, axis=1)
        return np.pad(rows, ((0, 0), (0, rows.shape[1] % 2)))
    band = _in_file_order(band, form)
    if form.type == "dump":
        return band
    out = np.empty(band.size + band.size // band.shape[2], np.uint8)
    return out[: _runcode.encode(band, out)]


def _in_file_order(band: Array, form: _Form) -> Array:
    places, count = form.channels.shown, len(form.channels.letters)
    if places == list(range(count)):
        return band
    planes, filler = dict(zip(places, planes_of(band), strict=True)), np.zeros(band.shape[:2], np.uint8)
    return interleave([planes.get(place, filler) for place in range(count)])
