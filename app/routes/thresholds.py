"""The job /thresholds."""

from fastapi import Request

from app.http import request_limits
from app.http.bodies import json_object, refuse_query
from app.http.gate import Ticket
from app.reports.csv_files import threshold_csv
from app.routes.submissions import JobRoutes, Submission, job_figure
from app.schemas.design import ThresholdRequest
from app.schemas.jobs import ThresholdJob
from app.schemas.requests import options_of
from decoder_core.analysis.options import ThresholdOptions
from worker.job import Json
from worker.kinds.thresholds import new_thresholds

_AR4JA = {"protograph": [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]], "punctured": [4]}
_EXAMPLES: dict[str, Json] = {
    "The paper's two weights": {"ensemble": {"dv": 3, "dc": 6}, "channel": "bsc", "beta": [0.5, 0.8]},
    "A protograph": {"ensemble": _AR4JA, "channel": "awgn"},
    "A code": {"code": "nr-bg2-z52", "channel": "bec"},
}


def read_thresholds(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    asked = ThresholdRequest.parse(json_object(body, ticket))
    request_limits.require_at_most(
        ticket.settings, "max_points", len(asked.points), "the number of points", ("beta",)
    )
    code = None if asked.code is None else request_limits.resolve_code(request, asked.code, ticket)
    return Submission(new_thresholds(options_of(asked, ThresholdOptions), code), asked.name, code)


JOB = JobRoutes(
    "thresholds", "Find the thresholds of an ensemble, a protograph or a code, by density evolution.",
    ThresholdRequest, _EXAMPLES, read_thresholds, ThresholdJob, threshold_csv, job_figure,
)  # fmt: skip
