"""A simulation's results, as the OpenAPI schema describes them."""

from typing import Any, Literal

from app.schemas.jobs import JobHeading
from app.schemas.responses import Shape
from decoder_core.simulation.options import Ending


class SimulatedPoint(Shape):
    parameter: float
    """The channel's value at this point, in the unit that was swept; for a table, its index."""
    ebn0_db: float | None = None
    """Energy per message bit over N0, in dB."""
    sigma: float | None = None
    """The noise's standard deviation."""
    esn0_db: float | None = None
    """Energy per symbol over N0, in dB."""
    raw_ber: float | None = None
    """On a table channel, the error rate of hard decisions."""
    frames: int
    """The frames decoded so far."""
    frame_errors: int
    """Frames whose word differs from the one sent."""
    fer: float | None
    """`frame_errors` over `frames`."""
    fer_interval: tuple[float, float]
    """The exact 95% confidence interval of `fer`."""
    bit_errors: int
    """Wrong bits, in all the words."""
    ber: float | None
    """`bit_errors` over the bits of all the words."""
    mean_iterations: float | None
    """Iterations for each frame. A transport block adds up its slowest code block's in each transmission."""
    undetected_errors: int
    """Frame errors whose word is another codeword; for a transport block, whose CRC passes."""
    message_errors: int
    """Frames with a wrong bit at an information position."""
    bler: float | None
    """`message_errors` over `frames`."""
    bler_interval: tuple[float, float]
    """The exact 95% confidence interval of `bler`."""
    message_bit_errors: int | None = None
    """Wrong bits at the information positions."""
    message_ber: float | None = None
    """`message_bit_errors` over the bits of all the messages."""
    not_consistent: int | None = None
    """Frames that did not end with consistent messages."""
    ml_certified: int | None = None
    """Frames whose word was proven ML."""
    ml_errors_at_least: int | None = None
    """Frames with a codeword more likely than the one sent, so that every ML decoder errs."""
    ml_errors_at_most: int | None = None
    """Frames where the word sent was not proven the only ML word."""
    ml_ties: int | None = None
    """Frames where the word sent is ML, and so is another."""
    ml_work_limited: int | None = None
    """Frames that a solver left undecided at `work_per_frame`."""
    best_word_errors: int | None = None
    """The errors of a strong decoder, which does not know the word sent."""
    ml_fer_interval: tuple[float, float] | None = None
    """Holds the ML decoder's error rate, at 95%."""
    errors_by_transmission: list[int] | None = None
    """Transport blocks still wrong after each transmission: their CRC fails, or their message is wrong."""
    bler_by_transmission: list[float | None] | None = None
    """`errors_by_transmission` over `frames`. The last is `bler`."""
    transmissions: int | None = None
    """Of transport blocks, the first ones included."""
    throughput: float | None = None
    """The message bits of the blocks that arrived right, over all the symbols sent."""
    ended_by: Ending | None
    """The part of `until` that ended the point; null while it runs."""
    failed_frames: list[int] | None = None
    """The numbers of the first `keep_failures` frames with an error."""


class Distance(Shape):
    """In dB, at the decoder's error rate `rate`."""

    rate: float
    """The error rate at which the curves are compared."""
    at_least: float
    """The decoder needs at least so many dB more than ML."""
    at_most: float | None
    """It needs at most so many more; null if the points cannot tell."""


class SimulatedCurve(Shape):
    decoder: dict[str, Any]
    """The decoder's options, as resolved."""
    label: str
    """Its name in a legend."""
    points: list[SimulatedPoint]
    """One for each value of the channel."""
    db_from_ml: Distance | None
    """How far the curve is from the ML decoder's, where the counts can tell."""


class Comparison(Shape):
    parameter: float
    """The channel's value."""
    best: int | None
    """An index into `curves`; null where the counts cannot tell."""
    contenders: list[int]
    """The curve with the lowest rate, and then those that the counts cannot tell from it."""


class SimulationJob(JobHeading):
    points: list[SimulatedPoint]
    """Those of the first curve."""
    compute_seconds: float
    """The time spent, summed over the workers."""
    curves: list[SimulatedCurve]
    """One for each decoder."""
    measure: Literal["fer", "bler"]
    """The rate to show first."""
    comparison: list[Comparison]
    """One for each point, if there are several curves."""
    summary: list[str]
    """`comparison` and `db_from_ml`, in words."""
