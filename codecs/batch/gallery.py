"""index.html: a contact sheet. Its thumbnails are within it, for the outputs may be in no browser's format."""

import base64
from collections.abc import Sequence
from html import escape
from urllib.parse import quote

from .manifest import counts
from .run import THUMBNAIL_SIZE, Outcome

_HEAD = f"""<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>Converted pictures</title>
<style>
:root {{ color-scheme: light dark; font: 14px/1.4 system-ui, sans-serif }}
body {{ margin: 2rem; overflow-wrap: anywhere }}
main {{ display: grid; grid-template-columns: repeat(auto-fill, {THUMBNAIL_SIZE}px); gap: 1.5rem }}
figure {{ margin: 0 }}
img {{ display: block; width: {THUMBNAIL_SIZE}px; height: {THUMBNAIL_SIZE}px; object-fit: scale-down;
  margin-bottom: .4rem; background: repeating-conic-gradient(#8883 0 25%, #8881 0 50%) 0 0 / 16px 16px }}
small {{ display: block; opacity: .75 }}
</style>
<h1>Converted pictures</h1>
"""


def gallery(outcomes: Sequence[Outcome]) -> bytes:
    summary = ", ".join(f"{count:,} {status}" for status, count in counts(outcomes).items())
    figures = "".join(_figure(outcome, outcome.output) for outcome in outcomes if outcome.output)
    others = "".join(
        f"<li>{escape(', '.join(outcome.inputs))}<small>{outcome.status}: {escape(outcome.error['detail'])}</small>\n"
        for outcome in outcomes
        if outcome.error
    )
    rest = f"<h2>Not converted</h2>\n<ul>\n{others}</ul>\n" if others else ""
    return f"{_HEAD}<p>Files: {summary}.</p>\n<main>\n{figures}</main>\n{rest}".encode()


def _figure(outcome: Outcome, output: str) -> str:
    image = f'<img alt="" src="data:image/png;base64,{base64.b64encode(outcome.thumbnail).decode()}">'
    notes = ", ".join([outcome.format or "", *outcome.warnings])
    return f'<figure><a href="{quote(output)}">{image}{escape(output)}</a><small>{notes}</small></figure>\n'
