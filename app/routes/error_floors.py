"""The job /error-floors, and the pictures of its sets."""

from typing import Annotated

from fastapi import APIRouter, Path, Request, Response

from app.http import request_limits
from app.http.bodies import compute, json_object, refuse_query
from app.http.gate import Ticket
from app.http.services import services_of
from app.routes.jobs import JobId, heading
from app.routes.submissions import JobRoutes, Submission, job_figure
from app.schemas.error_floors import FloorJob, FloorRequest
from app.schemas.examples import EXAMPLES
from app.schemas.openapi import files
from app.schemas.requests import options_of
from decoder_core.base.errors import located
from decoder_core.floors.options import FloorOptions
from decoder_core.reports.floor_tables import floor_csv
from worker.kinds.error_floors import new_error_floor

STATE_BYTES = 2**20

router = APIRouter(prefix="/error-floors/{id}", tags=["Error floors"])


def read_floor(request: Request, body: bytearray, ticket: Ticket) -> Submission:
    refuse_query(request)
    fields, settings = json_object(body, ticket), ticket.settings
    asked = FloorRequest.parse(fields)
    if asked.max_seconds and fields.get("max_seconds") is None:
        asked = asked.model_copy(update={"max_seconds": min(asked.max_seconds, settings.max_job_seconds)})
    request_limits.require_iterations(settings, asked.decoder)
    request_limits.require_at_most(settings, "max_points", len(asked.ebn0_db), "their number", ("ebn0_db",))
    request_limits.require_at_most(
        settings, "max_job_seconds", asked.max_seconds or 0, "this", ("max_seconds",)
    )
    code = request_limits.resolve_code(request, asked.code, ticket)
    work = (asked.max_frames or 0) * code.edges * asked.decoder.max_iterations
    request_limits.require_at_most(
        settings, "max_job_work", work, "frames × edges × iterations", ("max_frames",)
    )
    with located("code"):
        code.encoder  # noqa: B018  A code too dense to encode is refused here.
    return Submission(
        new_error_floor(code, options_of(asked, FloorOptions)), asked.name, code, size=STATE_BYTES
    )


JOB = JobRoutes(
    "error-floors", "Estimate an error floor, and find the sets of bits that cause it.",
    FloorRequest, EXAMPLES["/error-floors"], read_floor, FloorJob, floor_csv, job_figure,
    drawn_with=("simulations",), router=router,
)  # fmt: skip


@router.get("/sets/{index}.svg", response_class=Response, responses=files("image/svg+xml"))
async def draw_set(
    request: Request, id: JobId, index: Annotated[int, Path(description="Counted from 0, the worst.")]
) -> Response:
    """One of the job's `sets`, as a graph of its bits and their checks."""
    services = services_of(request)

    def answer(_: bytearray, ticket: Ticket) -> Response:
        from decoder_core.reports.figures import render
        from decoder_core.reports.trapping_sets import set_figure

        job = services.jobs.get("error-floors", id)
        code, floor = (
            services.jobs.code(job, services.codes_of_jobs),
            heading(job) | services.jobs.report(job),
        )
        return Response(render(set_figure(code, floor, index), "svg"), media_type="image/svg+xml")

    return await compute(request, answer)
