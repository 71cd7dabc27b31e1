"""The real files, against the pictures that the original programs give."""

import numpy as np
import pytest

from paleopix.codecs import Damaged
from tests.support.corpus import CASES, SOUND
from tests.support.pictures import converted, info, shown


def premultiplied(png):
    pixels = shown(png, "RGBA").astype(int)
    pixels[..., :3] = (pixels[..., :3] * pixels[..., 3:] + 127) // 255
    return pixels


@pytest.mark.parametrize("case", CASES, ids=str)
def test_converts_to_the_expected_picture(case):
    if not case.expected:
        with pytest.raises(Damaged):
            converted(case.paths, **case.options)
        return
    ours, expected = premultiplied(converted(case.paths, **case.options)[0]), premultiplied(case.expected.read_bytes())
    assert info(case.paths, **case.options)["format"] == case.format
    assert ours.shape == expected.shape
    assert (abs(ours - expected) <= case.tolerance + (expected[..., 3:] % 255 > 0)).all()


@pytest.mark.parametrize("case", [case for case in SOUND if "ccir601" not in str(case)], ids=str)
def test_survives_a_round_trip_through_png(case):
    png, first_warnings = converted(case.paths, **case.options)
    back, second_warnings = converted(png, case.format)
    alpha = {name: value for name, value in case.options.items() if name == "alpha"}
    before, after = (
        info(case.paths, **alpha)["frames"][int(case.options.get("frame", 0))],
        info(back, **alpha)["frames"][0],
    )
    assert np.array_equal(shown(converted(back, **alpha)[0], "RGBA"), shown(png, "RGBA"))
    assert [before[key] for key in ("width", "height", "origin")] == [
        after[key] for key in ("width", "height", "origin")
    ]
    assert before == after or {"header-modernized", "metadata-dropped"} & second_warnings
    if "metadata-dropped" in second_warnings:
        assert {"channels-dropped", "channels-guessed"} & first_warnings


@pytest.mark.parametrize(
    "case", [case for case in SOUND if case.paths[0].name.startswith(("made-g3", "made-g4."))], ids=str
)
def test_fax_data_is_written_byte_for_byte_as_bcp_writes_it(case):
    original = case.paths[0].read_bytes()
    assert converted(converted(original)[0], "picfile")[0] == original
