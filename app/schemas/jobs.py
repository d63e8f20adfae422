"""Jobs, as the OpenAPI schema describes them."""

from typing import Any, Literal

from app.schemas.responses import FrameResult, Shape
from decoder_core.simulation.options import Ending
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
    esn0_db: float | None = None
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
    bler: float | None
    """`message_errors` over `frames`."""
    bler_interval: tuple[float, float]
    message_bit_errors: int | None = None
    message_ber: float | None = None
    not_consistent: int | None = None
    ml_certified: int | None = None
    ml_errors_at_least: int | None = None
    ml_errors_at_most: int | None = None
    ml_ties: int | None = None
    ml_work_limited: int | None = None
    best_word_errors: int | None = None
    """The errors of a strong decoder, which does not know the word sent."""
    ml_fer_interval: tuple[float, float] | None = None
    """Holds the ML decoder's error rate, at 95%."""
    ended_by: Ending | None
    failed_frames: list[int] | None = None
    """The numbers of the first `keep_failures` frames with an error."""


class Distance(Shape):
    """In dB, at the decoder's error rate `rate`."""

    rate: float
    at_least: float
    at_most: float | None


class SimulatedCurve(Shape):
    decoder: dict[str, Any]
    label: str
    points: list[SimulatedPoint]
    db_from_ml: Distance | None


class Comparison(Shape):
    parameter: float
    best: int | None
    """An index into `curves`; null where the counts cannot tell."""
    contenders: list[int]
    """The curve with the lowest rate, and then those that the counts cannot tell from it."""


class SimulationJob(JobHeading):
    points: list[SimulatedPoint]
    """Those of the first curve."""
    compute_seconds: float
    curves: list[SimulatedCurve]
    measure: Literal["fer", "bler"]
    """The rate to show first."""
    comparison: list[Comparison]
    """One for each point, if there are several curves."""
    summary: list[str]
    """`comparison` and `db_from_ml`, in words."""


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
