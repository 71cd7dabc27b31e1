import subprocess
import sys
from pathlib import Path

from paleopix.codecs.pipeline import ANY_OPTION
from tests.support.server import Server


def test_both_body_forms_every_option_and_every_error_are_described(server):
    operation = server.get("/openapi.json").json()["paths"]["/convert"]["post"]
    assert {parameter["name"] for parameter in operation["parameters"]} == {option.name for option in ANY_OPTION}
    assert set(operation["requestBody"]["content"]) == {"application/octet-stream", "multipart/form-data"}
    assert set(operation["responses"]) == {"200", "400", "401", "408", "413", "415", "422", "429", "500", "503", "507"}


def test_schemathesis_finds_no_reply_outside_the_description(tmp_path):
    checks = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
    with Server() as server:
        command = [
            Path(sys.executable).with_name("schemathesis"),
            "run",
            f"{server.url}/openapi.json",
            "--checks",
            checks,
        ]
        seeded = ["--seed", "1", "--max-examples", "20", "--phases", "examples,fuzzing"]
        done = subprocess.run([*command, *seeded], cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
