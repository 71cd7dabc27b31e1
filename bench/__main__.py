"""Runs the benchmarks, and prints the table of docs/performance.md."""

import argparse
from collections.abc import Callable, Iterable
from fnmatch import filter as matching
from pathlib import Path

from . import browser, from_modern, from_utah, memory, pages, plan9_size, small_files, to_png, trees
from .chart import chart
from .common import HEADING, Bench, Row

Parts = dict[str, Callable[[Bench], Iterable[Row]]]

USUAL: Parts = {
    "utah-png": to_png.photo,
    "screenshot-png": to_png.screenshot,
    "img-png": to_png.img,
    "fax-png": to_png.fax,
    "relatives-png": to_png.relatives,
    "utah-preview": from_utah.preview,
    "utah-jpeg": from_utah.jpeg,
    "utah-tiff": from_utah.tiff,
    "png-utah": from_modern.utah,
    "png-plan9": from_modern.plan9,
    "png-m8": from_modern.dithered,
    "png-gif": from_modern.gif,
    "png-jpeg": from_modern.jpeg,
    "png-preview": from_modern.png_preview,
    "jpeg-preview": from_modern.jpeg_preview,
    "png-small": to_png.small,
    "tiff-pages": pages.growth,
    "plan9-size": plan9_size.recompression,
    "command-line": small_files.command_line,
    "icons": small_files.icons,
    "batch": small_files.batch,
    "first-view": browser.first_view,
}
LONG: Parts = {
    "batch-growth": small_files.batch_growth,
    "tree-growth": trees.growth,
    "tall": memory.tall,
    "largest": memory.largest,
}


def main() -> None:
    parts = USUAL | LONG
    parser = argparse.ArgumentParser("make bench ARGS=", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"names or shell patterns, among {', '.join(parts)}")
    parser.add_argument("--long", action="store_true", help=f"with no names, also run {', '.join(LONG)}")
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--chart", type=Path, help="where to write an SVG of the races to PNG")
    arguments = parser.parse_args()
    if unknown := [pattern for pattern in arguments.parts if not matching(parts, pattern)]:
        parser.error(f"no part is named {', '.join(unknown)}")
    named = [name for pattern in arguments.parts for name in matching(parts, pattern)]

    print(HEADING)
    with Bench(arguments.turns) as bench:
        for name in named or (parts if arguments.long else USUAL):
            for row in parts[name](bench):
                print(row, flush=True)
    if arguments.chart:
        arguments.chart.write_text(chart(bench.charted))


if __name__ == "__main__":
    main()
