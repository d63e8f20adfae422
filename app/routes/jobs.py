"""The routes of jobs, the same for every kind."""

import hashlib
import logging
from collections.abc import Callable
from contextlib import suppress
from datetime import UTC, datetime
from typing import Annotated, Any

import orjson
from fastapi import APIRouter, Header, Path, Query, Request, Response
from redis import RedisError

from app.http import request_limits
from app.http.bodies import attachment, compute, file_stem, json_response
from app.http.gate import Ticket
from app.http.sending import metered
from app.http.services import services_of
from app.routes.paging import PagingQuery
from app.routes.submissions import JobRoutes
from app.schemas.jobs import JobHeading
from app.schemas.openapi import files
from app.schemas.responses import Page
from decoder_core import InputError
from worker.job import Job, Json
from worker.jobs import Idempotency
from worker.scheduling import tally

MOST_OVERLAYS = 7
_PICTURES = {"svg": "image/svg+xml", "png": "image/png"}

JobId = Annotated[str, Path(description="The job's id, as its submission gave it.")]
IdempotencyKey = Annotated[
    str | None,
    Header(
        max_length=255, description="Any text. The same request with the same key takes effect only once."
    ),
]
Overlay = Annotated[
    list[str] | None,
    Query(max_length=MOST_OVERLAYS, description="The id of another job, to show too."),
]
Results = Annotated[bool, Query(description="With false, only the fields that a list has, which is quicker.")]

log = logging.getLogger(__name__)


def router_of(routes: JobRoutes) -> APIRouter:
    kind, shape = routes.kind, routes.shape
    router = APIRouter(prefix=f"/{kind}", tags=[kind.capitalize().replace("-", " ")])

    @router.post("", status_code=202, response_model=shape, description=routes.purpose)
    async def submit(request: Request, idempotency_key: IdempotencyKey = None) -> Response:
        return await compute(
            request, lambda body, ticket: _submit(routes, request, body, ticket, idempotency_key)
        )

    @router.get("", response_model=Page[JobHeading])
    def list_jobs(request: Request, paging: PagingQuery) -> Response:
        """From the newest, without their results."""
        jobs, total = services_of(request).jobs.page(kind, paging.offset, paging.limit)
        return paging.respond([heading(job) for job in jobs], total)

    @router.get("/{id}", response_model=shape | JobHeading)
    def poll(request: Request, id: JobId, results: Results = True) -> Response:
        """The status, the request as resolved, and the results so far."""
        job = services_of(request).jobs.get(kind, id)
        return _respond(request, [job], json_response) if results else json_response(heading(job))

    @router.post("/{id}/cancel", response_model=shape)
    def cancel(request: Request, id: JobId) -> Response:
        """The results so far are kept."""
        return _respond(request, [services_of(request).jobs.cancel(kind, id)], json_response)

    @router.delete("/{id}", status_code=204)
    def delete(request: Request, id: JobId) -> None:
        """Stop the job, and remove it with its results."""
        services_of(request).jobs.delete(kind, id)

    @router.get("/{id}/results.csv", response_class=Response, responses=files("text/csv"))
    def download(request: Request, id: JobId, overlay: Overlay = None) -> Response:
        """The results so far, as a table."""
        if overlay and not routes.csv_takes_overlays:
            raise InputError(f"applies to the plots of /{kind}, and not to its tables", ("query", "overlay"))
        jobs = [services_of(request).jobs.get(kind, each) for each in (id, *(overlay or ()))]
        filename = f"{download_name(request, jobs[0])}.csv"

        def write(*reports: Json) -> Response:
            table = routes.csv(*(_with_code_named(request, report) for report in reports))
            return attachment(table.encode(), "text/csv", filename)

        return _respond(request, jobs, write)

    for format, media in _PICTURES.items() if routes.figure else ():
        router.get(f"/{{id}}/plot.{format}", response_class=Response, responses=files(media))(
            _plotter(routes, routes.figure, format)
        )
    return router


def _submit(
    routes: JobRoutes, request: Request, body: bytearray, ticket: Ticket, key: str | None
) -> Response:
    store, idempotency, job = services_of(request).jobs, None, None
    if key:
        idempotency = Idempotency(key, fingerprint(routes.kind, request, body))
        job = store.submitted_before(idempotency)
    if job is None:
        with request_limits.faults_located(request):
            job, name, code, inputs, size = routes.read(request, body, ticket)
        services_of(request).require_room(size + (4 * (code.edges + code.m) if code else 0))
        job.name = name
        job = store.submit(
            job, code, inputs, idempotency=idempotency, max_unfinished=ticket.settings.max_unfinished_jobs
        )
    return accepted(request, job)


def accepted(request: Request, job: Job) -> Response:
    store = services_of(request).jobs
    log.info("request=%s job=%s kind=%s", request.scope["request_id"], job.id, job.kind)
    report = heading(job) | store.report(job)
    # The job is safe by now, and the monitor would enqueue its first pieces too.
    with suppress(RedisError):
        tally(store.redis, job.id)
    return json_response(report, 202, {"Location": f"/{job.kind}/{job.id}"})


def fingerprint(kind: str, request: Request, body: bytearray) -> str:
    """The same for small JSON bodies that differ only in their spacing and order."""
    content: bytes | bytearray = body
    with suppress(orjson.JSONDecodeError, orjson.JSONEncodeError):
        content = orjson.dumps(orjson.loads(body), option=orjson.OPT_SORT_KEYS) if len(body) < 2**20 else body
    digest = hashlib.sha256(kind.encode() + b"?" + request.scope["query_string"] + b"\n")
    digest.update(content)
    return digest.hexdigest()


def _plotter(routes: JobRoutes, figure_of: Any, format: Any) -> Callable[..., Any]:
    async def plot(request: Request, id: JobId, overlay: Overlay = None) -> Response:
        """The results so far, fit for a paper."""

        def draw(_: bytearray, ticket: Ticket) -> Response:
            # matplotlib is slow to import.
            from app.reports.plots import render

            store = services_of(request).jobs
            jobs = [store.get(routes.kind, id)]
            jobs += [store.get(routes.kind, other, routes.drawn_with) for other in overlay or ()]
            ticket.hold("results", 2 * sum(job.parts_bytes for job in jobs), "overlay fewer jobs")
            figure = figure_of([_with_code_named(request, heading(job) | store.report(job)) for job in jobs])
            filename = f"{download_name(request, jobs[0])}.{format}"
            return attachment(render(figure, format), _PICTURES[format], filename, "inline")

        return await compute(request, draw)

    return plot


def _respond(request: Request, jobs: list[Job], write: Callable[..., Response]) -> Response:
    services = services_of(request)
    with services.gate.ticket() as ticket:
        ticket.hold(
            "results", min(4 * sum(job.parts_bytes for job in jobs), ticket.settings.max_memory_bytes)
        )
        return metered(write(*(heading(job) | services.jobs.report(job) for job in jobs)), ticket)


def _code_label(request: Request, asked: Json) -> str | None:
    code = asked.get("code")
    return services_of(request).catalogue.label(code) if isinstance(code, str) else None


def _with_code_named(request: Request, report: Json) -> Json:
    """For a table or a plot. A request has only the id of a textbook or an uploaded code."""
    label = _code_label(request, report["request"])
    return report | {"request": report["request"] | {"code": label}} if label else report


def download_name(request: Request, job: Job) -> str:
    """The run's own name, or else its code's and its kind."""
    label = _code_label(request, job.request)
    return file_stem(job.name, label and f"{label} {job.kind[:-1]}", job.kind[:-1])


def heading(job: Job) -> Json:
    names = ("id", "kind", "name", "status", "progress", "error", "code", "request", "warnings")
    times = {"created_at": job.created, "ended_at": job.ended}
    return {name: getattr(job, name) for name in names} | {
        name: time and datetime.fromtimestamp(time, UTC).isoformat(timespec="milliseconds")
        for name, time in times.items()
    }
