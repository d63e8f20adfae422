"""The requests of the jobs /thresholds and /distances, and the latter's answer."""

from pydantic import Field

from app.schemas.codes import CodeField, Labelled
from app.schemas.jobs import JobHeading
from app.schemas.responses import Word
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.design.options import DistanceOptions


class ThresholdRequest(Labelled, ThresholdOptions):
    code: CodeField | None = Field(None, description="A quasi-cyclic code, in place of `ensemble`.")


class DistanceRequest(Labelled, DistanceOptions):
    code: CodeField


class DistanceJob(JobHeading):
    at_least: int
    """No codeword but zero is lighter. This is proven."""
    at_most: int | None
    """The weight of `word`: the ones that it puts on the channel. Null until the first is found."""
    proven: bool
    """Whether the bounds meet, so that they are the minimum distance."""
    word: Word | None
    """The lightest codeword found, with all n bits."""
    compute_seconds: float
    """Summed over the workers."""
