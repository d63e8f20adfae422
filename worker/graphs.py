"""The graphs of codes in Redis. Each is kept for as long as the list of codes, or any job, uses it."""

import threading
from collections import OrderedDict
from typing import Any

import numpy as np

from decoder_core import Code
from worker.keys import key

_ARRAYS = ("row_start", "edge_bit", "punctured", "shortened", "sent_order")
"""The last two may be absent."""
_PREPARED_BYTES_PER_EDGE = 48
_IDLE_ENGINE_BYTES = 8 * 2**20


def keep(commands: Any, code: Code, user: str) -> None:
    parts = {name: getattr(code, name) for name in _ARRAYS}
    arrays = {name: part.astype("<i4").tobytes() for name, part in parts.items() if part is not None}
    commands.hset(key("graph", code.id), mapping={"n": code.n, **arrays})
    commands.sadd(key("graph", code.id, "users"), user)


def release(commands: Any, code_id: str, user: str) -> None:
    commands.execute_command("RELEASE", key("graph", code_id), key("graph", code_id, "users"), user)


def read(redis: Any, code_id: str) -> Code | None:
    n, *arrays = redis.hmget(key("graph", code_id), "n", *_ARRAYS)
    if n is None:
        return None
    parts = zip(_ARRAYS, arrays, strict=True)
    code = Code(int(n), **{name: np.frombuffer(part, "<i4") for name, part in parts if part is not None})
    if code.id != code_id:
        raise RuntimeError(f"the stored graph of code {code_id} is damaged; upload the code again")
    return code


class CodeCache:
    """The codes used last, with their prepared graphs and encoders, up to about so many bytes."""

    def __init__(self, max_bytes: int = 512 * 2**20) -> None:
        self._max_bytes = max_bytes
        self._codes: OrderedDict[str, Code] = OrderedDict()
        self._lock = threading.Lock()

    def get(self, code_id: str) -> Code | None:
        with self._lock:
            if code_id in self._codes:
                self._codes.move_to_end(code_id)
            return self._codes.get(code_id)

    def shared(self, code: Code, name: str | None = None) -> Code:
        """The cached equal of `code`, which is `code` itself if there was none. It is kept under its id,
        or under `name`, since several names can stand for one graph."""
        name = name or code.id
        with self._lock:
            kept = self._codes.get(name)
            if kept is None or kept.warnings != code.warnings:
                kept = self._codes[name] = code
            self._codes.move_to_end(name)
            while len(self._codes) > 1 and sum(map(_weight, self._codes.values())) > self._max_bytes:
                self._codes.popitem(last=False)
            return kept


def _weight(code: Code) -> int:
    size = code.edges + code.n + code.m + code.sent_length
    return _PREPARED_BYTES_PER_EDGE * size + min(_IDLE_ENGINE_BYTES, 2**16 + 512 * size)
