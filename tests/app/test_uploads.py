import fcntl
import json
import os
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime

import numpy as np

from tests.support import building as b
from tests.support.http import form, problem
from tests.support.pictures import noise, saved, seen, shown
from tests.support.server import Server, request, wait_until

PIXELS = noise(30, 40)
FILE = saved(PIXELS, "utah-rle")
ICON = saved(noise(3, 3), "utah-rle")


def stored_files(server):
    return [path for folder in ("uploads", "incoming") for path in (server.data_dir / "v1" / folder).iterdir()]


def test_the_life_of_an_upload(server):
    reply = server.post("/upload", **form({"<b>.html": FILE}))
    upload, links = reply.json(), reply.json()["links"]
    assert (reply.status, reply.headers["location"], len(upload["id"])) == (201, f"/upload/{upload['id']}", 32)
    assert abs(datetime.fromisoformat(upload["expires_at"]).timestamp() - time.time() - 86_400) < 60
    assert server.get(links["info"]).json() == upload["info"]
    assert np.array_equal(seen(server.get(links["convert"] + "?to=picfile").body), PIXELS)
    assert shown(server.get(links["preview"] + "?size=4").body).shape == (3, 4, 3)

    original = server.get(links["upload"])
    assert (original.body, original.headers["x-content-type-options"]) == (FILE, "nosniff")
    assert original.headers["content-type"] == "application/octet-stream"
    assert original.headers["content-disposition"].startswith("attachment;")

    assert request(server.port, "DELETE", links["upload"]).status == 204
    for link in links.values():
        problem(server.get(link), 404, "not-found")
    assert upload["id"] not in server.log.read_text() + server.get("/metrics").body.decode()


def test_etags_follow_the_options_and_die_with_the_upload(server):
    links = server.post("/upload", FILE).json()["links"]
    for link in links.values():
        tag = server.get(link).headers["etag"]
        assert server.get(link, If_None_Match=f'"other", W/{tag}').status == 304
    assert server.get(links["info"] + "?alpha=straight", If_None_Match=tag).status == 200
    request(server.port, "DELETE", links["upload"])
    assert server.get(links["info"], If_None_Match=tag).status == 404


def test_only_what_can_be_read_is_stored_and_how_it_was_read_is_remembered(server):
    cut, before = saved(PIXELS, "picfile")[:-9], set(stored_files(server))
    problem(server.post("/upload", cut), 422, "damaged")
    problem(server.post("/upload", b"hello"), 415, "unknown-format")
    assert set(stored_files(server)) == before
    link = server.post("/upload?salvage=true", cut).json()["links"]["convert"]
    assert server.get(link).headers["paleopix-warnings"] == "truncated"
    problem(server.get(link + "?salvage=false"), 422, "damaged")


def test_an_img_set_comes_back_as_a_zip_of_its_files(server):
    files = b.img_set(PIXELS)
    links = server.post("/upload", **form(files)).json()["links"]
    assert b.unzipped(server.get(links["upload"]).body) == files
    assert np.array_equal(shown(server.get(links["convert"]).body), PIXELS)


def test_an_id_is_never_a_path(server):
    for id in ("..%2Fusage", "%2E%2E", "0" * 32, "%00"):
        problem(server.get(f"/upload/{id}"), 404, "not-found")


def test_layout_v1_opens_in_every_release_even_from_a_plain_copy(tmp_path):
    (folder := tmp_path / "v1" / "uploads").mkdir(parents=True)
    record = {"name": "old.rle", "expires": 99_999_999_999, "options": {"channel": "g"}}
    (folder / ("a" * 32)).write_bytes(json.dumps(record).encode() + b"\n" + FILE)
    with Server(data_dir=tmp_path) as server:
        assert server.get(f"/upload/{'a' * 32}").body == FILE
        assert np.array_equal(shown(server.get(f"/convert/{'a' * 32}").body, "L"), PIXELS[:, :, 1])


def test_a_kill_keeps_what_was_promised_and_nothing_else(tmp_path):
    large = b.picfile("dump", (0, 0, 15000, 15000), bytes(15000**2))
    with Server(data_dir=tmp_path) as server, ThreadPoolExecutor() as pool:
        link = server.post("/upload", FILE).json()["links"]["upload"]
        with server.begin_post("/upload", len(FILE), FILE[:99]):
            unanswered = pool.submit(server.post, "/upload", large)
            wait_until(lambda: os.listdir(tmp_path / "v1" / "incoming"))
            server.kill()
        assert unanswered.exception()
    with Server(data_dir=tmp_path) as server:
        assert server.get(link).body == FILE
        assert len(stored_files(server)) == 1


def test_a_fault_of_the_store_is_logged_without_the_id():
    with Server(upload_ttl_seconds=1) as server:
        (folder := server.data_dir / "v1" / "uploads" / ("5e" * 16)).mkdir()
        request_id = problem(server.get(f"/upload/{folder.name}"), 500, "internal-error")["request_id"]
        assert "IsADirectoryError" in wait_until(lambda: server.logged(request_id=request_id))[0]["exception"]
        assert "cannot be swept" in wait_until(lambda: server.logged(level="warning"))[0]["message"]
        assert folder.name not in server.log.read_text()


def test_uploads_expire_and_are_swept():
    with Server(upload_ttl_seconds=1) as server:
        link = server.post("/upload", FILE).json()["links"]["upload"]
        assert server.get(link).status == 200
        wait_until(lambda: server.get(link).status == 404)
        wait_until(lambda: not stored_files(server))


def test_a_full_store_counts_whole_blocks_and_refuses_and_evicts_nothing():
    with Server(workers=2, max_store_bytes=5 * 4096) as server, ThreadPoolExecutor(8) as pool:
        replies = list(pool.map(lambda _: server.post("/upload", ICON), range(16)))
        links = [reply.json()["links"]["upload"] for reply in replies if reply.status == 201]
        assert sorted(reply.status for reply in replies) == [201] * 5 + [507] * 11
        assert "MAX_STORE_BYTES" in problem(server.post("/upload", ICON), 507, "storage-full")["detail"]
        assert all(server.get(link).body == ICON for link in links)
        request(server.port, "DELETE", links[0])
        assert server.post("/upload", ICON).status == 201


def test_a_stuck_lock_holds_up_only_changes_to_the_store():
    with Server(timeout_seconds=3) as server, ThreadPoolExecutor(12) as pool:
        link = server.post("/upload", FILE).json()["links"]["convert"]
        with (server.data_dir / "v1" / "usage").open() as usage:
            fcntl.flock(usage, fcntl.LOCK_EX)
            stuck = [pool.submit(server.post, "/upload", FILE) for _ in range(12)]
            wait_until(lambda: sum(target.endswith("usage") for target in server.descriptors()) == 8)
            assert (server.post("/convert", FILE).status, server.get(link).status) == (200, 200)
            assert not any(upload.done() for upload in stuck)
            assert all("store" in problem(upload.result(), 503, "timeout")["detail"] for upload in stuck)
        assert server.post("/upload", FILE).status == 201
