"""All the names that a program may rely on, a line each, found by asking the installed paleopix."""

import inspect
import json
import re
import subprocess

import paleopix.codecs
from paleopix.app.settings import Settings
from paleopix.codecs.utah import raw
from tests.support import building as b
from tests.support.http import form
from tests.support.server import PALEOPIX, request

from .originals import PICTURES

_NOT_IN_THE_SCHEMA = ["/", "/docs", "/openapi.json", "/healthz", "/readyz", "/metrics"]


def interface(server, status_of_code):
    return {
        *_routes(server),
        *_formats(server.get("/formats").json()),
        *_replies(server),
        *_flags(),
        *_exports(paleopix.codecs),
        *_exports(raw),
        *(f"setting PALEOPIX_{name.upper()}" for name in Settings.model_fields),
        *(f"error {code} {status}" for code, status in status_of_code.items()),
    }


def _routes(server):
    description = server.get("/openapi.json").json()
    for path, operations in description["paths"].items():
        for method, operation in operations.items():
            yield f"route {method.upper()} {path}"
            for parameter in operation.get("parameters", ()):
                yield f"parameter {method.upper()} {path} {parameter['name']}"
                schema = parameter["schema"]
                if "$ref" in schema:
                    schema = description["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
                yield from (f"value {parameter['name']}={value}" for value in schema.get("enum", ()))
        if "post" in operations and request(server.port, "PUT", path, b"").status not in (404, 405):
            yield f"route PUT {path}"
    yield from (f"route GET {path}" for path in _NOT_IN_THE_SCHEMA if server.get(path).status == 200)


def _formats(abilities):
    yield from (f"warning {warning['code']}" for warning in abilities["warnings"])
    for format in abilities["formats"]:
        yield from (f"format {format['name']} .{extension}" for extension in format["extensions"])
        yield from (f"format {format['name']} {option['name']}=" for option in format["options"])


def _replies(server):
    files = {name: data for original in PICTURES.values() for name, data in original.files.items()}
    batch = server.post("/batch?on_error=continue", **form(files | {"cut.rle": files["mapped.rle"][:99]}))
    upload = server.post("/upload", files["mapped.p"]).json()
    yield from _fields("manifest", json.loads(b.unzipped(batch.body)["manifest.json"]))
    yield from _fields("upload", upload | {"info": {}})
    yield from _fields("formats", server.get("/formats").json())
    for original in PICTURES.values():
        yield from _fields("info", server.post("/info", **form(original.files)).json())
    for refused in (files["mapped.rle"][:99], b"P6 100000 100000 255\n"):
        yield from _fields("problem", server.post("/convert", refused).json())
    for metric in re.findall(r"^# TYPE (paleopix_\S+ \S+)", server.get("/metrics").body.decode(), re.MULTILINE):
        yield f"metric {metric}"


def _fields(path, value):
    if isinstance(value, list):
        for item in value:
            yield from _fields(f"{path}[]", item)
    elif isinstance(value, dict) and not path.endswith("warning_details"):
        for name, item in value.items():
            yield f"field {path}.{name}"
            yield from _fields(f"{path}.{name}", item)


def _flags():
    for command in ([], ["convert"], ["info"], ["formats"], ["serve"]):
        help = subprocess.run([PALEOPIX, *command, "--help"], capture_output=True, text=True, check=True).stdout
        for spellings in re.findall(r"^  (-.*?)(?:  |$)", help, re.MULTILINE):
            yield from (" ".join(["flag paleopix", *command, flag]) for flag in re.findall(r"--?\w[\w-]*", spellings))


def _exports(module):
    for name in module.__all__:
        value, path = getattr(module, name), f"{module.__name__}.{name}"
        yield f"name {path}"
        if inspect.isfunction(value):
            yield from (f"name {path}({parameter})" for parameter in inspect.signature(value).parameters)
        elif inspect.isclass(value):
            members = {*dir(value), *getattr(value, "__dataclass_fields__", ())} - {*dir(Exception)}
            yield from (f"name {path}.{member}" for member in members if not member.startswith("_"))
