"""The conversion itself, and the preview."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..containers.zip_writer import ZipWriter
from ..core.errors import BadOption
from ..core.format import Format
from ..core.job import Job
from ..core.model import Picture
from ..core.notices import Notice
from ..core.options import BACKGROUND, CHANNEL, DITHER, FRAME, METADATA, SALVAGE, STRICT, Option, Options, number
from ..core.source import Source
from ..core.spool import Spool
from ..pixels.glyphs import GLYPHS
from ..pixels.scale import shrunk
from .animation import ANIMATE, ANIMATION_OPTIONS, DELAY, LOOP, on_one_canvas, timed, without_a_poster
from .geometry import GEOMETRY_OPTIONS, reshaped
from .metadata import for_preview, for_target, untimed
from .opening import Opened
from .registry import DEFAULT, FORMATS, FROM, OWN_READING_OPTIONS, TO, options_for_name

SIZE = number("size", "The most pixels a side of the preview may have.", 1, 1 << 16, 1024)

READING_OPTIONS: tuple[Option[Any], ...] = (FROM, FRAME, *OWN_READING_OPTIONS, CHANNEL, SALVAGE, GLYPHS)
COMMON_OPTIONS: tuple[Option[Any], ...] = (*READING_OPTIONS, BACKGROUND, DITHER, METADATA, STRICT)
PREVIEW_OPTIONS: tuple[Option[Any], ...] = (SIZE, *COMMON_OPTIONS, *GEOMETRY_OPTIONS)
OPTIONS_OF_ANY_TARGET: tuple[Option[Any], ...] = (*COMMON_OPTIONS, *GEOMETRY_OPTIONS, *ANIMATION_OPTIONS)
ANY_OPTION = (TO, *OPTIONS_OF_ANY_TARGET, *(option for format in FORMATS for option in format.options))

_ZIP = ".zip"


@dataclass(frozen=True, slots=True)
class Result:
    """Valid until its job is closed."""

    data: Source
    suffix: str
    media_type: str


def conversion_options(given: Mapping[str, str], *more: Option[Any]) -> Options:
    """Which options are valid depends on the target."""
    target = target_of(_only(given, TO))
    if _only(given, ANIMATE).get(ANIMATE):
        if not target.write_animation:
            raise BadOption(f"animate=true: {target.name} holds no animation; valid targets are {_animating()}")
        given = {FRAME.name: "all", **given}
        if _only(given, FRAME).get(FRAME) != "all":
            raise BadOption(f"animate=true takes all the frames, and frame={given[FRAME.name]} only one")
    return Options(given, (TO, *OPTIONS_OF_ANY_TARGET, *target.options, *more))


def options_for_output(name: str, given: Mapping[str, str]) -> dict[str, str]:
    """Add what the name of one output file implies. A name that promises a picture never gets a ZIP of frames."""
    names_a_zip = name.lower().endswith(_ZIP)
    names_a_picture = TO.name in options_for_name(name, {}) and not names_a_zip
    given = options_for_name(name, given)
    if names_a_zip and _only(given, ANIMATE).get(ANIMATE):
        raise BadOption(f"animate=true writes one picture, and the output's name ends in {_ZIP}")
    return never_zipped(given) if names_a_picture else given


def never_zipped(given: Mapping[str, str]) -> dict[str, str]:
    """Where the frames would go in a ZIP, animate them or refuse."""
    options = _only(given, TO, FRAME, ANIMATE)
    target = target_of(options)
    if not _is_zipped(options):
        return dict(given)
    if target.write_animation and ANIMATE.name not in given:
        return {**given, ANIMATE.name: "true"}
    raise BadOption(
        f"a still {target.name} holds one picture: choose a frame, animate as one of {_animating()}, "
        f"or get a ZIP by ending the output's name in {_ZIP}, with frame=all and to={target.name}"
    )


def _only(given: Mapping[str, str], *options: Option[Any]) -> Options:
    return Options({option.name: given[option.name] for option in options if option.name in given}, options)


def _animating() -> str:
    return ", ".join(format.name for format in FORMATS if format.write_animation)


def preview_options(given: Mapping[str, str]) -> Options:
    options = Options(given, PREVIEW_OPTIONS)
    if options.get(FRAME) == "all":
        raise BadOption("frame=all: a preview shows one picture; valid values are numbers from 0")
    return options


def target_of(options: Options) -> Format:
    return options.get(TO) or DEFAULT


def output_suffix(job: Job) -> str:
    return _ZIP if _is_zipped(job.options) else target_of(job.options).suffix_for(job)


def _is_zipped(options: Options) -> bool:
    return options.get(FRAME) == "all" and not options.get(ANIMATE) and not target_of(options).write_all


def convert(opened: Opened, job: Job) -> Result:
    job.stem = opened.stem
    return write(opened.chosen(job), job)


def write(pictures: Sequence[Picture], job: Job) -> Result:
    target, sink, is_zipped = target_of(job.options), job.spool(), _is_zipped(job.options)
    write_animation = target.write_animation if job.options.get(ANIMATE) and len(pictures) > 1 else None
    pictures = without_a_poster(pictures, job) if write_animation else pictures
    pictures = _ready(pictures, target, bool(write_animation), job)
    if write_animation:
        write_animation(pictures, sink, job)
    elif is_zipped:
        _write_zip(pictures, target, sink, job)
    elif target.write_all:
        target.write_all(pictures, sink, job)
    else:
        target.writer(pictures[0], sink, job)
    job.refuse_losses()
    return Result(sink.source(), output_suffix(job), "application/zip" if is_zipped else target.media_type)


def _ready(given: Sequence[Picture], target: Format, animated: bool, job: Job) -> list[Picture]:
    pictures = [reshaped(picture, job) for picture in (on_one_canvas(given, job) if animated else given)]
    _spend_growth(given, pictures, job)
    for picture in pictures:
        target.check_size(picture.header)
    if animated:
        return [timed(for_target(picture, target, job), picture.header, job) for picture in pictures]
    if ignored := [option.name for option in (DELAY, LOOP) if job.options.get(option) is not None]:
        job.warn(Notice.OPTION_IGNORED, f"{' and '.join(ignored)} without an animation")
    return [untimed(for_target(picture, target, job), job) for picture in pictures]


def _spend_growth(before: Sequence[Picture], after: Sequence[Picture], job: Job) -> None:
    """The pixels that were read are paid for already."""
    read, made = (sum(picture.header.pixels for picture in pictures) for pictures in (before, after))
    if made > read:
        job.limits.check("max_pixels", made, "pixels in all the frames")
        job.spend_pixels(made - read)


def _write_zip(pictures: Sequence[Picture], target: Format, sink: Spool, job: Job) -> None:
    digits = len(str(len(pictures) - 1))
    with ZipWriter(sink) as archive:
        for index, picture in enumerate(pictures):
            with job.child() as part:
                part.warnings = job.warnings
                target.writer(picture, frame := part.spool(), part)
                archive.add(f"{job.stem}-{index:0{digits}}{target.suffix_for(job)}", frame.source())


def preview(opened: Opened, job: Job) -> Result:
    picture = reshaped(opened.chosen(job)[0], job)
    small = for_preview(shrunk(picture, job.options.value(SIZE), job), picture.header, job)
    DEFAULT.writer(small, sink := job.spool(), job)
    job.warnings.pop(Notice.METADATA_DROPPED, None)  # a preview is not meant to keep any
    job.refuse_losses()
    return Result(sink.source(), DEFAULT.suffix_for(job), DEFAULT.media_type)
