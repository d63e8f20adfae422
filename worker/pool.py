"""Warm the kernels once, start the workers, and replace each that ends."""

import gc
import logging
import multiprocessing
import secrets
import signal
import socket
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from redis import RedisError
from rq import Worker

from decoder_core.warmup import warm_up
from worker.permissions import require_permissions
from worker.process import run_worker
from worker.queue import retire
from worker.store import connect, diagnosis, require_access, require_writable

log = logging.getLogger(__name__)


def run_pool(redis_url: str, size: int, start_method: str, start_logging: Callable[[], None]) -> None:
    """Until Ctrl-C or SIGTERM. It starts no thread, which is what makes forking safe on Linux."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    context: Any = multiprocessing.get_context(start_method)
    redis, workers, was_reachable = connect(redis_url), list[Any](), True
    setup = start_logging if start_method == "spawn" else None
    try:
        require_access(redis)
        warm_up(reverse=True)
        gc.freeze()  # Or each worker's first collection would copy all the memory that it shares.
        log.info("starting %d worker%s", size, "s" * (size != 1))
        while True:
            try:
                require_writable(redis)
                for ended in [process for process in workers if process.exitcode is not None]:
                    log.warning("worker=%s is being replaced: %s", ended.name, _fault(ended) or "it stopped")
                    _retire(redis_url, ended.name, _fault(ended))
                    workers.remove(ended)
                if len(workers) < size:
                    require_permissions(redis)  # Or they might end at once, and be replaced for ever.
                while len(workers) < size:
                    name = f"{socket.gethostname()}-{secrets.token_hex(4)}"
                    (
                        process := context.Process(
                            target=run_worker, name=name, args=(redis_url, name, setup)
                        )
                    ).start()
                    workers.append(process)
                was_reachable = True
            except RedisError as error:
                if was_reachable:
                    log.warning("waiting for Redis: %s", diagnosis(error)[1])
                was_reachable = False
            time.sleep(0.5)
    except KeyboardInterrupt:
        pass
    finally:
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        for process in multiprocessing.active_children():
            process.kill()
            process.join()
        with suppress(RedisError):
            for process in workers:
                _retire(redis_url, process.name, None)


def _retire(redis_url: str, name: str, fault: str | None) -> None:
    with connect(redis_url) as redis:  # Its own, since RQ lengthens a connection's timeout.
        retire(redis, Worker.redis_worker_namespace_prefix + name, fault)


def _fault(process: Any) -> str | None:
    if process.exitcode == -signal.SIGKILL:
        return "its worker was killed (SIGKILL), perhaps for lack of memory"
    if process.exitcode < 0:
        return f"its worker died of signal {-process.exitcode} ({signal.strsignal(-process.exitcode)})"
    return f"its worker exited with status {process.exitcode}" if process.exitcode else None
