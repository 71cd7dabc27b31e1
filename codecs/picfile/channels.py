"""CHAN and NCHAN: which of a pixel's bytes are shown."""

from dataclasses import dataclass

from ..core.errors import Damaged, quoted
from ..core.model import AlphaKind, Layout
from .header import NAME, PicfileDetails

FILLER = "0"
_USUAL = ["m", "ma", "rgb", "rgba", "mz...", "maz...", "rgbz...", "rgbaz..."]


@dataclass(frozen=True, slots=True)
class Channels:
    letters: str  # one for each byte of a pixel

    @property
    def shown(self) -> list[int]:
        """The bytes that a band holds, in its order."""
        letters = self.letters
        if set("rgb") <= set(letters):
            colors = "rgb"
        else:
            colors = "m" if "m" in letters else "r" if "r" in letters and not set("gb") & set(letters) else ""
        return [letters.index(letter) for letter in colors + "a" if colors and letter in letters]

    @property
    def hidden(self) -> str:
        shown = self.shown
        return "".join(letter for at, letter in enumerate(self.letters) if at not in shown and letter != FILLER)

    def why_not_shown(self) -> str | None:
        if not self.shown:
            stated = any(space in self.letters for space in ("yiq", "yuv"))
            return "has no stated scaling" if stated else "has neither m nor all of r, g and b"
        widened = any(self.letters[at + 1 : at + 2] == "." for at in self.shown)
        return "has samples wider than a byte, in no stated order" if widened else None

    def layout(self, alpha: AlphaKind) -> Layout:
        count = len(self.shown)
        return Layout("rgb" if count > 2 else "grey", alpha if count in (2, 4) else None)


def channel_count(details: PicfileDetails) -> int:
    text = details.get(b"NCHAN")
    if text is None:
        return len(details.get(b"CHAN") or b"m")
    if not (text.isdigit() and len(text) < 10 and int(text) > 0):
        raise Damaged(NAME, f"NCHAN is {quoted(text)}, not a positive number", offset_of(b"NCHAN", details))
    return int(text)


def channels_of(details: PicfileDetails, count: int) -> Channels:
    """NCHAN decides how many there are; any that CHAN leaves unnamed are `?`."""
    stated = (details.get(b"CHAN") or b"").decode("latin-1")
    usual = _USUAL[count - 1] if count <= len(_USUAL) else ""
    return Channels((stated or usual)[:count].ljust(count, "?"))


def offset_of(name: bytes, details: PicfileDetails) -> int:
    return b"\n".join(details.lines).find(b"\n" + name + b"=") + 1
