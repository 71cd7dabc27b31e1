"""Files and formats, described as JSON."""

from collections.abc import Sequence
from dataclasses import asdict

from ..core.errors import Damaged, LimitExceeded, PaleopixError, Unsupported
from ..core.format import Format
from ..core.job import Job
from ..core.limits import Limits
from ..core.model import Picture, readable
from ..core.notices import MEANINGS, Notice
from ..pixels.alpha import with_straight_alpha
from .conversion import OPTIONS_OF_ANY_TARGET, READING_OPTIONS
from .frames import prepared, stored_channels
from .opening import Opened
from .registry import FORMATS
from .schemas import Abilities, FormatInfo, Frame, Info


def describe_file(opened: Opened, job: Job) -> Info:
    """Frames are decoded too, as many as the pixel limit allows, so that damage and warnings show."""
    room, count = job.limits.max_pixels, 0
    while count < len(opened.frames) and (room := room - opened.frames[count].header.pixels) >= 0:
        count += 1
    decoded = prepared(opened.frames[:count], job)
    faults = _faults(decoded, opened.frames[0].is_page, job)
    job.refuse_losses()
    warnings, frames = job.describe_warnings(), decoded + opened.frames[count:]
    return {
        "format": opened.format.name,
        "wrappers": opened.wrappers,
        "warnings": list(warnings),
        "warning_details": warnings,
        "loop": next((frame.header.loop for frame in opened.frames if frame.header.loop is not None), None),
        "frames": [_describe_frame(picture, faults.get(number)) for number, picture in enumerate(frames)],
    }


def _faults(pictures: Sequence[Picture], are_pages: bool, job: Job) -> dict[int, PaleopixError]:
    """Decode each. A later one's fault is only noted, unless it is damage to the file as a whole."""
    faults: dict[int, PaleopixError] = {}
    for number, picture in enumerate(pictures):
        try:
            for _ in with_straight_alpha(picture, job).bands():
                pass
        except (Damaged, Unsupported, LimitExceeded) as fault:
            if not (number and (are_pages or isinstance(fault, Unsupported))):
                raise
            notice = Notice.TRUNCATED if isinstance(fault, Damaged) else Notice.FRAMES_DROPPED
            job.warn(notice, f"frame {number} cannot be read: {fault.message}")
            faults[number] = fault.with_traceback(None)
    return faults


def _describe_frame(picture: Picture, fault: PaleopixError | None) -> Frame:
    header, layout = picture.header, picture.layout
    metadata = header.details.describe() if header.details else {}
    if header.comments:
        metadata["comments"] = [readable(comment) for comment in header.comments]
    return {
        "width": header.width,
        "height": header.height,
        "origin": header.origin,
        "resolution": header.resolution,
        "aspect": header.aspect,
        "delay": header.delay,
        "color": layout.color,
        "depth": layout.depth,
        "alpha": "straight" if layout.opacity else layout.alpha,
        "channels": stored_channels(picture).names,
        "palette": layout.palette.hex(" ", 3).split() or None,
        "metadata": metadata,
        "error": fault.describe() if fault else None,
    }


def describe_abilities(limits: Limits) -> Abilities:
    return {
        "formats": [_describe_format(format) for format in FORMATS],
        "options": [{**option.describe(), "reading": option in READING_OPTIONS} for option in OPTIONS_OF_ANY_TARGET],
        "warnings": [{"code": code, "loss": code.is_loss, "meaning": text} for code, text in MEANINGS.items()],
        "limits": asdict(limits),
    }


def _describe_format(format: Format) -> FormatInfo:
    return {
        "name": format.name,
        "title": format.title,
        "extensions": format.extensions,
        "media_type": format.media_type,
        "read": True,
        "write": format.write is not None,
        "holds_several": format.write_all is not None,
        "animates": format.write_animation is not None,
        "largest_side": format.largest_side,
        "keeps": sorted(format.keeps),
        "options": [option.describe() for option in format.options],
        "fitting_options": [option.name for option in format.fitting],
    }
