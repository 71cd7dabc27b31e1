"""What the reading options do to a frame: one channel of it, or as much of it as is sound."""

from collections.abc import Sequence
from dataclasses import replace

from ..core.errors import BadOption, Damaged, Unsupported
from ..core.job import Job
from ..core.model import GREY, Bands, Picture, Stored
from ..core.notices import Notice
from ..core.options import CHANNEL, SALVAGE
from ..pixels.glyphs import as_asked
from ..pixels.samples import select

# A band is never less than a row, and is copied a few times on its way, at up to four bytes a pixel.
BYTES_A_COLUMN = 64
_LETTERS = {"grey": "k", "palette": "m", "rgb": "rgb"}


def prepared(frames: Sequence[Picture], job: Job) -> list[Picture]:
    pictures: list[Picture] = []
    for picture in frames:
        job.reserve(picture.header.width * BYTES_A_COLUMN)
        if channel := job.options.get(CHANNEL):
            picture = _one_channel(channel, picture, job)
        if job.options.get(SALVAGE):
            picture = _sound_rows(picture, bool(pictures), job)
        if picture.header.height:
            pictures.append(as_asked(picture, job))
    return pictures


def stored_channels(picture: Picture) -> Stored:
    layout = picture.layout
    names = _LETTERS[layout.color] + "a" * bool(layout.alpha)
    return picture.stored or Stored(names, lambda channel: (select(band, [channel]) for band in picture.bands()))


def _one_channel(channel: str, picture: Picture, job: Job) -> Picture:
    stored, header = stored_channels(picture), picture.header
    number = int(channel) if channel.isdigit() else stored.names.lower().find(channel[0])
    if not 0 <= number < len(stored.names):
        letters = ", ".join(sorted(filter(str.isalpha, set(stored.names))))
        raise BadOption(f"channel={channel}: valid values for this file are 0 to {len(stored.names) - 1}, or {letters}")
    if header.details and (content := header.details.content()):
        job.warn(Notice.METADATA_DROPPED, f"the {content}")
    return Picture(replace(header, layout=GREY, details=None), lambda: stored.bands(number))


def _sound_rows(picture: Picture, follows_another: bool, job: Job) -> Picture:
    """A writer needs the height first, so salvage reads the picture twice."""
    height = 0
    try:
        for band in picture.bands():
            height += len(band)
    except Damaged as damage:
        job.tolerate(damage, anything_read=follows_another or height > 0)
    except Unsupported:
        if follows_another:  # it will say so again to whoever wants its pixels
            return picture
        raise
    header = replace(picture.header, height=height).refitted(height < picture.header.height, job.warn)

    def bands() -> Bands:
        rows, sound = 0, picture.bands()
        while rows < height:
            band = next(sound)
            rows += len(band)
            yield band

    return Picture(header, bands, picture.stored)
