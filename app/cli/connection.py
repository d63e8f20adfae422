"""Speak to a server: its errors become ours, and its jobs are followed to their end."""

import time
from typing import Any

import httpx
import orjson

from app.cli.failures import CommandError, Exit, say
from app.cli.terminal import Watch
from decoder_core import InputError, LimitError

Json = dict[str, Any]

_TIMEOUT = httpx.Timeout(600, connect=10)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 1.0


class NotFoundError(InputError):
    pass


class Connection:
    def __init__(self, url: str, key: str | None) -> None:
        address = _address(url)
        if key and not key.isprintable():
            raise CommandError("--api-key: holds a line break, or another control character")
        self._lacks_workers = False
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._http = httpx.Client(
            base_url=address,
            headers={b"X-API-Key": key.strip().encode()} if key else None,
            timeout=_TIMEOUT,
            trust_env=address.host not in _LOOPBACK,  # A proxy could not reach this machine.
        )

    def close(self) -> None:
        self._http.close()

    def greet(self) -> None:
        """Make sure that this is one of our servers before sending it anything."""
        response = self._send("GET", "/health", timeout=_TIMEOUT.connect)
        health = _json_or_nothing(response)
        if not {"status", "api", "workers"} <= health.keys():
            self._refuse(response)
        self._lacks_workers = health["status"] == "ready" and not health["workers"]

    def ask(self, method: str, path: str, **parts: Any) -> bytes:
        response = self._send(method, path, **parts)
        if not response.is_success:
            self._refuse(response)
        return response.content

    def json(self, method: str, path: str, **parts: Any) -> Json:
        return dict(orjson.loads(self.ask(method, path, **parts)))

    def run_job(self, kind: str, watch: Watch, at: str = "", **parts: Any) -> Json:
        """The job once it is over. Ctrl-C cancels it. `at` follows the kind in the route."""
        job = self.json("POST", f"/{kind}{at}", **parts)
        path = f"/{kind}/{job['id']}"
        watch.remark(f"the job is {self.url}{path}")
        if self._lacks_workers:
            say("the server has no workers, so the job waits for one")
        pause = _FIRST_PAUSE
        try:
            while job["status"] in ("queued", "running"):
                watch.progress(job["progress"], job["status"].capitalize())
                time.sleep(pause := min(1.2 * pause, _LONGEST_PAUSE))
                job = self.json("POST", f"{path}/cancel") if watch.interrupted else self.json("GET", path)
        except NotFoundError:
            raise CommandError(f"the job {self.url}{path} was deleted", Exit.SERVER) from None
        except CommandError as error:
            raise CommandError(f"{error.message}; the job is {self.url}{path}", error.status) from None
        return job

    def _send(self, method: str, path: str, **parts: Any) -> httpx.Response:
        try:
            return self._http.request(method, path, **parts)
        except (httpx.HTTPError, UnicodeError) as error:
            cause = str(error) or type(error).__name__
            raise CommandError(f"cannot reach {self.url}: {cause}", Exit.SERVER) from None

    def _refuse(self, response: httpx.Response) -> None:
        status = response.status_code
        match _json_or_nothing(response):
            case {"detail": [{"loc": [*loc], "msg": str(message), "type": kind}, *_]}:
                if status == 401:
                    raise CommandError(f"{self.url} needs its API key; pass it as --api-key", Exit.SERVER)
                if kind in ("value_error", "limit", "not_found") and status != 429:
                    family = {"limit": LimitError, "not_found": NotFoundError}.get(kind, InputError)
                    raise family(message, tuple(part for part in loc if part not in ("body", "query")))
                raise CommandError(f"{self.url} answered {status}: {message}", Exit.SERVER)
        raise CommandError(f"{self.url} answered {status}, and not as ldpc-witness does", Exit.SERVER)


def _address(url: str) -> httpx.URL:
    try:
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme in ("http", "https") and address.host and (address.port or 0) in range(2**16):
            return address.copy_with(query=None, fragment=None)
    except (httpx.InvalidURL, UnicodeError):
        pass
    raise CommandError("--url: must be an address such as http://127.0.0.1:8000")


def _json_or_nothing(response: httpx.Response) -> Json:
    try:
        document = orjson.loads(response.content)
    except orjson.JSONDecodeError:
        return {}
    return document if isinstance(document, dict) else {}
