"""The commands `serve` and `worker`, whose flags are the settings."""

import logging
import os
import sys
from argparse import Namespace
from functools import partial
from typing import NoReturn, TypeVar

from pydantic import ValidationError

from app.cli.failures import CommandError, Exit
from app.cli.parser import chosen, flag_of
from app.settings import VARIABLE_PREFIX, Settings, WorkerSettings

Model = TypeVar("Model", bound=WorkerSettings)


def serve_command(given: Namespace) -> Exit:
    settings = _settings(Settings, given)

    from app.serve import serve
    from worker.store import StartupError

    try:
        serve(settings)
    except StartupError as error:
        raise CommandError(str(error), Exit.NEGATIVE) from None
    _leave_at_once()


def worker_command(given: Namespace) -> Exit:
    settings = _settings(WorkerSettings, given)
    if settings.redis_url is None:
        raise CommandError("--redis-url is required")

    from worker.pool import run_pool
    from worker.store import StartupError

    try:
        run_pool(
            settings.redis_url,
            settings.workers,
            settings.start_method,
            partial(_start_logging, settings.log_level),
        )
    except StartupError as error:
        raise CommandError(str(error), Exit.NEGATIVE) from None
    return Exit.DONE


def _settings(model: type[Model], given: Namespace) -> Model:
    _start_logging("warning")
    try:
        settings = model(**chosen(given, list(model.model_fields)))
    except ValidationError as error:
        first = error.errors()[0]
        name = str(first["loc"][0])
        raise CommandError(f"{flag_of(name)} ({VARIABLE_PREFIX}{name.upper()}): {first['msg']}") from None
    _start_logging(settings.log_level)
    # Our own threads and processes already fill the cores, and a pool of threads would not survive a fork.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    return settings


def _start_logging(level: str) -> None:
    logging.basicConfig(format="%(asctime)s %(levelname)s %(message)s")
    for package in ("app", "worker", "decoder_core"):
        logging.getLogger(package).setLevel(level.upper())


def _leave_at_once() -> NoReturn:
    """Nothing is left to save, and Python would wait for any thread that is still compiling or analysing."""
    logging.shutdown()
    sys.stdout.flush()
    os._exit(0)
