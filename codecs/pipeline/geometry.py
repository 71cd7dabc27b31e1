"""crop, resize and zoom, in that order: the sizes that they come to, and what they do to a header."""

from dataclasses import replace
from typing import Any

from ..core.errors import BadOption
from ..core.job import Job
from ..core.model import COORDINATES, Header, Picture, Place, is_a_likely_number
from ..core.notices import Notice
from ..core.options import Option, choice, number, pattern
from ..pixels.cut import cut
from ..pixels.filters import Axis, Filter
from ..pixels.scale import has_a_likely_aspect, resampled, shown_size, whole_side
from .frames import BYTES_A_COLUMN
from .registry import FORMATS

_PLACE, _SIDE = r"[0-9]{1,9}", r"[1-9][0-9]{0,8}"

CROP = pattern(
    "crop",
    "Keep only X,Y,W,H, counted in pixels from the top left.",
    f"{_PLACE},{_PLACE},{_SIDE},{_SIDE}",
    "X,Y,W,H, such as 0,16,48,48, with a width and height from 1",
)
RESIZE = pattern(
    "resize",
    "Scale to WxH, Wx or xH, with square pixels.",
    f"{_SIDE}[xX](?:{_SIDE})?|[xX]{_SIDE}",
    "WxH, Wx or xH, such as 1920x1080, with sides from 1",
)
FIT = choice(
    "fit",
    "How resize meets WxH: within it, covering it with the middle, or stretched.",
    ["contain", "cover", "fill"],
    "contain",
)
FILTER: Option[Filter] = choice("filter", "How resize makes its pixels.", ["lanczos", "area", "nearest"], "lanczos")
ZOOM = number("zoom", "Repeat each pixel this many times, across and down.", 1, 64, 1)
GEOMETRY_OPTIONS: tuple[Option[Any], ...] = (CROP, RESIZE, FIT, FILTER, ZOOM)


def reshaped(picture: Picture, job: Job) -> Picture:
    """Nothing is decoded yet, so a size that is over a limit costs no work."""
    options = job.options
    if crop := options.get(CROP):
        picture = _cropped(crop, picture, job)
    if size := options.get(RESIZE):
        picture = _resized(size, picture, job)
    elif ignored := [option.name for option in (FIT, FILTER) if option.name in options.given]:
        job.warn(Notice.OPTION_IGNORED, f"{' and '.join(ignored)} without resize")
    zoom, header = options.value(ZOOM), picture.header
    across, down = (Axis.whole(side, side * zoom) for side in (header.width, header.height))
    return _scaled(picture, across, down, "nearest", job)


def counts_from_the_bottom(header: Header, job: Job) -> bool:
    """As the input's format does, or the format whose details it carries."""
    return any(
        format.name == job.format or (format.details and isinstance(header.details, format.details))
        for format in FORMATS
        if format.counts_from_the_bottom
    )


def _cropped(crop: str, picture: Picture, job: Job) -> Picture:
    header = picture.header
    left, top, width, height = map(int, crop.split(","))
    if left + width > header.width or top + height > header.height:
        raise BadOption(f"crop={crop} reaches outside the picture, which is {header.width}×{header.height}")
    if (width, height) == (header.width, header.height):
        return picture
    x, y = header.origin
    if x or y:  # a picture that has a place stays there, and one that has none gains none
        x, y = x + left, y + (header.height - top - height if counts_from_the_bottom(header, job) else top)
    part = cut(picture, range(left, left + width), range(top, top + height))
    return _moved(part, (x, y), lambda x, y: (x - left, y - top), job)


def _resized(size: str, picture: Picture, job: Job) -> Picture:
    header, fit = picture.header, job.options.value(FIT)
    width, height = (int(side or 0) for side in size.split("x"))
    shown_width, shown_height = shown_size(header)
    scales = [scale for scale in (width / shown_width, height / shown_height) if scale]
    if fit == "contain" or len(scales) == 1:
        width, height = whole_side(shown_width * min(scales)), whole_side(shown_height * min(scales))
    across, down = Axis.whole(header.width, width), Axis.whole(header.height, height)
    if fit == "cover" and len(scales) == 2:
        across, down = _middle(across, scales[0] / max(scales)), _middle(down, scales[1] / max(scales))
    picture = _scaled(picture, across, down, job.options.value(FILTER), job)

    resolution = picture.header.resolution
    stretched = fit == "fill" and abs(width * shown_height - height * shown_width) > max(shown_width, shown_height)
    if resolution and (stretched or not has_a_likely_aspect(header)):
        job.warn(Notice.METADATA_DROPPED, "the resolution no longer fits the picture")
        resolution = None
    square = (resolution[0], resolution[0]) if resolution else None
    return replace(picture, header=replace(picture.header, resolution=square, aspect=None))


def _middle(axis: Axis, share: float) -> Axis:
    margin = axis.size * (1 - share) / 2
    return replace(axis, begin=margin, end=axis.size - margin)


def _scaled(picture: Picture, across: Axis, down: Axis, filter: Filter, job: Job) -> Picture:
    """The origin and the resolution are scaled too, so that the picture keeps its place and its size in inches."""
    if across.is_unchanged and down.is_unchanged:
        return picture
    job.limits.check_picture(across.count, down.count, picture.layout.channels)
    job.reserve(across.count * BYTES_A_COLUMN)
    header, scaled = picture.header, resampled(picture, across, down, filter, job)
    header = replace(header, width=across.count, height=down.count, layout=scaled.layout)
    if header.resolution:
        header = replace(header, resolution=(header.resolution[0] / across.ratio, header.resolution[1] / down.ratio))
    x, y = header.origin
    origin = (round((x + across.begin) / across.ratio), round((y + down.begin) / down.ratio)) if x or y else (0, 0)
    return _moved(Picture(header, scaled.bands), origin, lambda x, y: (across.place(x), down.place(y)), job)


def _moved(picture: Picture, origin: tuple[int, int], place: Place, job: Job) -> Picture:
    header = picture.header
    if not all(value in COORDINATES for value in origin):
        job.warn(Notice.METADATA_DROPPED, f"the origin {header.origin} no longer fits the picture")
        origin = (0, 0)
    if header.resolution and not all(map(is_a_likely_number, header.resolution)):
        job.warn(Notice.METADATA_DROPPED, "the resolution no longer fits the picture")
        header = replace(header, resolution=None)
    return Picture(replace(header, origin=origin).moved(place, job.warn), picture.bands)
