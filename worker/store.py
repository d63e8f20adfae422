"""The connection to Redis, and whether it can serve: its state, its permissions and its format."""

import re
from typing import Any, Literal

from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.exceptions import AuthenticationError, NoPermissionError
from redis.exceptions import ConnectionError as RedisConnectionError
from redis.retry import Retry

from worker.atomic import WriteTooLargeError
from worker.keys import key as key
from worker.migrations import MIGRATIONS
from worker.permissions import NotPermittedError, require_permissions

FORMAT_VERSION = 3
"""docs/storage.md describes it. Raise it, with a migration, whenever stored data changes its meaning."""
TIMEOUT_SECONDS = 10
TRIES_TO_SEND = 3


class StartupError(Exception):
    """The service cannot start, for a reason that its message tells the operator."""


class UnknownFormatError(StartupError):
    def __init__(self, found: str, where: str) -> None:
        super().__init__(
            f"{where} holds data in format {found[:20]!r}, but this version reads only "
            f"formats up to {FORMAT_VERSION}. Nothing was changed; upgrade ldpc-witness to open it"
        )


def connect(url: str) -> Any:
    """Connects on first use. What meets a dropped connection is sent again at once; see `atomic`."""
    try:
        return Redis.from_url(
            url,
            socket_timeout=TIMEOUT_SECONDS,
            socket_connect_timeout=2,
            retry=Retry(NoBackoff(), TRIES_TO_SEND - 1, (RedisConnectionError,)),
            max_connections=2**31,  # A thread takes one at a time, and the threads have their own limits.
        )
    except ValueError as error:
        # The parser's message can quote a password.
        advice = "it must be redis://:PASSWORD@HOST:PORT/DB; percent-encode the password, as in %2F for /"
        raise StartupError(f"--redis-url: {advice if '@' in url else error}") from None


def require_format(redis: Any) -> None:
    """Mark an empty store as ours, migrate an older one, and refuse a newer one."""
    while (found := redis.get(key("format"))) != str(FORMAT_VERSION).encode():
        if found is None:
            redis.set(key("format"), FORMAT_VERSION, nx=True)
        elif found in MIGRATIONS:
            MIGRATIONS[found](redis)
        else:
            raise UnknownFormatError(found.decode(errors="replace"), "Redis")


def require_writable(redis: Any) -> None:
    require_format(redis)
    redis.set(key("absent"), "", xx=True)  # This stores nothing, but is refused whenever a write would be.


def require_access(redis: Any) -> None:
    """For the start. A Redis that is down may come up, but waiting will not mend a refusal."""
    try:
        require_permissions(redis)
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
    if isinstance(error, NotPermittedError | WriteTooLargeError):
        return "refused", str(error)
    if isinstance(error, NoPermissionError) or re.search("user executing the script|ACL failure", str(error)):
        return "refused", str(NotPermittedError("do all that this needs"))
    if "'maxmemory'" in str(error):
        return "full", "Redis is at its maxmemory; delete jobs or codes, or raise it"
    return "down", "Redis is down, or cannot write; nothing that was accepted is lost. Try again shortly"


def now(redis: Any) -> float:
    """Redis's clock, the only one that all machines share."""
    seconds, microseconds = redis.time()
    return float(seconds + microseconds / 1e6)
