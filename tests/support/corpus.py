"""The corpus of real files, which lies beside the checkout where it is present at all."""

import csv
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import parse_qsl

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "corpus"


@dataclass(frozen=True)
class Case:
    paths: list[Path]
    options: dict[str, str]
    expected: Path | None  # None for a damaged file
    tolerance: int
    format: str

    def __str__(self):
        return "-".join([self.paths[0].name, *self.options.values()])


def cases():
    if not FOLDER.is_dir():
        return []
    with (FOLDER / "manifest.tsv").open(encoding="utf-8") as manifest:
        return [
            Case(
                [FOLDER / name for name in row["files"].split()],
                dict(parse_qsl(row["query"])),
                None if row["expect"].startswith("error") else FOLDER / row["expect"],
                int(row["tolerance"]),
                row["format"],
            )
            for row in csv.DictReader(manifest, delimiter="\t", quoting=csv.QUOTE_NONE)
        ]


CASES = cases()
SOUND = [case for case in CASES if case.expected]
