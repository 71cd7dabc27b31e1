"""Naming what a header says and a target cannot keep."""

from dataclasses import replace

from ..core.fonts import FONT, font_of
from ..core.format import Format
from ..core.job import Job
from ..core.model import Header, Picture
from ..core.notices import Notice
from ..core.options import METADATA

# Within these, a picture that is shown as sRGB is at most ten levels off.
_USUAL_GAMMAS = (0.41, 0.5)


def for_target(picture: Picture, target: Format, job: Job) -> Picture:
    if job.options.value(METADATA) == "strip":
        return replace(picture, header=picture.header.stripped())
    if lost := _without_a_place(picture.header, target):
        job.warn(Notice.METADATA_DROPPED, f"{target.name} has no place for the {', '.join(lost)}")
    return picture


def untimed(picture: Picture, job: Job) -> Picture:
    header = picture.header
    if header.delay is not None or header.loop is not None:
        job.warn(Notice.METADATA_DROPPED, "the animation's timing; animate=true keeps it")
    return replace(picture, header=replace(header, delay=None, loop=None))


def for_preview(picture: Picture, original: Header, job: Job) -> Picture:
    """A preview keeps only what changes its look."""
    gamma = _unusual_gamma(original) if job.options.value(METADATA) == "keep" else None
    comments = (b"image_gamma=%g" % gamma,) if gamma else ()
    return replace(picture, header=replace(picture.header.stripped(), comments=comments))


def _without_a_place(header: Header, target: Format) -> list[str]:
    present = {
        "origin": any(header.origin),
        "resolution": header.resolution,
        "aspect": header.aspect and header.aspect[0] != header.aspect[1],
        "comments": header.comments,
    }
    lost = [name for name, value in present.items() if value and name not in target.keeps]
    if (gamma := _unusual_gamma(header)) and "gamma" not in target.keeps:
        lost.append(f"gamma of {gamma:.3g}, without which the picture looks {'darker' if gamma > 1 / 2 else 'lighter'}")
    if header.details and not _keeps_details(target, header):
        lost += filter(None, [header.details.content()])
    return lost


def _keeps_details(target: Format, header: Header) -> bool:
    is_its_kind = target.details and isinstance(header.details, target.details)
    return bool(is_its_kind or (FONT in target.keeps and font_of(header)))


def _unusual_gamma(header: Header) -> float | None:
    gamma, (least, most) = header.gamma, _USUAL_GAMMAS
    return gamma if gamma and not least <= gamma <= most else None
