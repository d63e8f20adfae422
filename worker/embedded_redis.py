"""A private Redis-compatible server, with its append-only file in the data folder."""

import hashlib
import logging
import mmap
import os
import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import BinaryIO
from urllib.parse import quote

from redis import RedisError

from worker.servers import server_for
from worker.store import FORMAT_VERSION, StartupError, UnknownFormatError, connect
from worker.supervised import Supervised

LONGEST_SOCKET_PATH = 100
SECONDS_TO_RELEASE = 15
"""How long the server of a killed `serve` may take to end."""

log = logging.getLogger(__name__)


@contextmanager
def embedded_redis(folder: Path) -> Iterator[str]:
    """Gives the server's URL, once it answers."""
    folder = folder.expanduser().resolve()
    with ExitStack() as stack:
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            is_marked = _has_our_format(folder)
            stack.enter_context(_locked(folder / "serve.lock", 0))
            # The server inherits this one, so that two can never write one append-only file.
            in_use = stack.enter_context(_locked(folder / "store.lock", SECONDS_TO_RELEASE))
            binary = server_for(folder)
            if not is_marked:
                (folder / "FORMAT").write_text(f"{FORMAT_VERSION}\n")
            _cut_off_zeros(folder)
            socket = socket_path(folder)
        except OSError as error:
            raise StartupError(f"cannot use the data folder {folder}: {error.strerror}") from None
        settings = {
            "port": "0",
            "unixsocket": str(socket),
            "unixsocketperm": "600",
            "dir": str(folder),
            "appendonly": "yes",
            "appendfsync": "always",
            "save": "",
            "logfile": str(folder / "redis.log"),
            "loglevel": "warning",
        }
        command = [binary, *(word for name, value in settings.items() for word in (f"--{name}", value))]
        server = stack.enter_context(Supervised("Redis", command, inherited=[in_use.fileno()]))
        url = f"unix://{quote(str(socket))}"
        _wait_until_it_answers(url, server, folder)
        yield url


def _has_our_format(folder: Path) -> bool:
    """A newer one is refused before the server starts, since merely loading a file can rewrite it."""
    mark = folder / "FORMAT"
    found = mark.read_text(errors="replace").strip("\0\r\n ") if mark.exists() else ""
    if found not in ("", *map(str, range(1, FORMAT_VERSION + 1))):
        raise UnknownFormatError(found, str(folder))
    return found == str(FORMAT_VERSION)


def _cut_off_zeros(folder: Path) -> None:
    """A power cut can leave them after the last synced write. The server drops half a command by itself."""
    for path in (path for path in folder.glob("appendonlydir/*.incr.aof") if path.stat().st_size):
        with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
            if content[-1]:
                continue
            end = content.rfind(b"\n") + 1
        copy = shutil.copy(path, folder / f"{path.name}.damaged-{int(time.time())}")
        os.truncate(path, end)
        log.warning("%s ended in zeros, as after a power cut, and was repaired; a copy is %s", path, copy)


@contextmanager
def _locked(path: Path, patience: float) -> Iterator[BinaryIO]:
    import fcntl  # Not on Windows.

    deadline = time.monotonic() + patience
    with path.open("ab") as file:
        while True:
            try:
                fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
                break
            except BlockingIOError:
                if time.monotonic() >= deadline:
                    raise StartupError(
                        f"the data folder {path.parent} is in use by another ldpc-witness serve; "
                        "stop that one, or pass another --data-dir"
                    ) from None
                time.sleep(0.1)
        yield file


def socket_path(folder: Path) -> Path:
    if len(os.fsencode(folder / "redis.sock")) <= LONGEST_SOCKET_PATH:
        return folder / "redis.sock"
    name = hashlib.sha256(os.fsencode(folder)).hexdigest()[:12]
    roots = (tempfile.gettempdir(), "/tmp")
    private = Path(min(roots, key=len)) / f"ldpc-witness-{name}"
    private.mkdir(mode=0o700, exist_ok=True)
    if private.lstat().st_uid != os.getuid():
        raise StartupError(f"{private} belongs to another user; pass a --data-dir with a shorter path")
    return private / "redis.sock"


def _wait_until_it_answers(url: str, server: Supervised, folder: Path) -> None:
    with connect(url) as redis:
        while server.deaths < 2:
            try:
                redis.ping()
                return
            except RedisError:
                time.sleep(0.02)
    path = folder / "redis.log"
    last_words = path.read_text(errors="replace").splitlines()[-1:] if path.exists() else []
    raise StartupError(f"the embedded Redis will not start; see {path}. {''.join(last_words)}")
