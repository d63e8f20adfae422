"""The job /decodings."""

import orjson
from fastapi import Request

from app.http import request_limits
from app.http.gate import Ticket
from app.reports.csv_files import frames_csv
from app.routes.submissions import JobRoutes, Submission, job_figure
from app.schemas.examples import EXAMPLES
from app.schemas.jobs import DecodingJob
from app.schemas.requests import DecodingRequest, options_of
from decoder_core.base.options import DecodeOptions
from decoder_core.decoders.osd import reaches_of
from worker.job import Json
from worker.kinds.decodings import new_decoding

DEFAULT_DECODING_SECONDS = 600


def read_decoding(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    asked, frames = request_limits.read_frames(request, body, ticket, DecodingRequest)
    seconds = asked.max_seconds or min(DEFAULT_DECODING_SECONDS, ticket.settings.max_job_seconds)
    request_limits.require_at_most(ticket.settings, "max_job_seconds", seconds, "this", ("max_seconds",))
    request_limits.require_work(ticket.settings, "max_job_work", frames, asked.decoder)
    if asked.decoder.osd_order is not None:
        reaches_of(frames.code, asked.decoder)  # Too high an order would never finish a frame.
    # Results too large to return would be of no use.
    request_limits.hold_results(ticket, frames, asked.include, asked.decoder.max_iterations, as_text=True)
    ticket.hold(
        "input", frames.llr[: 1 if frames.shares_prior else None].nbytes + frames.syndrome_rows.nbytes
    )
    options = options_of(asked, DecodeOptions).model_copy(update={"max_seconds": seconds})
    job, inputs = new_decoding(frames, options)
    size = sum(map(len, inputs.values())) + len(frames) * (2 * frames.code.n + 200)
    return Submission(job, asked.name, frames.code, inputs, size)


def _csv(report: Json) -> str:
    return frames_csv(orjson.loads(orjson.dumps(row)) for row in report["results"])


JOB = JobRoutes(
    "decodings", "Run a /decode request with a longer time limit, spread over the workers.",
    DecodingRequest, EXAMPLES["/decodings"], read_decoding, DecodingJob, _csv, job_figure,
)  # fmt: skip
