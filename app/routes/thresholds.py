"""The job /thresholds."""

from fastapi import Request

from app.http import request_limits
from app.http.bodies import json_object, refuse_query
from app.http.gate import Ticket
from app.reports.csv_files import threshold_csv
from app.routes.submissions import JobRoutes, Submission, job_figure
from app.schemas.examples import EXAMPLES
from app.schemas.jobs import ThresholdJob
from app.schemas.requests import ThresholdRequest, options_of
from decoder_core.analysis.options import ThresholdOptions
from worker.kinds.thresholds import new_thresholds


def read_thresholds(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    asked = ThresholdRequest.parse(json_object(body, ticket))
    request_limits.require_at_most(
        ticket.settings, "max_points", len(asked.points), "the number of points", ("beta",)
    )
    return Submission(new_thresholds(options_of(asked, ThresholdOptions)), asked.name)


JOB = JobRoutes(
    "thresholds", "Find an ensemble's thresholds by density evolution.",
    ThresholdRequest, EXAMPLES["/thresholds"], read_thresholds, ThresholdJob, threshold_csv, job_figure,
)  # fmt: skip
