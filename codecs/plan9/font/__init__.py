"""A whole Plan 9 font: a .font file, and the subfonts that it names."""

from ...core.fonts import FIRST, FONT, Font
from ...core.format import Format, never
from ...core.members import Grouping
from ..writer import COMPRESS
from . import finding, reader, writer
from .index import NAME

PLAN9_FONT = Format(
    name=NAME,
    title="Plan 9 font",
    extensions=("font.zip",),
    media_type="application/zip",
    detect=never,
    read=reader.read,
    write=writer.write,
    grouping=Grouping(finding.gather, reader.read_set, "a Plan 9 font", reader.RULE, only_for=FONT),
    options=(FIRST, COMPRESS),
    keeps=frozenset({FONT}),
    details=Font,
    endings={".font.zip": {}},
)

FORMATS = (PLAN9_FONT,)
