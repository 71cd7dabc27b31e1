"""Programs written against the release still work, and what it stored still opens."""

import json
import shutil
import zlib
from urllib.parse import quote

import numpy as np
import pytest

import paleopix.codecs
from paleopix.app.http.problems import STATUS
from tests.support import building as b
from tests.support.pictures import as_mode, converted, info, shown
from tests.support.server import Server

from . import DATA
from .interface import interface
from .originals import PICTURES, UPLOADS

# The release gives these too: it writes no ldepth header, and warns of whatever it writes as video.
WARNINGS = {"ldepth.bit": {"header-modernized"}, "video.pic": {"colors-reduced"}}


def recorded(name):
    return json.loads((DATA / name).read_text())


def released_png(name):
    return (DATA / "png" / f"{name}.png").read_bytes()


def known_part(today, released):
    """Today's JSON, less the fields that have been added since."""
    if isinstance(today, dict) and isinstance(released, dict):
        return {name: known_part(value, released[name]) for name, value in today.items() if name in released}
    if isinstance(today, list | tuple) and isinstance(released, list) and len(today) == len(released):
        return list(map(known_part, today, released))
    return today


def our_chunk(png):
    """Return its type and its JSON."""
    ((kind, data),) = [(kind, data) for kind, data in b.png_chunks(png) if data.startswith(b"paleopix\0")]
    text = data.removeprefix(b"paleopix\0")
    return kind, json.loads(zlib.decompress(text[1:]) if kind == b"zTXt" else text)


@pytest.fixture(scope="module")
def heir(tmp_path_factory):
    """Today's server on a plain copy of the store, in which every file's time is reset."""
    copy = shutil.copytree(DATA / "store", tmp_path_factory.mktemp("released") / "store", copy_function=shutil.copy)
    with Server(data_dir=copy) as server:
        yield server


def test_every_released_name_is_still_there(server):
    released = (DATA / "interface.txt").read_text().splitlines()
    assert released and sorted({*released} - interface(server, STATUS)) == []


@pytest.mark.parametrize("name", UPLOADS)
def test_an_upload_opens_whole(heir, name):
    original, upload = UPLOADS[name], recorded("uploads.json")[name]
    replies = {action: heir.get(link) for action, link in upload["links"].items()}
    assert {reply.status for reply in replies.values()} == {200}

    stored = replies["upload"]
    assert ({name: stored.body} if name in original.files else b.unzipped(stored.body)) == original.files
    assert quote(name) in stored.headers["content-disposition"]
    for action in ("convert", "preview"):
        assert np.array_equal(shown(replies[action].body, "RGBA"), as_mode(original.pixels, "RGBA"))
    frames = upload["info"]["frames"]
    assert known_part(replies["info"].json()["frames"], frames) == frames


@pytest.mark.parametrize("name", PICTURES)
def test_a_png_gives_back_the_old_file(name):
    original, png = PICTURES[name], released_png(name)
    old, warnings = converted(png, original.format)
    assert warnings <= WARNINGS.get(name, set())
    with paleopix.codecs.open(old, **original.options) as file:
        assert np.array_equal(as_mode(file.frames[0].to_array(), "RGBA"), as_mode(original.pixels, "RGBA"))

    frames, carried = recorded("info.json")[name]["frames"], our_chunk(png)[1]
    assert known_part(our_chunk(converted(png)[0])[1], carried) == carried
    if "header-modernized" not in warnings:
        assert known_part(info(old, **original.options)["frames"], frames) == frames
        assert known_part(our_chunk(converted(old, **original.options)[0])[1], carried) == carried


def test_the_pngs_hold_every_kind_and_field_of_version_1():
    chunks = [our_chunk(released_png(name)) for name in PICTURES]
    assert {type for type, _ in chunks} == {b"tEXt", b"zTXt"}
    assert {field for _, carried in chunks for field in carried} >= {"origin", "resolution", "comments"}
    fields = {}
    for _, carried in chunks:
        fields.setdefault(carried["kind"], set()).update(carried["details"])
    assert fields == {
        "plan9": {"chan", "compressed", "alpha", "ldepth", "subfont"},
        "plan9-text": {"depth"},
        "picfile": {"lines", "cmap", "alpha", "yuv_order"},
        "utah-rle": {"channels", "alpha", "background", "clear_first", "maps", "map_log2", "map_words"},
        "img": {"associated"},
    }
