"""Jobs, as the OpenAPI schema describes them."""

from typing import Any, Literal

from app.schemas.responses import FrameResult, Shape
from worker.job import Status


class JobHeading(Shape):
    id: str
    kind: str
    name: str | None
    status: Status
    progress: float
    error: str | None
    created_at: str
    ended_at: str | None
    code: dict[str, Any] | None
    request: dict[str, Any]
    """As resolved, with every default and the seed."""
    warnings: list[str]


class SimulatedPoint(Shape):
    parameter: float
    ebn0_db: float | None = None
    sigma: float | None = None
    frames: int
    frame_errors: int
    fer: float | None
    fer_interval: tuple[float, float]
    """Exact, at 95%."""
    bit_errors: int
    ber: float | None
    mean_iterations: float | None
    undetected_errors: int
    message_errors: int
    """Frames with a wrong bit at an information position."""
    not_consistent: int | None = None
    ml_certified: int | None = None
    ml_errors_at_least: int | None = None
    ml_errors_at_most: int | None = None
    ml_ties: int | None = None
    ml_work_limited: int | None = None
    ended_by: Literal["frame_errors", "max_frames", "max_seconds"] | None


class SimulationJob(JobHeading):
    points: list[SimulatedPoint]
    compute_seconds: float


class ThresholdPoint(Shape):
    beta: float | None
    threshold: float | None
    """p or σ; null where there is no threshold."""
    resolution: float | None
    ebn0_db: float | None = None


class ThresholdJob(JobHeading):
    points: list[ThresholdPoint]
    best: ThresholdPoint | None


class DecodingJob(JobHeading):
    decoder: dict[str, Any]
    results: list[FrameResult | None]
    """Null for a frame still to come."""
