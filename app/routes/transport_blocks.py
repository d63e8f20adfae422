"""The /transport-blocks routes."""

from fastapi import APIRouter, Request, Response

from app.http import request_limits
from app.http.bodies import compute, json_object, json_response, refuse_query
from app.http.gate import Ticket
from app.http.services import services_of
from app.routes.decode import DEFAULT_SECONDS
from app.schemas.transport_blocks import (
    BlockDecodeRequest,
    BlockDecodeResponse,
    BlockEncodeRequest,
    BlockEncodeResponse,
    CodeBlockResult,
)
from decoder_core.base.options import DecodeOptions
from decoder_core.decoding.inputs import as_frames
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.decoding.result import heading
from decoder_core.decoding.transport_block import TransportBlock

BYTES_PER_BIT = 64

router = APIRouter(prefix="/transport-blocks")


@router.post("/encode", response_model=BlockEncodeResponse)
async def encode_transport_block(request: Request) -> Response:
    """The bits that 5G sends for a transport block, before scrambling."""

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            refuse_query(request)
            asked = BlockEncodeRequest.parse(json_object(body, ticket))
            ticket.hold("results", BYTES_PER_BIT * (asked.block.size + asked.block.bits))
            sent = TransportBlock(**dict(asked.block)).encode(asked.message, asked.rv)
            return json_response({"sent": sent.tolist()})

    return await compute(request, answer)


@router.post("/decode", response_model=BlockDecodeResponse)
async def decode_transport_block(request: Request) -> Response:
    """Combine the transmissions of a 5G transport block, decode its code blocks, and check the CRCs."""

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            refuse_query(request)
            asked = BlockDecodeRequest.parse(json_object(body, ticket))
            block = TransportBlock(**dict(asked.block))
            values = block.block_llrs(asked.llr, asked.rv)
            ticket.hold("code", BYTES_PER_BIT * values.size)
            code = block.code(asked.rv)
            ticket.hold("frames", 8 * len(values) * code.n)
            frames = as_frames(code, values)
            request_limits.require_work(ticket.settings, "max_work", frames, asked.decoder)
            request_limits.hold_results(ticket, frames, (), asked.decoder.max_iterations, as_text=True)
            effort = ticket.gate.effort(min(DEFAULT_SECONDS, ticket.settings.max_seconds))
            decoded = decode_frames(
                frames, DecodeOptions(decoder=asked.decoder, certify=asked.certify), effort
            )
            services_of(request).metrics.count_frames(decoded)
            result = block.checked(decoded, values)
            columns = {
                name: (result.block_crc_ok if name == "crc_ok" else getattr(decoded, name)).tolist()
                for name in CodeBlockResult.model_fields
            }
            blocks = [dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)]
            about = {name: value for name, value in heading(decoded).items() if name != "code"}
            return json_response(
                {"message": result.message.tolist(), "crc_ok": result.crc_ok, "code_blocks": blocks} | about
            )

    return await compute(request, answer)
