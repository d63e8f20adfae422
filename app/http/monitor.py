"""Watch Redis and the workers from a thread, so that /health never waits for them, and recover lost work."""

import logging
import math
import threading
import time
from typing import Any, NamedTuple

from redis import RedisError
from rq import Worker

from worker.keys import UNFINISHED
from worker.permissions import require_permissions
from worker.queue import rq_queue
from worker.scheduling import recover
from worker.store import UnknownFormatError, diagnosis, require_writable

SECONDS_BETWEEN_LOOKS, SECONDS_BETWEEN_RECOVERIES = 0.25, 1
PATIENCE_SECONDS = 3

log = logging.getLogger(__name__)


class StoreHealth(NamedTuple):
    redis: str = "down"
    workers: int = 0
    unfinished_jobs: int = 0

    @property
    def is_up(self) -> bool:
        return self.redis == "up"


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

    def keep_recovering(self, stopping: threading.Event) -> None:
        missing = set[str]()
        while not stopping.wait(SECONDS_BETWEEN_RECOVERIES):
            try:
                missing = recover(self._redis, missing) if self.store.is_up else set()
            except RedisError:
                missing = set()
            except Exception:
                log.exception("the search for lost pieces failed")

    def _look(self) -> StoreHealth:
        workers = unfinished_jobs = 0
        try:
            require_permissions(self._redis)
            workers, unfinished_jobs = (
                Worker.count(queue=rq_queue(self._redis)),
                self._redis.zcard(UNFINISHED),
            )
            require_writable(self._redis)
        except (RedisError, UnknownFormatError) as error:
            return StoreHealth(diagnosis(error)[0], workers, unfinished_jobs)
        return StoreHealth("up", workers, unfinished_jobs)
