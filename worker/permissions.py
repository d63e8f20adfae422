"""Find out whether Redis will let us do all that we and RQ need, without doing any of it."""

from typing import Any

from redis import ResponseError

_NEEDED = """
PING, INFO, TIME, MULTI, EXEC, WATCH k, GET k, MGET k, SET k 0, DEL k, EXISTS k, EXPIRE k 0, PERSIST k,
HSET k 0 0, HSETNX k 0 0, HGET k 0, HMGET k 0, HGETALL k, HKEYS k, HLEN k, HEXISTS k 0, HDEL k 0,
HINCRBY k 0 0, HINCRBYFLOAT k 0 0, SADD k 0, SREM k 0, SCARD k, SMEMBERS k, ZADD k 0 0, ZREM k 0, ZCARD k,
ZRANGE k 0 0, ZREVRANGE k 0 0, ZRANGEBYSCORE k 0 0, ZREMRANGEBYSCORE k 0 0, LPUSH k 0, RPUSH k 0, LREM k 0 0,
LRANGE k 0 0, LINDEX k 0, LPOS k 0, LINSERT k 0 0 0, LMOVE k k 0 0, BLMOVE k k 0 0 0, XADD k 0 0 0,
XREVRANGE k 0 0
"""
"""Each command with as many arguments as it takes, and k for a key."""
_FIRST_REFUSED = """#!lua flags=no-writes
local function may(command, key)
    local words = {}
    for word in command:gmatch('%S+') do words[#words + 1] = word == 'k' and key or word end
    local is_known, is_allowed = pcall(redis.acl_check_cmd, unpack(words))
    return is_known and is_allowed
end
for _, prefix in ipairs({'ldpc-witness:', 'rq:'}) do
    local key = prefix .. 'any'
    if not (may('SET k 0', key) or may('DEL k', key)) then return 'write the keys ~' .. prefix .. '*' end
    for command in ARGV[1]:gmatch('[^,]+') do
        if not may(command, key) then
            return 'run ' .. command:match('%S+') .. (command:find('k') and ' on ~' .. prefix .. '*' or '')
        end
    end
end
"""


class NotPermittedError(ResponseError):
    def __init__(self, what: str) -> None:
        super().__init__(
            f"Redis does not let this user {what}; docs/deployment.md gives the ACL line that it needs"
        )


def require_permissions(redis: Any) -> None:
    try:
        refused = redis.eval(_FIRST_REFUSED, 0, _NEEDED)
    except ResponseError as error:
        if "compiling" in str(error):
            raise NotPermittedError("run scripts with flags, which came with Redis 7.0") from None
        if "permission" in str(error) or "unknown command" in str(error):
            raise NotPermittedError("run scripts (EVAL, in +@scripting)") from None
        raise
    if refused:
        raise NotPermittedError(refused.decode())
