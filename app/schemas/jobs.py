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
    """The crossover probability, σ or the erasure probability; null where there is no threshold."""
    resolution: float | None
    """An estimate of its error, either way. For a protograph on AWGN, it leaves out the approximation's."""
    rate: float | None = None
    """The design rate: the bits less the checks, over the bits sent."""
    capacity: float | None = None
    """The most noise that any code of that rate can bear."""
    gap: float | None = None
    """`capacity` less `threshold`."""
    ebn0_db: float | None = None
    """On AWGN, the threshold as Eb/N0 at the design rate."""
    gap_db: float | None = None
    """On AWGN, how far that is above the Eb/N0 of `capacity`."""
    reason: str | None = None
    """Why there is no threshold, and what to try."""


class ThresholdJob(JobHeading):
    points: list[ThresholdPoint]
    """One for each weight that is done."""
    best: ThresholdPoint | None
    """The one with the highest threshold. Until the job is finished, a weight still to come may beat it."""


class DecodingJob(JobHeading):
    decoder: dict[str, Any]
    """The decoder's options, as resolved."""
    results: list[FrameResult | None]
    """Null for a frame still to come."""
