"""Jobs, as the OpenAPI schema describes them."""

from typing import Any

from app.schemas.responses import FrameResult, Shape
from worker.job import Status


class JobHeading(Shape):
    id: str
    """What the job's routes take."""
    kind: str
    """The route that it was submitted to, such as `simulations`."""
    name: str | None
    """The label that it was given."""
    status: Status
    """`queued` and `running` change; the others are final."""
    progress: float
    """From 0 to 1."""
    error: str | None
    """Why it failed."""
    created_at: str
    """When it was submitted, in ISO 8601."""
    ended_at: str | None
    """When it ended; null until then."""
    code: dict[str, Any] | None
    """The `id` and size of its code, if it has one."""
    request: dict[str, Any]
    """As resolved, with every default and the seed."""
    warnings: list[str]
    """Likely mistakes in the request."""


class ThresholdPoint(Shape):
    beta: float | None
    """The weight; null for sum-product."""
    threshold: float | None
    """p or σ; null where there is no threshold."""
    resolution: float | None
    """The threshold is right to within this, either way."""
    ebn0_db: float | None = None
    """The threshold as Eb/N0 at the design rate, on AWGN."""


class ThresholdJob(JobHeading):
    points: list[ThresholdPoint]
    """One for each weight."""
    best: ThresholdPoint | None
    """The point with the highest threshold."""


class DecodingJob(JobHeading):
    decoder: dict[str, Any]
    """The decoder's options, as resolved."""
    results: list[FrameResult | None]
    """Null for a frame still to come."""
