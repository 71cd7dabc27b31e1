"""The four files of a 24-bit picture have no magic, so they alone are known by name."""

import re
from collections.abc import Iterable

from ..containers.wrappers import MOST_WRAPPERS, WRAPPER_SUFFIX
from ..core.members import FileSet, Member, is_system_litter

LETTERS = "argb"

_PART = re.compile(rf"(.*)\.([argb])(?:{WRAPPER_SUFFIX}){{0,{MOST_WRAPPERS}}}", re.IGNORECASE | re.DOTALL)


def sets_by_name(members: Iterable[Member]) -> list[FileSet]:
    """Return the sets that the names suggest, whole or not. A part's role is its letter."""
    exact: dict[str, dict[str, Member]] = {}
    for member in members:
        if member.open and not is_system_litter(member.name) and (match := _PART.fullmatch(member.name)):
            parts, letter = exact.setdefault(match[1], {}), match[2].lower()
            if parts.get(letter, member).name == member.name:  # a file that is added to a tar again replaces itself
                parts[letter] = member

    # Letter case is ignored, unless it is all that tells two sets apart.
    sets: list[FileSet] = []
    place_of: dict[str, int] = {}
    for stem, parts in exact.items():
        place = place_of.get(stem.casefold())
        if place is not None and not (twin := sets[place]).parts.keys() & parts.keys():
            sets[place] = _set_of(stem if "a" in parts else twin.stem, twin.parts | parts)
        else:
            place_of[stem.casefold()] = len(sets)
            sets.append(_set_of(stem, parts))
    return sets


def _set_of(stem: str, parts: dict[str, Member]) -> FileSet:
    return FileSet(stem, parts, missing=[f"{stem}.{letter}" for letter in LETTERS if letter not in parts])
