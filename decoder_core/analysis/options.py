"""The options of a threshold computation: one model for the library, jobs and the command line."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.analysis.ensemble import Ensemble
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.options import Number, Options, Weight, Whole, as_list

Analysis = Literal["wms", "skinny_tree", "sum_product"]
ChannelName = Literal["bsc", "awgn"]

_MOST_WORK = 200_000_000


Weights = Annotated[
    tuple[Weight, ...],
    Field(min_length=1, max_length=10_000),
    BeforeValidator(as_list, json_schema_input_type=Weight | list[Weight]),
]


class ThresholdOptions(Options):
    """Which threshold density evolution looks for, and how finely."""

    ensemble: Ensemble
    channel: ChannelName
    analysis: Analysis = "wms"
    beta: Weights | None = None
    """One weight or a list. By default 0.8 for `wms` and "critical" for `skinny_tree`."""
    levels: Annotated[Whole, Field(ge=64, le=2048)] = 384
    """The points of the messages' grid on each side of zero."""
    tolerance: Annotated[Number, Field(ge=1e-6, le=0.1)] = 5e-4
    """The search ends when it has the threshold to within this fraction."""
    max_iterations: Annotated[Whole, Field(ge=100, le=100_000)] = 2000
    """A noise level that is still undecided after these counts as too high."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_beta(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and values.get("beta") is None:
            analysis = values.get("analysis")
            if analysis != "sum_product":
                return {**values, "beta": "critical" if analysis == "skinny_tree" else 0.8}
        return values

    @model_validator(mode="after")
    def _refuse_what_does_not_apply(self) -> Self:
        if self.analysis == "sum_product" and self.beta is not None:
            raise InputError("sum_product has no weight; beta applies to wms and skinny_tree", ("beta",))
        if self.analysis == "skinny_tree" and len(self.ensemble.bit_degrees) > 1:
            raise InputError(
                "skinny_tree bounds the LP threshold only when all bits have one degree; "
                "use wms or sum_product for this ensemble",
                ("analysis",),
            )
        self._limit_the_work()
        return self

    def _limit_the_work(self) -> None:
        width, named = max(self.ensemble.bit_degrees), "the largest bit degree"
        if self.analysis == "sum_product":
            # Its check rule takes time quadratic in the levels, for each degree.
            width += self.levels * (len(self.ensemble.check_degrees) + 3) // 64
            named = f"({named} + levels × (check degrees + 3) / 64)"
        work = self.levels * self.max_iterations * width
        if work > _MOST_WORK:
            raise LimitError(
                f"levels × max_iterations × {named} is {work:,}, over the limit of {_MOST_WORK:,}",
                ("levels",),
            )

    @property
    def points(self) -> list[float | None]:
        """The weights to compute, as numbers; a single None for `sum_product`."""
        if self.beta is None:
            return [None]
        return [self.ensemble.critical_beta if beta == "critical" else beta for beta in self.beta]
