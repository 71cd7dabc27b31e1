"""Limits, overload and faults, on real processes."""

import socket

import pytest

from tests.support import building as b
from tests.support.http import SLOW, SLOWER, form, problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, finish, frozen, is_up, wait_until

FILE = saved(noise(500, 600), "utah-rle")


def test_the_upload_limit_holds_for_every_body_and_route():
    with Server(max_upload_bytes=1000) as server:
        for path in ("/convert", "/preview", "/info", "/upload", "/batch", "/unpack"):
            for arguments in ({"body": FILE}, {"body": iter([FILE] * 9)}, form({"a": FILE}) | {"Connection": "close"}):
                document = problem(server.post(path, **arguments), 413, "limit-exceeded")
                assert (document["limit"], document["setting"]) == (1000, "PALEOPIX_MAX_UPLOAD_BYTES")
        problem(finish(server.begin_post("/convert", 1 << 40)), 413, "limit-exceeded")


def test_a_full_queue_is_a_429_and_departures_free_it():
    with Server(max_queue=1) as server, frozen(server.workers()):
        clients = [server.begin_post(SLOWER, len(SLOW), SLOW) for _ in range(3)]
        server.wait_for_jobs(running=2, waiting=1)
        reply = server.post("/convert", FILE)
        problem(reply, 429, "busy")
        assert reply.headers["retry-after"].isdigit()
        assert (server.get("/healthz").status, server.metric('paleopix_refusals_total{code="busy"}')) == (200, 1)
        for client in clients:
            client.close()
        server.wait_for_jobs(running=0)
        wait_until(lambda: len(server.logged(status=499)) == 3)
        assert server.post("/convert", FILE).status == 200
        wait_until(lambda: not server.temporary_files())


def test_slow_senders_hold_no_slot_and_time_out():
    with Server(max_queue=0, upload_idle_seconds=3) as server:
        stalled = [server.begin_post("/convert", len(FILE), FILE[:-1]) for _ in range(4)]
        headless = socket.create_connection(("127.0.0.1", server.port))
        headless.sendall(b"POST /convert HTTP/1.1\r\n")
        assert server.post("/convert", FILE).status == 200
        for client in [*stalled, headless]:
            problem(finish(client), 408, "upload-timeout")
        assert server.temporary_files() == []


def test_a_time_out_stops_the_work():
    with Server(timeout_seconds=0.1, batch_timeout_seconds=0.1) as server:
        assert "PALEOPIX_TIMEOUT" in problem(server.post(SLOWER, SLOW), 503, "timeout")["detail"]
        batch = server.post("/batch?to=bit&chan=r8g8b8", SLOW)
        assert "PALEOPIX_BATCH_TIMEOUT" in problem(batch, 503, "timeout")["detail"]
        assert (server.metric("paleopix_running_jobs"), server.temporary_files()) == (0, [])


def test_sigterm_fails_readiness_and_finishes_what_is_under_way():
    with Server(drain_seconds=4) as server:
        client = server.begin_post("/convert", len(FILE), FILE[:99])
        assert server.get("/readyz").status == 200
        server.process.terminate()
        wait_until(lambda: server.get("/readyz").status == 503)
        assert server.get("/healthz").status == 200
        wait_until(lambda: not is_up(server.port))
        client.sendall(FILE[99:])
        assert finish(client).body == converted(FILE)[0]
        assert server.process.wait(30) == 0


@pytest.mark.needs("prlimit")
def test_a_disk_that_takes_no_more_is_a_507():
    with Server(launcher=["prlimit", "--fsize=700000"]) as server:
        for path, body in [("/convert", FILE), ("/upload", FILE), ("/convert?to=pnm", SLOW), ("/batch?to=pnm", SLOW)]:
            problem(server.post(path, body), 507, "storage-full")
        problem(server.post("/convert", b.compressed(bytes(1 << 21))), 507, "storage-full")
        assert (server.post("/convert", saved(noise(9, 9), "rle")).status, server.temporary_files()) == (200, [])
