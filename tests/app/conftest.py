import pytest

from tests.support.programs import need
from tests.support.seaweed import Seaweed, new_url, point_at


@pytest.fixture(scope="session")
def seaweed():
    need("weed")
    with Seaweed() as running:
        yield running


@pytest.fixture
def bucket(seaweed, monkeypatch):
    """The URL of an empty store, with the environment that leads to it."""
    point_at(seaweed.port, monkeypatch)
    return new_url()
