"""Read a request's body within the limits, and write JSON fast."""

import asyncio
import codecs
import gc
import re
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

import numpy as np
import orjson
import pydantic_core
from fastapi import Request, Response
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect

from app.http.errors import TooLargeError
from app.http.gate import Ticket
from app.http.sending import metered
from app.http.services import services_of
from decoder_core import InputError
from decoder_core.base.errors import quoted
from decoder_core.files.text import loads_exactly

LONGEST_UPLOAD_SECONDS = 600
PARSED_BYTES = {",": 56, "[": 100, "{": 100, ":": 500}
"""What each of these marks in JSON stands for once it is parsed. Names count for more, as they are slow."""
STRETCH_BYTES = 2**20


async def compute(request: Request, answer: Callable[[bytearray, Ticket], Response]) -> Response:
    """Read the body, and answer it in a thread once the gate lets it through."""
    gate = services_of(request).gate
    with gate.ticket() as ticket:
        body = await _read(request, ticket)

        def work() -> Response:
            ticket.begin()
            return answer(body, ticket)

        with _watching_for_a_hang_up(request, ticket):
            return metered(await gate.run(work), ticket)


@contextmanager
def _watching_for_a_hang_up(request: Request, ticket: Ticket) -> Iterator[None]:
    """It starts late, so that a quick request does not pay for it."""

    async def watch() -> None:
        while (await request.receive())["type"] != "http.disconnect":
            pass
        ticket.is_abandoned = True

    started: list[asyncio.Handle | asyncio.Task[None]] = []
    started.append(
        asyncio.get_running_loop().call_later(0.1, lambda: started.append(asyncio.create_task(watch())))
    )
    try:
        yield
    finally:
        started[-1].cancel()


async def _read(request: Request, ticket: Ticket) -> bytearray:
    limit, body = ticket.settings.max_body_bytes, bytearray()
    too_large = TooLargeError(f"the body is over the limit max_body_bytes = {limit:,}", ("body",))
    if int(request.headers.get("content-length", 0)) > limit:
        raise too_large
    if request.headers.get("content-encoding", "identity") != "identity":
        raise HTTPException(415, "Content-Encoding is not supported; send the body as it is")
    try:
        async with asyncio.timeout(LONGEST_UPLOAD_SECONDS):
            async for chunk in request.stream():
                if len(body) + len(chunk) > limit:
                    raise too_large
                ticket.hold("body", len(body) + len(chunk))
                body += chunk
    except (TimeoutError, ClientDisconnect):
        raise HTTPException(408, "the body did not arrive whole") from None
    return body


def media_type(request: Request) -> str:
    return request.headers.get("content-type", "").partition(";")[0].strip().lower()


def json_object(body: bytearray, ticket: Ticket) -> dict[str, Any]:
    """Whatever the Content-Type says, since `curl -d` calls everything a form."""
    if len(body) > 2**16:
        _hold_parsed(body, ticket)
    text = body[3:] if body.startswith(codecs.BOM_UTF8) else body
    try:
        document = _parsed(text)
    except orjson.JSONDecodeError as error:
        if error.msg.startswith("Not enough memory"):
            raise MemoryError from None
        document = _with_nan_and_infinity(bytes(text), error)
    if not isinstance(document, dict):
        raise InputError(f"must be a JSON object, not {quoted(document)}", ("body",), "wrong_type")
    return document


def _hold_parsed(body: bytearray, ticket: Ticket) -> None:
    """A stretch at a time, so that far too large a body is refused without being read through."""
    size, characters = 2 * len(body), np.frombuffer(body, np.uint8)
    for start in range(0, len(body), STRETCH_BYTES):
        stretch = characters[start : start + STRETCH_BYTES]
        for mark, weight in PARSED_BYTES.items():
            size += weight * int(np.count_nonzero(stretch == ord(mark)))
        ticket.hold("parsed", size, "send LLRs as .npy, and a large code as a file")


def _parsed(text: bytearray) -> Any:
    """The collector would search the growing lists for cycles again and again, while all else waits."""
    gc.disable()
    try:
        return loads_exactly(text)
    finally:
        gc.enable()


def _with_nan_and_infinity(text: bytes, error: orjson.JSONDecodeError) -> Any:
    """Python's json module writes them. Reading them lets a later check say where the NaN is."""
    if error.doc[error.pos : error.pos + 9].lstrip("-").startswith(("NaN", "Infinity")):
        try:
            return pydantic_core.from_json(text, allow_inf_nan=True)
        except ValueError as later:
            raise InputError(f"is not valid JSON: {later}", ("body",), "invalid_json") from None
    if text.startswith((b"\x93NUMPY", b"PK")):
        raise InputError("is a NumPy file; say so with Content-Type: application/x-npy or x-npz", ("body",))
    raise InputError(
        f"is not valid JSON: {error.msg} at line {error.lineno}, column {error.colno}",
        ("body",),
        "invalid_json",
    )


def query_options(request: Request) -> dict[str, Any]:
    """`include` may be repeated, or have commas; nothing else may be given twice."""
    options: dict[str, Any] = {}
    for name, value in request.query_params.multi_items():
        if name == "include":
            options.setdefault(name, []).extend(filter(None, value.split(",")))
        elif options.setdefault(name, value) != value:
            raise InputError("is given twice", ("query", name))
    return options


def refuse_query(request: Request) -> None:
    if request.scope["query_string"] and (name := next(iter(request.query_params), None)) is not None:
        raise InputError("with a JSON body, options go in the body and not in the query", ("query", name))


def json_response(document: Any, status: int = 200, headers: Mapping[str, str] | None = None) -> Response:
    return Response(orjson.dumps(document), status, headers, "application/json")


def file_stem(*labels: str | None) -> str:
    """The first label that can name a file. One that begins like a path or a formula cannot."""
    stems = (
        re.sub(r"[^\w.,=+]+", "-", label).strip("-.") for label in labels if label and label[0] not in "./=+@"
    )
    return next(filter(None, stems), "download")[:60]


def attachment(content: bytes, media: str, filename: str, disposition: str = "attachment") -> Response:
    plain = re.sub(r"[^\w.,=+-]", "_", filename, flags=re.ASCII)
    exact = f"; filename*=UTF-8''{quote(filename, safe='')}" if plain != filename else ""
    return Response(content, 200, {"Content-Disposition": f'{disposition}; filename="{plain}"{exact}'}, media)
