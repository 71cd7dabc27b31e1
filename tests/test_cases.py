"""The folders of cases, each posted to a running service by the script that lies beside them."""

import subprocess
import sys

import pytest

from tests.support.corpus import FOLDER

SHARED = FOLDER.parent


@pytest.mark.parametrize("name", ["old-trees", "everyday"])
def test_every_case_gets_its_answer(server, name):
    if not (folder := SHARED / "cases" / name).is_dir():
        pytest.skip("the cases are not here")
    command = [sys.executable, "-B", SHARED / "check_cases.py", f"http://127.0.0.1:{server.port}", folder]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
