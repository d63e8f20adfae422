"""Compile with numba: without the GIL, and cached where a read-only installation can write."""

import hashlib
import math
import os
import tempfile
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching, event

Function = TypeVar("Function", bound=Callable[..., Any])


class CompilingTime(event.Listener):  # type: ignore[misc]
    """How long this process has had a thread that was compiling, loading machine code, or waiting to."""

    def __init__(self) -> None:
        self._turn = threading.Lock()
        self._depth = 0
        self._clock = (0.0, math.inf)
        """The total of the spells that have ended, and the start of the one that has not."""
        self._pauses = threading.local()

    def seconds(self) -> float:
        """With the pauses of the calling thread."""
        return self._compiling() + float(getattr(self._pauses, "seconds", 0))

    def add_pause(self, seconds: float) -> None:
        """The calling thread was held back for so long, which its deadlines do not count."""
        self._pauses.seconds = getattr(self._pauses, "seconds", 0) + seconds

    def _compiling(self) -> float:
        total, since = self._clock
        return total if since == math.inf else total + time.monotonic() - since

    def on_start(self, _event: object) -> None:
        self._count(1)

    def on_end(self, _event: object) -> None:
        self._count(-1)

    def _count(self, change: int) -> None:
        with self._turn:
            self._depth += change
            self._clock = (self._compiling(), time.monotonic() if self._depth else math.inf)


compiling_time = CompilingTime()
event.register("numba:compiler_lock", compiling_time)


def working_clock() -> float:
    """Seconds, on a clock that stands still while kernels are being compiled."""
    return time.monotonic() - compiling_time.seconds()


def compiled(function: Function) -> Function:
    """`numba.njit`, with a cache that is renewed when any source of the package changes."""
    return _compile(function)


def compiled_in_place(function: Function) -> Function:
    """The same for a function that makes no array, which spares it from counting references."""
    return _compile(function, _nrt=False)


def undispatched(function: Function) -> Function:
    """A compiled function, for a caller whose arguments always have the types of its first.

    numba takes longer to work out the type of a NamedTuple than a kernel takes to decode a frame.
    Arrays are taken to be C-ordered, whatever their flags say.
    """
    entry: Any = None

    def call(*arguments: Any) -> Any:
        nonlocal entry
        entry = entry or cast(Any, function).compile(tuple(map(_plain_type, arguments)))
        return entry(*arguments)

    return cast(Function, call)


def _plain_type(value: Any) -> Any:
    if isinstance(value, tuple):
        return numba.types.BaseTuple.from_types(list(map(_plain_type, value)), type(value))
    kind = numba.typeof(value)
    return kind.copy(layout="C", readonly=False) if isinstance(kind, numba.types.Array) else kind


class _ByContent(caching._CacheLocator):  # type: ignore[misc]
    """The folder's name already stands for the source, so neither a file's path nor its date matters."""

    def __init__(self, function: Any, file: str) -> None:
        self._function, self._py_file = function, file

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_ByContent":
        return cls(function, file)

    def get_cache_path(self) -> str:
        return str(cache_folder())

    def get_source_stamp(self) -> int:
        return 0

    def get_disambiguator(self) -> str:
        return str(self._function.__module__)


class _KeyedFiles(caching.IndexDataCacheFile):  # type: ignore[misc]
    """Machine code is kept with its signature. Processes that save at once can take the same file name."""

    def save(self, key: Any, data: Any) -> None:
        super().save(key, (key, data))

    def load(self, key: Any) -> Any:
        its_key, data = super().load(key) or (None, None)
        return data if its_key == key else None


class _ForgivingCache(caching.FunctionCache):  # type: ignore[misc]
    """A file that is damaged or cannot be written only costs compiling again."""

    class _impl_class(caching.CompileResultCacheImpl):  # type: ignore[misc]  # noqa: N801
        _locator_classes = (_ByContent,)

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file = _KeyedFiles(self._cache_path, self._impl.filename_base, 0)

    def load_overload(self, *arguments: Any) -> Any:
        try:
            return super().load_overload(*arguments)
        except Exception:  # A damaged file can raise nearly anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, *arguments: Any) -> None:
        with suppress(Exception):
            super().save_overload(*arguments)


def _compile(function: Function, **options: Any) -> Function:
    dispatcher = numba.njit(nogil=True, error_model="numpy", **options)(function)
    if cache_folder():
        dispatcher._cache = _ForgivingCache(function)
    return cast(Function, dispatcher)


@cache
def cache_folder() -> Path | None:
    """Where this version's machine code is kept, or None if nowhere can be written to."""
    root = _cache_root()
    return root and root / _fingerprint(Path(__file__).parents[1])


def _cache_root() -> Path | None:
    """The first folder that we can write to and that is ours, since the cache holds machine code."""
    user = os.getuid() if hasattr(os, "getuid") else 0
    for folder in (
        Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("ldpc-witness")),
        Path(tempfile.gettempdir()) / f"ldpc-witness-kernels-{user}",
    ):
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
            if folder.stat().st_uid == user:
                return folder
        except OSError:
            continue
    return None


def _fingerprint(package: Path) -> str:
    """A hash of all the package's source. A constant from any module can end up in machine code."""
    digest = hashlib.sha256()
    for path in sorted(package.rglob("*.py")):
        digest.update(f"{path.relative_to(package).as_posix()}\0".encode() + path.read_bytes() + b"\0")
    return digest.hexdigest()[:16]
