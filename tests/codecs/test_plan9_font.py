import io
import json
import os
import random

import numpy as np
import pytest

import paleopix.codecs
from paleopix.codecs import Damaged, LimitExceeded, Limits, Lossy, UnknownFormat, Unsupported
from paleopix.codecs.batch import batch_options, plan_batch, run_tasks
from paleopix.codecs.pipeline import Job, Source
from paleopix.codecs.plan9.font.index import Range, without_overlaps
from tests.support import building as b
from tests.support.fonts import as_plan9_sets_it, as_set, glyphs_in
from tests.support.pictures import converted, metadata, seen, warnings_of
from tests.support.samples.fonts import GLYPHS, INK, bdf, subfont

SUBFONT, OTHER = subfont(), subfont(ink=1 - INK)


def glyphs_of(file, **options):
    return glyphs_in(converted(b.zipped(file) if isinstance(file, dict) else file, "bdf", **options)[0])


def laid_out(folder, files):
    for name, data in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(data)


def outcomes(files, **options):
    with Job(batch_options(options)) as job:
        found = run_tasks(plan_batch([Source.of(b.tarred(files), "tree.tar")], job), job)
        return {name: outcome.output or outcome.status for outcome in found for name in outcome.inputs}


@pytest.mark.parametrize(
    "index",
    [
        b"4 3\n0x40 0x4f s\n0x400 0x400 2 s\n",
        b"4\t3\t0100 0117\ts 1024 1024 02 ./s",
        b"\f4\v3\n0x40 0x4f\vs\f0x400 0x400 2\fs\n\f",
        b"4\r\n3\r\n0X40 79 0 s\r\n0x400 0x400 0x2 s\r\n\x1a",
        "4 3\n0x40 0x4f s\n0x400 0x400 2 s\n".encode("utf-16"),
    ],
)
def test_ranges_number_the_glyphs(index):
    expected = {0x41: GLYPHS[1], 0x42: GLYPHS[2], 0x43: GLYPHS[3], 0x400: GLYPHS[2]}
    assert glyphs_of({"a.font": index, "s": SUBFONT}, strict=True) == expected


def test_the_first_range_wins_even_where_it_has_no_glyph():
    files = {"a.font": b"4 3 1 1 s  3 3 1 s  0 3 s", "s": SUBFONT}
    assert glyphs_of(files) == {2: GLYPHS[2], 3: GLYPHS[1]}


def test_overlaps_are_settled_as_a_search_from_the_top_would():
    seeded = random.Random(1)
    for _ in range(200):
        ranges = [Range(*sorted(seeded.choices(range(20), k=2)), seeded.randrange(9), str(n)) for n in range(5)]

        def owners(some):
            return {c: (r.file, r.start + c - r.first) for r in reversed(some) for c in range(r.first, r.last + 1)}

        parts = list(without_overlaps(ranges))
        assert owners(parts) == owners(parts[::-1]) == owners(ranges)


def test_subfonts_of_any_kind_share_the_baseline():
    files = {
        "a.font": b"9 7 0 3 s 4 7 t 8 11 u",
        "s": subfont(ascent=5),
        "t": subfont("0"),
        "u": subfont("k8", INK * 255),
    }
    glyphs = glyphs_of(files, strict=True)
    assert (glyphs[1], glyphs[5], glyphs[9]) == ((5, (3, 3, 1, 2), "40 A0 E0"), GLYPHS[1], GLYPHS[1])


@pytest.mark.parametrize(
    ("name", "files"),
    [
        ("s", {"f/s.1": SUBFONT, "f/s.0": OTHER, "f/s": OTHER}),
        ("s", {"f/s.3": b"a manual page", "f/s": SUBFONT}),
        ("s", {"f/s.Z": b.compressed(SUBFONT)}),
        ("../g/s", {"g/s": SUBFONT, "f/s": OTHER}),
        ("/lib/font/bit/g/s", {"bit/g/s.0": SUBFONT, "old/g/s.0": OTHER, "f/s": OTHER}),
        ("/lib/font/bit/g/s", {"s": SUBFONT}),
    ],
)
def test_a_name_finds_its_file(name, files):
    assert glyphs_of({"f/a.font": f"4 3 0 3 {name}".encode(), **files}) == GLYPHS


def test_loose_files_need_no_folders():
    assert glyphs_of({"a.font": b"4 3 0 3 ../g/s", "s": SUBFONT}) == GLYPHS


@pytest.mark.parametrize("name", ["t", "../g/s", "/lib/font/bit/g/s", "picture", "a.font"])
def test_an_absent_subfont_is_a_named_loss(name):
    picture = b.plan9("k1", (0, 0, 8, 1), [1])
    archive = b.zipped({"f/a.font": f"4 3 0 3 s 4 7 {name}".encode(), "f/s": SUBFONT, "f/picture": picture})
    assert glyphs_of(archive) == GLYPHS
    with pytest.raises(Lossy, match=f"lacks the subfonts '{name}'"):
        glyphs_of(archive, strict=True)


@pytest.mark.parametrize(
    ("rest", "cause"), [(b"7 4 s", "'7 4 s' is not a range"), (b"4 7", "not a range"), (b"4 7 cut", "in 'cut', ")]
)
def test_damage_is_named_and_the_rest_salvaged(rest, cause):
    files = {"a.font": b"4 3\n0 3 s\n" + rest, "s": SUBFONT, "cut": SUBFONT[:-3]}
    with pytest.raises(Damaged, match=cause):
        glyphs_of(files)
    assert glyphs_of(files, salvage=True) == GLYPHS


def test_a_path_leads_to_its_subfonts(tmp_path):
    laid_out(tmp_path, {"f/a.font": b"4 3 0 1 s 2 3 2 ../g/t", "f/s.0": SUBFONT, "g/t": SUBFONT})
    assert glyphs_of(tmp_path / "f/a.font", strict=True) == GLYPHS


def test_only_a_path_does_and_only_by_relative_names_to_regular_files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    laid_out(
        tmp_path,
        {"s": SUBFONT, "a.font": b"4 3\n0 3 s\n", "b.font": f"4 3 0 3 {tmp_path}/s 4 7 link 8 9 pipe".encode()},
    )
    os.symlink("s", "link")
    os.mkfifo("pipe")
    index = (tmp_path / "a.font").read_bytes()
    laid_out(tmp_path, {"a.zip": b.zipped({"a.font": index}), "a.tar": b.tarred({"a.font": index})})
    for file in (index, io.BytesIO(index), "a.zip", "a.tar", "b.font"):
        with pytest.raises(UnknownFormat, match=r"\.font"):
            glyphs_of(file)


def test_many_ranges_cannot_multiply_a_subfont_past_the_limits():
    index = b"4 3 " + b"".join(b"%d %d s\n" % (4 * n, 4 * n + 3) for n in range(500))
    with pytest.raises(LimitExceeded, match="max_metadata_bytes"):
        glyphs_of({"a.font": index, "s": SUBFONT}, limits=Limits(max_metadata_bytes=10_000))


def test_a_batch_converts_fonts_only_for_a_target_that_holds_them():
    files = {
        "f/a.font": b"4 3 0 3 s",
        "f/b.font": b"4 3 0 3 gone",
        "f/s": SUBFONT,
        "p": b.plan9("k1", (0, 0, 8, 1), [1]),
    }
    assert outcomes(files, to="bdf") == {"f/a.font": "f/a.bdf", "f/b.font": "skipped", "f/s": "f/s.bdf", "p": "skipped"}
    assert outcomes(files) == {"f/a.font": "skipped", "f/b.font": "skipped", "f/s": "f/s.png", "p": "p.png"}


def test_a_font_is_split_into_subfonts_that_plan9_loads(tmp_path):
    glyphs = {0x1F600: GLYPHS[2], 0x41: GLYPHS[1], 0x20: GLYPHS[3], 0xFF: GLYPHS[2], 0x100: GLYPHS[1]}
    laid_out(tmp_path, {"my font.bdf": bdf(glyphs)})
    paleopix.codecs.convert(tmp_path / "my font.bdf", tmp_path / "my font.font.zip", compress=False)
    archive = (tmp_path / "my font.font.zip").read_bytes()
    assert set(b.unzipped(archive)) == {"my_font.font", "my_font.0020", "my_font.0100", "my_font.1F600"}
    assert as_plan9_sets_it(archive) == as_set(glyphs)


def test_font_to_bdf_and_back_loses_nothing():
    first = converted(b.zipped({"a.font": b"4 3 0x40 0x43 s 0x400 0x403 t", "s": SUBFONT, "t": OTHER}), "bdf")[0]
    assert converted(converted(first, "plan9-font", strict=True)[0], "bdf", strict=True)[0] == first


def test_grey_glyphs_stay_grey():
    archive, warnings = converted(subfont("k8", INK * 100), "plan9-font")
    assert not warnings
    assert np.array_equal(seen(archive, "L"), INK * 100)


def test_an_old_subfont_says_how_to_get_light_ink():
    assert "plan9-font" in paleopix.codecs.convert(subfont("0"), io.BytesIO(), to="plan9")["header-modernized"]
    assert as_plan9_sets_it(converted(subfont("0"), "plan9-font", compress=False)[0]) == as_set(GLYPHS)


def test_wide_glyphs_make_more_subfonts():
    glyphs = dict.fromkeys(range(256), (255, (256, 1, 0, 0), "F0" * 32))
    archive, _ = converted(bdf(glyphs), "plan9-font")
    assert (len(b.unzipped(archive)), glyphs_of(archive)) == (3, glyphs)


def test_what_plan9_would_cut_or_hide_is_changed_and_named():
    accent, blank = (0, (1, 7, -1, -2), "80 00 00 00 00 00 80"), (1, (1, 1, 0, 9), "00")
    ours = converted(bdf({1: accent, 2: blank, -1: GLYPHS[1]}), "bdf")[0]
    warnings = paleopix.codecs.convert(ours, archive := io.BytesIO(), to="plan9-font", compress=False)
    assert as_plan9_sets_it(archive.getvalue()) == {1: (1, {(-1, -5), (-1, 1)}), 2: (1, set())}
    assert "1 of the glyphs" in json.dumps(warnings)
    assert "4 and 3 became 7 and 5" in warnings["metadata-dropped"]
    assert "1 of them became 1" in warnings["metadata-dropped"]


@pytest.mark.parametrize("glyph", [(256, (0, 0, 0, 0), ""), (1, (1, 1, 128, 0), "80"), (1, (1, 1, 0, 300), "80")])
def test_metrics_that_a_subfont_cannot_hold_are_refused(glyph):
    with pytest.raises(Unsupported, match=r"must be from|at most 255"):
        converted(bdf({1: glyph}), "plan9-font")


@pytest.mark.parametrize(
    ("registry", "encoding", "number", "character"),
    [
        ("KOI8", "R", 0xC1, "\u0430"),
        ("ISO8859", "2", 0xB1, "ą"),
        ("JISX0208.1983", "0", 0x2422, "あ"),
        ("Adobe", "X", 65, "A"),
    ],
)
def test_characters_become_those_of_unicode(registry, encoding, number, character):
    font = bdf({number: GLYPHS[1]}, (f'CHARSET_REGISTRY "{registry}"', f'CHARSET_ENCODING "{encoding}"'))
    assert list(glyphs_of(converted(font, "plan9-font")[0])) == [ord(character)]


def test_a_whole_font_goes_through_png():
    archive = b.zipped({"a.font": b"4 3 0x400 0x403 s", "s": SUBFONT})
    assert not warnings_of(archive)
    assert metadata(converted(archive)[0]) == metadata(archive)
