"""The processes that `serve` starts: restarted when they die, and ended with it."""

import logging
import os
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Self

RESTART_SECONDS = 0.5
LONGEST_RESTART_SECONDS = 4

log = logging.getLogger(__name__)


class Supervised:
    def __init__(
        self,
        name: str,
        command: Sequence[str],
        *,
        environment: Mapping[str, str] | None = None,
        inherited: Sequence[int] = (),
    ) -> None:
        self._name = name
        wrapper = Path(__file__).with_name("exit_with_parent.py")
        self._command = [sys.executable, "-I", "-S", str(wrapper), *command]
        self._environment = {**os.environ, **(environment or {})}
        self._inherited = inherited
        self._stopping = threading.Event()
        self._lock = threading.Lock()
        self._watcher = threading.Thread(target=self._restart_when_it_dies, daemon=True)
        self.deaths = 0

    def __enter__(self) -> Self:
        self._process = self._start()
        self._watcher.start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._stopping.set()
            assert self._process.stdin is not None
            self._process.stdin.close()
        self._watcher.join()

    def _start(self) -> subprocess.Popen[bytes]:
        # In a session of its own, it misses the terminal's Ctrl-C, and so ends in the order that we choose.
        return subprocess.Popen(
            self._command,
            stdin=subprocess.PIPE,
            env=self._environment,
            pass_fds=self._inherited,
            start_new_session=True,
        )

    def _restart_when_it_dies(self) -> None:
        while True:
            with self._process as process:  # Leaving closes the pipe.
                process.wait()
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)
            self.deaths += 1
            if not self._stopping.is_set():
                log.warning("%s ended; restarting it", self._name)
            self._stopping.wait(min(RESTART_SECONDS * self.deaths, LONGEST_RESTART_SECONDS))
            with self._lock:
                if self._stopping.is_set():
                    return
                self._process = self._start()
