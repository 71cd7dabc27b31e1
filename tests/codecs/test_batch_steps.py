import json
import pickle
import zipfile
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from paleopix.codecs import BadOption, LimitExceeded, Lossy
from paleopix.codecs.batch import batch_options, failed_task, plan_batch, run_tasks, zip_of_results
from paleopix.codecs.core.members import FileSet, Grouping
from paleopix.codecs.pipeline import FORMATS, Allowance, Job, Source, registry
from tests.support import building as b
from tests.support.pictures import noise, saved, shown

SMALL, LARGE = noise(3, 4), noise(500, 500)
RLE = saved(SMALL, "utah-rle")


class Folder:
    def __init__(self, path, refusal=None):
        self.path, self.refusal, self.count = path, refusal, 0

    def new_path(self):
        self.count += 1
        return self.path / str(self.count)

    def before_growing(self, count):
        if self.refusal:
            raise self.refusal


def step(function, argument, scratch=None, **options):
    """As a host runs it: in a job of its own, with everything passing through pickle."""
    with Job(batch_options(options), allowance=Allowance(scratch=scratch)) as job:
        result = function(pickle.loads(pickle.dumps(argument)), job)
        if function is zip_of_results:
            job.keep(result[0])
        return pickle.loads(pickle.dumps(result))


@pytest.mark.parametrize("pack", [b.zipped, lambda f: b.gzipped(b.zipped(f)), lambda f: b.compressed(b.tarred(f))])
def test_each_step_may_run_in_another_process(tmp_path, pack):
    scratch = Folder(tmp_path)
    inputs = {"large.rle": saved(LARGE, "utah-rle"), "notes": b"hello", "small.rle": RLE} | b.img_set(SMALL, "set")
    tasks = step(plan_batch, [Source.of(pack(inputs))], scratch)
    outcomes = step(run_tasks, tasks[:3], scratch) + step(run_tasks, tasks[3:], scratch)
    archive, failed = step(zip_of_results, outcomes, scratch)
    files = b.unzipped(b"".join(archive.chunks()))
    assert (list(files), failed) == (["large.png", "set.png", "small.png", "manifest.json"], 0)
    assert all(map(np.array_equal, map(shown, list(files.values())[:3]), (LARGE, SMALL, SMALL)))


def test_a_task_in_a_zip_is_small_and_needs_no_directory(tmp_path, monkeypatch):
    body = b.gzipped(b.zipped({f"{n}.rle": RLE for n in range(500)} | {"z": LARGE.tobytes()}))
    tasks = step(plan_batch, [Source.of(body)], Folder(tmp_path))
    assert len(pickle.dumps(tasks[0])) < 1000
    monkeypatch.delattr(zipfile, "ZipFile")
    assert step(run_tasks, tasks[:1])[0].status == "converted"


@pytest.mark.parametrize("overstated", [0, 1])
def test_a_wrong_checksum_in_a_zip_is_beyond_salvage(overstated):
    body = bytearray(b.zipped({"a.rle": RLE}))
    body[body.index(b"PK\1\2") + 16] ^= 1
    body[body.index(b"PK\1\2") + 26] += overstated
    [outcome] = step(run_tasks, step(plan_batch, [Source.of(bytes(body))]), salvage="true")
    assert (outcome.status, outcome.error["code"], outcome.error["format"]) == ("failed", "damaged", "zip")


@pytest.mark.parametrize("refusal", [MemoryError(), RuntimeError("no room"), OSError(28, "full")])
@pytest.mark.parametrize("to", ["png", "tiff", "img-rgb", "bmp"])
def test_the_hosts_troubles_are_not_the_files(tmp_path, refusal, to):
    tasks = step(plan_batch, [Source.of(saved(LARGE, "utah-rle"), "a")])
    with pytest.raises(type(refusal)):
        step(run_tasks, tasks, Folder(tmp_path, refusal), to=to)


def test_a_task_that_died_has_its_row():
    [task] = step(plan_batch, [Source.of(RLE, "a.rle")])
    outcome = failed_task(task, LimitExceeded("bytes", 2, 1, "memory_budget_bytes"))
    archive, failed = step(zip_of_results, [outcome], on_error="continue")
    [row] = json.loads(b.unzipped(archive.read(0, archive.size))["manifest.json"])["files"]
    assert (failed, row["input"], row["status"], row["error"]["code"]) == (1, "a.rle", "failed", "limit-exceeded")


def test_the_plan_refuses_an_empty_body_and_the_archives_losses():
    with pytest.raises(BadOption, match="empty"):
        step(plan_batch, [Source.of(b"")])
    with pytest.raises(Lossy, match="trailing-data"):
        step(plan_batch, [Source.of(b.gzipped(b.tarred({"a": RLE})) + b"more")], strict="true")


def test_a_format_may_group_by_content_and_lend_a_file_to_several_sets(monkeypatch):
    def gather(files, job):
        by_name, texts = {file.name: file for file in files}, {file: file.open(job).read(0, 99) for file in files}
        return [
            FileSet(file.name, {"index": file}, {"shown": by_name[text[4:].decode()]})
            for file, text in texts.items()
            if text.startswith(b"see ")
        ]

    def read(found, job):
        return registry.BY_ALIAS["rle"].read(found.borrowed["shown"].open(job), job)

    index = replace(FORMATS[0], name="index", grouping=Grouping(gather, read, "an index", "as it says"))
    monkeypatch.setattr(import_module("paleopix.codecs.batch.plan"), "FORMATS", (*FORMATS, index))
    monkeypatch.setitem(registry.BY_ALIAS, "index", index)
    tasks = step(plan_batch, [Source.of(b.zipped({"one": b"see x.rle", "two": b"see x.rle", "x.rle": RLE}))])
    assert [(list(found.inputs), found.format, found.output) for found in step(run_tasks, tasks)] == [
        (["one"], "index", "one.png"),
        (["two"], "index", "two.png"),
        (["x.rle"], "utah-rle", "x.png"),
    ]


def test_a_picture_that_is_not_for_the_target_is_skipped_without_warnings():
    shifted = Source.of(b.plan9("k8", (5, 5, 6, 6), b"\0"), "shifted.bit")
    (outcome,) = step(run_tasks, step(plan_batch, [shifted], to="bdf"), to="bdf")
    assert (outcome.status, outcome.warnings) == ("skipped", {})


def test_only_an_icon_s_output_waits_in_the_host_s_memory(tmp_path):
    files = {"icon.rle": RLE, "larger.rle": saved(noise(99, 99), "utah-rle")}
    tasks = step(plan_batch, [Source.of(b.zipped(files))])
    outputs = [step(run_tasks, [task], Folder(tmp_path))[0].data for task in tasks]
    assert [isinstance(output.store, bytes) for output in outputs] == [True, False]
