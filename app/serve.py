"""`ldpc-witness serve`: the API in this process, with Redis and the workers as its children."""

import errno
import ipaddress
import logging
import signal
import socket
import sys
import time
from contextlib import ExitStack, suppress
from types import FrameType
from typing import Any

from redis import RedisError, ResponseError
from rq import Worker

from app.settings import VARIABLE_PREFIX, Settings
from worker.embedded_redis import embedded_redis
from worker.queue import retire
from worker.store import StartupError, connect, require_access
from worker.supervised import Supervised

_DURABLE = {"appendonly": "yes", "appendfsync": "always", "maxmemory-policy": "noeviction"}
SECONDS_TO_FINISH = 3
"""After SIGTERM, how long the requests in progress have before they are answered with 503."""

log = logging.getLogger(__name__)


def serve(settings: Settings) -> None:
    """Until Ctrl-C or SIGTERM. Raises `StartupError`."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        listener = stack.enter_context(_listen(settings))
        url = settings.redis_url or stack.enter_context(embedded_redis(settings.data_dir))
        with suppress(RedisError), connect(url) as redis:
            _inspect_store(redis, settings)
        if settings.workers:
            stack.enter_context(_workers(settings, url))
        host, port = listener.getsockname()[:2]
        shown = (
            "127.0.0.1" if ipaddress.ip_address(host).is_unspecified else f"[{host}]" if ":" in host else host
        )
        print(
            f"ldpc-witness is at http://{shown}:{port}  (API pages: /docs; stop with Ctrl-C)",
            flush=True,
        )
        try:
            _run_api(settings, url, listener)
        finally:
            # A second Ctrl-C must not cut short the ending of the children.
            signal.signal(signal.SIGINT, signal.SIG_IGN)


def _listen(settings: Settings) -> socket.socket:
    where = f"{settings.host}:{settings.port}"
    try:
        choices = socket.getaddrinfo(
            settings.host or None, settings.port, type=socket.SOCK_STREAM, flags=socket.AI_PASSIVE
        )
        family, _, _, _, address = min(choices, key=lambda choice: choice[0] != socket.AF_INET)
        if not (
            ipaddress.ip_address(address[0]).is_loopback or settings.api_key or settings.allow_unauthenticated
        ):
            raise StartupError(
                f"anyone who can reach {where} could use this server; "
                "set --api-key, or pass --allow-unauthenticated"
            )
        listener = socket.create_server(address, family=family, backlog=1024)
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise StartupError(f"port {settings.port} is already in use; pass another --port") from None
        raise StartupError(f"cannot listen on {where}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _inspect_store(redis: Any, settings: Settings) -> None:
    require_access(redis)
    if settings.redis_url is None:
        log.info("codes and jobs are kept in %s", settings.data_dir)
        # The last run's workers ended with it, so their pieces need not wait for them.
        for worker_key in Worker.all_keys(redis):
            retire(redis, worker_key)
        return
    try:
        found = redis.config_get(*_DURABLE)
    except ResponseError:
        found = {}
    if unsafe := _DURABLE.items() - found.items():
        doubt = "this Redis may lose codes and jobs"
        if not found:
            doubt = "this Redis refuses CONFIG, so its durability could not be checked"
        log.warning(
            "%s; run it with %s", doubt, " ".join(f"--{name} {value}" for name, value in sorted(unsafe))
        )


def _workers(settings: Settings, url: str) -> Supervised:
    # By variables, since a command line would show the URL's password to every user. -P keeps an app.py in
    # the current folder from standing in for ours.
    values = {
        "REDIS_URL": url,
        "WORKERS": str(settings.workers),
        "LOG_LEVEL": settings.log_level,
        "START_METHOD": settings.start_method,
    }
    environment = {VARIABLE_PREFIX + name: value for name, value in values.items()}
    return Supervised(
        "the worker pool", [sys.executable, "-P", "-m", "app", "worker"], environment=environment
    )


def _run_api(settings: Settings, url: str, listener: socket.socket) -> None:
    # These take a second or two to import, which the workers' pool spends on its own start.
    import uvicorn

    from app.http.protocol import BoundedHeaders
    from app.http.services import Services
    from app.main import create_app

    services = Services(settings, url)

    class Server(uvicorn.Server):
        def handle_exit(self, sig: int, frame: FrameType | None) -> None:
            services.gate.closes_at = min(services.gate.closes_at, time.monotonic() + SECONDS_TO_FINISH)
            super().handle_exit(sig, frame)

    config = uvicorn.Config(
        create_app(services), log_config=None, log_level="warning", access_log=False, server_header=False,
        proxy_headers=False, http=BoundedHeaders, ws="none", timeout_keep_alive=75,
        timeout_graceful_shutdown=SECONDS_TO_FINISH + 3,
    )  # fmt: skip
    Server(config).run([listener])
