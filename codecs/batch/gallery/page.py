"""The gallery's markup: folders that open and close. It can be browsed without its script, which only searches."""

import base64
import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from typing import TYPE_CHECKING
from urllib.parse import quote

from .thumbnails import SIZE, Thumbnail

if TYPE_CHECKING:
    from ..run import Outcome

_PAGEFUL = 200  # pictures that are shown at once; a larger folder is cut into parts
_LARGEST_ZOOM = 6


@dataclass
class _Folder:
    folders: dict[str, "_Folder"] = field(default_factory=dict)
    figures: list[str] = field(default_factory=list)
    count: int = 0  # with those in its folders


def gallery(outcomes: Sequence["Outcome"]) -> bytes:
    style, script = ((files(__package__) / name).read_text("utf-8") for name in ("gallery.css", "search.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = f"default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-{digest}'"
    root = _tree(outcomes)
    formats = sorted({outcome.format or "" for outcome in outcomes if outcome.output})
    return f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>Converted pictures</title>
<style>{style}</style>
<header>
<h1>Converted pictures</h1>
<search hidden>
<input type="search" aria-label="Search" placeholder="Search names, sizes and warnings">
<select aria-label="Format"><option value="">All formats{"".join(f"<option>{name}" for name in formats)}</select>
</search>
<p role="status">{_counted(root.count, "picture")}</p>
</header>
<main data-pageful="{_PAGEFUL}">
{"".join(_not_converted(outcomes))}{"".join(_contents(root))}</main>
<script>{script}</script>
""".encode()


def _tree(outcomes: Sequence["Outcome"]) -> _Folder:
    root = _Folder()
    for outcome in outcomes:
        if outcome.output and outcome.thumbnail:
            folder = root
            for name in outcome.output.split("/")[:-1]:
                folder.count += 1
                folder = folder.folders.setdefault(name, _Folder())
            folder.count += 1
            folder.figures.append(_figure(outcome, outcome.output, outcome.thumbnail))
    return root


def _contents(folder: _Folder, room: int = _PAGEFUL) -> Iterator[str]:
    """Its own pictures come first, under its name. The first folders are open, until `room` pictures show."""
    for start in range(0, len(folder.figures), _PAGEFUL):
        part = folder.figures[start : start + _PAGEFUL]
        grid = f'<div class="grid">\n{"".join(part)}</div>\n'
        label = f"{start + 1:,} to {start + len(part):,}"
        is_whole = len(part) == len(folder.figures)
        yield grid if is_whole else f"{_opening(label, len(part), not start)}{grid}</details>\n"
    room -= len(folder.figures)
    for name, inner in sorted(folder.folders.items()):
        while len(inner.folders) == 1 and not inner.figures:
            ((below, inner),) = inner.folders.items()
            name = f"{name}/{below}"
        yield _opening(f"{name}/", inner.count, room > 0)
        yield from _contents(inner, room if room > 0 else _PAGEFUL)
        room -= inner.count
        yield "</details>\n"


def _opening(label: str, count: int, is_open: bool, kind: str = "folder") -> str:
    return f'<details class="{kind}"{" open" * is_open}><summary>{escape(label)} <small>{count:,}</small></summary>\n'


def _figure(outcome: "Outcome", output: str, thumbnail: Thumbnail) -> str:
    zoom = max(1, min(_LARGEST_ZOOM, SIZE // max(thumbnail.size)))
    width, height = (zoom * side for side in thumbnail.size)
    source = f"data:{thumbnail.media_type};base64,{base64.b64encode(thumbnail.data).decode()}"
    crisp = ' class="crisp"' * (zoom > 1)
    image = f'<img alt="" src="{source}" width="{width}" height="{height}" loading="lazy"{crisp}>'
    facts = ["{}×{}".format(*thumbnail.picture_size), outcome.format or ""]
    facts += [_counted(thumbnail.frames, "frame")] * (thumbnail.frames > 1)
    warnings = f'<small class="warning">{", ".join(outcome.warnings)}</small>' if outcome.warnings else ""
    link = f'<a href="{quote(output)}">{image}<bdi>{escape(output.rpartition("/")[2])}</bdi></a>'
    inputs = escape(", ".join(sorted(outcome.inputs)))
    about = f'title="{inputs} → {escape(output)}" data-format="{outcome.format}"'
    return f"<figure {about}>{link} <small>{', '.join(facts)}</small> {warnings}</figure>\n"


def _not_converted(outcomes: Sequence["Outcome"]) -> Iterator[str]:
    for status, label in (("failed", "Failed"), ("skipped", "Skipped")):
        found = [(outcome.inputs, outcome.error) for outcome in outcomes if outcome.status == status and outcome.error]
        if found:
            yield _opening(
                label, sum(len(inputs) for inputs, _ in found), status == "failed" and len(found) < 10, status
            )
            yield '<ul tabindex="0">\n'
            for inputs, error in found:
                yield f"<li><bdi>{escape(', '.join(sorted(inputs)))}</bdi> <small>{escape(error['detail'])}</small>\n"
            yield "</ul></details>\n"


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"
