"""The contract that a folder and a bucket both keep. Stores opened on one place stand for replicas."""

import asyncio
import errno
import json
import os
import pickle
import random
import time
from dataclasses import replace

import pytest

from paleopix.app.errors import Problem
from paleopix.app.jobs.spooling import SpoolFolder
from paleopix.app.settings import Settings
from paleopix.app.store import Record, Upload, open_store
from paleopix.codecs.pipeline import DiskFile, Source

pytestmark = pytest.mark.anyio

SMALL, LARGE = b"two\nlines", random.Random(1).randbytes(11 << 20)
both_sizes = pytest.mark.parametrize("data", [SMALL, LARGE], ids=["small", "large"])


@pytest.fixture
def anyio_backend():
    return "asyncio"


@pytest.fixture(params=["folder", "bucket"])
def place(request, tmp_path):
    return tmp_path / "data" if request.param == "folder" else request.getfixturevalue("bucket")


@pytest.fixture
def spool(tmp_path):
    (tmp_path / "spool").mkdir()
    return SpoolFolder(tmp_path / "spool", 1 << 30)


def replica(place, **settings):
    return open_store(place, Settings(**settings))


async def put(store, data):
    return await store.put(store.new_record("a.rle", {}), [Source.of(data)])


async def streamed(store, upload, *stretch):
    return b"".join([chunk async for chunk in store.stream(upload, *stretch)])


def as_a_job_reads(source):
    return b"".join(pickle.loads(pickle.dumps(source)).chunks())


def refused(code):
    return pytest.raises(Problem, check=lambda problem: problem.code == code)


@pytest.mark.parametrize("data", [b"", SMALL, LARGE], ids=["empty", "small", "large"])
async def test_what_one_replica_puts_another_reads(place, spool, data):
    first, second = replica(place), replica(place)
    await first.check()
    record = first.new_record("é\n" * 2000, {"channel": "g"})
    upload = await second.find((await first.put(record, [Source.of(data)])).id)
    assert (upload.record, upload.size, await second.ids()) == (record, len(data), [upload.id])
    assert await streamed(second, upload) == data
    async with second.fetch(upload, spool) as source:
        assert (source.name, as_a_job_reads(source)) == (record.name, data)


async def test_sources_lie_end_to_end_and_any_stretch_can_be_read(place, spool, tmp_path):
    (tmp_path / "large").write_bytes(LARGE)
    store, whole = replica(place), SMALL + LARGE[5:] + b"index"
    sources = [Source.of(SMALL), Source.of(b""), Source.of(DiskFile(tmp_path / "large")).slice(5), Source.of(b"index")]
    upload = await store.put(store.new_record("archive", {}), sources)
    end = len(whole)
    for offset, size in [(0, 1), (7, 9), (3, 0), (99, 1 << 20), (end - 5, None), (end - 2, 9), (end, 1), (end + 9, 1)]:
        assert await streamed(store, upload, offset, size) == whole[offset:][:size]
        async with store.fetch(upload, spool, offset, size) as source:
            assert as_a_job_reads(source) == whole[offset:][:size]


@both_sizes
async def test_a_read_outlives_a_deletion_and_no_new_one_begins(place, spool, data):
    reader, other = replica(place), replica(place)
    upload = await put(other, data)
    chunks = reader.stream(upload)
    first = await anext(chunks)
    async with reader.fetch(upload, spool) as source:
        await other.delete(upload)
        await other.sweep()
        assert first + b"".join([chunk async for chunk in chunks]) == data
        assert as_a_job_reads(source) == data
    await other.delete(upload)
    with refused("not-found"):
        await reader.find(upload.id)
    with refused("not-found"):
        await streamed(reader, upload)
    assert await reader.ids() == []


@pytest.mark.parametrize("id", ["0" * 32, "../usage", "", "\0"])
async def test_what_was_never_put_is_not_found(place, id):
    await (store := replica(place)).check()
    with refused("not-found"):
        await store.find(id)


async def test_expiry_holds_before_any_sweep_and_many_may_sweep_at_once(place):
    store = replica(place)
    lasting = await put(store, SMALL)
    past = replace(lasting.record, expires=time.time() - 1)
    expired = [await store.put(past, [Source.of(SMALL)]) for _ in range(8)]
    with refused("not-found"):
        await store.find(expired[0].id)
    await asyncio.gather(*(replica(place, upload_ttl_seconds=1e-6).sweep() for _ in range(6)))
    assert await store.ids() == [lasting.id]


@pytest.mark.parametrize("line", [b"", b"no record", b'{"name": "a", "expires": null, "options": {}}\n'])
async def test_a_damaged_upload_stays_and_stops_no_sweep(place, line):
    store, past = replica(place, upload_ttl_seconds=1e-6), Record("a", 1, {})
    await store.write(damaged := Upload("0" * 32, past, line, 0), [])
    await store.put(past, [Source.of(SMALL)])
    await store.sweep()
    assert await store.ids() == [damaged.id]


async def test_a_full_store_refuses_until_any_replica_makes_room(place):
    store, other = (replica(place, max_store_bytes=5 * 4096) for _ in range(2))
    results = await asyncio.gather(*(put(store, SMALL) for _ in range(12)), return_exceptions=True)
    kept = [result for result in results if isinstance(result, Upload)]
    assert [result.code for result in results if result not in kept] == ["storage-full"] * 7
    with refused("storage-full"):
        await put(other, SMALL)
    await other.delete(kept[0])
    await put(store, SMALL)
    assert len(await store.ids()) == 5


async def test_a_write_that_fails_midway_stores_nothing(place, tmp_path):
    store = replica(place)
    with pytest.raises(OSError):
        await store.put(store.new_record("a", {}), [Source.of(LARGE), Source(DiskFile(tmp_path), 9)])
    assert await store.ids() == []


async def test_a_record_has_the_fields_of_layout_v1_and_may_have_more(place):
    store, fields = replica(place), {"name": "a", "expires": 99_999_999_999, "options": {}}
    assert json.loads(Record(**fields).line()) == fields
    later = Upload("a" * 32, Record(**fields), json.dumps(fields | {"new": 1}).encode() + b"\n", len(SMALL))
    await store.write(later, [Source.of(SMALL)])
    assert await store.find(later.id) == later


async def test_a_folder_keeps_no_link_beyond_its_read(tmp_path, spool):
    store, reading = replica(tmp_path), tmp_path / "v1" / "reading"
    upload = await put(store, LARGE)
    (reading / "left-by-a-kill").write_bytes(b"")
    await store.sweep()
    async with store.fetch(upload, spool) as source:
        assert list(reading.iterdir()) == [source.store.path]
    assert not os.listdir(reading)


async def test_a_folder_without_hard_links_reads_from_a_copy(tmp_path, spool, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EPERM, "no hard links")

    monkeypatch.setattr(os, "link", refuse)
    upload = await put(store := replica(tmp_path), LARGE)
    async with store.fetch(upload, spool) as source:
        await store.delete(upload)
        assert as_a_job_reads(source) == LARGE
