"""Real servers whose uploads lie in a real bucket, which is then stopped, killed and copied."""

import http.client
import json
import os
import signal
import subprocess
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path

import numpy as np
import pytest

from tests.support.http import problem
from tests.support.pictures import noise, saved, seen
from tests.support.seaweed import KEY, SECRET
from tests.support.server import PALEOPIX, Server, request, wait_until

PIXELS = noise(1500, 1500)
LARGE, ICON = saved(PIXELS, "picfile"), saved(noise(3, 3), "utah-rle")


def paleopix(*arguments, **variables):
    command = ["timeout", "60", PALEOPIX, *map(str, arguments)]
    return subprocess.run(command, env=os.environ | variables, capture_output=True, text=True)


def upload(server, file):
    reply = server.post("/upload", file)
    assert reply.status == 201, reply.body
    return reply.json()["id"]


def bytes_written(server):
    return int(Path(f"/proc/{server.process.pid}/io").read_text().split("wchar:")[1].split()[0])


@contextmanager
def stopped(seaweed):
    seaweed.process.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        seaweed.process.send_signal(signal.SIGCONT)


def test_an_upload_outlives_its_replica_and_is_converted_by_another(bucket, seaweed):
    with Server(store_url=bucket) as first:
        id = upload(first, LARGE)
        first.kill()
    with Server(store_url=bucket) as second:
        converted = second.get(f"/convert/{id}?to=utah-rle")
        assert np.array_equal(seen(converted.body), PIXELS)
        spooled_once = bytes_written(second)
        assert second.get(f"/convert/{id}?to=utah-rle", If_None_Match=converted.headers["etag"]).status == 304
        assert second.get(f"/upload/{id}").body == LARGE
        assert bytes_written(second) < spooled_once + 1.5 * len(LARGE)  # the reply alone: neither of them was spooled
        assert request(second.port, "DELETE", f"/upload/{id}").status == 204
        problem(second.get(f"/info/{id}"), 404, "not-found")
        wait_until(lambda: not second.temporary_files())
        assert not second.data_dir.exists() and seaweed.keys(bucket) == []


def test_killing_the_bucket_midway_loses_no_acknowledged_upload(bucket, seaweed):
    acknowledged = {}

    def client(file):
        for _ in range(500):
            if (reply := server.post("/upload", file)).status != 201:
                break
            acknowledged[reply.json()["id"]] = file
        return reply

    with Server(store_url=bucket) as server, ThreadPoolExecutor() as pool:
        refusals = pool.map(client, [ICON, ICON, LARGE])
        wait_until(lambda: {ICON, LARGE} <= {*list(acknowledged.values())})
        seaweed.kill()
        try:
            for reply in [*refusals, *(server.get(f"/{route}/{min(acknowledged)}") for route in ("upload", "info"))]:
                problem(reply, 503, "store-unavailable")
            assert (server.post("/convert", ICON).status, server.get("/readyz").status) == (200, 200)
        finally:
            seaweed.start()
        assert all(server.get(f"/upload/{id}").body == file for id, file in acknowledged.items())
        upload(server, ICON)
        assert not [secret for secret in (KEY, SECRET, *acknowledged) if secret in server.log.read_text()]


def test_a_stalled_bucket_holds_up_only_the_routes_that_need_it(bucket, seaweed):
    with Server(store_url=bucket, timeout_seconds=3, max_queue=0) as server, ThreadPoolExecutor(12) as pool:
        id, long = upload(server, ICON), upload(server, LARGE + bytes(60 << 20))
        with closing(http.client.HTTPConnection("127.0.0.1", server.port, timeout=30)) as connection:
            connection.request("GET", f"/upload/{long}")
            download = connection.getresponse()
            with stopped(seaweed):
                asked = [("DELETE", "upload"), *(("GET", route) for route in ("upload", "convert", "preview", "info"))]
                stuck = [pool.submit(request, server.port, method, f"/{route}/{id}") for method, route in asked]
                stuck.append(pool.submit(server.post, "/upload", ICON))
                assert server.post("/convert", ICON).status == 200
                assert not any(reply.done() for reply in stuck)
                with pytest.raises(http.client.IncompleteRead):
                    download.read()
                assert all("store" in problem(reply.result(20), 503, "timeout")["detail"] for reply in stuck)
        assert server.get(f"/upload/{id}").body == ICON
        (cut,) = server.logged(request_id=download.headers["x-request-id"])
        assert (cut["status"], cut["code"], server.logged(code="internal-error")) == (503, "timeout", [])


def test_an_upload_whose_client_left_does_not_stay(bucket, seaweed):
    with Server(store_url=bucket) as server:
        with stopped(seaweed), server.begin_post("/upload", len(ICON), ICON):
            time.sleep(1)  # for its job to end
        wait_until(lambda: server.logged(route="/upload"))
        assert server.logged(route="/upload", status=499) and seaweed.keys(bucket) == []


@pytest.mark.parametrize(
    ("variables", "message"),
    [
        ({"PALEOPIX_STORE_URL": "s3://misspelt/prefix"}, "NoSuchBucket"),
        ({"PALEOPIX_STORE_URL": f"s3://{KEY}:{SECRET}@pictures"}, "s3://bucket/prefix"),
        ({"AWS_SECRET_ACCESS_KEY": SECRET + "!"}, "SignatureDoesNotMatch"),
        ({"AWS_ALLOW_HTTP": ""}, "AWS_ALLOW_HTTP=true"),
    ],
)
def test_a_wrong_bucket_or_key_stops_start_up(bucket, variables, message):
    done = paleopix("serve", "--port", 0, **{"PALEOPIX_STORE_URL": bucket} | variables)
    assert done.returncode == 2 and "PALEOPIX_STORE_URL" in done.stderr and message in done.stderr, done.stderr
    assert KEY not in done.stderr and SECRET not in done.stderr


def folder_of(path, files):
    (uploads := path / "v1" / "uploads").mkdir(parents=True)
    for id, content in files.items():
        (uploads / id).write_bytes(content)
    return path


def stored(file, expires=99_999_999_999, **more):
    return json.dumps({"name": "a", "expires": expires, "options": {"channel": "g"}, **more}).encode() + b"\n" + file


def test_a_store_is_copied_to_a_bucket_and_back_byte_for_byte(bucket, seaweed, tmp_path):
    live = {"a" * 32: stored(ICON, later="field"), "b" * 32: stored(LARGE)}
    origin = folder_of(tmp_path / "origin", live | {"c" * 32: stored(ICON, expires=1)})
    assert paleopix("store", "copy", origin, bucket).stdout == "2 copied, 0 already there, 1 expired or deleted\n"
    assert seaweed.keys(bucket) == [f"v1/uploads/{id}" for id in live]
    back = folder_of(tmp_path / "back", {"a" * 32: live["a" * 32]})
    done = paleopix("store", "copy", bucket, back)
    assert (done.returncode, done.stdout) == (0, "1 copied, 1 already there, 0 expired or deleted\n")
    assert {path.name: path.read_bytes() for path in (back / "v1" / "uploads").iterdir()} == live


def test_a_copy_says_what_it_could_not_do(bucket, tmp_path):
    origin = folder_of(tmp_path / "origin", {"a" * 32: b"no record", "b" * 32: stored(ICON)})
    for places, variables, code, message in [
        ((origin, bucket), {"PALEOPIX_MAX_STORE_BYTES": "9"}, 3, "MAX_STORE_BYTES"),
        ((origin, bucket), {}, 3, f"{'a' * 32} has no record"),
        ((tmp_path / "misspelt", bucket), {}, 3, "misspelt"),
        (("s3://misspelt", origin), {}, 3, "NoSuchBucket"),
        ((origin, "gs://bucket"), {}, 2, "s3://bucket"),
    ]:
        done = paleopix("store", "copy", *places, **variables)
        assert done.returncode == code and message in done.stderr, done.stderr
