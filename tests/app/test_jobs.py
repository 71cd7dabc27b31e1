"""A job that hangs, crashes or swallows memory costs that job alone."""

import io
import json
import os
import signal
import struct
import zlib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from PIL import Image

from tests.support import building as b
from tests.support.http import SLOW, SLOWER, problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, finish, is_up, wait_until

MIB = 1 << 20
ICON = saved(noise(9, 9), "utah-rle")


def flat(side, format):
    Image.new("RGB", (side, side), "teal").save(file := io.BytesIO(), format)
    return file.getvalue()


def state(pid):
    path = Path(f"/proc/{pid}/stat")
    return path.read_text().rpartition(")")[2].split()[0] if path.exists() else "Z"


def busy_worker(server):
    """Stop it, so that it is still at its job when the test goes on."""
    server.wait_for_jobs(running=1)
    (pid,) = wait_until(lambda: len(busy := [pid for pid in server.workers() if state(pid) == "R"]) == 1 and busy)
    os.kill(pid, signal.SIGSTOP)
    return pid


def test_processes_stay_warm(server):
    server.post("/convert", ICON)
    before = server.workers()
    problem(server.post("/convert", ICON[:17]), 422, "damaged")
    assert (server.post("/convert", ICON).status, server.workers()) == (200, before)


def test_a_crash_is_a_500_and_touches_no_other_request():
    with Server() as server:
        doomed = server.begin_post(SLOWER, len(SLOW), SLOW)
        pid = busy_worker(server)
        other = server.begin_post("/convert", len(SLOW), SLOW)
        server.wait_for_jobs(running=2)
        os.kill(pid, signal.SIGKILL)
        document = problem(finish(doomed), 500, "internal-error")
        assert finish(other).status == server.post("/convert", ICON).status == 200
        assert "died" in server.logged(request_id=document["request_id"])[0]["exception"]


def test_a_crash_in_a_batch_is_one_file_s_failure():
    with Server() as server:
        body = b.zipped({"a.rle": SLOW, "b.rle": ICON})
        client = server.begin_post("/batch?to=plan9&chan=r8g8b8&on_error=continue", len(body), body)
        wait_until(server.temporary_files)
        os.kill(busy_worker(server), signal.SIGKILL)
        rows = json.loads(b.unzipped(finish(client).body)["manifest.json"])["files"]
        assert [row["error"] and row["error"]["code"] for row in rows] == ["internal-error", None]


def test_a_job_that_asks_nobody_is_ended_at_its_deadline():
    with Server(timeout_seconds=2) as server:
        client = server.begin_post(SLOWER, len(SLOW), SLOW)
        pid = busy_worker(server)
        assert server.post("/convert", ICON).status == 200
        problem(finish(client), 503, "timeout")
        assert state(pid) == "Z"


def test_long_calls_into_other_libraries_end_there_too():
    bomb = b"k\0\0" + zlib.compress(bytes(4 * MIB - 9))[:-1]
    chunk = struct.pack(">I", len(bomb)) + b"zTXt" + bomb + struct.pack(">I", zlib.crc32(b"zTXt" + bomb))
    png = flat(4, "PNG")
    with Server(timeout_seconds=0.2) as server:
        problem(server.post("/convert?to=webp", saved(noise(2500, 2500), "pnm")), 503, "timeout")
        assert server.post("/convert", png[:33] + chunk * 3000 + png[33:]).status in (413, 503)


def test_a_job_is_ended_when_its_client_leaves():
    with Server() as server:
        with server.begin_post(SLOWER, len(SLOW), SLOW):
            pid = busy_worker(server)
        wait_until(lambda: server.logged(status=499))
        assert (state(pid), server.temporary_files()) == ("Z", [])


def test_jobs_and_files_do_not_outlive_a_killed_server():
    with Server() as server, server.begin_post("/convert?to=pnm", len(SLOW), SLOW):
        wait_until(server.temporary_files)
        busy_worker(server)
        workers = server.workers()
        server.process.kill()
        wait_until(lambda: not is_up(server.port) and {*map(state, workers)} == {"Z"})
        (left,) = server.spool_dir.iterdir()
        with Server(launcher=["env", f"TMPDIR={server.spool_dir}"]):
            assert not left.exists()


def test_a_signal_to_the_whole_group_lets_jobs_finish():
    with Server() as server:
        client = server.begin_post("/convert", len(SLOW), SLOW)
        server.wait_for_jobs(running=1)
        for pid in server.processes():
            os.kill(pid, signal.SIGTERM)
        assert (finish(client).status, server.process.wait(30)) == (200, 0)


@pytest.fixture(scope="module")
def small_server():
    with Server(workers=2, memory_budget_bytes=256 * MIB) as running:
        yield running


def test_over_the_memory_cap_is_a_413_that_names_the_setting(small_server):
    document = problem(small_server.post("/convert?to=webp", flat(8192, "JPEG")), 413, "limit-exceeded")
    assert (document["setting"], document["limit"]) == ("PALEOPIX_MEMORY_BUDGET_BYTES", 256 * MIB)
    for pid in small_server.workers():
        peak = int(Path(f"/proc/{pid}/status").read_text().partition("VmHWM:")[2].split()[0]) << 10
        assert peak < 450 * MIB


def test_an_estimate_over_the_budget_refuses_nothing_that_fits(small_server):
    large = flat(4200, "JPEG")
    assert small_server.post("/convert", large).body == converted(large)[0]


def test_a_small_tiff_with_huge_tiles_is_refused(small_server):
    data = zlib.compress(bytes(256))
    tags = {256: 16, 257: 16, 258: 8, 259: 8, 262: 1, 277: 1, 322: 46000, 323: 46000, 324: 134, 325: len(data)}
    entries = b"".join(struct.pack("<HHII", tag, 4, 1, value) for tag, value in tags.items())
    tiff = b"II*\0" + struct.pack("<IH", 8, len(tags)) + entries + bytes(4) + data
    problem(small_server.post("/convert", tiff), 413, "limit-exceeded")


def test_a_job_waits_for_memory_without_a_process_and_small_ones_pass(small_server):
    server, large = small_server, flat(4200, "JPEG")
    holder = server.begin_post("/convert?effort=small", len(large), large)
    idle = server.memory()
    wait_until(lambda: server.memory() > idle + 60 * MIB)
    pid = busy_worker(server)
    with ThreadPoolExecutor() as pool:
        waiting = [pool.submit(server.post, "/convert", large) for _ in range(4)]
        server.wait_for_jobs(running=1, waiting=4)
        assert server.post("/convert", ICON).status == 200
        os.kill(pid, signal.SIGKILL)
        assert [reply.result().status for reply in waiting] == [200] * 4
    holder.close()


def test_a_batch_holds_memory_only_for_the_picture_that_needs_it(small_server):
    server, large = small_server, flat(4200, "JPEG")
    body = b.zipped({"a.jpg": large, "b.rle": SLOW, "c.jpg": flat(8192, "JPEG")})
    client = server.begin_post("/batch?to=pnm&on_error=continue", len(body), body)
    wait_until(lambda: server.spooled_bytes() > 200 * MIB)  # b.rle is under way
    server.wait_for_jobs(running=1)
    pid = busy_worker(server)
    assert server.post("/convert", large).status == 200
    os.kill(pid, signal.SIGKILL)
    rows = json.loads(b.unzipped(finish(client).body)["manifest.json"])["files"]
    assert (rows[0]["status"], rows[2]["error"]["setting"]) == ("converted", "PALEOPIX_MEMORY_BUDGET_BYTES")
