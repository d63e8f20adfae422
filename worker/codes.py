"""The list of stored codes, and their summaries."""

from typing import Any

import orjson

from decoder_core import Code
from decoder_core.base.errors import quoted
from worker import graphs
from worker.atomic import commit
from worker.errors import NotFoundError
from worker.store import key, now, require_format

_LISTED = "codes"
"""Among a graph's users, the list itself."""

Summary = dict[str, Any]


class CodeStore:
    def __init__(self, redis: Any) -> None:
        self._redis = redis

    def save(self, code: Code, summary: Summary) -> None:
        require_format(self._redis)
        commands = self._redis.pipeline()
        graphs.keep(commands, code, _LISTED)
        commands.set(key("code", code.id), orjson.dumps(summary))
        commands.zadd(key("codes"), {code.id: now(self._redis)}, nx=True)
        commit(self._redis, commands, even_if_full=False)

    def update(self, summary: Summary) -> None:
        """Unless the code has been deleted meanwhile."""
        self._redis.set(key("code", summary["id"]), orjson.dumps(summary), xx=True)

    def summary(self, code_id: str) -> Summary | None:
        require_format(self._redis)
        stored = self._redis.get(key("code", code_id))
        return None if stored is None else dict(orjson.loads(stored))

    def has(self, code_id: str) -> bool:
        return bool(self._redis.exists(key("code", code_id)))

    def load(self, code_id: str) -> Code | None:
        summary = self.summary(code_id)
        code = graphs.read(self._redis, code_id) if summary else None
        if summary and code:
            code.warnings = tuple(summary["warnings"])
        return code

    def page(self, offset: int, limit: int) -> tuple[list[Summary], int]:
        """The newest first, and how many there are in all."""
        require_format(self._redis)
        ids = self._redis.zrevrange(key("codes"), offset, offset + limit - 1) if limit else []
        stored = self._redis.mget([key("code", code_id.decode()) for code_id in ids]) if ids else []
        return [orjson.loads(summary) for summary in stored if summary], self._redis.zcard(key("codes"))

    def delete(self, code_id: str) -> None:
        if self.summary(code_id) is None:
            raise NotFoundError(f"no stored code has the id {quoted(code_id)}")
        commands = self._redis.pipeline().zrem(key("codes"), code_id).delete(key("code", code_id))
        graphs.release(commands, code_id, _LISTED)
        commit(self._redis, commands)
