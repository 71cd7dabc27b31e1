import os
import shutil

import pytest
from hypothesis import HealthCheck, settings

from tests.support.server import Server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    """`@pytest.mark.needs("rletopnm")` skips where the program is missing, except under .ci/run."""
    for program in (name for mark in item.iter_markers("needs") for name in mark.args):
        if not shutil.which(program):
            (pytest.fail if os.environ.get("REQUIRE_PROGRAMS") else pytest.skip)(f"{program} is not installed")


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running
