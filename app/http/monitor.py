"""Watch Redis and the workers from a thread, so that /health never waits for them."""

import math
import threading
import time
from typing import Any, NamedTuple

from redis import RedisError

from worker.claims import living_workers
from worker.jobs import UNFINISHED
from worker.store import UnknownFormatError, require_format

SECONDS_BETWEEN_LOOKS = 0.25
PATIENCE_SECONDS = 3


class StoreHealth(NamedTuple):
    is_up: bool = False
    workers: int = 0
    unfinished_jobs: int = 0


class Monitor:
    def __init__(self, redis: Any) -> None:
        self._redis = redis
        self._seen = StoreHealth()
        self._asking_since = math.inf

    @property
    def store(self) -> StoreHealth:
        """A Redis that has long kept the watcher waiting counts as down."""
        return self._seen if time.monotonic() - self._asking_since < PATIENCE_SECONDS else StoreHealth()

    def watch(self, stopping: threading.Event) -> None:
        while not stopping.is_set():
            self._asking_since = time.monotonic()
            self._seen = self._look()
            self._asking_since = math.inf
            stopping.wait(SECONDS_BETWEEN_LOOKS)

    def _look(self) -> StoreHealth:
        try:
            # Redis refuses even a ping while it cannot write to its disk.
            self._redis.ping()
            require_format(self._redis)
            return StoreHealth(True, len(living_workers(self._redis)), self._redis.zcard(UNFINISHED))
        except (RedisError, UnknownFormatError):
            return StoreHealth()
