"""`/scan`, and the patterns that scans and batches share."""

import json

import pytest

from tests.support import building as b
from tests.support.http import form, problem
from tests.support.pictures import noise, saved

PIXELS = noise(3, 4)
RLE, BIT = saved(PIXELS, "utah-rle"), saved(PIXELS, "plan9")
LFS_POINTER = b"version https://git-lfs.github.com/spec/v1\noid sha256:" + b"0" * 64 + b"\nsize 12\n"
BROKEN = {"art/empty.bit": b"", "art/lfs.png": LFS_POINTER, "art/magic.rle": b"\0\0" + RLE[2:]}
TREE = {"art/film.rle": RLE * 2, "art/deep/one.bit": BIT, "src/main.c": b"int x;\n", "notes.txt": b"hello"}
SEVEN_ZIP = b"7z\xbc\xaf\x27\x1c" + bytes(40)


def scanned(reply):
    assert reply.status == 200, reply.body
    return {row["input"]: row for row in reply.json()["files"]}


def test_a_scan_tells_pictures_from_suspects_and_the_rest(server):
    files = TREE | BROKEN | b.img_set(PIXELS, "set") | {"cut.rle": RLE[:9], "in.zip": b.zipped(TREE)}
    reply = server.post("/scan", b.gzipped(b.tarred(files)))
    rows = scanned(reply)
    assert reply.json()["counts"] == {"picture": 3, "suspect": 5, "other": 2}
    film = rows["art/film.rle"]
    assert [film[key] for key in ("format", "width", "height", "frames", "bytes")] == [
        "utah-rle",
        4,
        3,
        2,
        2 * len(RLE),
    ]
    assert rows["set.a"]["other_inputs"] == ["set.b", "set.g", "set.r"]
    assert {name for name, row in rows.items() if row["status"] == "suspect"} == {*BROKEN, "cut.rle", "in.zip"}
    assert "empty" in rows["art/empty.bit"]["error"]["detail"]
    assert rows["notes.txt"]["error"]["code"] == "unknown-format"


def test_a_scan_decodes_no_pixels(server):
    body = b.zipped({"bad.bit": saved(0 * noise(30, 40), "plan9")[:-4] + b"\xff" * 4})
    assert scanned(server.post("/scan", body))["bad.bit"]["status"] == "picture"
    problem(server.post("/batch", body), 422, "batch-failed")


@pytest.mark.parametrize(
    ("query", "names"),
    [
        ("include=*.bit", ["art/deep/one.bit"]),
        ("include=*.bit&include=./notes.*", ["art/deep/one.bit", "notes.txt"]),
        ("include=art/*&exclude=*/deep/*", ["art/film.rle"]),
        ("exclude=art/*&exclude=*.[ch]", ["notes.txt"]),
        ("include=one.bit", []),
    ],
)
def test_patterns_match_whole_paths(server, query, names):
    body = b.tarred({f"./{name}": data for name, data in TREE.items()})
    expected = [f"./{name}" for name in names]
    assert list(scanned(server.post(f"/scan?{query}", body))) == expected
    manifest = json.loads(b.unzipped(server.post(f"/batch?{query}", body).body)["manifest.json"])
    assert [row["input"] for row in manifest["files"]] == expected


def test_patterns_repeat_across_the_query_and_the_form(server):
    reply = server.post("/scan?include=*.txt", **form(TREE, include="*.c"))
    assert list(scanned(reply)) == ["notes.txt", "src/main.c"]
    assert "twice" in problem(server.post("/batch?to=png&to=gif", RLE), 400, "bad-request")["detail"]


@pytest.mark.parametrize("route", ["/scan", "/batch"])
def test_a_required_file_must_be_a_picture(server, route):
    assert server.post(f"{route}?require=art/*", b.zipped(TREE)).status == 200
    assert server.post(route, b.zipped(TREE | BROKEN)).status == 200
    refusal = problem(server.post(f"{route}?require=art/*", b.zipped(TREE | BROKEN)), 422, "batch-failed")
    assert [row["input"] for row in refusal["files"]] == list(BROKEN)
    idle = problem(server.post(f"{route}?require=art/*&require=*.gif", b.zipped(TREE)), 422, "batch-failed")
    assert idle["patterns"] == ["*.gif"]


def test_a_batch_without_pictures_says_so(server):
    assert server.post("/batch?strict=true", b.zipped({"a": b"hi"})).headers["paleopix-warnings"] == "nothing-converted"
    assert "paleopix-warnings" not in server.post("/batch", b.zipped({"a": RLE})).headers


def test_an_option_that_no_file_needs_is_named_once(server):
    for query in ("width=16", "include=*&include=*.gif"):
        assert server.post(f"/batch?{query}", b.zipped(TREE)).headers["paleopix-warnings"].count("option-ignored") == 1


def test_an_archive_that_cannot_be_opened_is_never_skipped(server):
    assert "7z" in problem(server.post("/batch", SEVEN_ZIP), 422, "unsupported")["detail"]
    parts = {"a.7z": SEVEN_ZIP, "b.zip": LFS_POINTER, "c.tar": b.tarred(TREE)[:600], "picture.tar": RLE}
    failed = problem(server.post("/batch", **form(parts)), 422, "batch-failed")["files"]
    assert [row["input"] for row in failed] == ["a.7z", "b.zip", "c.tar"]


def test_going_on_after_errors_does_not_waive_what_is_required(server):
    files = b.zipped(TREE | BROKEN | {"cut.rle": RLE[:19]})
    assert server.post("/batch?on_error=continue&require=art/deep/*", files).status == 200
    for more in ("", "&on_error=continue"):
        refusal = problem(server.post(f"/batch?require=art/*{more}", files), 422, "batch-failed")
        assert {row["input"] for row in refusal["files"]} == {*BROKEN, *([] if more else ["cut.rle"])}
        assert "on_error" not in refusal["detail"]
