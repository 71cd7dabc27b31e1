import json
import os
import pty
import subprocess

import numpy as np
import pytest

from tests.support import building as b
from tests.support.pictures import metadata, noise, saved, seen, shown
from tests.support.server import PALEOPIX
from tests.support.trees import files_in, paleopix, plant

PIXELS = noise(3, 4)
RLE = saved(PIXELS, "utah-rle")
TREE = {"pot.rle": RLE, "pot.bit": saved(PIXELS, "plan9"), "deep/notes": b"hello", **b.img_set(PIXELS, "deep/set")}


@pytest.fixture(autouse=True)
def tree(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    plant("in", TREE)


def test_one_file_takes_its_format_from_the_output_s_name(tmp_path):
    done = paleopix("convert in/pot.rle -o pot.bit --chan r5g6b5 --no-compress")
    assert (done.returncode, metadata(tmp_path / "pot.bit")) == (0, {"chan": "r5g6b5", "compressed": False})
    assert b"depth-reduced" in done.stderr


def test_standard_streams_and_img_sets():
    assert np.array_equal(seen(paleopix("convert - -o - --to picfile", RLE).stdout), PIXELS)
    assert np.array_equal(
        shown(paleopix("convert in/deep/set.r in/deep/set.a in/deep/set.g in/deep/set.b -o -").stdout), PIXELS
    )


@pytest.mark.parametrize("given", ["in", "in --jobs 1", "in --jobs 3", "in.tar"])
def test_a_folder_gives_what_the_service_gives(tmp_path, server, given):
    (tmp_path / "in.tar").write_bytes(b.tarred(TREE))
    assert paleopix(f"convert {given} -o out --gallery").returncode == 0
    assert files_in(tmp_path / "out") == b.unzipped(server.post("/batch?gallery=true", b.zipped(TREE)).body)


def test_links_are_not_followed_and_old_names_survive(tmp_path):
    (tmp_path / "in" / "loop").symlink_to(tmp_path)
    (tmp_path / "in" / os.fsdecode(b"caf\xe9.rle")).write_bytes(RLE)
    assert paleopix("convert in -o in/out").returncode == 0
    rows = {row["input"]: row for row in json.loads((tmp_path / "in/out/manifest.json").read_text())["files"]}
    assert (rows["loop"]["status"], rows["café.rle"]["output"]) == ("skipped", "café.png")


def test_nothing_is_overwritten_without_force(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "pot.rle.png").write_bytes(b"mine")
    for line in ("convert in/pot.rle -o out/pot.rle.png", "convert in -o out", "convert in -o out"):
        done = paleopix(line)
        assert (done.returncode, (tmp_path / "out" / "pot.rle.png").read_bytes()) == (3, b"mine")
        assert b"--force" in done.stderr
    assert paleopix("convert in -o out --force").returncode == 0
    assert set(files_in(tmp_path / "out")) == {"pot.rle.png", "pot.bit.png", "deep/set.png", "manifest.json"}


@pytest.mark.parametrize(
    ("line", "code", "said"),
    [
        ("convert in/deep/notes -o x.png", 1, "no format"),
        ("convert in/pot.rle -o x.jpg --strict", 1, "lossy-compression"),
        ("convert in/pot.rle -o x.png --chan k8", 2, "effort"),
        ("convert in/pot.rle -o x.xcf", 2, "--to"),
        ("convert in --output=", 2, "name is empty"),
        ("convert in -o film.gif --animate", 2, "one file of several frames"),
        ("convert absent -o x.png", 3, "absent"),
        ("convert in/pot.rle -o absent/x.png", 3, "absent/x.png"),
        ("info absent in/pot.rle", 3, "absent"),
    ],
)
def test_exit_codes(tmp_path, line, code, said):
    done = paleopix(line)
    assert (done.returncode, os.listdir(tmp_path)) == (code, ["in"])
    assert said in done.stderr.decode()


def test_a_damaged_file_fails_the_run_but_not_the_others(tmp_path):
    (tmp_path / "in" / "cut\x1b[2J.rle").write_bytes(RLE[:19])
    done = paleopix("convert in -o out")
    assert (done.returncode, (tmp_path / "out" / "deep" / "set.png").exists()) == (1, True)
    assert b"cut\\x1b[2J.rle: utah-rle:" in done.stderr
    assert paleopix("convert in -o again --on-error continue").returncode == 0


def test_a_terminal_gets_a_progress_bar():
    ours, theirs = pty.openpty()
    subprocess.run(
        [PALEOPIX, "convert", "in", "-o", "out"], stderr=theirs, env=os.environ | {"TERM": "xterm"}, check=True
    )
    assert b"100%" in os.read(ours, 1 << 16)
    assert b"%" not in paleopix("convert in -o again").stderr


def test_info_and_formats(server):
    assert json.loads(paleopix("info --json in/pot.rle").stdout) == {
        "input": "in/pot.rle",
        **server.post("/info", RLE).json(),
    }
    assert b"img-rgb\n  frame 0: 4" in paleopix("info in/deep/set.a in/deep/set.r in/deep/set.g in/deep/set.b").stdout
    assert b"--chan" in paleopix("formats").stdout


@pytest.mark.parametrize(
    ("name", "value"),
    [("MAX_PIXELS", "many"), ("MAX_QUEUE", "-1"), ("ROOT_PATH", "pix"), ("MAX_PIXEL", "9"), ("DATA_DIR", "in/pot.rle")],
)
def test_a_bad_setting_stops_start_up(monkeypatch, name, value):
    monkeypatch.setenv(f"PALEOPIX_{name}", value)
    done = paleopix("serve --port 0")
    assert (done.returncode, f"PALEOPIX_{name}" in done.stderr.decode()) == (2, True)


def test_flags_go_anywhere_and_values_may_start_with_a_dash(tmp_path):
    plant(".", {"-pot.rle": RLE})
    done = paleopix("convert --to=plan9 in/pot.rle --compress -o -pot --no-compress --chan=k8 --force")
    assert (done.returncode, metadata(tmp_path / "-pot")) == (0, {"chan": "k8", "compressed": False})
    assert paleopix("diff --tolerance=1 -- -pot.rle in/pot.bit").returncode == 0


def test_info_gives_an_animation_s_timing():
    plant(".", {"film.rle": RLE + saved(255 - PIXELS, "utah-rle")})
    assert paleopix("convert film.rle -o film.gif --animate --delay 40 --loop 3").returncode == 0
    said = paleopix("info film.gif").stdout
    assert (b"loop: 3\n" in said, said.count(b", 40 ms\n")) == (True, 2)
