"""The options of a threshold computation: one model for the library, jobs and the command line."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.analysis.ensemble import Ensemble
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.options import Number, Options, Weight, Whole, as_list

Analysis = Literal["wms", "skinny_tree", "sum_product"]
ChannelName = Literal["bsc", "awgn", "bec"]

_MOST_WORK = 200_000_000


Weights = Annotated[
    tuple[Weight, ...],
    Field(min_length=1, max_length=10_000),
    BeforeValidator(as_list, json_schema_input_type=Weight | list[Weight]),
]


class ThresholdOptions(Options):
    """Which threshold density evolution looks for, and how finely."""

    ensemble: Ensemble | None = None
    """The degrees or the protograph. Leave it out where a quasi-cyclic `code` gives its own protograph."""
    channel: ChannelName
    """The threshold is a crossover probability on `bsc`, the noise's σ on `awgn`, and an erasure probability
    on `bec`. A protograph takes the last two."""
    analysis: Analysis = "wms"
    """What is followed: flooding weighted min-sum, the cheapest skinny tree (a lower bound on LP decoding),
    or sum-product. A protograph, a code and the BEC take only `sum_product`, and default to it."""
    beta: Weights | None = None
    """One weight or a list. By default 0.8 for `wms` and "critical" for `skinny_tree`."""
    levels: Annotated[Whole, Field(ge=64, le=2048)] = 384
    """The points of the messages' grid on each side of zero. A protograph and the BEC need no grid."""
    tolerance: Annotated[Number, Field(ge=1e-6, le=0.1)] = 5e-4
    """The search ends when it has the threshold to within this fraction."""
    max_iterations: Annotated[Whole, Field(ge=100, le=100_000)] = 2000
    """A noise level that is still undecided after these counts as too high."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_defaults(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        ensemble, has_beta = values.get("ensemble"), values.get("beta") is not None
        fields = ensemble if isinstance(ensemble, Mapping) else getattr(ensemble, "__dict__", {})
        has_grid = fields and fields.get("protograph") is None and values.get("channel") != "bec"
        analysis = values.get("analysis", "wms" if has_grid or has_beta else "sum_product")
        beta = {"beta": "critical" if analysis == "skinny_tree" else 0.8}
        return {**values, "analysis": analysis} | ({} if has_beta or analysis == "sum_product" else beta)

    @model_validator(mode="after")
    def _refuse_what_does_not_apply(self) -> Self:
        if self.analysis == "sum_product" and self.beta is not None:
            raise InputError("sum_product has no weight; beta applies to wms and skinny_tree", ("beta",))
        if self.channel == "bec" and self.analysis != "sum_product":
            raise InputError(
                "on the BEC every weight decodes as sum_product does; ask for that, without beta",
                ("analysis",),
            )
        if (degrees := self.degrees) is None:
            return self
        if self.analysis == "skinny_tree" and len(degrees.bit_degrees) > 1:
            raise InputError(
                "skinny_tree bounds the LP threshold only when all bits have one degree; "
                "use wms or sum_product for this ensemble",
                ("analysis",),
            )
        self._limit_the_work(degrees)
        return self

    def _limit_the_work(self, degrees: Ensemble) -> None:
        width, named = max(degrees.bit_degrees), "the largest bit degree"
        if self.analysis == "sum_product":
            # Its check rule takes time quadratic in the levels, for each degree.
            width += self.levels * (len(degrees.check_degrees) + 3) // 64
            named = f"({named} + levels × (check degrees + 3) / 64)"
        work = self.levels * self.max_iterations * width
        if work > _MOST_WORK:
            raise LimitError(
                f"levels × max_iterations × {named} is {work:,}, over the limit of {_MOST_WORK:,}",
                ("levels",),
            )

    @property
    def degrees(self) -> Ensemble | None:
        """The ensemble, if it is given by its degrees."""
        return self.ensemble if self.ensemble and self.ensemble.protograph is None else None

    @property
    def points(self) -> list[float | None]:
        """The weights to compute, as numbers; a single None for `sum_product`."""
        if self.beta is None or self.ensemble is None:
            return [None]
        return [self.ensemble.critical_beta if beta == "critical" else beta for beta in self.beta]
