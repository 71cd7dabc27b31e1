"""The library's typed keywords."""

import subprocess
import sys
from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from paleopix.codecs import ConversionOptions, ReadingOptions
from paleopix.codecs.pipeline import ANY_OPTION, READING_OPTIONS

ROOT = Path(__file__).parents[2]
CACHE = ROOT / "build/typecheck-callers"

RIGHT = [
    'codecs.open("a", from_="rle", frame="all", salvage=True)',
    'codecs.convert("a", "b", resize=(4, 4), fit="cover", crop="0,0,1,1", quality=None)',
    'codecs.save([Image.new("L", (1, 1))], "b", origin=(1, 2), resolution=72, comments=["a"], delay=5)',
    'codecs.RowWriter("b", 1, 1, type="dump", comments="a")',
]
WRONG = [
    'codecs.open("a", zoom=2)',
    'codecs.convert("a", "b", qualty=9)',
    'codecs.convert("a", "b", fit="crop")',
    'codecs.convert("a", "b", origin=(1, 2))',
    'codecs.save(Image.new("L", (1, 1)), "b", dither="yes")',
]


@pytest.mark.parametrize(("keywords", "options"), [(ReadingOptions, READING_OPTIONS), (ConversionOptions, ANY_OPTION)])
def test_the_keywords_are_the_declared_options(keywords, options):
    kinds = {name.rstrip("_"): get_args(hint) for name, hint in keywords.__annotations__.items()}
    assert set(kinds) == {option.name for option in options}
    assert not keywords.__required_keys__
    for option in options:
        first, *_ = kinds[option.name]
        if "enum" in option.schema and option.name not in ("from", "to"):
            assert get_origin(first) is Literal and list(get_args(first)) == option.schema["enum"], option.name
        elif kind := {"boolean": bool, "integer": int}.get(option.schema["type"]):
            assert first is kind, option.name


def test_mypy_accepts_right_calls_and_refuses_wrong_ones(tmp_path):
    pytest.importorskip("mypy")
    (tmp_path / "paleopix").mkdir()
    (tmp_path / "paleopix/codecs").symlink_to(ROOT / "codecs")
    lines = ["from PIL import Image", "from paleopix import codecs", *RIGHT, *WRONG]
    (tmp_path / "caller.py").write_text("\n".join(lines))
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", f"--cache-dir={CACHE}", "caller.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True).stdout
    assert {lines[int(line.split(":")[1]) - 1] for line in said.splitlines() if ": error:" in line} == set(WRONG), said
