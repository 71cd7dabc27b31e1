"""Clients as they really are: they offer HTTP/2, send trailers, and read slowly or never."""

import http.client
import re
import socket
import subprocess
import time
from contextlib import closing
from functools import partial

import anyio
import pytest
import uvicorn
from fastapi.responses import Response, StreamingResponse

from paleopix.app.http.recording import Record
from paleopix.app.server.listener import stop_handshakes
from paleopix.app.server.protocol import Connection, telling_connections
from tests.support import building as b
from tests.support.http import problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, finish, request, wait_until

FILE = saved(noise(30, 40), "utah-rle")
LARGE = b.utah((3000, 3000), 3)  # 27 MB as PNM
CHUNKED = b"GET /healthz HTTP/1.1\r\nHost: x\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n"


@pytest.fixture(scope="module")
def impatient():
    with Server(upload_idle_seconds=2, cors_origins="*") as running:
        yield running


def test_a_whole_url_names_its_path(server):
    assert server.get(f"{server.url}/healthz").status == 200


def test_a_client_that_hangs_up_with_all_of_its_reply_has_not_left(server):
    link = server.post("/upload", saved(noise(600, 600), "pnm")).json()["links"]["upload"]
    for number, method in enumerate(["GET", "HEAD"] * 4):
        request(server.port, method, link, X_Request_ID=(id := f"hangs-up-{number}"))
        assert wait_until(partial(server.logged, request_id=id))[0]["status"] == 200


@pytest.mark.parametrize(("method", "bodies"), [("GET", [(b"ab", True), (b"c", False)]), ("HEAD", [(b"", False)])])
def test_a_reply_ends_with_the_last_byte_that_its_client_awaits(method, bodies):
    """Its next request may follow at once, and zttp refuses a large one that comes before that end."""
    sent = []

    async def send(message):
        sent.append((message.get("body", b""), message.get("more_body", False)))

    stream = StreamingResponse(iter([b"ab", b"c"]), headers={"content-length": "3"})
    scope = {"type": "http", "http_version": "1.1", "given_method": method, "headers": []}
    anyio.run(Record(stream), scope, anyio.sleep_forever, send)
    assert sent[1:] == bodies


@pytest.mark.parametrize("method", ["GET", "HEAD"])
def test_a_large_body_may_follow_a_download_on_its_connection(server, method):
    large = b.picfile("dump", (0, 0, 5000, 5000), bytes(5000**2))
    link = server.post("/upload", large).json()["links"]["upload"]
    with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=60)) as connection:
        for request_line in [(method, link), ("POST", "/info", large)] * 2:
            connection.request(*request_line)
            with connection.getresponse() as reply:
                assert (reply.status, reply.will_close) == (200, False)
                reply.read()


def test_an_offer_of_http_2_does_not_lose_the_body(server):
    offer = {"Connection": "Upgrade, HTTP2-Settings", "Upgrade": "h2c", "HTTP2_Settings": "AAMAAABk"}
    for body in (FILE, iter([FILE[:9], FILE[9:]])):
        assert server.post("/convert", body, **offer).body == converted(FILE)[0]
    assert not re.search("upgrade|websocket", server.log.read_text(), re.I)


@pytest.mark.needs("curl")
def test_nor_does_curl_s(server):
    command = ["curl", "-sS", "--noproxy", "*", "--http2", "--data-binary", "@-", f"{server.url}/convert"]
    assert subprocess.run(command, input=FILE, capture_output=True).stdout == converted(FILE)[0]


@pytest.mark.parametrize("piece", [b"a" * 8000, b"A: %s\r\n" % (b"a" * 8000)], ids=["one", "many"])
def test_trailers_are_bounded_like_headers(server, piece):
    with socket.create_connection(("127.0.0.1", server.port), timeout=30) as connection, pytest.raises(ConnectionError):
        connection.sendall(CHUNKED + b"A: " + piece * 5000)


def test_trailers_that_never_end_time_out(impatient):
    connection = socket.create_connection(("127.0.0.1", impatient.port), timeout=30)
    connection.sendall(CHUNKED.replace(b"GET /healthz", b"POST /convert") + b"A: a")
    problem(finish(connection), 408, "upload-timeout")


def test_a_second_request_s_headers_time_out_too_but_an_idle_connection_stays(impatient):
    connection = socket.create_connection(("127.0.0.1", impatient.port), timeout=30)
    connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n")
    assert finish(connection.dup()).status == 200
    time.sleep(2.5)
    connection.sendall(b"GET /healthz HTTP/1.1\r\n")
    problem(finish(connection), 408, "upload-timeout")


def test_so_do_headers_that_begin_while_the_last_request_tidies_up():
    class Impatient(Connection):
        idle_seconds = 1

    async def app(scope, receive, send):
        await Response()(scope, receive, send)
        await anyio.sleep_forever()

    async def ask(listener):
        config = uvicorn.Config(telling_connections(app), http=Impatient, lifespan="off", log_config=None)
        async with anyio.create_task_group() as tasks, await anyio.connect_tcp(*listener.getsockname()) as client:
            tasks.start_soon((server := uvicorn.Server(config)).serve, [listener])
            with anyio.fail_after(20):
                await client.send(b"GET / HTTP/1.1\r\nHost: x\r\n\r\n")
                await client.receive()
                await client.send(b"GET / HT")
                late = await client.receive()
            server.should_exit = server.force_exit = True
        return late

    with socket.create_server(("127.0.0.1", 0)) as listener:
        assert anyio.run(ask, listener).startswith(b"HTTP/1.1 408")


def test_a_preflight_is_a_whole_request_and_its_connection_stays(impatient):
    connection = socket.create_connection(("127.0.0.1", impatient.port), timeout=30)
    asking = b"Origin: https://a.example\r\nAccess-Control-Request-Method: POST\r\n"
    connection.sendall(b"OPTIONS /convert HTTP/1.1\r\nHost: x\r\n%s\r\n" % asking)
    assert finish(connection.dup()).status == 200
    with socket.create_connection(("127.0.0.1", impatient.port), timeout=30) as later:
        assert later.recv(1) == b""  # so the time for headers has passed
    connection.sendall(b"GET /healthz HTTP/1.1\r\nHost: x\r\n\r\n")
    assert finish(connection).status == 200


def test_http_1_0_is_told_that_its_connection_is_not_kept(server):
    connection = socket.create_connection(("127.0.0.1", server.port), timeout=30)
    connection.sendall(b"GET /healthz HTTP/1.0\r\nConnection: keep-alive\r\n\r\n")
    assert finish(connection).headers["connection"] == "close"


def test_a_slow_steady_reader_gets_everything(impatient):
    with impatient.begin_post("/convert?to=pnm", len(LARGE), LARGE) as connection:
        (reply := http.client.HTTPResponse(connection)).begin()
        count, hurry_at = 0, time.monotonic() + 6.5
        while time.monotonic() < hurry_at:  # over three idle times, and too slowly to empty the kernel's queue in one
            count += len(reply.read(16384))
            time.sleep(0.05)
        assert count + len(reply.read()) > 27_000_000


def test_a_client_that_never_reads_is_dropped_and_the_log_says_so(impatient):
    with impatient.begin_post("/convert?to=pnm", len(LARGE), LARGE):
        (line,) = wait_until(lambda: impatient.logged(status=499))
        assert line["bytes_out"] < 20_000_000
        assert impatient.temporary_files() == []


def test_a_listener_that_is_about_to_close_takes_no_more_but_serves_its_queue():
    with socket.create_server(("127.0.0.1", 0)) as listener, socket.create_connection(listener.getsockname()) as early:
        stop_handshakes(listener)
        with pytest.raises(TimeoutError):
            socket.create_connection(listener.getsockname(), timeout=0.3)
        early.sendall(b"a")
        with listener.accept()[0] as accepted:
            assert accepted.recv(1) == b"a"
