"""POST /decode and /verify."""

from collections.abc import Callable, Coroutine
from typing import Any

from fastapi import APIRouter, Request, Response
from fastapi.routing import APIRoute

from app.http import request_limits
from app.http.bodies import compute
from app.http.gate import Ticket
from app.http.npz import npz_bytes
from app.http.services import services_of
from app.schemas.openapi import NPZ, files
from app.schemas.requests import DecodeRequest, VerifyRequest
from app.schemas.responses import DecodeResponse
from decoder_core import DecodeResult
from decoder_core.decoding.inputs import bits_for_each_frame
from decoder_core.decoding.pipeline import decode_frames, verify_frames
from decoder_core.decoding.result import as_arrays, as_json_text


class _Direct(APIRoute):
    """These routes read their own requests, so FastAPI's search for parameters would only add to the wait."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        return self.endpoint


router = APIRouter(tags=["Decoding"], route_class=_Direct)


@router.post("/decode", response_model=DecodeResponse, responses=files(NPZ))
async def decode(request: Request) -> Response:
    """Decode frames, and prove each word maximum-likelihood where a witness is found.

    For large batches, send a .npy array with the options in the query, and accept application/x-npz.
    """

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            asked, frames = request_limits.read_frames(
                request, body, ticket, DecodeRequest, keep_integers=True, is_timed=True
            )
            request_limits.require_work(ticket.settings, "max_work", frames, asked.decoder)
            request_limits.hold_results(
                ticket, frames, asked.include, asked.decoder.max_iterations, not _wants_arrays(request)
            )
            effort = ticket.effort(request_limits.seconds_for(ticket, asked.max_seconds))
            return _respond(request, decode_frames(frames, asked, effort))

    return await compute(request, answer)


@router.post("/verify", response_model=DecodeResponse, responses=files(NPZ))
async def verify(request: Request) -> Response:
    """Prove a word from any decoder, or refute it with a more likely one.

    With a certificate, only check that.
    """

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            asked, frames = request_limits.read_frames(request, body, ticket, VerifyRequest, is_timed=True)
            request_limits.hold_results(ticket, frames, asked.include, 0, not _wants_arrays(request))
            words = bits_for_each_frame(asked.word, frames.code.n, len(frames), "word")
            effort = ticket.effort(request_limits.seconds_for(ticket, asked.max_seconds))
            return _respond(request, verify_frames(frames, words, asked.certificate, asked, effort))

    return await compute(request, answer)


def _wants_arrays(request: Request) -> bool:
    return NPZ in request.headers.get("accept", "")


def _respond(request: Request, result: DecodeResult) -> Response:
    services_of(request).metrics.count_frames(result)
    if not _wants_arrays(request):
        return Response(as_json_text(result), media_type="application/json")
    return Response(npz_bytes(as_arrays(result)), media_type=NPZ)
