"""Which server runs a data folder."""

import logging
import shutil

import pytest

from tests.service import SHORT
from tests.stepped import Stepped
from tests.support import unavailable
from worker.embedded_redis import embedded_redis
from worker.servers import Release
from worker.store import StartupError, connect, require_access


@pytest.fixture
def opened(tmp_path, caplog, monkeypatch):
    """Opens the folder with or without the system's server. Gives which one ran, and a stored count."""
    if not shutil.which("redis-server"):
        unavailable("redis-server")
    caplog.set_level(logging.INFO, "worker")

    def open_folder(*, with_system):
        with monkeypatch.context() as patch:
            if not with_system:
                patch.setenv("PATH", str(tmp_path))
            with embedded_redis(tmp_path / "data") as url, connect(url) as redis:
                return "system" if "the system's" in caplog.messages[-1] else "packaged", redis.incr("times")

    return open_folder


def test_a_new_folder_goes_to_the_systems_server_and_survives_its_removal(opened):
    assert [opened(with_system=each) for each in (True, True)] == [("system", 1), ("system", 2)]
    assert opened(with_system=False) == ("packaged", 3)


def test_the_packaged_server_keeps_its_folders(opened):
    assert [opened(with_system=each) for each in (False, True)] == [("packaged", 1), ("packaged", 2)]


def test_the_packaged_server_runs_jobs(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with embedded_redis(tmp_path) as url, Stepped(url) as service:
        require_access(service.redis)
        first, second, deleted = (service.submit("simulations", SHORT) for _ in range(3))
        assert service.ask("DELETE", deleted).status_code == 204
        service.work()
        assert {service.ask("GET", path).json()["status"] for path in (first, second)} == {"finished"}
        service.redis.execute_command("ACL", "SETUSER", "default", "-info")
        with pytest.raises(StartupError, match="run INFO"):
            require_access(service.redis)


def test_too_old_a_server_is_passed_over(opened, tmp_path):
    (old := tmp_path / "redis-server").write_text("#!/bin/sh\necho Redis server v=6.2.14 sha=0\n")
    old.chmod(0o755)
    assert opened(with_system=False) == ("packaged", 1)


def test_a_folder_that_no_server_can_read_is_refused_untouched(opened, tmp_path):
    (files := tmp_path / "data" / "appendonlydir").mkdir(parents=True)
    (files / "appendonly.aof.1.base.rdb").write_bytes(b"REDIS0099\xfa\x09redis-ver\x0699.0.1\xfa")
    with pytest.raises(StartupError, match=r"written by Redis 99\.0\.1"):
        opened(with_system=True)
    assert {path.name for path in (tmp_path / "data").rglob("*") if path.suffix != ".lock"} == {
        "appendonlydir",
        "appendonly.aof.1.base.rdb",
    }


def test_valkey_reads_redis_only_up_to_their_parting():
    valkey = Release("valkey", (9, 1, 2))
    assert [valkey.reads_files_of(Release("redis", (7, minor, 0))) for minor in (2, 4)] == [True, False]
    assert not Release("redis", (10, 0, 0)).reads_files_of(valkey)
