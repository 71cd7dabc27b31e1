"""The library's typed keywords."""

from pathlib import Path
from typing import Literal, get_args, get_origin

import pytest

from paleopix.codecs import ConversionOptions, ReadingOptions
from paleopix.codecs.pipeline import ANY_OPTION, READING_OPTIONS
from tests.support.typed_calls import check_typed_calls

ROOT = Path(__file__).parents[2]
CACHE = ROOT / "build/typecheck-callers"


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
    check_typed_calls(tmp_path, f"--cache-dir={CACHE}")
