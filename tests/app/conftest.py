import json

import pytest

from duewise.shop_families import generate_shop
from tests.app.server import Server


@pytest.fixture(scope="module")
def running(tmp_path_factory):
    with Server(tmp_path_factory.mktemp("data")) as server:
        yield server


@pytest.fixture
def server(running):
    yield running
    running.http.delete("/api/projects")


@pytest.fixture(scope="session")
def hard():
    """A shop that no search proves, so that a solve lasts until it is stopped."""
    return "hard.json", json.dumps(generate_shop("arrivals", 400)).encode()
