"""Wrote the data, once: `python -m tests.released.record`, in a checkout of the release with this folder copied in.

It refuses to write over it. Data that no longer passes is a broken promise, and not data to be refreshed.
"""

import json

from paleopix.app.problems import STATUS
from tests.support.http import form
from tests.support.server import Server

from . import DATA
from .interface import interface
from .originals import PICTURES, UPLOADS

LONGEST_TTL_SECONDS = 10**9


def send(server, path, original):
    reply = server.post(path, **form(original.files, **original.options))
    assert reply.status < 300, reply.body
    return reply


def write_json(name, by_name):
    lines = (f"{json.dumps(key)}: {json.dumps(value)}" for key, value in by_name.items())
    (DATA / name).write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    (DATA / "png").mkdir(parents=True)
    with Server(data_dir=DATA / "store", upload_ttl_seconds=LONGEST_TTL_SECONDS) as server:
        write_json("uploads.json", {name: send(server, "/upload", file).json() for name, file in UPLOADS.items()})
    with Server() as server:
        for name, original in PICTURES.items():
            (DATA / "png" / f"{name}.png").write_bytes(send(server, "/convert", original).body)
        write_json("info.json", {name: send(server, "/info", file).json() for name, file in PICTURES.items()})
        (DATA / "interface.txt").write_text("".join(f"{line}\n" for line in sorted(interface(server, STATUS))))
