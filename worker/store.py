"""The connection to Redis, the names of our keys, and the version of what they hold."""

import hashlib
from collections import Counter
from collections.abc import Mapping
from typing import Any, Literal

import orjson
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.exceptions import AuthenticationError
from redis.exceptions import ConnectionError as RedisConnectionError
from redis.retry import Retry

from worker.queue import withdraw

FORMAT_VERSION = 2
"""docs/storage.md describes it. Raise it, with a migration, whenever stored data changes its meaning."""
TIMEOUT_SECONDS = 10
_COMMIT = """#!lua flags=allow-oom
for i, key in ipairs(KEYS) do
    if redis.sha1hex(redis.call('GET', key) or '') ~= ARGV[i] then return 0 end
end
local at = #KEYS + 1
while ARGV[at] do
    redis.call(unpack(ARGV, at + 1, at + ARGV[at]))
    at = at + ARGV[at] + 1
end
return 1
"""


class StartupError(Exception):
    """The service cannot start, for a reason that its message tells the operator."""


class UnknownFormatError(StartupError):
    def __init__(self, found: str, where: str) -> None:
        super().__init__(
            f"{where} holds data in format {found[:20]!r}, but this version reads only "
            f"formats up to {FORMAT_VERSION}. Nothing was changed; upgrade ldpc-witness to open it"
        )


def key(*parts: str) -> str:
    return ":".join(("ldpc-witness", *parts))


def connect(url: str) -> Any:
    """Connects on first use. It retries once, at once, so that a restart of Redis goes unnoticed."""
    try:
        return Redis.from_url(
            url,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=2,
            retry=Retry(NoBackoff(), 1, (RedisConnectionError,)),
        )
    except ValueError as error:
        # The parser's message can quote a password.
        advice = "it must be redis://:PASSWORD@HOST:PORT/DB; percent-encode the password, as in %2F for /"
        raise StartupError(f"--redis-url: {advice if '@' in url else error}") from None


def commit(commands: Any, unchanged: Mapping[str, bytes]) -> bool:
    """Run a pipeline's commands at once, unless one of the keys has changed. A full Redis refuses MULTI."""
    words = [word for command, _ in commands.command_stack for word in (len(command), *command)]
    hashes = [hashlib.sha1(value).hexdigest() for value in unchanged.values()]
    commands.reset()
    return bool(commands.eval(_COMMIT, len(unchanged), *unchanged, *hashes, *words).execute()[0])


def require_format(redis: Any) -> None:
    """Mark an empty store as ours, migrate an older one, and refuse a newer one."""
    while (found := redis.get(key("format"))) != str(FORMAT_VERSION).encode():
        if found is None:
            redis.set(key("format"), FORMAT_VERSION, nx=True)
        elif found == b"1":
            _migrate_from_1(redis)
        else:
            raise UnknownFormatError(found.decode(errors="replace"), "Redis")


def _migrate_from_1(redis: Any) -> None:
    """In one atomic step. The claims become pieces, which `scheduling.recover` then enqueues."""
    commands, unchanged = redis.pipeline(transaction=False), {key("format"): b"1"}
    for job_id in map(bytes.decode, redis.zrange(key("unfinished"), 0, -1)):
        unchanged[key("job", job_id)] = stored = redis.get(key("job", job_id)) or b""
        job = orjson.loads(stored or b"{}")
        if (claims := job.pop("claims", None)) is not None:
            job["pieces_made"] = job.pop("claims_made")
            if job["kind"] == "simulations" and _has_unsound_int8_counts(redis, job):
                claims, job["state"]["k"] = {}, job["code"]["k"]
                for point in job["state"]["points"]:
                    point["counts"] = dict.fromkeys([*point["counts"], "message_bit_errors"], 0)
                    point.update(
                        waiting={}, handed_out=0, handed_back=[], running=0, seconds=0, ended_by=None
                    )
            commands.set(key("job", job_id), orjson.dumps(job)).zadd(key("unfinished"), {job_id: len(claims)})
            for number, claim in claims.items():
                commands.hset(key("job", job_id, "pieces"), number, orjson.dumps(claim["piece"]))
    withdraw(redis, "")  # The old tasks carried nothing: they only woke a worker.
    commit(commands.delete(key("workers")).set(key("format"), 2), unchanged)


def _has_unsound_int8_counts(redis: Any, job: Mapping[str, Any]) -> bool:
    """Version 0.1's int8 could not correct a bit of degree 1. Adding to its counts would mix two decoders."""
    if job["request"]["decoder"]["precision"] != "int8":
        return False
    edge_bit = redis.hget(key("graph", job["code"]["id"]), "edge_bit") or b""
    return 1 in Counter(memoryview(edge_bit).cast("i")).values()


def require_writable(redis: Any) -> None:
    require_format(redis)
    redis.set(key("absent"), "", xx=True)  # This stores nothing, but is refused whenever a write would be.


def require_access(redis: Any) -> None:
    """For the start. A Redis that is down may come up, but waiting will not mend a password."""
    try:
        require_format(redis)
    except RedisError as error:
        if diagnosis(error)[0] == "refused":
            raise StartupError(diagnosis(error)[1]) from None


def diagnosis(error: Exception) -> tuple[Literal["down", "full", "refused"], str]:
    """Redis's state, and a sentence about it. The error's own text can quote a user's data."""
    if "protected mode" in str(error):
        return "refused", "Redis is in protected mode, and refuses other machines until it has a password"
    if isinstance(error, AuthenticationError):
        return "refused", "Redis refused the password in --redis-url, or needs one: redis://:PASSWORD@HOST"
    if "'maxmemory'" in str(error):
        return "full", "Redis is at its maxmemory; delete jobs or codes, or raise it"
    return "down", "Redis is down, or cannot write; nothing that was accepted is lost. Try again shortly"


def now(redis: Any) -> float:
    """Redis's clock, the only one that all machines share."""
    seconds, microseconds = redis.time()
    return float(seconds + microseconds / 1e6)
