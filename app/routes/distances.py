"""The job /distances."""

from fastapi import Request

from app.http import request_limits
from app.http.bodies import json_object, refuse_query
from app.http.gate import Ticket
from app.reports.csv_files import distance_csv
from app.routes.submissions import JobRoutes, Submission
from app.schemas.design import DistanceJob, DistanceRequest
from app.schemas.requests import options_of
from decoder_core.design.options import DistanceOptions
from worker.kinds.distances import new_distance


def read_distance(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    asked = DistanceRequest.parse(json_object(body, ticket))
    if "max_seconds" not in asked.model_fields_set:
        asked = asked.model_copy(
            update={"max_seconds": min(asked.max_seconds, ticket.settings.max_job_seconds)}
        )
    request_limits.require_at_most(
        ticket.settings, "max_job_seconds", asked.max_seconds, "this", ("max_seconds",)
    )
    code = request_limits.resolve_code(request, asked.code, ticket)
    return Submission(new_distance(code, options_of(asked, DistanceOptions)), asked.name, code)


JOB = JobRoutes(
    "distances", "Find a code's minimum distance, or a light codeword and a proven lower bound.",
    DistanceRequest, {"The Golay code": {"code": "golay-23", "max_seconds": 20}},
    read_distance, DistanceJob, distance_csv,
)  # fmt: skip
