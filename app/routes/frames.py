"""POST /codes/{id}/frames, which lends the readers of LLRs, symbols and words to clients."""

import math
from collections.abc import Collection
from typing import Annotated, Any, Literal

import orjson
from fastapi import APIRouter, Query, Request, Response
from pydantic import Field, field_validator

from app.http.bodies import compute, json_response
from app.http.gate import Ticket
from app.http.services import services_of
from app.routes.codes import BYTES_PER_BYTE_READ, CodeId
from app.schemas.responses import Llr, Shape
from decoder_core import Code, InputError
from decoder_core.base.arrays import Array
from decoder_core.base.read_options import LlrFileOptions
from decoder_core.files import read_llrs, read_symbols, read_words
from decoder_core.files.received import format_of_name
from decoder_core.simulation.captures import capture_options
from decoder_core.simulation.modulation import demap_capture
from decoder_core.simulation.symbol_options import DemapOptions

SYMBOLS_ESTIMATED = 2**15
_BODY = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string"}}}}

router = APIRouter(tags=["Decoding"])


class Wanted(DemapOptions, LlrFileOptions):
    of: Literal["llr", "word", "syndrome"] = "llr"
    """What the file holds. With `modulation` or `constellation`, the LLRs come from complex symbols."""
    frame: int = Field(0, ge=0)
    """Which of its frames to answer with, counted from 0."""
    every_frame: bool = False
    """Answer with all the frames, as a list of them in `values`, and without `received`."""
    filename: str = ""
    """The file's name. Its ending tells the type of a raw capture, such as .cf32 or .cs16."""

    @field_validator("constellation", mode="before")
    @classmethod
    def _from_json(cls, texts: Any) -> Any:
        try:
            return orjson.loads(texts[0]) if texts and isinstance(texts[0], str) else texts
        except orjson.JSONDecodeError:
            raise InputError("must be JSON, such as [[1, 0], [-1, 0]]") from None


class Capture(Shape):
    noise_variance: float
    """N0 over both dimensions, in the capture's own units: as given, or else estimated."""
    gain: float
    """The size of the channel's gain: as given, or else estimated."""


class FileFrame(Shape):
    frames: int
    """How many the file holds."""
    values: list[Llr] | list[list[Llr]]
    """The frame, or every frame, as /decode and /verify take it."""
    received: list[Llr] | None
    """For LLRs, the n values that the decoder gets: 0 for a punctured bit, the sum for a repeated one."""
    capture: Capture | None = None
    """Only for symbols: what they were demapped with."""
    warnings: list[str] | None = None
    """Only for symbols: whatever suggests that they are not of this modulation."""


@router.post("/codes/{id}/frames", response_model=FileFrame, openapi_extra={"requestBody": _BODY})
async def read_frame(request: Request, id: CodeId, wanted: Annotated[Wanted, Query()]) -> Response:
    """A frame of the file in the body, or all, as /decode and /verify take them. Nothing is stored."""

    def answer(body: bytearray, ticket: Ticket) -> Response:
        code = services_of(request).catalogue.named(id, ticket.size_limits)
        ticket.hold("reading", min(BYTES_PER_BYTE_READ * len(body), ticket.settings.max_memory_bytes // 8))
        ticket.hold("results", 64 * (code.n + code.m + code.sent_length))
        try:
            return json_response(_answer(code, bytes(body), wanted, request.query_params.keys(), ticket))
        except InputError as error:
            in_query = error.loc and error.loc[0] in Wanted.valid_names()
            error.loc = ("query" if in_query else "body", *error.loc)
            raise

    return await compute(request, answer)


def _answer(
    code: Code, content: bytes, wanted: Wanted, given: Collection[str], ticket: Ticket
) -> dict[str, Any]:
    options = wanted.model_dump(exclude_defaults=True, include=set(LlrFileOptions.model_fields))
    options |= {"limits": ticket.size_limits, "format": format_of_name(wanted.filename, wanted.format)}
    demapping = capture_options(
        {name: getattr(wanted, name) for name in given if name in DemapOptions.model_fields}
    )
    if demapping is None:
        lengths = {"llr": code.frame_lengths, "word": (code.n,), "syndrome": (code.m,)}
        frames = (read_llrs if wanted.of == "llr" else read_words)(
            content, length=lengths[wanted.of], **options
        )
    elif wanted.of == "llr":
        ticket.hold("symbols", 2 * BYTES_PER_BYTE_READ * len(content))
        frames = read_symbols(content, length=-(-code.sent_length // demapping.bits_per_symbol), **options)
    else:
        raise InputError("must be llr for a file of symbols", ("of",))
    if wanted.frame >= len(frames):
        raise InputError(f"the file's last frame is {len(frames) - 1}, counted from 0", ("frame",))
    # A frame's neighbours steady the estimate of its noise.
    with_neighbours = max(SYMBOLS_ESTIMATED // frames.shape[1], 1) if demapping else 1
    count = len(frames) if wanted.every_frame else with_neighbours
    first = max(min(wanted.frame, len(frames) - count), 0)
    answer: dict[str, Any] = {"frames": len(frames), "received": None}
    rows = frames[first : first + count]
    ticket.hold(
        "frames", 64 * rows.size * (demapping.bits_per_symbol if demapping else 1), "use the command line"
    )
    if demapping:
        llr, noise_variance, gain, warnings = demap_capture(rows, code, demapping)
        rows = llr[:, : code.sent_length]
        answer |= {"capture": {"noise_variance": noise_variance, "gain": gain}, "warnings": warnings}
    if wanted.every_frame:
        return answer | {"values": list(map(_listed, rows))}
    values = rows[wanted.frame - first]
    return answer | {
        "values": _listed(values),
        "received": _listed(code.receive(values)) if wanted.of == "llr" else None,
    }


def _listed(values: Array) -> list[Llr]:
    return [value if math.isfinite(value) else str(value) for value in values.tolist()]  # type: ignore[misc]
