"""The request and the answer of /error-floors."""

from app.schemas.codes import CodeField, Labelled
from app.schemas.jobs import JobHeading
from app.schemas.responses import Shape
from decoder_core.floors.options import FloorOptions


class FloorRequest(Labelled, FloorOptions):
    code: CodeField


class FloorPoint(Shape):
    ebn0_db: float
    """Eb/N0 in dB."""
    fer: float | None
    """An estimate of the share of frames with any wrong bit. Null if no set, or no failure, was found."""
    fer_interval: list[float] | None
    """About 95% confidence. It covers the sampling, and not the failures that were never found."""
    frames: int
    """How many were decoded for this estimate, after the search for sets."""
    on_sets: float | None
    """The share of the errors that the sets explain. It is small in the waterfall."""


class TrappingSet(Shape):
    bits: list[int]
    """Columns of H, from 0."""
    odd_checks: list[int]
    """The rows of H that hold an odd number of those bits. A codeword has none."""
    copies: int
    """How many cyclic shifts of it a quasi-cyclic code has, itself included."""
    share: float
    """Of the last point's errors, for all the copies together."""


class FloorJob(JobHeading):
    points: list[FloorPoint]
    """One for each Eb/N0, in the order asked for."""
    sets: list[TrappingSet]
    """Up to 100, the worst first."""
