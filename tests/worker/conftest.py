import pytest

from tests.service import Relay, SystemRedis
from tests.stepped import Stepped
from worker.store import connect


@pytest.fixture(scope="session")
def system_redis(tmp_path_factory):
    with SystemRedis(tmp_path_factory.mktemp("redis"), "--save", "") as running:
        yield running


@pytest.fixture
def redis(system_redis):
    with connect(system_redis.url) as client:
        client.flushall()
        yield client


@pytest.fixture
def relay(system_redis, redis):
    with Relay(system_redis.port) as running:
        yield running


@pytest.fixture
def service(relay):
    with Stepped(relay.url, max_concurrent_decodes=128, max_waiting_decodes=256) as stepped:
        yield stepped
