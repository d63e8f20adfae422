"""The list of stored codes, and their summaries."""

from typing import Any

import orjson

from decoder_core import Code
from decoder_core.base.errors import quoted
from worker import graphs
from worker.errors import NotFoundError
from worker.store import key, now, require_format

_LISTED = "codes"
"""Among a graph's users, the list itself."""
_UPDATE = "if redis.call('EXISTS', KEYS[1]) == 1 then redis.call('SET', KEYS[1], ARGV[1]) end"

Summary = dict[str, Any]


class CodeStore:
    def __init__(self, redis: Any) -> None:
        self._redis = redis

    def save(self, code: Code, summary: Summary) -> None:
        require_format(self._redis)
        created = now(self._redis)
        with self._redis.pipeline() as transaction:
            graphs.keep(transaction, code, _LISTED)
            transaction.set(key("code", code.id), orjson.dumps(summary))
            transaction.zadd(key("codes"), {code.id: created}, nx=True)
            transaction.execute()

    def update(self, summary: Summary) -> None:
        """Unless the code has been deleted meanwhile."""
        self._redis.eval(_UPDATE, 1, key("code", summary["id"]), orjson.dumps(summary))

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
        # A Redis at maxmemory refuses MULTI, but not deleting.
        with self._redis.pipeline(transaction=False) as pipeline:
            pipeline.zrem(key("codes"), code_id)
            pipeline.delete(key("code", code_id))
            graphs.release(pipeline, code_id, _LISTED)
            pipeline.execute()
