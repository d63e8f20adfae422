"""What a kind of job gives to the routes that all jobs share."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from fastapi import APIRouter, Request

from app.http.gate import Ticket
from app.schemas.jobs import JobHeading
from decoder_core import Code
from decoder_core.base.options import Options
from worker.job import Job, Json


class Submission(NamedTuple):
    job: Job
    name: str | None
    code: Code | None = None
    inputs: Mapping[str, bytes] | None = None
    size: int = 0
    """About how many bytes its input and results will take in the store."""


class JobRoutes(NamedTuple):
    kind: str
    """The path, without its slash. `worker/kinds` has a file of that name."""
    purpose: str
    request: type[Options]
    examples: Mapping[str, Json]
    """Requests for the API pages, by title."""
    read: Callable[[Request, bytearray, Ticket], Submission]
    """Turns a request into a job, refusing at once whatever could fail later."""
    shape: type[JobHeading]
    csv: Callable[..., str]
    figure: Callable[[Sequence[Json]], Any] | None = None
    """Draws a job and its overlays. It imports matplotlib only when called, since that is slow."""
    drawn_with: tuple[str, ...] = ()
    """The other kinds that an overlay may be of."""
    csv_takes_overlays: bool = False
    """Whether `csv` takes further reports after the first."""
    router: APIRouter | None = None
    """The routes that only this kind has."""


def job_figure(reports: Sequence[Json]) -> Any:
    from app.reports import job_plots

    return job_plots.job_figure(reports[0]["kind"], reports)
