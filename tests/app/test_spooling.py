"""The spool's budget counts the bytes that are on the disk."""

from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.support import building as b
from tests.support.http import problem
from tests.support.pictures import converted, noise, saved
from tests.support.server import Server, finish, wait_until

MIB = 1 << 20
BODY = saved(noise(1000, 1000), "pnm")  # 3 MB
TINY = b.utah((3000, 3000), 3)  # 27 MB as PNM


@pytest.fixture
def tight():
    with Server(spool_budget_bytes=16 * MIB, timeout_seconds=5) as running:
        yield running


def test_a_stated_length_takes_nothing(tight):
    idlers = [tight.begin_post("/convert", 900 * MIB, bytes(600_000)) for _ in range(3)]
    wait_until(lambda: tight.spooled_bytes() > 3 * 512_000)
    assert tight.post("/convert", BODY).body == converted(BODY)[0]
    for idler in idlers:
        idler.close()


def test_unread_replies_count_against_outputs_and_bodies(tight):
    unread = tight.begin_post("/convert?to=pnm", len(TINY), TINY)
    wait_until(lambda: tight.spooled_bytes() > 27_000_000)
    with ThreadPoolExecutor() as pool:
        for reply in pool.map(tight.post, ["/convert?to=pnm", "/info"], [TINY, BODY]):
            assert "PALEOPIX_SPOOL_BUDGET_BYTES" in problem(reply, 429, "busy")["detail"]
    assert tight.post("/convert", b.utah((9, 9), 3)).status == 200
    waiting = tight.begin_post("/convert?to=pnm", len(TINY), TINY)
    assert finish(unread).body == finish(waiting).body == converted(TINY, "pnm")[0]


def test_requests_that_overfill_it_together_never_wait_for_each_other():
    with Server(workers=2, spool_budget_bytes=4 * MIB) as server, ThreadPoolExecutor(6) as pool:
        assert set(pool.map(lambda _: server.post("/convert?to=bmp", BODY).body, range(6))) == {
            converted(BODY, "bmp")[0]
        }


def test_a_cleaner_may_remove_the_idle_server_s_folder(tight):
    for path, body in [("/convert", BODY), ("/convert?to=pnm", TINY)]:
        (folder,) = tight.spool_dir.iterdir()
        wait_until(lambda: not any(tight.spool_dir.glob("*/*")))
        folder.rmdir()
        assert tight.post(path, body).status == 200
