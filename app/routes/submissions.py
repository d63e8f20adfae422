"""Turn each kind of request into a job, refusing at once whatever could fail later."""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from fastapi import Request

from app.http import request_limits
from app.http.bodies import json_object, refuse_query
from app.http.gate import Ticket
from app.schemas.requests import DecodingRequest, SimulationRequest, ThresholdRequest, options_of
from decoder_core import Code
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.errors import located
from decoder_core.base.options import DecodeOptions, DecoderOptions
from decoder_core.decoders.osd import reaches_of
from decoder_core.simulation.options import SimulationOptions
from worker.job import Job
from worker.kinds.decodings import new_decoding
from worker.kinds.simulations import new_simulation
from worker.kinds.thresholds import new_thresholds

DEFAULT_DECODING_SECONDS = 600


class Submission(NamedTuple):
    job: Job
    name: str | None
    code: Code | None = None
    inputs: Mapping[str, bytes] | None = None
    size: int = 0
    """About how many bytes its input and results will take in the store."""


Reader = Callable[[Request, bytearray, Ticket], Submission]


def read_simulation(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    asked = SimulationRequest.parse(json_object(body, ticket))
    require_within_limits(ticket, asked)
    code = request_limits.resolve_code(request, asked.code, ticket)
    with located("code"):
        code.encoder  # noqa: B018  A code too dense to encode is refused here.
    _refuse_endless_osd(code, asked.curves)
    return Submission(new_simulation(code, options_of(asked, SimulationOptions)), asked.name, code)


def require_within_limits(ticket: Ticket, options: SimulationOptions) -> None:
    for decoder in options.curves:
        request_limits.require_iterations(ticket.settings, decoder)
    points = len(options.curves) * len(options.channel.parameters)
    what = "the number of points" + " over all the decoders" * (len(options.curves) > 1)
    request_limits.require_at_most(ticket.settings, "max_points", points, what, ("channel",))


def _refuse_endless_osd(code: Code, decoders: Iterable[DecoderOptions]) -> None:
    """OSD of too high an order would never finish a frame."""
    for decoder in decoders:
        if decoder.osd_order is not None:
            reaches_of(code, decoder)


def read_thresholds(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    asked = ThresholdRequest.parse(json_object(body, ticket))
    request_limits.require_at_most(
        ticket.settings, "max_points", len(asked.points), "the number of points", ("beta",)
    )
    return Submission(new_thresholds(options_of(asked, ThresholdOptions)), asked.name)


def read_decoding(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    asked, frames = request_limits.read_frames(request, body, ticket, DecodingRequest)
    seconds = asked.max_seconds or min(DEFAULT_DECODING_SECONDS, ticket.settings.max_job_seconds)
    request_limits.require_at_most(ticket.settings, "max_job_seconds", seconds, "this", ("max_seconds",))
    request_limits.require_work(ticket.settings, "max_job_work", frames, asked.decoder)
    _refuse_endless_osd(frames.code, [asked.decoder])
    # Results too large to return would be of no use.
    request_limits.hold_results(ticket, frames, asked.include, asked.decoder.max_iterations, as_text=True)
    ticket.hold(
        "input", frames.llr[: 1 if frames.shares_prior else None].nbytes + frames.syndrome_rows.nbytes
    )
    options = options_of(asked, DecodeOptions).model_copy(update={"max_seconds": seconds})
    job, inputs = new_decoding(frames, options)
    size = sum(map(len, inputs.values())) + len(frames) * (2 * frames.code.n + 200)
    return Submission(job, asked.name, frames.code, inputs, size)
