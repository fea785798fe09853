import pytest

from tests.links.peers import WebServer
from tests.support.brokers import Mosquitto
from tests.support.certificates import Certificates
from tests.support.waiting import free_port


@pytest.fixture
def port():
    return free_port()


@pytest.fixture
def web():
    with WebServer() as server:
        yield server


@pytest.fixture
def broker():
    with Mosquitto() as server:
        yield server


@pytest.fixture
def certificates(tmp_path):
    return Certificates(tmp_path / "tls")
