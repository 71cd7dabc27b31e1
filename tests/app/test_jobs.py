"""A job that hangs, crashes or swallows memory costs that job alone."""

import io
import json
import os
import signal
import struct
import time
import zlib
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import anyio
import pytest
from anyio import to_process
from PIL import Image

from paleopix.app.errors import as_problem
from paleopix.app.jobs import child
from tests.support import building as b
from tests.support.http import SLOW, SLOWER, problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, finish, frozen, is_up, signal_all, wait_until

MIB = 1 << 20
ICON = saved(noise(9, 9), "utah-rle")


def flat(side, format, **options):
    """Optimized, so that a job with it fits in a stopped process's pipe."""
    Image.new("RGB", (side, side), "teal").save(file := io.BytesIO(), format, optimize=True, **options)
    return file.getvalue()


def state(pid):
    path = Path(f"/proc/{pid}/stat")
    return path.read_text().rpartition(")")[2].split()[0] if path.exists() else "Z"


def bytes_written(pid):
    return int(Path(f"/proc/{pid}/io").read_text().partition("wchar:")[2].split()[0])


def stall(server, path, body):
    """Begin a job that lasts until its process is continued. A job goes to the process that had the last one."""
    running = server.metric("paleopix_running_jobs")
    before = {pid: bytes_written(pid) for pid in server.workers()}
    assert server.post("/convert", ICON).status == 200
    pid = max(server.workers(), key=lambda pid: bytes_written(pid) - before.get(pid, 0))
    os.kill(pid, signal.SIGSTOP)
    client = server.begin_post(path, len(body), body)
    server.wait_for_jobs(running + 1)
    return client, pid


def stop_writer(server, size=0):
    """Stop the job process that has spooled over that many bytes, so that it is still at its job afterwards."""

    def writer():
        for pid in server.workers():
            with suppress(OSError):
                for link in Path(f"/proc/{pid}/fd").iterdir():
                    if link.readlink().is_relative_to(server.spool_dir) and link.stat().st_size > size:
                        return pid
        return None

    os.kill(pid := wait_until(writer, 90), signal.SIGSTOP)
    return pid


def test_processes_stay_warm(server):
    server.post("/convert", ICON)
    before = server.workers()
    problem(server.post("/convert", ICON[:17]), 422, "damaged")
    assert (server.post("/convert", ICON).status, server.workers()) == (200, before)


def test_modules_in_the_working_folder_are_not_loaded(tmp_path):
    (tmp_path / "anyio.py").write_text("raise SystemExit")
    with Server(launcher=["env", "-C", tmp_path]) as server:
        assert server.post("/convert", ICON).status == 200


def test_a_crash_is_a_500_and_touches_no_other_request():
    with Server() as server:
        (doomed, pid), (other, other_pid) = stall(server, "/convert", ICON), stall(server, "/convert", ICON)
        os.kill(pid, signal.SIGKILL)
        document = problem(finish(doomed), 500, "internal-error")
        os.kill(other_pid, signal.SIGCONT)
        assert finish(other).status == server.post("/convert", ICON).status == 200
        assert "died" in server.logged(request_id=document["request_id"])[0]["exception"]


def test_a_long_report_is_whole_though_the_server_is_slow_to_take_it(server):
    body = b.utah((400, 400), 3)  # its result crosses in the report, and is more than a pipe holds
    client, pid = stall(server, "/convert?to=pnm", body)
    with frozen([server.process.pid]):
        os.kill(pid, signal.SIGCONT)
        time.sleep(1.5)
    assert finish(client).body == converted(body, "pnm")[0]


def test_no_amount_of_complaints_on_standard_error_blocks_a_job():
    async def complain():
        await to_process.run_sync(child.prepare)
        with anyio.fail_after(20):
            return await to_process.run_sync(os.write, 2, bytes(4 * MIB), cancellable=True)

    assert anyio.run(complain) == 4 * MIB


def test_a_lack_of_memory_outside_the_cap_is_no_internal_error():
    assert as_problem(MemoryError()).code == "limit-exceeded"


def test_a_crash_in_a_batch_is_one_file_s_failure():
    with Server() as server:
        body = b.zipped({"a.rle": SLOW, "b.rle": ICON})
        client = server.begin_post("/batch?to=plan9&chan=r8g8b8&on_error=continue", len(body), body)
        os.kill(stop_writer(server), signal.SIGKILL)
        rows = json.loads(b.unzipped(finish(client).body)["manifest.json"])["files"]
        assert [row["error"] and row["error"]["code"] for row in rows] == ["internal-error", None]


def test_a_job_that_asks_nobody_is_ended_at_its_deadline():
    with Server(timeout_seconds=3) as server:
        client, pid = stall(server, "/convert", ICON)
        assert server.post("/convert", ICON).status == 200
        problem(finish(client), 503, "timeout")
        assert state(pid) == "Z"


def test_long_calls_into_other_libraries_end_there_too():
    bomb = b"k\0\0" + zlib.compress(bytes(4 * MIB - 9))[:-1]
    chunk = struct.pack(">I", len(bomb)) + b"zTXt" + bomb + struct.pack(">I", zlib.crc32(b"zTXt" + bomb))
    png = flat(4, "PNG")
    with Server(timeout_seconds=0.1) as server:
        problem(server.post("/convert?to=webp", saved(noise(2500, 2500), "pnm")), 503, "timeout")
        assert server.post("/convert", png[:33] + chunk * 3000 + png[33:]).status in (413, 503)


def test_a_job_is_ended_when_its_client_leaves():
    with Server() as server:
        with server.begin_post(SLOWER, len(SLOW), SLOW):
            pid = stop_writer(server)
        wait_until(lambda: server.logged(status=499))
        assert (state(pid), server.temporary_files()) == ("Z", [])


def test_jobs_and_files_do_not_outlive_a_killed_server():
    with Server() as server, server.begin_post(SLOWER, len(SLOW), SLOW):
        stop_writer(server)
        workers = server.workers()
        server.process.kill()
        wait_until(lambda: not is_up(server.port) and {*map(state, workers)} == {"Z"})
        (left,) = server.spool_dir.iterdir()
        with Server(launcher=["env", f"TMPDIR={server.spool_dir}"]):
            assert not left.exists()


def test_a_signal_to_the_whole_group_lets_jobs_finish():
    with Server() as server:
        client, pid = stall(server, "/convert", ICON)
        signal_all(server.processes(), signal.SIGTERM)
        wait_until(lambda: not is_up(server.port))
        os.kill(pid, signal.SIGCONT)
        assert (finish(client).status, server.process.wait(30)) == (200, 0)


def test_a_hangup_ends_nothing():
    with Server() as server:
        client, pid = stall(server, "/convert", ICON)
        signal_all(server.processes(), signal.SIGHUP)
        signal_all([pid], signal.SIGCONT)
        assert finish(client).status == server.get("/readyz").status == 200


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
    holder, pid = stall(server, "/convert", large)
    with frozen([server.process.pid]):  # its first attempt asks for a share, and its second stalls with it
        before = bytes_written(pid)
        os.kill(pid, signal.SIGCONT)
        wait_until(lambda: bytes_written(pid) > before + 100)
        os.kill(pid, signal.SIGSTOP)
    server.wait_for_jobs(running=1)
    with ThreadPoolExecutor() as pool:
        waiting = [pool.submit(server.post, "/convert", large) for _ in range(4)]
        server.wait_for_jobs(running=1, waiting=4)
        assert server.post("/convert", ICON).status == 200
        os.kill(pid, signal.SIGKILL)
        assert [reply.result().status for reply in waiting] == [200] * 4
    holder.close()


def test_a_batch_holds_memory_only_for_the_picture_that_needs_it(small_server):
    server, large = small_server, flat(4200, "JPEG")
    body = b.zipped({"a.jpg": large, "b.rle": SLOW, "c.jpg": flat(8192, "JPEG", progressive=True)})
    client = server.begin_post("/batch?to=plan9&chan=r8g8b8&on_error=continue", len(body), body)
    pid = stop_writer(server, 14 * MIB)  # only b.rle makes so much
    server.wait_for_jobs(running=1)
    assert server.post("/convert", large).status == 200
    os.kill(pid, signal.SIGKILL)
    rows = json.loads(b.unzipped(finish(client).body)["manifest.json"])["files"]
    assert (rows[0]["status"], rows[2]["error"]["setting"]) == ("converted", "PALEOPIX_MEMORY_BUDGET_BYTES")
