"""Plan 9 draws a subfont's light pixels. Older fonts have dark ink."""

from dataclasses import replace

import numpy as np

from ..core.fonts import Font, Strip
from ..core.job import Job
from ..core.model import Picture
from ..core.notices import Notice
from ..pixels.alpha import flattened
from ..pixels.color import as_grey
from ..pixels.glyphs import grey_depth
from .header import NAME, Plan9Details


def as_subfont(picture: Picture, job: Job) -> Picture:
    """Make another format's strip a subfont that Plan 9 can draw with, and say where a font will not be one."""
    details = picture.header.details
    if isinstance(details, Font):
        job.warn(Notice.METADATA_DROPPED, f"{NAME} has no place for the font metrics; to=plan9-font keeps them")
    if not isinstance(details, Strip) or not details.subfont:
        return picture
    if isinstance(details, Plan9Details):
        if details.ldepth:
            job.warn(
                Notice.HEADER_MODERNIZED, "the ink stays dark, but Plan 9 draws light ink; to=plan9-font gives that"
            )
        return picture
    picture = as_grey(flattened(picture, job), job)
    if details.has_dark_ink:
        job.warn(Notice.INK_INVERTED, "dark ink on light became light on dark, which Plan 9 draws with")
        picture = picture.mapped(picture.layout, np.invert)
    adopted = Plan9Details(f"k{grey_depth(picture.layout)}", subfont=details.subfont)
    return replace(picture, header=replace(picture.header, details=adopted))
