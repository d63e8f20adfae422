"""Every error has one shape, {"detail": [{"loc", "msg", "type", "code"}]}, and never echoes a large input."""

import json
import logging
from collections.abc import Mapping, Sequence

from fastapi import FastAPI, Request, Response
from fastapi.exceptions import RequestValidationError
from redis import RedisError
from starlette.exceptions import HTTPException

from decoder_core import InputError, LimitError
from decoder_core.base.errors import FaultCode, fault_code
from worker.errors import ConflictError, NotFoundError, TooManyJobsError
from worker.store import UnknownFormatError, diagnosis

RETRY_SOON = {"Retry-After": "2"}

log = logging.getLogger(__name__)


class TooLargeError(LimitError):
    pass


class BusyError(LimitError):
    pass


class StoreFullError(LimitError):
    pass


class ClosingError(InputError):
    code = "shutting_down"


_ANSWERS: dict[type[InputError], tuple[int, str]] = {
    NotFoundError: (404, "not_found"),
    ConflictError: (409, "conflict"),
    TooLargeError: (413, "limit"),
    BusyError: (429, "limit"),
    TooManyJobsError: (429, "limit"),
    StoreFullError: (507, "limit"),
    ClosingError: (503, "shutting_down"),
    LimitError: (422, "limit"),
    InputError: (422, "value_error"),
}
_CODE_OF_STATUS: dict[int, FaultCode] = {
    401: "unauthorized", 403: "forbidden", 404: "not_found", 409: "conflict", 413: "too_large", 429: "busy",
    500: "internal_error", 503: "store_unavailable", 507: "store_full",
}  # fmt: skip


def error_response(
    status: int,
    message: str,
    kind: str,
    loc: Sequence[str | int] = (),
    headers: Mapping[str, str] | None = None,
    code: FaultCode | None = None,
) -> Response:
    code = code or _CODE_OF_STATUS.get(status, "bad_request")
    short_loc = [part[:60] if isinstance(part, str) else int(part) for part in loc[:20]]
    body = json.dumps({"detail": [{"loc": short_loc, "msg": message[:1000], "type": kind, "code": code}]})
    return Response(body, status, headers, "application/json")


async def _on_input_error(request: Request, error: Exception) -> Response:
    assert isinstance(error, InputError)
    status, kind = next(answer for family, answer in _ANSWERS.items() if isinstance(error, family))
    # These families tell their code by their status, unless the error has a more exact one.
    is_general = error.code in (InputError.code, LimitError.code)
    code = _CODE_OF_STATUS.get(status, error.code) if is_general else error.code
    headers = RETRY_SOON if status in (429, 503) else None
    return error_response(status, error.message, kind, error.loc, headers, code)


async def _on_invalid_parameter(request: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    first = error.errors()[0]
    if isinstance(cause := first.get("ctx", {}).get("error"), InputError):
        return error_response(422, cause.message, "value_error", (*first["loc"], *cause.loc), code=cause.code)
    return error_response(422, first["msg"], first["type"], first["loc"], code=fault_code(first["type"]))


async def _on_http_error(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return error_response(error.status_code, str(error.detail), "http_error", (), error.headers)


async def _on_store_error(request: Request, error: Exception) -> Response:
    log.warning("request=%s Redis: %s", request.scope["request_id"], type(error).__name__)
    message = str(error) if isinstance(error, UnknownFormatError) else diagnosis(error)[1]
    return error_response(503, message, "store_unavailable", (), RETRY_SOON)


async def _on_no_memory(request: Request, error: Exception) -> Response:
    message = "the server has too little memory for this request; send less, or lower max_memory_bytes"
    return error_response(413, message, "limit")


def add_error_handlers(app: FastAPI) -> None:
    app.add_exception_handler(InputError, _on_input_error)
    app.add_exception_handler(RequestValidationError, _on_invalid_parameter)
    app.add_exception_handler(HTTPException, _on_http_error)
    app.add_exception_handler(RedisError, _on_store_error)
    app.add_exception_handler(UnknownFormatError, _on_store_error)
    app.add_exception_handler(MemoryError, _on_no_memory)
