"""A cursor's two planes: on the screen it is black where `set` is 1, else white where `clr` is 1, else clear."""

import re
from dataclasses import replace

import numpy as np

from ...core.errors import BadOption, Unsupported
from ...core.job import Job
from ...core.model import Array, Bands, Layout, Picture
from ...core.notices import Notice
from ...core.options import Option, choice, pattern
from ...core.spool import Spool
from ...pixels.alpha import with_alpha_channel
from ...pixels.color import as_grey, without_palette
from ...pixels.depth import as_opaque_grey, with_bits
from ...pixels.whole import to_array
from .shape import CURSOR_SIDE, TextDetails

CURSOR_NAME = "plan9-cursor"

_TYPES = {CURSOR_SIDE: "Cursor", 2 * CURSOR_SIDE: "Cursor2"}
_IDENTIFIER = r"[A-Za-z_][A-Za-z0-9_]{0,199}"
_RESERVED = re.compile(
    r"auto|break|case|char|const|continue|default|do|double|else|enum|extern|float|for|goto|if|inline|int|long|register"
    r"|restrict|return|short|signed|sizeof|static|struct|switch|typedef|union|unsigned|void|volatile|while"
    r"|asm|bool|false|true|typeof|nil|uchar|Point|Cursor2?|Texture(?:16|32)?|_[A-Z_]\w*"
)
_BYTES_A_LINE = 8


def _is_free_identifier(text: str) -> bool:
    return bool(re.fullmatch(_IDENTIFIER, text)) and not _RESERVED.fullmatch(text)


def _identifier(text: str) -> str:
    if not _is_free_identifier(text):
        raise ValueError("valid values are C identifiers that are not reserved, such as arrow")
    return text


CURSOR = choice(
    "cursor", "A cursor's two planes, one above the other or as one picture with alpha.", ["planes", "merged"], "planes"
)
HOTSPOT = pattern(
    "hotspot", "The pixel that points, as X,Y from the top left.", r"[0-9]{1,2},[0-9]{1,2}", "X,Y, such as 7,7"
)
VARIABLE = Option(
    "name",
    "The name of the C variable. By default, the cursor's own, or the file's.",
    {"type": "string", "pattern": f"^{_IDENTIFIER}$"},
    _identifier,
)


def merged(planes: Picture) -> Picture:
    def bands() -> Bands:
        not_clr, not_set = np.split(np.concatenate(list(planes.bands())), 2)
        yield np.concatenate([not_set, ~(not_clr & not_set)], axis=2)

    return Picture(replace(planes.header, height=planes.header.width, layout=Layout("grey", "straight")), bands)


def write(picture: Picture, sink: Spool, job: Job) -> None:
    header = picture.header
    side, details = header.width, header.details_as(TextDetails)
    is_planes = details is not None and header.height == 2 * side
    if side not in _TYPES or not (header.height == side or is_planes):
        cause = f"a cursor is 16×16 or 32×32, and the picture is {side}×{header.height}"
        raise Unsupported(CURSOR_NAME, f"{cause}; resize=16x16 with fit=cover makes it so")
    x, y = _hotspot(side, details, job)
    planes = to_array(as_opaque_grey(1, picture, job), job) == 0 if is_planes else _planes(picture, job)
    clr, set_ = (_initializer(plane) for plane in np.split(np.packbits(planes), 2))
    sink.write(f"{_TYPES[side]} {_name(details, job)} = {{\n\t{{{-x}, {-y}}},\n\t{clr},\n\t{set_},\n}};\n".encode())


def _planes(picture: Picture, job: Job) -> Array:
    picture = without_palette(with_alpha_channel("straight", picture, job))
    # Colors that cannot be seen are no loss.
    picture = picture.mapped(picture.layout, lambda band: band * (band[:, :, -1:] > 0))
    grey, alpha = np.moveaxis(to_array(with_bits([1, 1], as_grey(picture, job), job), job), 2, 0)
    return np.stack([alpha, alpha & ~grey])


def _initializer(plane: Array) -> str:
    lines = (", ".join(f"0x{byte:02X}" for byte in line) for line in plane.reshape(-1, _BYTES_A_LINE))
    return "{" + ",\n\t ".join(lines) + "}"


def _hotspot(side: int, details: TextDetails | None, job: Job) -> tuple[int, int]:
    if not (given := job.options.get(HOTSPOT)):
        return (details and details.hotspot) or (0, 0)
    x, y = map(int, given.split(","))
    if max(x, y) >= side:
        raise BadOption(f"hotspot={given}: valid values for a {side}×{side} cursor are 0 to {side - 1}")
    return x, y


def _name(details: TextDetails | None, job: Job) -> str:
    if given := job.options.get(VARIABLE):
        return given
    carried = details.name if details else ""
    name = re.sub(r"\W", "_", (carried or job.stem).rpartition("/")[2][:100], flags=re.ASCII)
    name = name if _is_free_identifier(name) else f"cursor_{name}"
    if carried not in ("", name):
        job.warn(Notice.METADATA_DROPPED, f"the name is no C identifier, and became {name}")
    return name
