"""POST /encode, and beside it the routes of transport blocks."""

from fastapi import APIRouter, Request, Response

from app.http import request_limits
from app.http.bodies import compute, json_object, json_response, refuse_query
from app.http.gate import Ticket
from app.routes import transport_blocks
from app.schemas.codes import EncodeRequest, EncodeResponse, encoded
from decoder_core.base.errors import located

router = APIRouter(tags=["Decoding"])
router.include_router(transport_blocks.router)


@router.post("/encode", response_model=EncodeResponse)
async def encode(request: Request) -> Response:
    """Codewords that hold the messages at the code's information positions, and their bits as sent."""

    def answer(body: bytearray, ticket: Ticket) -> Response:
        with request_limits.faults_located(request):
            refuse_query(request)
            asked = EncodeRequest.parse(json_object(body, ticket))
            code = request_limits.resolve_code(request, asked.code, ticket)
            ticket.hold(
                "results", (12 * (code.n + code.sent_length) + 200) * request_limits.row_count(asked.message)
            )
            with located("code"):
                code.encoder  # noqa: B018  A code too dense to encode is refused here.
            with located("message"):
                return json_response(encoded(code, code.encode(asked.message)))

    return await compute(request, answer)
