import ast
import json
import re
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
from jsonschema import Draft202012Validator

from paleopix.app.http.replies import EXPOSED_HEADERS
from paleopix.codecs import PaleopixError
from paleopix.codecs.pipeline import ANY_OPTION
from tests.support import building as b
from tests.support.server import Server

ROOT = Path(__file__).parents[2]
EXAMPLES = {path.name: path.read_bytes() for path in (ROOT / "examples").glob("*.*") if path.suffix != ".py"}


@pytest.fixture
def description(server):
    return server.get("/openapi.json").json()


def objects(value):
    """Every JSON object in the value."""
    if isinstance(value, dict):
        yield value
    for inner in value.values() if isinstance(value, dict) else value if isinstance(value, list) else ():
        yield from objects(inner)


def operations(description):
    return [operation for path in description["paths"].values() for operation in path.values()]


def test_both_body_forms_every_option_and_every_error_are_described(description):
    operation = description["paths"]["/convert"]["post"]
    in_query = {parameter["name"] for parameter in operation["parameters"] if parameter["in"] == "query"}
    assert in_query == {option.name for option in ANY_OPTION}
    assert set(operation["requestBody"]["content"]) == {"application/octet-stream", "multipart/form-data"}
    assert set(operation["responses"]) == {"200", "400", "401", "408", "413", "415", "422", "429", "500", "503", "507"}


def test_operation_ids_are_plain_and_unique(description):
    ids = [operation["operationId"] for operation in operations(description)]
    assert len(set(ids)) == len(ids)
    assert [id for id in ids if not re.fullmatch(r"[a-z]+(_[a-z]+){0,2}", id)] == []


def test_path_parameters_come_in_the_order_of_the_path(description):
    for path, methods in description["paths"].items():
        for operation in methods.values():
            in_path = [parameter["name"] for parameter in operation.get("parameters", ()) if parameter["in"] == "path"]
            assert in_path == re.findall(r"{(\w+)}", path)


def test_each_enum_is_named_once(description):
    named = [schema for schema in description["components"]["schemas"].values() if "enum" in schema]
    assert len(named) == sum(isinstance(each.get("enum"), list) for each in objects(description))
    assert max(Counter(frozenset(schema["enum"]) for schema in named).values()) == 1


def test_every_reference_leads_somewhere(description):
    known = {f"#/components/{kind}/{name}" for kind, named in description["components"].items() for name in named}
    assert {each["$ref"] for each in objects(description) if "$ref" in each} <= known


def test_every_header_of_ours_is_declared(description):
    replies = [reply for operation in operations(description) for reply in operation["responses"].values()]
    assert {name for reply in replies for name in reply["headers"]} >= set(EXPOSED_HEADERS)


def test_replies_have_no_field_that_the_description_lacks(description, server):
    for schema in description["components"]["schemas"].values():
        if "properties" in schema:
            schema["additionalProperties"] = False
    archive = b.zipped(EXAMPLES | {"cut.rle": EXAMPLES["spheres.rle"][:999], "notes": b"Some notes.\n"})
    results = b.unzipped(server.post("/batch?on_error=continue&gallery=true", archive).body)
    replies = [
        *(("Upload", server.post("/upload", data).body) for data in EXAMPLES.values()),
        ("Formats", server.get("/formats").body),
        ("Survey", server.post("/scan", archive).body),
        ("Archive", server.post("/archive", archive).body),
        ("Manifest", results["manifest.json"]),
        ("Problem", server.post("/batch", archive).body),
        ("Problem", server.post("/convert?to=gif&strict=true", EXAMPLES["spheres.rle"]).body),
        ("Problem", server.post("/convert", b"P6 100000 100000 255\n").body),
    ]
    for name, body in replies:
        Draft202012Validator(description | {"$ref": f"#/components/schemas/{name}"}).validate(json.loads(body))


def test_a_problem_has_every_fact_that_an_error_is_given(description):
    """Facts are free keywords, so mypy cannot see to that. The command line's own errors reach no reply."""
    errors = {"Problem", *(error.__name__ for error in PaleopixError.__subclasses__())}
    facts = set()
    for path in {*ROOT.glob("app/**/*.py"), *ROOT.glob("codecs/**/*.py")} - {*ROOT.glob("app/cli/*.py")}:
        makers = errors | ({"super().__init__"} if path.name == "errors.py" else set())
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Call) and ast.unparse(node.func) in makers:
                facts |= {keyword.arg for keyword in node.keywords if keyword.arg}
    assert {"offset", "files"} <= facts <= set(description["components"]["schemas"]["Problem"]["properties"])


def test_schemathesis_finds_no_reply_outside_the_description(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with Server() as server:
        command = [Path(sys.executable).with_name("schemathesis"), "run", f"{server.url}/openapi.json"]
        seeded = ["--seed", "1", "--max-examples", "20", "--phases", "examples,fuzzing"]
        done = subprocess.run([*command, "--checks", checks, *seeded], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
