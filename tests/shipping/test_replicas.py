"""The shipped nginx configuration, before two real replicas."""

import socket
import time
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import building as b
from tests.support.http import problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, finish, request, wait_until

from .nginx import nginx_before

pytestmark = pytest.mark.needs("nginx")

FILE = saved(noise(300, 400), "utah-rle")


@pytest.fixture
def cluster(tmp_path):
    with (
        Server(data_dir=tmp_path, drain_seconds=2) as first,
        Server(data_dir=tmp_path, drain_seconds=2) as second,
        nginx_before(first.port, second.port) as proxy,
    ):
        yield proxy.port, first, second


def test_an_upload_through_one_replica_is_previewed_through_the_other(cluster):
    port, first, second = cluster
    link = request(port, "POST", "/upload", FILE).json()["links"]["preview"]
    assert {request(port, "GET", link).body for _ in range(6)} == {first.get(link).body} == {second.get(link).body}
    assert first.get(link).status == 200


def test_a_probe_with_no_host_and_a_long_list_of_ids_pass(cluster):
    port = cluster[0]
    probe = socket.create_connection(("127.0.0.1", port), timeout=30)
    probe.sendall(b"GET /readyz HTTP/1.0\r\n\r\n")
    assert finish(probe).status == 200
    id = request(port, "POST", "/upload", FILE).json()["id"]
    assert request(port, "GET", f"/batch/{','.join([id] * 480)}").status == 200


def test_a_100_mb_body_passes_and_one_over_the_limit_is_a_problem(cluster):
    large = b.picfile("dump", (0, 0, 10_000, 10_000), bytes(100_000_000))
    assert request(cluster[0], "POST", "/info", large).json()["frames"][0]["height"] == 10_000
    problem(request(cluster[0], "POST", "/info", b"", Content_Length=str(2 << 30)), 413, "limit-exceeded")


def test_stopping_a_replica_under_load_fails_no_request(cluster):
    port, first, second = cluster
    expected, give_up = converted(FILE)[0], time.monotonic() + 40

    def client(_):
        replies, after = set(), 5
        while after and time.monotonic() < give_up:
            reply = request(port, "POST", "/convert", FILE)
            replies.add((reply.status, reply.body))
            after -= first.process.poll() is not None
        return replies

    with ThreadPoolExecutor(8) as pool:
        results = pool.map(client, range(8))
        wait_until(
            lambda: all(replica.metric('paleopix_requests_total{format="utah') > 10 for replica in (first, second))
        )
        first.process.terminate()
        assert set().union(*results) == {(200, expected)}
    assert first.process.poll() == 0
