"""One worker process."""

import logging
import os
import signal
import threading
import time
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from multiprocessing import parent_process
from typing import Any, cast

from redis import RedisError
from redis.exceptions import NoPermissionError
from rq import SimpleWorker
from rq.serializers import JSONSerializer
from rq.suspension import is_suspended
from rq.timeouts import TimerDeathPenalty
from rq.worker_registration import register

import worker.task  # noqa: F401  Loaded before the first piece.
from decoder_core.warmup import warm_up
from worker.queue import QUEUE, TRIES
from worker.store import connect

ALIVE_SECONDS, HEARTBEAT_SECONDS = 15, 4
MOST_TASKS = 8
"""In one worker at a time. Each keeps its memory while it waits for its turn."""
PATIENCE_SECONDS = 3
"""How long the queue may stand still before a busy worker takes a task from it."""


class PieceWorker(SimpleWorker):
    """Runs tasks in its own process, so that codes and kernels outlast them. A thread sends heartbeats."""

    max_connection_wait_time = 1.0
    death_penalty_class = TimerDeathPenalty  # RQ's usual one needs the main thread.

    def bootstrap(self, *args: Any, **kwargs: Any) -> None:
        super().bootstrap(*args, **kwargs)
        self._threads = ThreadPoolExecutor(MOST_TASKS)
        threading.Thread(target=self._keep_beating, daemon=True).start()

    def execute_job(self, job: Any, queue: Any) -> None:
        """If this task is long, and no other worker comes free, take on waiting ones too. See `Turns`."""
        running: dict[Future[bool], Any] = {}

        def start(task: Any) -> None:
            running[self._threads.submit(self.perform_job, task, queue, self.prepare_execution(task))] = task

        start(job)
        first_waiting, seconds_still = None, 0
        while running:
            oldest, (ended, _) = next(iter(running)), wait(running, 1, FIRST_COMPLETED)
            for future in ended:
                future.result()
                del running[future]
            if not self._has_room(list(running.values())):
                continue
            with suppress(RedisError):
                first = self.connection.lindex(queue.key, 0)
                first_waiting, seconds_still = first, seconds_still + 1 if first == first_waiting else 0
                is_stuck = seconds_still >= (PATIENCE_SECONDS if len(running) == 1 else 1)
                # While the long task lasts, the next guest follows the last at once.
                is_due = oldest not in ended if ended else is_stuck
                if first and is_due and not is_suspended(self.connection):
                    taken = queue.dequeue_any([queue], None, self.connection, serializer=self.serializer)
                    if taken:
                        start(taken[0])

    def _has_room(self, tasks: list[Any]) -> bool:
        """A crash costs every task here a try, so one that has used up half of its tries is left alone."""
        is_suspect = any((task.retries_left or 0) < TRIES // 2 for task in tasks)
        return 0 < len(tasks) < MOST_TASKS and not is_suspect and not self._stop_requested

    def get_heartbeat_ttl(self, job: Any, working_time: float = 0) -> int:
        return ALIVE_SECONDS

    def heartbeat(self, timeout: int | None = None, pipeline: Any = None) -> None:
        if pipeline is not None:  # Alone it would cost three round trips, thrice for each task.
            super().heartbeat(ALIVE_SECONDS, pipeline)

    def unsubscribe(self) -> None:
        """The process is about to end, and closing the subscription can hang."""

    def _pubsub_exception_handler(self, error: Any, pubsub: Any, thread: Any) -> None:
        if isinstance(error, NoPermissionError):
            self.log.warning("Redis's user lacks &rq:*, so this worker will not hear RQ's shutdown command")
            thread.stop()
        else:
            super()._pubsub_exception_handler(error, pubsub, thread)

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
    with suppress(RedisError, SystemExit):
        PieceWorker(
            QUEUE, name, connection=connect(redis_url), serializer=JSONSerializer, worker_ttl=25,
            maintenance_interval=60,
        ).work(logging_level="WARNING")  # fmt: skip
    os._exit(0)  # Python would wait for any piece that is still running, which the pool will hand on.


def _is_news(record: logging.LogRecord) -> bool:
    """The pool says in one line that Redis is away, where RQ would give many, and a traceback."""
    return not any(isinstance(part, RedisError) for part in (*(record.exc_info or ()), *(record.args or ())))


def _exit_with_the_pool() -> None:
    cast(Any, parent_process()).join()
    os._exit(0)
