"""The races as an SVG bar chart."""

from .common import OURS, Race

_LEFT, _BARS, _STEP = 190, 470, 20


def chart(races: dict[str, Race]) -> str:
    shapes, y = [], 16
    for work, results in races.items():
        timed = {name: result.ms for name, result in results.items()}
        y += _STEP
        shapes.append(f'<text x="16" y="{y}" font-weight="bold">{work}</text>')
        for name, ms in timed.items():
            y += _STEP
            length, fill = _BARS * ms / max(timed.values()), "#b4471f" if name == OURS else "#b9b4aa"
            shapes += [
                f'<text x="{_LEFT - 8}" y="{y}" text-anchor="end">{name}</text>',
                f'<rect x="{_LEFT}" y="{y - 12}" width="{length:.0f}" height="15" fill="{fill}"/>',
                f'<text x="{_LEFT + length + 6:.0f}" y="{y}">{ms:,.0f} ms</text>',
            ]
        y += _STEP // 2
    size = f'width="740" height="{y + 16}"'
    start = f'<svg xmlns="http://www.w3.org/2000/svg" {size} font-family="sans-serif" font-size="13" fill="#222">'
    return "\n".join([start, f'<rect {size} fill="#fff"/>', *shapes, "</svg>\n"])
