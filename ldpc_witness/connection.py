"""Speak to a server: wait out its bad moments, and turn its faults into the errors of a local call."""

import itertools
import time
from collections.abc import Callable
from contextlib import suppress
from email.utils import parsedate_to_datetime
from functools import cached_property
from typing import Any, TypeVar

import httpx
import orjson

from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.names import is_code_name

Json = dict[str, Any]
Answer = TypeVar("Answer")

_TIMEOUT = httpx.Timeout(600, connect=10)
_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_PASSING = (408, 429, 502, 503, 504)
_OF_INPUT = (404, 409, 413, 422, 507)
_FIRST_PAUSE, _LONGEST_PAUSE = 0.1, 5.0


class ServerError(RuntimeError):
    """The server cannot be reached or cannot do the work, through no fault of the input.

    `status` is that of its HTTP answer, and `code` that of its fault, if it gave them.
    """

    def __init__(self, message: str, status: int | None = None, code: str | None = None) -> None:
        super().__init__(message)
        self.message, self.status, self.code = message, status, code


class Connection:
    def __init__(self, url: str, api_key: str | None, retry_seconds: float) -> None:
        address = _address(url)
        if api_key and not api_key.isprintable():
            raise InputError("holds a line break, or another control character", ("api_key",))
        self.url = str(address.copy_with(userinfo=b"")).rstrip("/")
        self._retry_seconds, self._stored = retry_seconds, set[str]()
        self._http = httpx.Client(
            base_url=address,
            headers={b"X-API-Key": api_key.strip().encode()} if api_key else None,
            timeout=_TIMEOUT,
            trust_env=address.host not in _LOOPBACK,  # A proxy could not reach this machine.
        )

    def close(self) -> None:
        self._http.close()

    @cached_property
    def health(self) -> Json:
        """As first seen. A wrong address fails at once, and before anything is sent to it."""
        try:
            response = self._http.get("/health", timeout=_TIMEOUT.connect)
        except (httpx.HTTPError, UnicodeError) as error:
            raise self._unreachable(error) from None
        if not _is_health(response) and response.status_code in _PASSING:
            response = self._answer("GET", "/health", self._retry_seconds, {})
        if not _is_health(response):
            raise self._fault(response)
        return _json_or_nothing(response)

    @property
    def lacks_workers(self) -> bool:
        return self.health["status"] == "ready" and not self.health["workers"]

    def ask(self, method: str, path: str, *, retry: bool = True, **parts: Any) -> bytes:
        """The request must be safe to repeat."""
        self.health  # noqa: B018
        response = self._answer(method, path, self._retry_seconds if retry else 0, parts)
        if not response.is_success:
            raise self._fault(response)
        return response.content

    def json(self, method: str, path: str, **parts: Any) -> Json:
        return dict(orjson.loads(self.ask(method, path, **parts)))

    def store(self, code: Code, name: str | None = None) -> Json:
        """The server's summary of the code, which is uploaded if the server lacks it."""
        try:
            return self.json("GET", f"/codes/{code.standard or code.id}")
        except InputError as error:
            if error.code != "not_found":
                raise
        label = {"name": name[:200]} if name else {}
        return self.json("POST", "/codes", params=label, content=code.export("npz"))

    def fetch(self, name: str) -> Code:
        if is_code_name(name):
            return Code.builtin(name)
        content = self.ask("GET", f"/codes/{checked_id(name)}/export", params={"format": "npz"})
        return Code.from_bytes(content)

    def with_code(self, code: Code, send: Callable[[str], Answer]) -> Answer:
        """`send` gets what the server calls the code. A standard's name also chooses the default weight."""
        if code.standard or code.id in self._stored:
            try:
                return send(code.standard or code.id)
            except InputError as error:
                if code.standard or (error.code, error.loc) != ("not_found", ("code",)):
                    raise
        self.store(code)  # For the first time, or again since someone deleted it.
        self._stored.add(code.id)
        return send(code.id)

    def _answer(self, method: str, path: str, patience: float, parts: Json) -> httpx.Response:
        waited = 0.0
        for failures in itertools.count():
            began, pause = time.monotonic(), min(_FIRST_PAUSE * 2 ** min(failures, 9), _LONGEST_PAUSE)
            try:
                response = self._http.request(method, path, **parts)
            except httpx.HTTPError as error:
                if waited + pause > patience:
                    raise self._unreachable(error) from None
            else:
                pause = max(pause, _retry_after(response))
                if response.status_code not in _PASSING or _is_health(response) or waited + pause > patience:
                    break
            time.sleep(pause)
            waited += time.monotonic() - began
        return response

    def _unreachable(self, error: Exception) -> ServerError:
        return ServerError(f"cannot reach {self.url}: {str(error) or type(error).__name__}")

    def _fault(self, response: httpx.Response) -> Exception:
        status = response.status_code
        match _json_or_nothing(response):
            case {"detail": [{"loc": [*loc], "msg": str(message), "type": kind} as fault, *_]}:
                code = fault.get("code", "not_found" if status == 404 else None)
                if status in _OF_INPUT:
                    return (LimitError if kind == "limit" else InputError)(message, _as_local(loc), code)
                if status == 401:
                    return ServerError(f"{self.url} needs its API key; pass it as api_key", status, code)
                return ServerError(f"{self.url} answered {status}: {message}", status, code)
        if status == 413:
            return LimitError(f"a proxy in front of {self.url} takes no request this large", (), "too_large")
        return ServerError(f"{self.url} answered {status}, and not as ldpc-witness does", status)


def checked_id(text: object) -> str:
    """Only such an id may go into a path."""
    if not (isinstance(text, str) and text.isascii() and text.isalnum()):
        raise InputError("is not an id that a server gives", ("id",), "not_found")
    return text


def _as_local(loc: list[Any]) -> tuple[Any, ...]:
    if loc[:1] == ["query"] and loc[1:2] and loc[1] in DecoderOptions.model_fields:
        return ("decoder", *loc[1:])
    return tuple(loc[1:] if loc[:1] in (["body"], ["query"]) else loc)


def _address(url: str) -> httpx.URL:
    with suppress(httpx.InvalidURL, UnicodeError, TypeError):
        address = httpx.URL(url if "://" in url else f"http://{url}")
        if address.scheme in ("http", "https") and address.host and (address.port or 0) in range(2**16):
            return address.copy_with(query=None, fragment=None)
    raise InputError("must be an address such as http://127.0.0.1:8000", ("url",))


def _retry_after(response: httpx.Response) -> float:
    """In seconds. The header may also hold a date."""
    text = response.headers.get("retry-after", "0")
    with suppress(ValueError):
        return float(text)
    with suppress(ValueError):
        return parsedate_to_datetime(text).timestamp() - time.time()
    return 0.0


def _is_health(response: httpx.Response) -> bool:
    return {"status", "api", "workers"} <= _json_or_nothing(response).keys()


def _json_or_nothing(response: httpx.Response) -> Json:
    try:
        document = orjson.loads(response.content)
    except orjson.JSONDecodeError:
        return {}
    return document if isinstance(document, dict) else {}
