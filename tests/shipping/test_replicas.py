"""The shipped nginx configuration, before two real replicas."""

import subprocess
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from tests.support import building as b
from tests.support.http import problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, free_port, is_up, request, wait_until

pytestmark = pytest.mark.needs("nginx")

CONFIGURATION = Path(__file__).parents[2] / "deploy" / "nginx.conf"
FILE = saved(noise(300, 400), "utah-rle")


@pytest.fixture
def cluster(tmp_path):
    """Only addresses change: the ports, and the folder that stands for the container's own /tmp."""
    with (
        Server(data_dir=tmp_path, drain_seconds=2) as first,
        Server(data_dir=tmp_path, drain_seconds=2) as second,
        tempfile.TemporaryDirectory() as folder,
    ):
        port, text = free_port(), CONFIGURATION.read_text().replace("/tmp/", f"{folder}/")
        (line,) = [line for line in text.splitlines() if "paleopix:8000" in line]
        text = text.replace(
            line, "\n".join(line.replace("paleopix:8000", f"127.0.0.1:{s.port}") for s in (first, second))
        )
        Path(folder).chmod(0o755)  # under root, nginx's workers are nobody
        (Path(folder) / "nginx.conf").write_text(text.replace("listen 8080", f"listen 127.0.0.1:{port}"))
        with subprocess.Popen(["nginx", "-e", "stderr", "-g", "daemon off;", "-c", f"{folder}/nginx.conf"]) as nginx:
            try:
                wait_until(lambda: is_up(port))
                yield port, first, second
            finally:
                nginx.terminate()


def test_an_upload_through_one_replica_is_previewed_through_the_other(cluster):
    port, first, second = cluster
    link = request(port, "POST", "/upload", FILE).json()["links"]["preview"]
    assert {request(port, "GET", link).body for _ in range(6)} == {first.get(link).body} == {second.get(link).body}
    assert first.get(link).status == 200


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
