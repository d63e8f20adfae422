"""The options of lifting and of the search for a distance, for the library, HTTP and the command line."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from decoder_core.analysis.protograph import Columns, Protograph, require_columns, with_text_read
from decoder_core.base.options import Number, Options, Whole

Seed = Annotated[Whole, Field(ge=0, lt=2**64)]


class LiftOptions(Options):
    """A quasi-cyclic code to be lifted from a protograph."""

    protograph: Protograph
    """A row for each check, with its number of edges to each bit. Text is read too."""
    n: Annotated[Whole, Field(ge=1, lt=2**31)]
    """The number of bits, the punctured ones included."""
    punctured: Columns | None = None
    """The protograph's columns that are not sent, counted from 0."""
    lifting: Annotated[Whole, Field(ge=2, lt=2**31)] | None = None
    """Z, the size of the circulants. By default about the largest that parallel edges allow."""
    seed: Seed = 0
    """The same seed gives the same code on every machine."""

    _read_text = model_validator(mode="before")(with_text_read)

    @model_validator(mode="after")
    def _require_columns(self) -> Self:
        require_columns(self.punctured or (), self.protograph)
        return self


class DistanceOptions(Options):
    """How long to look for a code's minimum distance."""

    max_seconds: Annotated[Number, Field(gt=0)] = 60.0
    """The search ends sooner if its bounds meet. In a job, the time is summed over the workers."""
    seed: Seed = 0
    """Of the random search for light codewords."""
