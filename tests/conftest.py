import pytest
from hypothesis import HealthCheck, settings

from tests.support.programs import need
from tests.support.server import Server

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    for program in (name for mark in item.iter_markers("needs") for name in mark.args):
        need(program)


@pytest.fixture(scope="session")
def server():
    with Server() as running:
        yield running
