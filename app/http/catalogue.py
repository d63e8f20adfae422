"""Find a request's code: built in, stored or given inline."""

import re
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from redis import RedisError

from app.schemas.codes import build_code
from decoder_core import Code, InputError
from decoder_core.base.errors import quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.codes.builtin import BUILTIN_NAMES
from decoder_core.codes.names import description_of, is_code_name, unknown_name
from worker.codes import CodeStore, Summary
from worker.errors import ConflictError, NotFoundError
from worker.graphs import CodeCache

TRUSTED_SECONDS = 2
"""How long a stored code is used without asking Redis, where another server may have deleted it."""
QUICK_EDGES = 150_000
"""Up to here a code is analysed at once, without waiting behind larger ones."""
ANALYSIS_PATIENCE_SECONDS = 2

_ID = re.compile("[0-9a-f]{24}")
_FILE_ENDING = re.compile(r"(\.[a-z][a-z0-9]{0,4}){1,2}\Z")


class Catalogue:
    def __init__(self, redis: Any, cache_bytes: int, limits: SizeLimits) -> None:
        self._limits = limits
        self._store = CodeStore(redis)
        self._cache = CodeCache(cache_bytes)
        self._is_stored = lru_cache(maxsize=1024)(self._ask_if_stored)
        self._analyst = ThreadPoolExecutor(1, "analysis")
        self._analyses: dict[str, Future[None]] = {}

    def resolve(self, given: Any, limits: SizeLimits) -> Code:
        if isinstance(given, dict):
            return self._cache.shared(build_code(given, limits))
        if not isinstance(given, str):
            raise InputError(
                'must be an id, a built-in name, or an object with "matrix", "n" and "checks", or "text"; '
                f"not {quoted(given)}"
            )
        return self.named(given, limits)

    def named(self, name: str, limits: SizeLimits | None = None) -> Code:
        """A request's own `limits` also claim the memory for building a standard's code."""
        if builtin := _builtin_name(name):
            code = self._cache.get(builtin) or Code.from_name(builtin, limits=limits or self._limits)
            return self._cache.shared(code, builtin)
        cached = self._cache.get(name)
        if cached and self._is_stored(name, time.monotonic() // TRUSTED_SECONDS):
            return cached
        stored = self._store.load(name) if _ID.fullmatch(name) else None
        if stored is None:
            raise _unknown(name)
        return self._cache.shared(stored)

    def add(self, code: Code, name: str | None, require_room: Callable[[int], None]) -> Summary:
        """The rank and girth of a large code follow later, so that they never hold up its upload."""
        code = self._cache.shared(code)
        earlier = self._store.summary(code.id) or {}
        if not earlier:
            require_room(4 * (code.edges + code.m + code.n + code.sent_length))
        is_quick = code.edges <= QUICK_EDGES
        kept_name = earlier.get("name") or name
        labels: Summary = {"name": kept_name, "builtin": False, "analysed": is_quick}
        summary = code.summary(is_quick) | labels
        if not is_quick and earlier.get("rank") is not None:
            summary |= {figure: earlier[figure] for figure in ("rank", "k", "rate", "girth", "analysed")}
        self._store.save(code, summary)
        self._is_stored.cache_clear()
        summary = self._once_analysed(summary, ANALYSIS_PATIENCE_SECONDS)
        if name and name != kept_name:
            notice = f"this code is already stored as {quoted(kept_name)}; delete it first to rename it"
            return summary | {"warnings": [*summary["warnings"], notice]}
        return summary

    def label(self, name: str) -> str | None:
        """What people call the code that has this id or name."""
        stored = self._store.summary(name) if _ID.fullmatch(name) else None
        return _builtin_name(name) or (_FILE_ENDING.sub("", stored["name"] or "") if stored else None)

    def summary(self, name: str, limits: SizeLimits | None = None) -> Summary:
        stored = self._store.summary(name) if _ID.fullmatch(name) else None
        if stored:
            return self._once_analysed(self._completed(stored), 0)
        if builtin := _builtin_name(name):
            return _builtin_summary(builtin, self.named(builtin, limits))
        raise _unknown(name)

    def page(self, offset: int, limit: int) -> tuple[list[Summary], int]:
        """The built-in codes, then the stored ones from the newest."""
        builtins = [
            _builtin_summary(name, Code.builtin(name)) for name in BUILTIN_NAMES[offset : offset + limit]
        ]
        stored, total = self._store.page(max(offset - len(BUILTIN_NAMES), 0), limit - len(builtins))
        return builtins + list(map(self._completed, stored)), len(BUILTIN_NAMES) + total

    def delete(self, name: str) -> None:
        if is_code_name(name) or self.summary(name)["builtin"]:
            raise ConflictError(f"{name} is built in, and cannot be deleted")
        self._store.delete(name)
        self._is_stored.cache_clear()

    def _completed(self, summary: Summary) -> Summary:
        """Release 0.1.0 stored fewer figures. The others are added on the first look."""
        if "standard" not in summary:
            with suppress(NotFoundError, RedisError):
                summary = self.named(summary["id"]).summary(analyse=False) | summary
                self._store.update(summary)
        return summary

    def _ask_if_stored(self, code_id: str, _period: float) -> bool:
        return self._store.has(code_id)

    def _once_analysed(self, summary: Summary, patience: float) -> Summary:
        if summary["analysed"]:
            return summary
        code_id = summary["id"]
        if (analysis := self._analyses.get(code_id)) is None:
            analysis = self._analyses[code_id] = self._analyst.submit(self._analyse, code_id)
            analysis.add_done_callback(lambda _: self._analyses.pop(code_id, None))
        wait([analysis], patience)
        return self._store.summary(code_id) or summary

    def _analyse(self, code_id: str) -> None:
        """If this is interrupted, the next look at the summary starts it again."""
        with suppress(RedisError, NotFoundError):
            figures = self.named(code_id).summary()
            if summary := self._store.summary(code_id):
                self._store.update(summary | figures | {"analysed": True})


def _unknown(name: str) -> NotFoundError:
    if _ID.fullmatch(name):
        return NotFoundError(
            f"unknown code {quoted(name)}; give an id from POST /codes, or a name from GET /codes"
        )
    return NotFoundError(unknown_name(name))


def _builtin_name(name: str) -> str | None:
    if is_code_name(name):
        return name
    return _builtin_names_by_id().get(name) if _ID.fullmatch(name) else None


@cache
def _builtin_names_by_id() -> dict[str, str]:
    return {Code.builtin(name).id: name for name in BUILTIN_NAMES}


def _builtin_summary(name: str, code: Code) -> Summary:
    labels = {"name": name, "builtin": True, "analysed": True, "description": description_of(name)}
    return code.derived(Code.summary) | labels
