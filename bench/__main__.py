"""Runs the benchmarks, and prints the tables of docs/performance.md."""

import argparse
import tempfile
from pathlib import Path

from . import memory, plan9_size, small_files, speed
from .chart import chart


def main() -> None:
    parts = {
        "png": lambda: speed.to_png(folder, arguments.turns, races),
        "relatives": lambda: speed.against_utah(arguments.turns),
        "utah": lambda: speed.to_utah(folder, arguments.turns),
        "plan9": plan9_size.recompression,
        "icons": lambda: small_files.icons(folder, arguments.turns),
        "batch": lambda: small_files.batches(min(3, arguments.turns)),
        "tall": lambda: memory.tall(folder),
        "largest": memory.largest,
    }
    parser = argparse.ArgumentParser("make bench ARGS=", description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(parts)}; by default, all")
    parser.add_argument("--turns", type=int, default=7)
    parser.add_argument("--chart", type=Path, help="where to write the SVG")
    arguments = parser.parse_args()

    races: speed.Races = {}
    print("| work | measured | target | met |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for part in arguments.parts or parts:
            for row in parts[part]():
                print(row, flush=True)
    if races:
        print("\n| input | converter | ms | bytes |\n|---|---|--:|--:|")
    for work, results in races.items():
        for converter, result in results.items():
            print(f"| {work} | {converter} | {result.ms:,.0f} | {result.size:,} |")
    if arguments.chart:
        arguments.chart.write_text(chart(races))


if __name__ == "__main__":
    main()
