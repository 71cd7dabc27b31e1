"""What a CI job gates on: `scan`, `--require`, `--check` and `diff`."""

import json
import os
import subprocess
import sys

import numpy as np
import pytest

from paleopix.app.cli import progress
from paleopix.codecs import Limits, convert
from paleopix.codecs.core.hints import as_flags, as_keywords
from tests.support import building as b
from tests.support.pictures import noise, saved, shown
from tests.support.samples.fonts import subfont
from tests.support.server import PALEOPIX
from tests.support.trees import files_in, paleopix, plant

from .test_scans import BROKEN, PIXELS, RLE, SEVEN_ZIP, TREE


@pytest.fixture(autouse=True)
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant("in", TREE)


def named(names, done):
    return [name for name in names if name in done.stderr.decode()]


def test_scan_lists_pictures_and_suspects_and_writes_nothing(server):
    plant("in", BROKEN)
    before = files_in(".")
    table = paleopix("scan in")
    assert table.stdout.decode().splitlines()[2].split() == ["utah-rle", "4×3", "2", "art/film.rle"]
    assert table.returncode == 0 and b"art/empty.bit: " in table.stdout and b"main.c" not in table.stdout
    lines = paleopix("scan in --json")
    assert [json.loads(line)["input"] for line in lines.stdout.splitlines()] == ["art/deep/one.bit", "art/film.rle"]
    assert named(BROKEN, lines) == list(BROKEN)
    everything = paleopix("scan - --json --all", b.tarred(TREE | BROKEN)).stdout.splitlines()
    assert list(map(json.loads, everything)) == server.post("/scan", b.zipped(TREE | BROKEN)).json()["files"]
    assert (paleopix("scan in --require *.bit").returncode, files_in(".")) == (1, before)


def test_broken_art_is_named_and_fails_where_it_is_required():
    plant("in", BROKEN)
    lenient, strict = paleopix("convert in -o one"), paleopix("convert in -o two --require *.bit --require art/*")
    assert (lenient.returncode, named(TREE | BROKEN, lenient)) == (0, list(BROKEN))
    assert (strict.returncode, named(TREE | BROKEN, strict)) == (1, list(BROKEN))
    idle = paleopix("convert in -o three --require *.gif")
    assert (idle.returncode, b"--require '*.gif'" in idle.stderr, os.path.exists("three")) == (1, True, False)


def test_nothing_to_convert_warns_and_an_unopened_archive_fails():
    done = paleopix("convert in -o one --include *.c --include *.txt")
    assert (done.returncode, b"nothing-converted" in done.stderr) == (0, True)
    plant(".", {"art.7z": SEVEN_ZIP})
    assert paleopix("convert art.7z -o two").returncode == 1


def test_a_folder_has_no_cap_unless_one_is_set(monkeypatch):
    plant("many", {str(n): b"" for n in range(Limits().max_batch_files + 1)})
    assert paleopix("scan many --include 7").returncode == 0
    monkeypatch.setenv("PALEOPIX_MAX_BATCH_FILES", "3")
    assert b"PALEOPIX_MAX_BATCH_FILES" in paleopix("scan in").stderr


@pytest.mark.parametrize("options", ["", "--frame all", "--to img-rgb", "--to jpeg"])
def test_check_names_missing_and_stale_outputs_and_writes_nothing(options):
    plant("in", {"gone.rle": RLE, "changed.rle": RLE, "garbled.rle": RLE})
    line = f"convert in -o out {options}"
    assert (paleopix(f"{line} --check").returncode, os.path.exists("out")) == (1, False)
    assert paleopix(line).returncode == paleopix(f"{line} --check").returncode == 0
    outputs = {name.partition(".")[0]: name for name in files_in("out")}
    os.remove(f"out/{outputs['gone']}")
    plant(".", {"in/changed.rle": saved(255 - PIXELS, "utah-rle"), f"out/{outputs['garbled']}": b"?"})
    before, done = files_in("."), paleopix(f"{line} --check --on-error continue")
    assert (done.returncode, files_in(".")) == (1, before)
    assert set(named(outputs.values(), done)) == {outputs[name] for name in ("gone", "changed", "garbled")}
    assert b"12 pixels differ" in done.stderr


@pytest.mark.parametrize("line", ["in -o out", "in -o out --frame all", "in/art/deep/one.bit -o one.png"])
def test_check_looks_at_pixels_and_not_at_bytes(line):
    assert paleopix(f"convert {line} --effort small --metadata strip").returncode == 0
    assert paleopix(f"convert {line} --check").returncode == 0
    plant("in", {"art/deep/one.bit": saved(255 - PIXELS, "plan9")})
    assert paleopix(f"convert {line} --check").returncode == 1


def test_diff_counts_the_pixels_and_shows_where():
    one = noise(700, 600) // 2  # of several bands, which the two formats cut differently
    other = np.dstack([one, np.full(one.shape[:2], 255, np.uint8)])
    other[699, 5, 1] += 9
    other[0, :2, 2] += 3
    plant(".", {"a.rle": saved(one, "utah-rle"), "a.bit": saved(one, "plan9"), "b.png": saved(other, "png")})
    assert paleopix("diff a.rle a.bit").returncode == 0
    done = paleopix("diff a.rle b.png")
    assert (done.returncode, done.stdout) == (1, b"3 of 420,000 pixels differ, by up to 9 of 255, and 5.0 on average\n")
    assert json.loads(paleopix("diff a.rle b.png --tolerance 3 --json -o where.png").stdout)["differing"] == 1
    assert np.argwhere((shown(files_in(".")["where.png"]) == (255, 0, 0)).all(axis=2)).tolist() == [[699, 5]]
    assert paleopix("diff a.rle b.png --tolerance 9").returncode == 0


@pytest.mark.parametrize(
    ("one", "other", "code", "said"),
    [
        (np.uint8([[[1, 2, 3, 0]]]), np.uint8([[[9, 9, 9, 0]]]), 0, "the same"),
        (np.uint8([[[0, 0, 0, 7]]]), np.uint8([[[0, 0, 0, 0]]]), 1, "up to 7"),
        (np.uint8([[8]]), np.uint8([[[8, 8, 8]]]), 0, "the same"),
        (noise(3, 4), noise(4, 3), 1, "4×3 and 3×4"),
        (RLE * 2, RLE, 1, "frames differ: 2 and 1"),
        (RLE * 2, RLE + saved(255 - PIXELS, "utah-rle"), 1, "12 of 24"),
        (RLE, RLE[:19], 1, "other: utah-rle"),
    ],
    ids=range(7),
)
def test_what_diff_calls_the_same(one, other, code, said):
    files = {"one": one, "other": other}
    plant(".", {name: file if isinstance(file, bytes) else saved(file, "png") for name, file in files.items()})
    done = paleopix("diff one other")
    assert (done.returncode, said in (done.stdout + done.stderr).decode()) == (code, True)


def test_each_host_gives_hints_in_its_own_words(server):
    plant(".", {"in/cut.rle": RLE[:19]})
    for line in ("convert in/cut.rle -o x.png", "convert in -o out", "info in/cut.rle"):
        assert b"; --salvage keeps" in paleopix(line).stderr
    assert b"--frame all" in paleopix("convert in/art/film.rle -o x.png").stderr
    assert "; salvage=true keeps" in server.post("/convert", RLE[:19]).json()["detail"]
    with pytest.raises(Exception, match="; salvage=True keeps"):
        convert(RLE[:19], "y.png")
    with pytest.raises(Exception, match=r"; Limits\(max_pixels=…\) raises it"):
        convert(RLE, "y.png", limits=Limits(max_pixels=2))


def test_a_stranger_s_text_is_not_respelled():
    message = "the file's line 'a width=3' has depth_x=4; from=FORMAT or yuv_order=yuyv, compress=false"
    start = "the file's line 'a width=3' has depth_x=4; "
    assert as_flags(message) == start + "--from FORMAT or --yuv-order yuyv, --no-compress"
    assert as_keywords(message) == start + 'from_="FORMAT" or yuv_order="yuyv", compress=False'


def test_a_log_gets_a_line_after_a_second_and_then_now_and_again(monkeypatch, capsys):
    clock = iter(np.arange(0, 99, 0.25))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    with progress.Progress() as shown_progress:
        for done in range(50):
            shown_progress.tell("Converting", done, 1000)
    assert capsys.readouterr().err.splitlines() == [f"paleopix: converting: {n} of 1,000 files" for n in (2, 42)]


def test_one_conversion_loads_only_what_it_needs():
    command = [sys.executable, "-X", "importtime", "-m", "paleopix.app", "convert", "in/art/film.rle", "-o", "x.bit"]
    imports = subprocess.run(command, capture_output=True, text=True, check=True).stderr
    assert [
        name for name in ("rich", "pydantic_settings", "multiprocessing", "asyncio") if f" {name}\n" in imports
    ] == []


@pytest.mark.parametrize(
    ("pattern", "names"),
    [
        ("**/*.bit", ["a.bit", "x/b.bit", "x/y/c.bit"]),
        ("x/**/*.bit", ["x/b.bit", "x/y/c.bit"]),
        ("**/y/**/c.bit", ["x/y/c.bit"]),
    ],
)
def test_two_stars_may_stand_for_no_folder(pattern, names):
    plant("art", empty := dict.fromkeys(["a.bit", "x/b.bit", "x/y/c.bit", "x/zy/c.rle"], b""))
    done = paleopix(f"scan art --require {pattern}")
    assert (done.returncode, named(empty, done)) == (1, names)


@pytest.mark.parametrize(("flags", "code"), [("--include *.rle", 3), ("--exclude locked/*", 0)])
def test_a_folder_that_cannot_be_listed_fails_unless_it_is_excluded(flags, code):
    plant("in", {"locked/a.rle": RLE})
    os.chmod("in/locked", 0)
    unprivileged = [] if os.getuid() else ["setpriv", "--bounding-set=-dac_override,-dac_read_search"]
    done = subprocess.run([*unprivileged, PALEOPIX, "convert", "in", "-o", "out", *flags.split()], capture_output=True)
    os.chmod("in/locked", 0o700)
    assert (done.returncode, b"locked: Permission denied" in done.stderr) == (code, bool(code))


def test_a_scan_calls_a_named_file_by_its_path():
    plant(".", {"one/a.rle": RLE, "two/a.rle": RLE})
    lines = paleopix("scan one/a.rle two/a.rle --json").stdout.splitlines()
    assert [json.loads(line)["input"] for line in lines] == ["one/a.rle", "two/a.rle"]


def test_a_batch_s_flag_makes_a_batch_of_one_file():
    assert paleopix("convert in/art/film.rle -o out --require *.rle").returncode == 0
    assert set(files_in("out")) == {"film.png", "manifest.json"}
    refused = paleopix("convert in/art/film.rle -o film.png --on-error continue")
    assert (refused.returncode, b"--on-error is for a folder" in refused.stderr) == (2, True)


@pytest.mark.parametrize("broken", [b"", RLE[:19]], ids=["empty", "cut"])
def test_going_on_after_errors_does_not_waive_what_is_required(broken):
    plant("in", {"broken.rle": broken})
    assert paleopix("convert in -o out --on-error continue --require art/*").returncode == 0
    for check in ("", "--check"):
        assert paleopix(f"convert in -o out --on-error continue --require *.rle {check}").returncode == 1


@pytest.mark.parametrize(
    ("line", "before", "after", "said"),
    [
        ("film.rle -o out.gif --animate", "--delay 50", "--delay 70", "timing"),
        ("film.rle -o out.png --animate", "--loop 1", "--loop 2", "timing"),
        ("dot.png -o out.c", "--hotspot 0,0", "--hotspot 1,2", "hotspot"),
        ("subfont -o out.bdf", "--first 48", "--first 64", "font metrics"),
        ("subfont -o out.font.zip", "--first 48", "--first 64", "font metrics"),
    ],
)
def test_check_sees_what_changes_how_the_pixels_are_used(line, before, after, said):
    film = RLE + saved(255 - PIXELS, "utah-rle")
    plant(".", {"film.rle": film, "dot.png": saved(np.zeros((16, 16), np.uint8), "png"), "subfont": subfont()})
    assert paleopix(f"convert {line} {before}").returncode == 0
    done = paleopix(f"convert {line} {after} --check")
    assert (done.returncode, said in done.stderr.decode()) == (1, True)


def test_check_passes_a_font_s_picture_whose_metadata_was_stripped():
    plant(".", {"subfont": subfont()})
    assert paleopix("convert subfont -o out.png --metadata strip").returncode == 0
    assert paleopix("convert subfont -o out.png --check").returncode == 0


@pytest.mark.parametrize(
    ("original", "flags"),
    [
        (RLE + saved(255 - PIXELS, "utah-rle"), "--frame 1"),
        (RLE, "--channel b"),
        (noise(8, 8, 1).tobytes(), "--from pico-raw"),
        (saved(np.zeros((16, 16), np.uint8), "plan9-cursor"), "--cursor merged"),
    ],
    ids=["frame", "channel", "from", "cursor"],
)
def test_diff_finds_a_file_the_same_as_what_the_same_flags_made_of_it(original, flags):
    plant(".", {"old": original})
    assert paleopix(f"convert old -o new.png {flags}").returncode == 0
    for pair in ("old new.png", "new.png old"):
        done = paleopix(f"diff {pair} {flags}")
        assert (done.returncode, b"option-ignored" in done.stderr) == (0, False)


def test_diff_names_a_flag_that_fits_neither_file():
    line = "diff in/art/deep/one.bit in/art/deep/one.bit"
    assert paleopix(f"{line} --frame 1").returncode == 2
    assert b"option-ignored" in paleopix(f"{line} --cursor merged").stderr


def test_a_pattern_that_names_a_folder_and_so_excludes_nothing_is_named():
    for pattern in ("art", "art/"):
        assert b"--exclude 'art/*'" in paleopix(f"scan in --exclude {pattern}").stderr
    assert b"warning" not in paleopix("scan in --exclude absent --exclude art/*").stderr
