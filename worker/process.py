"""One worker process."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing import parent_process
from typing import Any, cast

from redis import RedisError
from rq import SimpleWorker
from rq.serializers import JSONSerializer
from rq.worker_registration import register

import worker.task  # noqa: F401  Loaded before the first piece.
from decoder_core.warmup import warm_up
from worker.queue import QUEUE
from worker.store import connect

ALIVE_SECONDS, HEARTBEAT_SECONDS = 15, 4


class PieceWorker(SimpleWorker):
    """Runs tasks in its own process, so that codes and kernels outlast them. A thread sends heartbeats."""

    max_connection_wait_time = 1.0

    def bootstrap(self, *args: Any, **kwargs: Any) -> None:
        super().bootstrap(*args, **kwargs)
        threading.Thread(target=self._keep_beating, daemon=True).start()

    def get_heartbeat_ttl(self, job: Any, working_time: float = 0) -> int:
        return ALIVE_SECONDS

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        if pipeline is not None:  # Alone it would cost three round trips, thrice for each task.
            super().heartbeat(ALIVE_SECONDS, pipeline)

    def unsubscribe(self) -> None:
        """The process is about to end, and closing the subscription can hang."""

    def _keep_beating(self) -> None:
        while True:
            with suppress(RedisError), self.connection.pipeline() as pipeline:
                for execution in list(self.executions.values()):
                    self.maintain_heartbeats(execution.job, execution)
                # A worker that was cut off for long has been struck from RQ's list.
                register(self, pipeline)
                pipeline.hset(self.key, mapping=self.serialize())
                self.heartbeat(pipeline=pipeline)
                pipeline.execute()
            time.sleep(HEARTBEAT_SECONDS)


def run_worker(redis_url: str, name: str, start_logging: Callable[[], None] | None) -> None:
    """Until RQ is told to stop, or gives up on Redis. Only a spawned process needs `start_logging`."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    threading.Thread(target=_exit_with_the_pool, daemon=True).start()
    if start_logging:
        start_logging()
        warm_up(reverse=True)
    logging.getLogger("rq.worker").addFilter(_is_news)
    with suppress(RedisError):
        PieceWorker(
            QUEUE, name, connection=connect(redis_url), serializer=JSONSerializer, worker_ttl=25,
            maintenance_interval=60,
        ).work(logging_level="WARNING")  # fmt: skip


def _is_news(record: logging.LogRecord) -> bool:
    """The pool says in one line that Redis is away, where RQ would give many, and a traceback."""
    return not any(isinstance(part, RedisError) for part in (*(record.exc_info or ()), *(record.args or ())))


def _exit_with_the_pool() -> None:
    cast(Any, parent_process()).join()
    os._exit(0)
