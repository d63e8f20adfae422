"""POST /codes/{id}/frames, which lends the readers of LLR and word files to the page."""

import math
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.http.bodies import compute, json_response
from app.http.gate import Ticket
from app.http.services import services_of
from app.routes.codes import BYTES_PER_BYTE_READ
from app.schemas.responses import Llr, Shape
from decoder_core import Code, InputError
from decoder_core.base.arrays import Array
from decoder_core.base.limits import SizeLimits
from decoder_core.base.read_options import LlrFileOptions
from decoder_core.files import read_llrs, read_words

_BODY = {"required": True, "content": {"application/octet-stream": {"schema": {"type": "string"}}}}

router = APIRouter(tags=["Decoding"])


class Wanted(LlrFileOptions):
    of: Literal["llr", "word", "syndrome"] = "llr"
    """What the file holds."""
    frame: int = Field(0, ge=0)
    """Which of its frames to answer with, counted from 0."""


class FileFrame(Shape):
    frames: int
    """How many the file holds."""
    values: list[Llr]
    received: list[Llr] | None
    """For LLRs, the n values that the decoder gets: 0 for a punctured bit, the sum for a repeated one."""


@router.post("/codes/{id}/frames", response_model=FileFrame, openapi_extra={"requestBody": _BODY})
async def read_frame(request: Request, id: str, wanted: Annotated[Wanted, Query()]) -> Response:
    """One frame of the file in the body, as the list that /decode and /verify take. Nothing is stored."""

    def answer(body: bytearray, ticket: Ticket) -> Response:
        code = services_of(request).catalogue.named(id)
        ticket.hold("reading", min(BYTES_PER_BYTE_READ * len(body), ticket.settings.max_memory_bytes // 8))
        ticket.hold("results", 64 * (code.n + code.m + code.sent_length))
        try:
            return json_response(_frame(code, bytes(body), wanted, ticket.size_limits))
        except InputError as error:
            in_query = error.loc and error.loc[0] in Wanted.valid_names()
            error.loc = ("query" if in_query else "body", *error.loc)
            raise

    return await compute(request, answer)


def _frame(code: Code, content: bytes, wanted: Wanted, limits: SizeLimits) -> dict[str, Any]:
    options = wanted.model_dump(exclude_defaults=True, exclude={"of", "frame"})
    lengths = {"llr": code.frame_lengths, "word": (code.n,), "syndrome": (code.m,)}
    read = read_llrs if wanted.of == "llr" else read_words
    frames = read(content, length=lengths[wanted.of], limits=limits, **options)
    if wanted.frame >= len(frames):
        raise InputError(f"the file's last frame is {len(frames) - 1}, counted from 0", ("frame",))
    values = frames[wanted.frame]
    received = _listed(code.receive(values)) if wanted.of == "llr" else None
    return {"frames": len(frames), "values": _listed(values), "received": received}


def _listed(values: Array) -> list[Llr]:
    return [value if math.isfinite(value) else str(value) for value in values.tolist()]  # type: ignore[misc]
