"""Archives that are sent once, and then read a file at a time or all together."""

import io
import json
import os
import stat
import struct
import subprocess
import tarfile
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pytest
from PIL import Image

from tests.support import building as b
from tests.support.http import form, problem
from tests.support.pictures import noise, saved, shown
from tests.support.seaweed import new_url, point_at
from tests.support.server import PALEOPIX, Server, request, wait_until

PIXELS = noise(30, 40)
RLE, PIC = saved(PIXELS, "utah-rle"), saved(PIXELS, "picfile")
LARGE = saved(noise(500, 500), "picfile")  # too large to cross in a message
SUBFONT = b.plan9("k1", (0, 0, 8, 2), b"\xf0\x0f") + b.subfont_trailer(2, 1, (0, 0, 2, 0, 8), (8, 0, 0, 0, 0))
CURSOR = b"Cursor arrow = {{-1, -2}, {%s}, {%s}};\n" % (b"0xFF, " * 32, b"0x0F, " * 32)
SET = b.img_set(PIXELS, "art/set")
FILES = {
    "art/pot.rle": RLE,
    "art/pot.pic.Z": b.compressed(PIC),
    "art/cut.pic": PIC[:-9],
    "art/große <b>.pic": LARGE,
    "fonts/small.font": b"2 1\n0x41 0x41 latin/a\n",
    "fonts/latin/a.0": SUBFONT,
    "arrow.c": CURSOR,
    "inner.zip": b.zipped({"pot.rle": RLE}),
    "empty.bit": b"",
    "README": b"Nothing to see.\n",
    **SET,
}


def tar_with_a_link():
    sink = io.BytesIO(b.tarred(FILES))
    with tarfile.open(fileobj=sink, mode="a") as archive:
        link = tarfile.TarInfo("link.rle")
        link.type, link.linkname = tarfile.SYMTYPE, "art/pot.rle"
        archive.addfile(link)
    return sink.getvalue()


def zip_with_faults():
    with zipfile.ZipFile(sink := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in (FILES | dict.fromkeys(["locked.rle", "garbled.rle", "lost.rle", "astray.rle"], RLE)).items():
            archive.writestr(name, data)
        archive.writestr("link.rle", "art/pot.rle")
        archive.getinfo("link.rle").external_attr = stat.S_IFLNK << 16
        archive.getinfo("locked.rle").flag_bits |= 1
        archive.getinfo("garbled.rle").CRC ^= 1
        archive.getinfo("lost.rle").header_offset = 1 << 30
        archive.getinfo("astray.rle").header_offset = 0
    return sink.getvalue()


BODIES = {
    "tar": {"body": b.gzipped(tar_with_a_link())},
    "zip": {"body": zip_with_faults()},
    "parts": form(FILES | {"more.tgz": b.gzipped(b.tarred({"pot.rle": RLE})), "bad.zip": b"PK\3\4", "a.7z": b"7z"}),
}


@pytest.fixture(scope="module")
def bucket_server(seaweed):
    with pytest.MonkeyPatch.context() as patch:
        point_at(seaweed.port, patch)
        with Server(store_url=new_url()) as server:
            yield server


@pytest.fixture(params=["server", "bucket_server"])
def either(request):
    return request.getfixturevalue(request.param)


def store(server, body=None, query="", **sent):
    reply = server.post(f"/archive{query}", body, **sent)
    assert reply.status == 201, reply.body
    return reply.json()


def places(archive):
    """The end of each row's paths, by its name."""
    return {row["input"]: f"{archive['id']}/{number}" for number, row in enumerate(archive["files"])}


def inputs_and_outputs(reply):
    assert reply.status == 200, reply.body
    return [(row["input"], row["output"]) for row in json.loads(b.unzipped(reply.body)["manifest.json"])["files"]]


@pytest.mark.parametrize("kind", BODIES)
def test_the_survey_is_a_scan_s_and_the_batch_is_a_posted_one_s(either, kind):
    archive, scan = store(either, **BODIES[kind]), either.post("/scan", **BODIES[kind]).json()
    assert either.get(archive["links"]["archive"]).json() == archive
    assert [{**row, "traits": None} for row in archive["files"]] == [{**row, "traits": None} for row in scan["files"]]
    assert archive["counts"] == scan["counts"]
    salvaged = store(either, query="?salvage=true", **BODIES[kind])
    for stored, query in ((archive, ""), (archive, "&to=bdf"), (salvaged, "&salvage=true&gallery=true&exclude=*.c")):
        posted = either.post(f"/batch?on_error=continue{query}", **BODIES[kind])
        kept = either.get(f"{stored['links']['batch']}?on_error=continue{query}")
        assert (kept.status, b.unzipped(kept.body)) == (200, b.unzipped(posted.body))
        counts = json.loads(b.unzipped(kept.body)["manifest.json"])["counts"]
        for reply in (kept, posted):
            assert {status: int(reply.headers[f"paleopix-{status}"]) for status in counts} == counts
    problem(either.get(archive["links"]["batch"]), 422, "batch-failed")


@pytest.mark.parametrize("kind", BODIES)
def test_a_member_is_as_if_it_came_alone(either, kind):
    at = places(store(either, **BODIES[kind]))
    for name in FILES.keys() - {*SET, "inner.zip"}:
        assert either.get(f"/upload/{at[name]}").body == FILES[name]
    for name in ("art/pot.rle", "art/pot.pic.Z", "art/große <b>.pic"):
        for route in ("/convert{}?to=plan9", "/preview{}?size=9", "/info{}"):
            kept, alone = (
                either.get(route.format(f"/{at[name]}")),
                either.post(route.format(""), **form({name: FILES[name]})),
            )
            assert (kept.status, kept.body) == (200, alone.body)
            assert kept.headers["content-disposition"] == alone.headers["content-disposition"]
    assert np.array_equal(shown(either.get(f"/convert/{at['art/set.a']}").body), PIXELS)
    whole_set = either.get(f"/upload/{at['art/set.a']}")
    assert b.unzipped(whole_set.body) == SET and '"set.zip"' in whole_set.headers["content-disposition"]
    assert b"ENCODING 65" in either.get(f"/convert/{at['fonts/small.font']}?to=bdf").body
    problem(either.get(f"/preview/{at['README']}"), 415, "unknown-format")
    problem(either.get(f"/preview/{at['art/cut.pic']}"), 422, "damaged")
    assert either.get(f"/preview/{at['art/cut.pic']}?salvage=true").headers["paleopix-warnings"] == "truncated"


@pytest.mark.parametrize(
    ("kind", "names"), [("zip", "locked.rle garbled.rle lost.rle astray.rle link.rle"), ("parts", "bad.zip a.7z")]
)
def test_a_member_that_cannot_be_opened_says_what_its_row_says(server, kind, names):
    archive = store(server, **BODIES[kind])
    errors = {row["input"]: row["error"] for row in archive["files"]}
    for name in names.split():
        for route in ("upload", "preview"):
            assert errors[name].items() <= server.get(f"/{route}/{places(archive)[name]}").json().items()


def test_rows_have_traits(server):
    frames = [Image.new("L", (2, 2), shade) for shade in (0, 255)]
    several = {}
    for name in ("moving.gif", "pages.tiff"):
        frames[0].save(
            sink := io.BytesIO(), name.partition(".")[2], save_all=True, append_images=frames[1:], duration=50
        )
        several[name] = sink.getvalue()
    rows = store(server, b.tarred(FILES | several))["files"]
    assert {row["input"]: row["traits"] for row in rows if row["traits"]} == {
        "arrow.c": ["cursor"],
        "fonts/latin/a.0": ["font"],
        "fonts/small.font": ["font"],
        "moving.gif": ["animation"],
    }


def test_a_font_of_many_subfonts_is_whole(either):
    subfonts = {f"{code}.0": SUBFONT for code in range(65, 75)}
    index = "2 1\n" + "".join(f"{code} {code} {code}.0\n" for code in range(65, 75))
    at = places(store(either, b.zipped(subfonts | {"ten.font": index.encode()})))
    assert b"CHARS 10" in either.get(f"/convert/{at['ten.font']}?to=bdf").body


def test_the_life_of_an_archive(either):
    reply = either.post("/archive", **form({"art/a.rle": RLE, "art/more/b.rle": RLE}))
    id = (archive := reply.json())["id"]
    assert (reply.headers["location"], archive["name"]) == (f"/archive/{id}", "art")
    paths = [*archive["links"].values(), *(f"/{route}/{id}/1" for route in ("upload", "convert", "preview", "info"))]
    tags = [either.get(path).headers["etag"] for path in paths]
    assert len({*tags, either.get(f"/info/{id}/0").headers["etag"]}) == len(paths) + 1
    assert {either.get(path, If_None_Match=tag).status for path, tag in zip(paths, tags, strict=True)} == {304}
    for number in ("2", "-1", "x", "9" * 5000):
        problem(either.get(f"/info/{id}/{number}"), 404, "not-found")
    assert request(either.port, "DELETE", f"/archive/{id}").status == 204
    for path, tag in zip(paths, tags, strict=True):
        problem(either.get(path, If_None_Match=tag), 404, "not-found")
    assert id not in either.log.read_text() + either.get("/metrics").body.decode()


def test_an_id_of_the_other_kind_is_told_its_routes(server):
    archive, upload = store(server, b.zipped({"a.rle": RLE}))["id"], server.post("/upload", RLE).json()["id"]
    for route in ("upload", "convert", "preview", "info"):
        assert "/archive/{id}" in problem(server.get(f"/{route}/{archive}"), 400, "bad-request")["detail"]
        assert "/upload/{id}" in problem(server.get(f"/{route}/{upload}/0"), 400, "bad-request")["detail"]
    problem(server.get(f"/archive/{upload}"), 400, "bad-request")


def test_an_empty_archive_has_no_rows(either):
    archive = store(either, b.zipped({}))
    assert archive["files"] == []
    assert either.get(archive["links"]["batch"]).headers["paleopix-warnings"] == "nothing-converted"


def test_a_cut_archive_is_refused_or_stays_known_as_cut(server):
    cut = b.tarred({"a.rle": RLE, "b.pic": LARGE})[:-100_000]
    problem(server.post("/archive", cut), 422, "damaged")
    archive = store(server, cut, "?salvage=true")
    assert list(archive["warnings"]) == ["truncated"]
    assert server.get(archive["links"]["batch"]).body == server.post("/batch?salvage=true", cut).body
    problem(server.get(archive["links"]["batch"] + "?strict=true"), 422, "lossy")


def test_a_batch_of_several_keeps_each_apart_and_reads_each_as_it_came(either):
    def upload(name, data, query=""):
        return either.post(f"/upload{query}", **form({name: data})).json()["id"]

    twins = [store(either, **form({"old.zip": b.zipped(b.img_set(PIXELS))}))["id"] for _ in range(2)]
    plain = [
        upload("green.rle", RLE, "?channel=g"),
        upload("cut.pic", PIC[:-9], "?salvage=true"),
        upload("pot.rle", RLE),
    ]
    reply = either.get(f"/batch/{','.join([*twins, *plain, plain[0]])}")
    assert {output for _, output in inputs_and_outputs(reply)} == {
        *("old/pic.png", "old~2/pic.png", "green.png", "cut.png", "pot.png")
    }
    pictures = b.unzipped(reply.body)
    assert np.array_equal(shown(pictures["green.png"], "L"), PIXELS[:, :, 1])
    assert np.array_equal(shown(pictures["pot.png"]), PIXELS)
    problem(either.get(f"/batch/{','.join(plain)}?salvage=false"), 422, "batch-failed")

    gone = problem(either.get(f"/batch/{twins[0]},{'0' * 32},{plain[0]},"), 404, "not-found")
    assert gone["missing"] == [1, 3]
    assert not any(id in either.log.read_text() for id in twins + plain)


def test_a_batch_of_several_keeps_the_folders_that_came(server):
    folder = store(server, **form({"art/a.rle": RLE, "art/more/b.rle": RLE}))["id"]
    upload = server.post("/upload", **form({"art/c.rle": RLE})).json()["id"]
    found = inputs_and_outputs(server.get(f"/batch/{folder},{upload}"))
    assert [output for _, output in found] == ["art/a.png", "art/c.png", "art/more/b.png"]


def test_an_upload_whose_format_was_guessed_is_not_skipped(server):
    table = b"long crc[] = {\n" + b"0x12345678, 0x9abcdef0, 0x0fedcba9, 0x87654321,\n" * 64 + b"};\n"
    upload = server.post("/upload", **form({"ink": table})).json()
    assert "format-guessed" in upload["info"]["warnings"]
    assert inputs_and_outputs(server.get(f"/batch/{upload['id']}")) == [("ink", "ink.png")]


def test_a_member_costs_only_its_own_bytes(server):
    def bytes_read():
        return int(Path(f"/proc/{server.process.pid}/io").read_text().split()[1])

    files = {f"{number}.txt": b"words" for number in range(1500)}
    path = f"/preview/{places(store(server, b.tarred(files | {'large.pic': LARGE, 'pot.rle': RLE})))['pot.rle']}"
    server.get(path)
    before = bytes_read()
    assert server.get(path).status == 200
    assert bytes_read() - before < len(RLE) + 20_000  # the index alone is more


def test_a_zip_s_files_that_overlap_are_stored_once(server):
    with zipfile.ZipFile(sink := io.BytesIO(), "w") as archive:
        archive.writestr("large.pic", LARGE)
        archive.filelist *= 20
    id = store(server, sink.getvalue())["id"]
    assert (server.data_dir / "v1" / "uploads" / id).stat().st_size < 2 * len(LARGE)
    assert server.get(f"/upload/{id}/19").body == LARGE


def test_archives_are_bounded_and_expire_as_uploads_do():
    limits = {"max_store_bytes": 2_500_000, "max_upload_bytes": 1_100_000, "max_unpacked_bytes": 100_000}
    with Server(upload_ttl_seconds=3, **limits) as server:
        ids = [store(server, tar := b.tarred({"large.pic": LARGE}))["id"] for _ in range(2)]
        assert "to fetch" in problem(server.get(f"/batch/{','.join(ids)}"), 413, "limit-exceeded")["detail"]
        problem(server.post("/archive", tar), 507, "storage-full")
        wait_until(lambda: not os.listdir(server.data_dir / "v1" / "uploads"))
        assert not server.temporary_files()


def test_version_1_opens_in_every_release_and_is_copied_to_a_bucket(tmp_path, bucket):
    """The bytes are built from the description of the layout."""
    local_header = struct.pack("<4s22xHH", b"PK\3\4", 5, 0) + b"b.rle"
    zipped = {"stated_name": "b.rle", "stated_offset": 77, "flags": 0, "method": 0}
    zipped |= {"packed_size": len(RLE), "size": len(RLE), "crc": zlib.crc32(RLE)}
    members = [
        {"name": "a.pic", "offset": 0, "size": len(PIC)},
        {"name": "b.rle", "offset": len(PIC), "size": len(local_header + RLE), "zipped": zipped},
        {"name": "c", "offset": 0, "size": 0, "is_link": True},
        {"name": "d.7z", "offset": 0, "size": 0, "error": {"code": "unsupported", "detail": "no", "format": "7z"}},
    ]
    entries = [json.dumps({"files": [member], "borrowed": []}).encode() for member in members]
    sections = {
        "survey": b'{"counts": {}, "warnings": {}, "files": []}',
        "contents": json.dumps({"members": members, "warnings": {}, "sent_bytes": 9, "unpacked_bytes": 9}).encode(),
        "index": b"".join(struct.pack(">QQ", len(b"".join(entries[:n])), len(entries[n])) for n in range(4)),
        "entries": b"".join(entries),
    }
    (folder := tmp_path / "v1" / "uploads").mkdir(parents=True)
    id, later = "a" * 32, "b" * 32
    for name, version in ((id, 1), (later, 2)):
        field = {"version": version, **{section: len(data) for section, data in sections.items()}}
        line = json.dumps({"name": "old.zip", "expires": 99_999_999_999, "options": {}, "archive": field})
        (folder / name).write_bytes(b"".join([line.encode(), b"\n", *sections.values(), PIC, local_header, RLE]))

    subprocess.run([PALEOPIX, "store", "copy", tmp_path, bucket], check=True, capture_output=True, timeout=60)
    with Server(store_url=bucket) as server:
        assert server.get(f"/archive/{id}").json()["name"] == "old.zip"
        assert [server.get(f"/upload/{id}/{number}").body for number in (0, 1)] == [PIC, RLE]
        assert [server.get(f"/upload/{id}/{number}").status for number in (2, 3)] == [415, 422]
        found = inputs_and_outputs(server.get(f"/batch/{id}?on_error=continue"))
        assert found == [("a.pic", "a.png"), ("b.rle", "b.png"), ("c", None), ("d.7z", None)]
        problem(server.get(f"/archive/{later}"), 422, "unsupported")
