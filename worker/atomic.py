"""Change Redis in one step, and only if some conditions hold.

A write whose reply is lost is sent again. So each must either be harmless to repeat, or have a condition
that its own success makes false. WATCH cannot do that, since it ends with its connection.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from redis import ConnectionError as RedisConnectionError
from redis import RedisError

Condition = tuple[str | int, ...]

LARGE_BYTES = 2**16
_COMMIT = """
local call, own = redis.call, {}
function own.UNCHANGED(key, hash) return redis.sha1hex(call('GET', key) or '') ~= hash and key end
function own.PRESENT(key) return call('EXISTS', key) == 0 and key end
function own.FEWER(key, limit) return call('ZCARD', key) >= tonumber(limit) and key end
function own.RELEASE(graph, users, user)
    call('SREM', users, user)
    if call('SCARD', users) == 0 then call('DEL', graph) end
end
function own.WITHDRAW(queue, pieces, id_prefix, key_prefix)
    for _, number in ipairs(call('HKEYS', pieces)) do
        if call('LREM', queue, 0, id_prefix .. number) > 0 then call('DEL', key_prefix .. number) end
    end
end
function own.OVERTAKE(queue, overtaken, task)
    local passed = call('LINDEX', queue, (call('LPOS', queue, call('GET', overtaken) or '') or -1) + 1)
    if passed ~= task then
        call('LREM', queue, -1, task)
        call('LINSERT', queue, 'BEFORE', passed, task)
        call('SET', overtaken, passed, 'EX', 3600)
    end
end
local at = 1
while ARGV[at] do
    local name, last = ARGV[at + 1], at + ARGV[at]
    if own[name] then
        local unmet = own[name](unpack(ARGV, at + 2, last))
        if unmet then return unmet end
    else
        call(unpack(ARGV, at + 1, last))
    end
    at = last + 1
end
"""


class WriteTooLargeError(RedisError):
    """Redis answers, but hangs up on this write."""


def unchanged(key: str, value: bytes) -> Condition:
    return "UNCHANGED", key, hashlib.sha1(value).hexdigest()


def absent(key: str) -> Condition:
    return unchanged(key, b"")


def present(key: str) -> Condition:
    return "PRESENT", key


def fewer(sorted_set: str, limit: int) -> Condition:
    return "FEWER", sorted_set, limit


def commit(redis: Any, commands: Any, *conditions: Condition, even_if_full: bool = True) -> str | None:
    """Run a pipeline's commands, or else give the key of the first condition that fails.

    Beside Redis's commands, the pipeline may hold the script's RELEASE, WITHDRAW and OVERTAKE.
    """
    steps = [*conditions, *(command for command, _ in commands.command_stack)]
    words = [word for step in steps for word in (len(step), *step)]
    with sending(redis, sum(len(word) for word in words if isinstance(word, bytes))):
        unmet = redis.eval("#!lua" + " flags=allow-oom" * even_if_full + _COMMIT, 0, *words)
    return unmet.decode() if unmet else None


@contextmanager
def sending(redis: Any, size: int) -> Iterator[None]:
    """Tell a write that will never go through from a Redis that is away."""
    try:
        yield
    except RedisConnectionError:
        if size < LARGE_BYTES or not redis.ping():
            raise
        raise WriteTooLargeError(
            f"Redis hangs up on a write of {size:,} bytes; send less at a time, "
            "or raise its client-query-buffer-limit and proto-max-bulk-len"
        ) from None
