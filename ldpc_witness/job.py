"""Work that a server goes on with, whether or not anyone waits for it."""

import secrets
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import Any, Generic, TypeVar

from decoder_core.base.errors import InputError
from decoder_core.base.progress import Progress, reporter
from ldpc_witness.connection import Connection, Json, ServerError

Result = TypeVar("Result")

NO_WORKERS = "the server has no workers, so the job waits for one"
_FIRST_PAUSE, _LONGEST_PAUSE = 0.02, 1.0
_SECONDS_TO_CANCEL = 5


class Job(Generic[Result]):
    """`Client.job(id)` finds it again, from any process. `fields` is the server's latest answer."""

    def __init__(self, server: Connection, fields: Json, as_result: Callable[[Json], Result]) -> None:
        self._server, self.as_result, self.fields = server, as_result, fields
        self.id: str = fields["id"]
        self._path, self._is_cancelled_here = f"/{fields['kind']}/{self.id}", False
        self.url = server.url + self._path

    def __repr__(self) -> str:
        return f"<Job {self.url}: {self.status}, {self.progress:.0%}>"

    @property
    def status(self) -> str:
        """As last seen: queued, running, finished, cancelled or failed."""
        return str(self.fields["status"])

    @property
    def progress(self) -> float:
        """As last seen, from 0 to 1."""
        return float(self.fields["progress"])

    @property
    def is_over(self) -> bool:
        return self.status not in ("queued", "running")

    def refresh(self) -> None:
        """Ask the server how far it is."""
        self.fields = self._ask("GET")

    def cancel(self) -> None:
        """Stop it. The results so far are kept."""
        self.fields, self._is_cancelled_here = self._ask("POST", "/cancel"), True

    def result(self) -> Result:
        """What the local call returns, as far as the job has come."""
        if not self.is_over:
            self.refresh()
        return self.as_result(self.fields)

    def wait(self, progress: bool | Progress | None = None) -> Result:
        """The result, once the job is over. Ctrl-C cancels the job.

        `progress=True` shows a bar, as is the default on a terminal, and a function gets the share done.
        A job that fails, or that someone else cancels, raises `ServerError`; `result` has what it found.
        """
        report = progress_of(progress, self.fields["kind"].capitalize())
        if self._server.lacks_workers and not self.is_over:
            warnings.warn(NO_WORKERS, stacklevel=2)
        try:
            for _ in self.updates():
                report(self.progress)
            report(self.progress)
        except BaseException as error:
            if not isinstance(error, ServerError):  # Ctrl-C, or a fault in the caller's function.
                self.fields = _abandon(self._server, self._path) or self.fields
            raise
        if self.status != "finished" and not self._is_cancelled_here:
            raise ServerError(f"{self.fields['error'] or 'the job was cancelled'}; the job is {self.url}")
        return self.as_result(self.fields)

    def updates(self) -> Iterator[None]:
        """A turn after each look at the job, until it is over."""
        pause = _FIRST_PAUSE
        # A decoding's rows are too many to fetch at every look.
        brief: Json = {"params": {"results": "false"}} if "results" in self.fields else {}
        while not self.is_over:
            yield
            time.sleep(pause := min(1.2 * pause, _LONGEST_PAUSE))
            self.fields = self.fields | self._ask("GET", **brief)
        if brief:
            self.refresh()

    def _ask(self, method: str, then: str = "", **parts: Any) -> Json:
        try:
            return self._server.json(method, self._path + then, **parts)
        except InputError as error:
            if error.code != "not_found":
                raise
            raise ServerError(f"the job {self.url} was deleted", 404, error.code) from None
        except ServerError as error:
            raise ServerError(f"{error.message}; the job is {self.url}", error.status, error.code) from None


def submitted(server: Connection, path: str, **parts: Any) -> Json:
    """Under one key for all the tries, so that a lost answer makes no second job."""
    parts["headers"] = parts.get("headers", {}) | {"Idempotency-Key": secrets.token_hex(16)}
    try:
        return server.json("POST", path, **parts)
    except KeyboardInterrupt:
        # The job may exist by now, and only its key can find it. An upload is not worth repeating for that.
        if "json" in parts and "health" in vars(server):
            with suppress(InputError, ServerError):
                job = server.json("POST", path, retry=False, timeout=_SECONDS_TO_CANCEL, **parts)
                _abandon(server, f"/{job['kind']}/{job['id']}")
        raise


def _abandon(server: Connection, path: str) -> Json | None:
    with suppress(InputError, ServerError):
        return server.json("POST", f"{path}/cancel", retry=False, timeout=_SECONDS_TO_CANCEL)
    return None


def progress_of(progress: bool | Progress | None, doing: str) -> Progress:
    return reporter(sys.stderr is not None and sys.stderr.isatty() if progress is None else progress, doing)
