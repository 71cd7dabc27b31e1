import io
import json
import socket
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from tests.support import building as b
from tests.support import corpus
from tests.support.http import form, problem
from tests.support.pictures import converted, metadata, noise, saved, shown
from tests.support.server import finish, request, wait_until

PIXELS = noise(30, 40)
FILE = saved(PIXELS, "utah-rle")


@pytest.mark.skipif(not corpus.CASES, reason="there is no corpus beside the checkout")
def test_the_corpus_over_http(server):
    done = subprocess.run([sys.executable, corpus.FOLDER.parent / "check_corpus.py", server.url], capture_output=True)
    assert done.returncode == 0, done.stdout


@pytest.mark.parametrize("data", [FILE, saved(noise(700, 900), "utah-rle")], ids=["tiny", "spooled"])
def test_every_way_of_sending_gives_the_same_file(server, data):
    replies = [
        server.post("/convert", data),
        server.post("/convert?to=PNG", data, Content_Type="application/x-www-form-urlencoded"),
        server.post("/convert", iter([data[:1], data[1:]])),
        server.post("/convert", **form({"a.rle": data}, to="png")),
        request(server.port, "PUT", "/convert", data),
    ]
    assert {(reply.status, reply.headers["content-type"], reply.body) for reply in replies} == {
        (200, "image/png", converted(data)[0])
    }


def test_a_tiny_file_of_a_large_picture_is_converted_too(server):
    assert shown(server.post("/convert", b.gzipped(b.utah((900, 900), 1))).body).shape == (900, 900, 3)


def test_options_come_from_the_query_and_the_form(server):
    reply = server.post("/convert?to=bit", **form({"a.rle": FILE}, chan="r5g6b5"))
    assert (metadata(reply.body)["chan"], reply.headers["paleopix-warnings"]) == ("r5g6b5", "depth-reduced")


def test_an_img_set_is_four_parts(server):
    files = b.img_set(PIXELS)
    assert np.array_equal(shown(server.post("/convert", **form(files)).body), PIXELS)
    del files["pic.g"]
    assert "pic.g" in problem(server.post("/convert", **form(files)), 422, "damaged")["detail"]


@pytest.mark.parametrize(
    ("name", "query", "disposition"),
    [
        ("pot.rle.Z", "", 'filename="pot.png"'),
        ("../glenda.1", "?to=img&compress=true", 'filename="glenda.1.p.Z"'),
        ('a\\"; b.rle', "", "filename=\"a__ b.png\"; filename*=UTF-8''a%22%3B%20b.png"),
        ("猫.rle", "", "filename=\"_.png\"; filename*=UTF-8''%E7%8C%AB.png"),
        (b"\xe9.rle", "", "filename=\"_.png\"; filename*=UTF-8''%C3%A9.png"),
    ],
)
def test_the_download_is_named_safely(server, name, query, disposition):
    assert (
        server.post(f"/convert{query}", **form({name: FILE})).headers["content-disposition"]
        == f"attachment; {disposition}"
    )


def test_preview_and_info(server):
    assert Image.open(io.BytesIO(server.post("/preview?size=20", FILE).body)).size == (20, 15)
    info = server.post("/info", b.gzipped(FILE)).json()
    assert (info["format"], info["wrappers"], info["warnings"]) == ("utah-rle", ["gzip"], [])
    assert [info["frames"][0][key] for key in ("width", "height", "origin")] == [40, 30, [0, 0]]


def test_formats_lists_options_and_limits(server):
    abilities = server.get("/formats").json()
    assert [option["name"] for option in abilities["formats"][0]["options"]] == ["chan", "compress"]
    assert (abilities["limits"]["max_pixels"], abilities["limits"]["max_upload_bytes"]) == (1 << 28, 1 << 30)


def test_damage_has_its_format_cause_and_offset_and_can_be_salvaged(server):
    cut = saved(PIXELS, "picfile", type="dump")[:-200]
    document = problem(server.post("/convert", cut), 422, "damaged")
    assert (document["format"], document["offset"]) == ("picfile", len(cut))
    assert "28 of 30 rows" in document["detail"]
    salvaged = server.post("/convert?salvage=true", cut)
    assert (salvaged.headers["paleopix-warnings"], shown(salvaged.body).tolist()) == ("truncated", PIXELS[:28].tolist())


@pytest.mark.parametrize(
    ("path", "arguments", "status", "code", "said"),
    [
        ("/convert", {"body": b"hello"}, 415, "unknown-format", "it is text"),
        ("/convert", {"body": b""}, 415, "unknown-format", "empty"),
        ("/convert?colour=red", {"body": FILE}, 400, "bad-request", "background"),
        ("/preview?size=0", {"body": FILE}, 400, "bad-request", "1 to"),
        ("/convert?to=gif", form({"a": FILE}, to="png"), 400, "bad-request", "twice"),
        ("/convert", form({}, to="png"), 400, "bad-request", "named file"),
        ("/convert", form({"a": FILE, "b": FILE}), 400, "bad-request", "batch"),
        ("/convert", form({"a": FILE}) | {"body": form({"a": FILE})["body"][:-30]}, 400, "bad-request", "closing"),
        ("/convert", form({}) | {"body": b"junk"}, 400, "bad-request", "multipart"),
        ("/convert?to=gif&strict=1", {"body": FILE}, 422, "lossy", "colors-reduced"),
        ("/convert", {"body": b.utah((30000, 30000), 1)}, 413, "limit-exceeded", "PALEOPIX_MAX_PIXELS"),
        ("/nowhere", {"body": FILE}, 404, "not-found", "/docs"),
        ("/formats", {"body": b""}, 405, "method-not-allowed", "GET"),
    ],
    ids=range(13),
)
def test_errors_are_problem_documents(server, path, arguments, status, code, said):
    assert said in problem(server.post(path, **arguments), status, code)["detail"]


@pytest.mark.parametrize(
    "sent", [b"not HTTP\r\n\r\n", b"GET / HTTP/1.1\r\nA: " + b"a" * 70_000], ids=["junk", "endless"]
)
def test_so_are_the_http_parser_s(server, sent):
    connection = socket.create_connection(("127.0.0.1", server.port))
    connection.sendall(sent)
    problem(finish(connection), 400, "bad-request")


def test_the_wrong_method_is_told_the_right_ones(server):
    assert server.get("/convert").headers["allow"] == "POST, PUT"
    assert request(server.port, "HEAD", "/healthz").status == 200


def test_the_log_is_json_with_the_reply_s_id(server):
    reply = server.post("/convert?%0A%1B=1", FILE, X_Request_ID="mine-1")
    assert reply.headers["x-request-id"] == reply.json()["request_id"] == "mine-1"
    assert server.get("/healthz", X_Request_ID='a"b').headers["x-request-id"].isalnum()
    wait_until(lambda: "mine-1" in server.log.read_text())
    (line,) = [
        line for line in map(json.loads, server.log.read_text().splitlines()) if line.get("request_id") == "mine-1"
    ]
    assert (line["route"], line["status"], line["code"]) == ("/convert", 400, "bad-request")


def test_large_bodies_at_once_or_in_turn_never_mix(server):
    files = [saved(noise(500 + 50 * seed, 600, seed=seed), "picfile", type="dump") for seed in range(4)]
    held = server.begin_post("/convert", len(files[3]), files[3][:-1])
    assert server.post("/convert", files[2]).body == converted(files[2])[0]
    held.sendall(files[3][-1:])
    assert finish(held).body == converted(files[3])[0]
    assert server.post("/convert", **form({"a": files[1]})).body == converted(files[1])[0]
    problem(server.post("/convert", files[0][:-9]), 422, "damaged")
