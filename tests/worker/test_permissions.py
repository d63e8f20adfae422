"""Redis's users: the manual's line is enough, and whatever is missing is named."""

import re

import pytest

from tests.service import (
    COMMAND,
    DECODE,
    ENDLESS,
    SHORT,
    Process,
    Server,
    SystemRedis,
    eventually,
    frames_done,
    kill,
    refusal,
)
from tests.support import ROOT
from worker.store import StartupError, connect, require_access

RULES = re.search(r"ACL SETUSER ldpc-witness (.*)", (ROOT / "docs/deployment.md").read_text())[1]


def user_with(redis, *changes):
    """The URL of the manual's user, with these changes."""
    rules = RULES.replace("PASSWORD", "sesame").split()
    redis.client.execute_command("ACL", "SETUSER", "tried", "reset", *rules, *changes)
    return redis.url.replace("//", "//tried:sesame@")


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ("-@scripting", "run scripts"),
        ("-info", "run INFO"),
        ("-blmove", "run BLMOVE"),
        ("-@transaction", "run MULTI"),
        ("resetkeys ~ldpc-witness:*", "the keys ~rq:*"),
        ("resetkeys ~rq:* %R~ldpc-witness:*", "the keys ~ldpc-witness:*"),
    ],
)
def test_a_missing_permission_is_named_and_nothing_is_written(system_redis, redis, changes, named):
    with connect(user_with(system_redis, *changes.split())) as client, pytest.raises(StartupError) as caught:
        require_access(client)
    assert named in str(caught.value)
    assert not redis.keys()


@pytest.mark.parametrize("command", [["serve", "--port", 0], ["worker"]])
def test_the_commands_exit(system_redis, tmp_path, command):
    with Process(tmp_path, COMMAND, *command, "--redis-url", user_with(system_redis, "-eval")) as refused:
        assert "run scripts" in refused.last_words()


def test_the_manuals_user_can_do_everything_until_it_loses_a_permission(tmp_path):
    with SystemRedis(tmp_path) as redis, Server(tmp_path, "--redis-url", user_with(redis)) as api:
        path = api.submit("simulations", ENDLESS)
        api.job_when(path, frames_done)
        kill(*api.workers())
        api.finished(api.submit("decodings", DECODE))
        api.post(f"{path}/cancel", None)
        assert [entry["object"] for entry in redis.client.acl_log()] == ["config|get"]
        user_with(redis, "-@scripting")
        eventually(lambda: api.http.get("/health").json()["redis"] == "refused")
        for answer in (api.http.post("/simulations", json=SHORT), api.http.delete(path)):
            assert "ACL line" in refusal(answer, 503)["msg"]
        user_with(redis)
        assert api.http.get(path).json()["status"] == "cancelled"
