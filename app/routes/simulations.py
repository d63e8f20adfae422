"""The job /simulations, and what only it has: going on from its end, and its failed frames."""

import secrets
from collections.abc import Callable
from typing import Annotated, Any

from fastapi import APIRouter, Query, Request, Response
from pydantic import Field

from app.http import request_limits
from app.http.bodies import attachment, compute, json_object, json_response, refuse_query
from app.http.gate import Ticket
from app.http.services import services_of
from app.reports.csv_files import simulation_csv
from app.routes.jobs import IdempotencyKey, JobId, accepted, download_name, fingerprint, heading
from app.routes.submissions import JobRoutes, Submission, job_figure
from app.schemas.examples import EXAMPLES
from app.schemas.openapi import NPZ, files
from app.schemas.requests import SimulationRequest, options_of
from app.schemas.simulations import SimulationJob
from decoder_core.base.errors import located
from decoder_core.base.options import Options
from decoder_core.simulation.continuing import extended_channel
from decoder_core.simulation.failures import (
    count_failures,
    failures_as_json,
    rebuild_failures,
    values_per_failure,
)
from decoder_core.simulation.harq import block_code
from decoder_core.simulation.options import Continuation, SimulationOptions
from decoder_core.simulation.report import as_npz
from worker.errors import ConflictError
from worker.job import Job, Json
from worker.jobs import Idempotency
from worker.kinds.simulations import new_simulation, reopen_simulation
from worker.records import write_parts
from worker.store import require_writable

_SCHEMA = Continuation.model_json_schema(ref_template="#/components/schemas/{model}")
_SCHEMA.pop("$defs")  # A submission has the same ones.
_BODY = {"application/json": {"schema": _SCHEMA, "example": {"until": {"frame_errors": 1000}}}}

router = APIRouter(prefix="/simulations/{id}", tags=["Simulations"])


def read_simulation(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    asked = SimulationRequest.parse(json_object(body, ticket))
    require_within_limits(ticket, asked)
    if asked.block:
        with located("block"):
            ticket.size_limits.require(bits=max(asked.block.size, asked.block.bits * len(asked.versions)))
    code = block_code(asked) if asked.block else request_limits.resolve_code(request, asked.code, ticket)
    with located("code"):
        code.encoder  # noqa: B018  A code too dense to encode is refused here.
    job = new_simulation(code, options_of(asked, SimulationOptions))
    return Submission(job, asked.name, code, size=_stored_bytes(asked))


def _stored_bytes(options: SimulationOptions) -> int:
    """About what its points will take."""
    failures = min(options.keep_failures, options.until.max_frames, 2 * options.until.target[1])
    return len(options.curves) * len(options.channel.parameters) * (600 + 8 * failures)


def require_within_limits(ticket: Ticket, options: SimulationOptions) -> None:
    for decoder in options.curves:
        request_limits.require_iterations(ticket.settings, decoder)
    points = len(options.curves) * len(options.channel.parameters)
    what = "the number of points" + " over all the decoders" * (len(options.curves) > 1)
    request_limits.require_at_most(ticket.settings, "max_points", points, what, ("channel",))


JOB = JobRoutes(
    "simulations", "Simulate error rates, and bracket the ML error rate.",
    SimulationRequest, EXAMPLES["/simulations"], read_simulation, SimulationJob, simulation_csv, job_figure,
    drawn_with=("error-floors",), csv_takes_overlays=True, router=router,
)  # fmt: skip


class Only(Options):
    curve: int | None = Field(None, ge=0)
    """Only this decoder's, counted from 0."""
    point: int | None = Field(None, ge=0)
    """Only those at this value of the channel, counted from 0."""
    frame: int | None = Field(None, ge=0)
    """Only the frame of this number, one of `failed_frames`."""


@router.post(
    "/continue", status_code=202, response_model=SimulationJob,
    openapi_extra={"requestBody": {"content": _BODY}},
)  # fmt: skip
async def go_on(request: Request, id: JobId, idempotency_key: IdempotencyKey = None) -> Response:
    """Go on to more errors or more points, with the counts that asking for them at first would have given."""
    services = services_of(request)
    store = services.jobs

    def answer(body: bytearray, ticket: Ticket) -> Response:
        asked = Idempotency(idempotency_key or secrets.token_hex(), fingerprint("continue", request, body))

        def reopen(job: Job, _: Json, commands: Any) -> None:
            if earlier := job.continuations.get(asked.digest):
                asked.require_same(earlier, job.id)
                return
            if not job.is_over:
                raise ConflictError(f"this job is {job.status}; wait for its end, or cancel it", ("id",))
            store.require_fewer_unfinished(ticket.settings.max_unfinished_jobs)
            with request_limits.faults_located(request):
                refuse_query(request)
                changes = Continuation.parse(json_object(body, ticket) if body else {})
                _require_room_to_go_on(request, ticket, SimulationOptions.of_request(job.request), changes)
                parts = reopen_simulation(job, code, heading(job) | store.report(job), changes)
            write_parts(commands, job, parts)
            job.continuations = dict([*job.continuations.items()][-3:]) | {asked.digest: asked.fingerprint}

        code = store.code(store.get("simulations", id), services.codes_of_jobs)
        require_writable(store.redis)
        store.change(id, reopen)
        return accepted(request, store.get("simulations", id))

    return await compute(request, answer)


def _require_room_to_go_on(
    request: Request, ticket: Ticket, before: SimulationOptions, changes: Continuation
) -> None:
    """Before any point is built."""
    channel = extended_channel(before.channel, changes.channel) if changes.channel else before.channel
    after = before.model_copy(update={"channel": channel, "until": changes.until or before.until})
    require_within_limits(ticket, after)
    services_of(request).require_room(max(_stored_bytes(after) - _stored_bytes(before), 0))


@router.get("/failures.npz", response_class=Response, responses=files(NPZ))
async def download_failures(request: Request, id: JobId, only: Annotated[Only, Query()]) -> Response:
    """The frames that were decoded wrongly, made again from the seed. The query narrows them."""

    def write(job: Job, arrays: Json) -> Response:
        return attachment(as_npz(arrays), NPZ, f"{download_name(request, job)}-failures.npz")

    return await _failures(request, id, only, 16, write)


@router.get("/failures", response_model=list[dict[str, Any]])
async def failures(request: Request, id: JobId, only: Annotated[Only, Query()]) -> Response:
    """The same as JSON, with an object for each failure."""
    return await _failures(request, id, only, 96, lambda _, arrays: json_response(failures_as_json(arrays)))


async def _failures(
    request: Request, id: JobId, only: Only, bytes_per_bit: int, write: Callable[[Job, Json], Response]
) -> Response:
    services = services_of(request)

    def answer(_: bytearray, ticket: Ticket) -> Response:
        job = services.jobs.get("simulations", id)
        code, report = (
            services.jobs.code(job, services.codes_of_jobs),
            heading(job) | services.jobs.report(job),
        )
        size = count_failures(report, **dict(only)) * values_per_failure(code, report) * bytes_per_bit
        ticket.hold("results", size, "ask for one curve or point")
        budget = ticket.effort(ticket.settings.max_seconds).budget
        return write(job, rebuild_failures(code, report, budget, **dict(only)))

    return await compute(request, answer)
