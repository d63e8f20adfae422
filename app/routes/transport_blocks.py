"""The /transport-blocks routes."""

from typing import Any

from fastapi import APIRouter, Request, Response

from app.http import request_limits
from app.http.bodies import compute, json_object, json_response, media_type, query_options, refuse_query
from app.http.gate import Ticket
from app.http.services import services_of
from app.schemas.openapi import NPY, NPZ
from app.schemas.transport_blocks import (
    OF_A_TRANSMISSION,
    BlockDecodeRequest,
    BlockDecodeResponse,
    BlockEncodeRequest,
    BlockEncodeResponse,
    decoded_block,
    nest_block,
)
from decoder_core.base.errors import located
from decoder_core.base.options import DecodeOptions, nest_decoder_options
from decoder_core.decoding.transport_block import TransportBlock, llr_of_each
from decoder_core.files.npy import load_npy, load_npz

BYTES_PER_BIT = 64

router = APIRouter(prefix="/transport-blocks")


@router.post("/encode", response_model=BlockEncodeResponse)
async def encode_transport_block(request: Request) -> Response:
    """The bits that 5G sends for a transport block, before scrambling."""

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            refuse_query(request)
            asked = BlockEncodeRequest.parse(json_object(body, ticket))
            sizes = asked.block.resent(
                bits=asked.bits, bits_per_symbol=asked.bits_per_symbol, layers=asked.layers
            )
            ticket.size_limits.require(bits=max(sizes.size, sizes.bits))
            ticket.hold("results", BYTES_PER_BIT * (sizes.size + sizes.bits))
            return json_response(
                {"sent": TransportBlock(**vars(sizes)).encode(asked.message, asked.rv).tolist()}
            )

    return await compute(request, answer)


@router.post("/decode", response_model=BlockDecodeResponse)
async def decode_transport_block(request: Request) -> Response:
    """Combine the transmissions of a 5G transport block, decode its code blocks, and check the CRCs.

    The body may also be a .npy array with a row for each transmission, or a .npz with an array for each.
    The block's fields and the options then go in the query, with commas in a list.
    """

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            asked = BlockDecodeRequest.parse(_fields(request, body, ticket))
            block, llr = TransportBlock(**vars(asked.block)), llr_of_each(asked.llr)
            ticket.size_limits.require(bits=max(block.size, *map(len, llr)))
            ticket.hold("code", BYTES_PER_BIT * sum(map(len, llr)))
            # A code block has a word of up to 68 Z bits, however few are sent.
            ticket.hold("frames", 8 * asked.block.code_blocks * 68 * asked.block.code_block.lifting)
            frames = block.combined(llr, asked.rv, asked.bits_per_symbol, asked.layers)
            request_limits.require_work(ticket.settings, "max_work", frames, asked.decoder)
            request_limits.hold_results(ticket, frames, (), asked.decoder.max_iterations, as_text=True)
            effort = ticket.effort(request_limits.seconds_for(ticket, None))
            options = DecodeOptions(decoder=asked.decoder, certify=asked.certify)
            result = block.decode_combined(frames, options, effort)
            services_of(request).metrics.count_frames(result.code_blocks)
            return json_response(decoded_block(result))

    return await compute(request, answer)


def _fields(request: Request, body: bytearray, ticket: Ticket) -> dict[str, Any]:
    if media_type(request) not in (NPY, NPZ):
        refuse_query(request)
        return json_object(body, ticket)
    with located("body"):
        limits = ticket.size_limits
        arrays = [*load_npz(bytes(body), limits).values()] if body[:2] == b"PK" else [load_npy(body, limits)]
        ticket.hold("unpacked", sum(array.nbytes for array in arrays))
    query = query_options(request)
    for name in query.keys() & OF_A_TRANSMISSION:
        values = [
            int(text) if text.isdecimal() and len(text) < 10 else text for text in query[name].split(",")
        ]
        query[name] = values if len(values) > 1 else values[0]
    fields = nest_block(query)
    fields.pop("bits", None)
    return nest_decoder_options(fields, BlockDecodeRequest) | {
        "llr": arrays[0] if len(arrays) == 1 else arrays
    }
