import email
import hashlib
import json
import tarfile

import numpy as np
import pytest

from tests.support import building as b
from tests.support import corpus
from tests.support.http import form, problem
from tests.support.pictures import converted, noise, saved, shown
from tests.support.server import Server

PIXELS = noise(3, 4)
RLE, BIT = saved(PIXELS, "utah-rle"), saved(PIXELS, "plan9")


def results(reply):
    assert reply.status == 200, reply.body
    files = b.unzipped(reply.body)
    return files, {row["input"]: row for row in json.loads(files.pop("manifest.json"))["files"]}


@pytest.mark.parametrize(
    "pack", [b.zipped, b.tarred, lambda f: b.gzipped(b.tarred(f)), lambda f: b.compressed(b.tarred(f))]
)
def test_an_archive_keeps_its_folders_and_has_a_true_manifest(server, pack):
    inputs = {
        "a/pot.rle.Z": b.compressed(RLE),
        "a/README": b"hello",
        "in.zip": b.zipped({"x.rle": RLE}),
        "lib.a": b"!<arch>\n",
    }
    inputs |= b.img_set(PIXELS, "b/set")
    files, rows = results(server.post("/batch", pack(inputs)))
    assert list(files) == ["a/pot.png", "b/set.png"]
    assert all(np.array_equal(shown(png), PIXELS) for png in files.values())
    assert {name: row["input_sha256"] for name, row in rows.items()} == {
        n: hashlib.sha256(d).hexdigest() for n, d in inputs.items()
    }
    assert [name for name, row in rows.items() if row["status"] == "skipped"] == ["a/README", "in.zip", "lib.a"]
    assert (rows["b/set.g"]["format"], rows["b/set.g"]["output"]) == ("img-rgb", "b/set.png")
    assert rows["a/pot.rle.Z"]["output_sha256"] == hashlib.sha256(files["a/pot.png"]).hexdigest()


@pytest.mark.parametrize(
    "outputs",
    [
        {"glenda.1": "glenda.1.png", "glenda.2": "glenda.2.png"},
        {"pot.rle": "pot.rle~2.png", "POT.bit": "POT.bit.png", "pot.rle.bit": "pot.rle.png"},
        {"a.rle": "a.rle.png", "a.png/b.rle": "a.png/b.png", "manifest.json/c": "manifest.json_/c.png"},
        {"../x": "x.png", "/x": "x~2.png", "..\\..\\x": "x~3.png", "..": "picture.png"},
    ],
    ids=range(4),
)
def test_outputs_stay_apart_and_within_the_root(server, outputs):
    _, rows = results(server.post("/batch", b.tarred(dict.fromkeys(outputs, RLE))))
    assert {name: row["output"] for name, row in rows.items()} == outputs


def test_parts_may_share_a_name_and_their_order_does_not_matter(server):
    assert len(results(server.post("/batch", **form([("a", RLE), ("a", BIT)])))[0]) == 2
    parts = [("b.rle", RLE), ("a.bit", BIT), ("more.zip", b.zipped({"c.rle": RLE}))]
    first, second = (server.post("/batch?gallery=true", **form(order)) for order in (parts, parts[::-1]))
    assert first.body == second.body
    assert list(results(first)[0]) == ["a.png", "b.png", "more/c.png", "index.html"]


def test_links_are_skipped_and_old_encodings_survive(server):
    tar = b.tarred({"café.rle": RLE, "link.rle": "café.rle"}, format=tarfile.GNU_FORMAT, encoding="latin-1")
    files, rows = results(server.post("/batch", tar))
    assert (list(files), rows["link.rle"]["status"]) == (["café.png"], "skipped")
    dos = b.zipped({"cafX.rle": RLE}).replace(b"cafX", "café".encode("cp437"))
    assert list(results(server.post("/batch", dos))[0]) == ["café.png"]


def test_damage_fails_the_batch_unless_told_to_continue(server):
    inputs = {"good.rle": RLE, "one.bit": BIT[:-5], "two.bit": BIT[:-9], "half.a": b"   4   3    "}
    failed = problem(server.post("/batch", b.zipped(inputs)), 422, "batch-failed")["files"]
    assert [(row["input"], row["error"]["code"]) for row in failed] == [
        (n, "damaged") for n in ("half.a", "one.bit", "two.bit")
    ]
    files, rows = results(server.post("/batch?on_error=continue", b.zipped(inputs)))
    assert (list(files), rows["one.bit"]["status"], rows["one.bit"]["format"]) == (["good.png"], "failed", "plan9")


@pytest.mark.parametrize("length", [1024, 1100, 1560])
def test_a_cut_archive_is_never_a_short_success(server, length):
    problem(server.post("/batch", b.tarred({"a": RLE, "b": RLE})[:length]), 422, "damaged")


def test_the_gallery_needs_no_network_and_names_stay_text(server):
    page = results(server.post("/batch?gallery=true&to=rle", b.zipped({"<img src=x>#.bit": BIT, "<script>": b"?"})))[0][
        "index.html"
    ]
    assert b'href="%3Cimg%20src%3Dx%3E%23.rle"' in page and b"&lt;script&gt;" in page
    assert not any(text in page for text in (b"<img src=x", b"http:", b"https:"))


def test_unpack_returns_a_form(server):
    reply = server.post("/unpack", b.compressed(b.tarred({"a/b.rle": RLE, "c": b""})))
    message = email.message_from_bytes(f"Content-Type: {reply.headers['content-type']}\n\n".encode() + reply.body)
    assert [(part.get_filename(), part.get_payload(decode=True)) for part in message.get_payload()] == [
        ("a/b.rle", RLE),
        ("c", b""),
    ]


def test_limits_hold_for_the_whole_batch():
    with Server(max_batch_files=9, max_unpacked_bytes=50_000, max_pixels=4_000_000) as server:
        for setting, arguments in [
            ("MAX_BATCH_FILES", form({str(n): RLE for n in range(10)})),
            ("MAX_BATCH_FILES", {"body": b.tarred({str(n): RLE for n in range(10)})}),
            ("MAX_UNPACKED_BYTES", form({str(n): b.gzipped(bytes(30_000)) for n in range(2)})),
            ("MAX_PIXELS", {"body": b.zipped({str(n): b.utah((2000, 2000), 1) for n in range(9)})}),
        ]:
            assert (
                setting
                in problem(server.post("/batch?on_error=continue", **arguments), 413, "limit-exceeded")["detail"]
            )


@pytest.mark.skipif(not corpus.CASES, reason="there is no corpus beside the checkout")
def test_the_corpus_as_one_tar_gz(server):
    inputs = {str(path.relative_to(corpus.FOLDER)): path.read_bytes() for case in corpus.CASES for path in case.paths}
    files, rows = results(server.post("/batch?on_error=continue", b.gzipped(b.tarred(inputs))))
    for case in corpus.CASES:
        row = rows[str(case.paths[0].relative_to(corpus.FOLDER))]
        assert (row["status"], row["format"]) == ("converted" if case.expected else "failed", case.format)
        assert not case.expected or files[row["output"]] == converted(case.paths)[0]


def test_an_empty_body_is_no_batch(server):
    assert "empty" in problem(server.post("/batch", b""), 400, "bad-request")["detail"]


def test_a_quote_in_a_name_comes_back_from_its_escape(server):
    reply = server.post("/batch", **form({"a%22b%22.rle": b.utah((1, 1), 1)}))
    assert json.loads(b.unzipped(reply.body)["manifest.json"])["files"][0]["input"] == 'a"b".rle'
