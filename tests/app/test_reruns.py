"""A batch on the command line harms no input, and the same command finishes what was interrupted."""

import fcntl
import os
import signal
import stat
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import pytest

from paleopix.app.cli.workers import Stop, Workers
from paleopix.codecs import convert
from paleopix.codecs.batch import Member, batch_options, plan, run_task
from paleopix.codecs.pipeline import Job, Source
from tests.support.pictures import noise, saved
from tests.support.server import PALEOPIX
from tests.support.trees import files_in, manifest_in, paleopix, plant

PIXELS = noise(3, 4)
RLE, OTHER_RLE = saved(PIXELS, "utah-rle"), saved(255 - PIXELS, "utah-rle")
ORIGINAL = saved(PIXELS, "png") + b"what a conversion would drop"
MANY = {f"{n % 7}/{n}.rle": RLE for n in range(500)} | {"notes": b"hello"}


@pytest.fixture(autouse=True)
def in_a_folder_of_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def wait_for(condition):
    give_up = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < give_up
        time.sleep(0.005)


def children_of(process):
    return [int(id) for id in Path(f"/proc/{process.pid}/task/{process.pid}/children").read_text().split()]


def is_running(id):
    try:
        return Path(f"/proc/{id}/stat").read_text().rpartition(") ")[2][0] != "Z"
    except OSError:
        return False


@contextmanager
def under_way(line, folder):
    """The run, once it has written its first few outputs."""
    with subprocess.Popen([PALEOPIX, *line.split()], stderr=subprocess.PIPE) as process:
        try:
            wait_for(lambda: len(list(Path(folder).glob("0/*.png"))) > 3)
            yield process
        finally:
            process.kill()


@pytest.mark.parametrize(
    ("number", "code", "out"),
    [
        (signal.SIGINT, 130, "out"),
        (signal.SIGTERM, 143, "out"),
        (signal.SIGKILL, -9, "out"),
        (signal.SIGTERM, 143, "in/out"),
        (signal.SIGKILL, -9, "in"),
    ],
)
def test_the_same_command_finishes_an_interrupted_run(monkeypatch, number, code, out):
    line = f"convert in -o {out} --jobs 2 --gallery"
    plant("in", MANY)
    with under_way(line, out) as process:
        children = children_of(process)
        process.send_signal(number)
        assert (process.wait(), len(children)) == (code, 2)
        wait_for(lambda: not any(map(is_running, children)))
        assert b"Traceback" not in process.stderr.read()
    if number != signal.SIGKILL:
        manifest = manifest_in(out)
        written = {name for name in files_in(out) if name.endswith(".png")}
        assert manifest["interrupted"] and {row["output"] for row in manifest["files"]} == written
    plant(out, {"0/.paleopix-0123456789abcdef": b"a draft that a kill left"})
    assert paleopix(line).returncode == 0
    finished = files_in(out)

    plant("unbroken/in", MANY)
    monkeypatch.chdir("unbroken")
    assert paleopix(line).returncode == 0
    assert finished == files_in(out)


def test_a_process_that_is_killed_from_outside_costs_nothing():
    plant("in", MANY)
    with under_way("convert in -o out --jobs 2", "out") as process:
        os.kill(children_of(process)[0], signal.SIGKILL)
        assert process.wait() == 0
    assert manifest_in("out")["counts"] == {"converted": 500, "skipped": 1, "failed": 0}
    assert len(files_in("out")) == 501


@pytest.mark.filterwarnings("ignore:.*fork")
@pytest.mark.parametrize("count", [1, 2])
def test_a_file_that_kills_its_process_fails_alone(count):
    def deliver(name, data):
        if name == "37.png":
            os.kill(os.getpid(), signal.SIGKILL)
        if name == "50.png":
            raise ZeroDivisionError

    with Job(batch_options({})) as job:
        tasks = plan([Member.of(Source.of(RLE, f"{n}.rle")) for n in range(100)], job)
        outcomes = Workers(lambda task, job: run_task(task, job, deliver), tasks, job, count, Stop()).outcomes(int)
    failures = {name: found.error["detail"] for found in outcomes if found.error for name in found.inputs}
    assert (len(outcomes), list(failures)) == (100, ["37.rle", "50.rle"])
    assert "died" in failures["37.rle"]


def test_a_living_writer_keeps_its_draft():
    plant(".", {"in/a.rle": RLE, "out/.paleopix-0123456789abcdef": b""})
    with open("out/.paleopix-0123456789abcdef") as draft:
        fcntl.flock(draft, fcntl.LOCK_EX)
        assert paleopix("convert in -o out").returncode == 0
    assert ".paleopix-0123456789abcdef" in os.listdir("out")


@pytest.mark.parametrize("out", ["out", "in/out", "in"])
def test_a_rerun_takes_in_what_is_new_and_needs_force_for_what_changed(out):
    line = f"convert in -o {out} --gallery"
    plant("in", {"a.rle": RLE, "cut.rle": RLE[:19]})
    assert paleopix(line).returncode == 1
    plant("in", {"cut.rle": RLE, "new.rle": RLE})
    assert paleopix(line).returncode == 0
    assert [row["output"] for row in manifest_in(out)["files"]] == ["a.png", "cut.png", "new.png"]
    assert b"new.png" in files_in(out)["index.html"]

    plant("in", {"a.rle": OTHER_RLE})
    before = files_in(out)
    refused = paleopix(line)
    assert (refused.returncode, b"--force" in refused.stderr) == (3, True)
    assert before.items() <= files_in(out).items()
    assert paleopix(f"{line} --force").returncode == 0
    assert files_in(out).keys() == before.keys() and files_in(out)["a.png"] != before["a.png"]


@pytest.mark.parametrize("name", ["manifest.json", "index.html"])
def test_somebody_s_own_page_or_manifest_is_kept(name):
    plant(".", {"in/a.rle": RLE, f"in/{name}": b"{}", f"out/{name}": b"{}"})
    for line in ("convert in -o out --gallery", "convert in -o in --gallery --force"):
        assert paleopix(line).returncode == 3
    assert files_in("in")[name] == files_in("out")[name] == b"{}"


def test_another_batch_s_manifest_is_kept():
    plant(".", {"one/a.rle": RLE, "two/b.rle": RLE})
    assert paleopix("convert one -o out").returncode == 0
    before = files_in("out")
    refused = paleopix("convert two -o out")
    assert (refused.returncode, files_in("out")) == (3, before)
    assert b"it lists a.png" in refused.stderr


def test_a_file_in_the_folder_s_place_is_not_offered_to_force():
    plant(".", {"in/a.rle": RLE, "out": b"mine"})
    refused = paleopix("convert in -o out")
    assert (refused.returncode, refused.stderr) == (3, b"paleopix: out: Not a directory\n")


@pytest.mark.parametrize(
    "line",
    [
        "convert a -o a",
        "convert a -o alias",
        "convert a -o linked",
        "convert a -o hard",
        "convert a/x.png -o a/",
        "convert a/x.png -o a/x.png",
        "convert a/x.png -o linked/x.png",
        "convert a -o a --exclude *.png",
        "convert . -o a --include x.rle",
        "diff a/x.png x.rle -o hard/x.png",
    ],
)
def test_an_input_is_never_replaced(line):
    plant(".", {"a/x.png": ORIGINAL, "x.rle": OTHER_RLE} | ({"a/x.rle": OTHER_RLE} if "exclude" in line else {}))
    for folder in ("linked", "hard"):
        os.mkdir(folder)
    os.symlink("a", "alias")
    os.symlink("../a/x.png", "linked/x.png")
    os.link("a/x.png", "hard/x.png")
    for force in ("", "--force"):
        done = paleopix(f"{line} {force}")
        assert (done.returncode, b"never replaced" in done.stderr, b"--force" in done.stderr) == (3, True, False)
    assert {files_in(folder)["x.png"] for folder in ("a", "linked", "hard")} == {ORIGINAL}


def test_an_output_that_was_edited_beside_the_inputs_is_an_input():
    plant("a", {"x.rle": RLE})
    assert paleopix("convert a -o a").returncode == 0
    plant("a", {"x.png": ORIGINAL})
    assert (paleopix("convert a -o a --force").returncode, files_in("a")["x.png"]) == (0, ORIGINAL)


@pytest.mark.parametrize("mode", [0o600, 0o664])
@pytest.mark.parametrize("how", ["convert in -o out --force", "convert in/x.rle -o out/x.png --force", "library"])
def test_replacing_keeps_the_mode_and_writes_through_a_link(how, mode):
    plant(".", {"in/x.rle": RLE, "elsewhere/real": b"old"})
    os.chmod("elsewhere/real", mode)
    os.mkdir("out")
    os.symlink("../elsewhere/real", "out/x.png")
    convert("in/x.rle", "out/x.png") if how == "library" else paleopix(how)
    assert os.path.islink("out/x.png") and files_in("elsewhere")["real"].startswith(b"\x89PNG")
    assert (os.listdir("elsewhere"), stat.S_IMODE(os.stat("elsewhere/real").st_mode)) == (["real"], mode)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGKILL])
def test_what_is_put_beside_the_inputs_after_an_interruption_is_an_input(number):
    plant("in", MANY)
    with under_way("convert in -o in --jobs 1", "in") as process:
        process.send_signal(number)
        process.wait()
    mine = dict.fromkeys(["0/0.png", "notes.png"], ORIGINAL)  # an edited output, and a name that was only planned
    plant("in", mine)
    paleopix("convert in -o in --force")
    assert mine.items() <= files_in("in").items()
    assert mine.keys() <= {row["input"] for row in manifest_in("in")["files"]}


def test_an_output_that_was_edited_after_a_refused_run_is_an_input():
    plant("a", {"x.rle": RLE})
    assert paleopix("convert a -o a").returncode == 0
    plant("a", {"x.rle": OTHER_RLE})
    assert paleopix("convert a -o a").returncode == 3
    plant("a", {"x.png": ORIGINAL})
    paleopix("convert a -o a --force")
    assert files_in("a")["x.png"] == ORIGINAL


@pytest.mark.parametrize("out", ["in", "in/out"])
def test_an_interrupted_renewal_still_knows_the_earlier_outputs(out):
    line = f"convert in -o {out} --jobs 1 --force --gallery"
    plant("in", MANY)
    assert paleopix(line).returncode == 0
    finished = files_in("in")
    for path in Path(out).glob("0/*.png"):
        path.unlink()
    with under_way(line, out) as process:
        process.terminate()
        assert process.wait() == 143
    assert (paleopix(line).returncode, files_in("in")) == (0, finished)
