"""The four files of a 24-bit picture have no magic, so they alone are known by name."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field

from ..containers.archives import Member

LETTERS = "argb"

_PART = re.compile(r"(.*)\.([argb])(?:\.z|\.gz)?", re.IGNORECASE | re.DOTALL)


@dataclass
class ImgSet:
    stem: str
    parts: dict[str, Member] = field(default_factory=dict)  # by letter

    @property
    def missing(self) -> list[str]:
        return [f"{self.stem}.{letter}" for letter in LETTERS if letter not in self.parts]


def is_system_litter(name: str) -> bool:
    """What macOS and Windows add to a folder or an archive."""
    last = name.rpartition("/")[2]
    return "__MACOSX/" in name or last.startswith("._") or last in (".DS_Store", "Thumbs.db")


def group(members: Iterable[Member]) -> tuple[list[ImgSet], list[Member]]:
    """Return the sets that the names suggest, whole or not, and the other files."""
    exact: dict[str, ImgSet] = {}
    others = []
    for member in members:
        match = _PART.fullmatch(member.name) if member.open and not is_system_litter(member.name) else None
        found = exact.setdefault(match[1], ImgSet(match[1])) if match else None
        if match and found and match[2].lower() not in found.parts:
            found.parts[match[2].lower()] = member
        else:
            others.append(member)

    # Letter case is ignored, unless it is all that tells two sets apart.
    sets: list[ImgSet] = []
    by_folded_stem: dict[str, ImgSet] = {}
    for found in exact.values():
        twin = by_folded_stem.get(found.stem.casefold())
        if twin and not twin.parts.keys() & found.parts.keys():
            twin.parts |= found.parts
            twin.stem = found.stem if "a" in found.parts else twin.stem
        else:
            sets.append(found)
            by_folded_stem[found.stem.casefold()] = found
    return sets, others
