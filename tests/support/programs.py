import os
import shutil

import pytest


def need(program):
    """Skip where the program is missing, except under .ci/run."""
    if not shutil.which(program):
        (pytest.fail if os.environ.get("REQUIRE_PROGRAMS") else pytest.skip)(f"{program} is not installed")
