"""The shipped nginx configuration, before stand-ins for replicas that stop or die."""

import re
import threading
from contextlib import ExitStack
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from paleopix.codecs import Limits
from tests.support.http import problem
from tests.support.server import free_port, request, wait_until

from .nginx import CONFIGURATION, nginx_before

pytestmark = pytest.mark.needs("nginx")

ID = "5ec2e7" * 5 + "00"
BODY = bytes(range(256)) * 1000  # more than nginx keeps in memory
REQUESTS = pytest.mark.parametrize(
    ("method", "path", "body"),
    [("POST", "/convert?to=webp", BODY), ("PUT", "/convert", BODY), ("GET", f"/convert/{ID}?to=webp", b"")],
    ids=["POST", "PUT", "GET"],
)


@pytest.fixture
def taken():
    """The requests that reached any replica."""
    return []


@pytest.fixture
def replica(taken):
    """Starts one that reads each request, and then answers or hangs up. Returns its port."""

    def start(answers):
        class Handler(BaseHTTPRequestHandler):
            def take(self):
                taken.append((self.command, self.path, self.rfile.read(int(self.headers.get("content-length", 0)))))
                if answers:
                    self.wfile.write(b"HTTP/1.0 200 OK\r\n\r\n")

            do_GET = do_POST = do_PUT = take

        server = stack.enter_context(HTTPServer(("127.0.0.1", 0), Handler))
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        stack.callback(server.shutdown)
        return server.server_port

    with ExitStack() as stack:
        yield start


@REQUESTS
@pytest.mark.parametrize("stopped", [0, 1])
def test_a_request_that_kills_a_replica_reaches_no_other(replica, taken, stopped, method, path, body):
    ports = [*(free_port() for _ in range(stopped)), replica(answers=False), replica(answers=False)]
    with nginx_before(*ports) as nginx:
        reply = request(nginx.port, method, path, body)
    assert len(taken) == 1
    problem(reply, 502, "internal-error")


@REQUESTS
def test_stopped_replicas_cost_no_request(replica, taken, method, path, body):
    ports = [free_port(), replica(answers=True), free_port()]
    with nginx_before(*ports) as nginx:
        assert [request(nginx.port, method, path, body).status for _ in ports] == [200] * 3
        wait_until(lambda: all(f"127.0.0.1:{port}" in nginx.log() for port in ports))
    assert taken == [(method, path, body)] * 3


def test_with_every_replica_stopped_the_answer_is_a_problem():
    with nginx_before(free_port(), free_port()) as nginx:
        problem(request(nginx.port, "POST", "/convert", BODY), 502, "internal-error")


def test_failures_are_logged_without_the_upload_s_id(replica):
    with nginx_before(dying := replica(answers=False)) as nginx:
        path, referer = f"/upload/{ID}", f"http://localhost/preview/{ID}"
        assert request(nginx.port, "PUT", path, b"", Content_Length=str(2 << 30)).status == 413  # at the level error
        (nginx.folder / "body").rmdir()
        assert request(nginx.port, "PUT", path, BODY).status == 500  # at the level crit
        assert request(nginx.port, "GET", path, Referer=referer).status == 502
        wait_until(lambda: f"127.0.0.1:{dying}" in nginx.log())
        assert ID not in nginx.log()


def test_nginx_has_room_for_the_largest_result():
    (mebibytes,) = re.findall(r"proxy_max_temp_file_size (\d+)m;", CONFIGURATION.read_text())
    assert int(mebibytes) << 20 > Limits().max_output_bytes
