"""An ensemble of LDPC codes, given by the degrees of its bits and checks, or by a protograph."""

from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.analysis.protograph import (
    LARGEST_BIT_DEGREE,
    LARGEST_CHECK_DEGREE,
    Columns,
    Protograph,
    require_columns,
    with_text_read,
)
from decoder_core.base.errors import InputError
from decoder_core.base.options import Number, Options, Whole


def _not_one(degree: Any) -> Any:
    if degree in (1, "1"):
        raise InputError(
            "must be greater than or equal to 2; for bits of degree 1, give a protograph or a code"
        )
    return degree


BitDegree = Annotated[Whole, Field(ge=2, le=LARGEST_BIT_DEGREE), BeforeValidator(_not_one)]
CheckDegree = Annotated[Whole, Field(ge=2, le=LARGEST_CHECK_DEGREE)]
Fraction = Annotated[Number, Field(ge=0, le=1)]
Degrees = dict[int, float]
"""For each degree, the fraction of the edges that meet a node of that degree."""

_ROUNDING_OF_PUBLISHED_FRACTIONS = 1e-3


class Ensemble(Options):
    """`dv` and `dc`, `lambda` and `rho`, or a `protograph`. A regular side may go with an irregular one."""

    dv: BitDegree | None = None
    """The degree of every bit."""
    dc: CheckDegree | None = None
    """The degree of every check."""
    lambda_: Annotated[dict[BitDegree, Fraction], Field(max_length=63)] | None = Field(None, alias="lambda")
    """The bits' degrees, as {degree: fraction of the edges}."""
    rho: Annotated[dict[CheckDegree, Fraction], Field(max_length=16)] | None = None
    """The checks' degrees, as {degree: fraction of the edges}."""
    protograph: Protograph | None = None
    """In place of degrees: a row for each check, with its number of edges to each bit. Text is read too."""
    punctured: Columns | None = None
    """The protograph's columns that are not sent, counted from 0."""

    _read_text = model_validator(mode="before")(with_text_read)

    @model_validator(mode="after")
    def _require_a_code(self) -> Self:
        if self.protograph is not None:
            if (self.dv, self.dc, self.lambda_, self.rho) != (None,) * 4:
                raise InputError("give either a protograph or degrees", ("protograph",))
            require_columns(self.punctured or (), self.protograph)
            return self
        if self.punctured is not None:
            raise InputError("applies to a protograph", ("punctured",))
        for regular, degree, irregular, fractions in (
            ("dv", self.dv, "lambda", self.lambda_),
            ("dc", self.dc, "rho", self.rho),
        ):
            if (degree is None) == (fractions is None):
                raise InputError(f"give exactly one of {regular} and {irregular}")
            total = 1 if fractions is None else sum(fractions.values())
            if abs(total - 1) > _ROUNDING_OF_PUBLISHED_FRACTIONS:
                raise InputError(f"the fractions of the edges must sum to 1, not {total:.6g}", (irregular,))
        if self.rate < 1e-3:
            raise InputError(
                f"the design rate is {self.rate:.3g}, and must be at least 0.001: "
                "the checks need a higher mean degree than the bits"
            )
        return self

    @property
    def bit_degrees(self) -> Degrees:
        return _normalised(self.dv, self.lambda_)

    @property
    def check_degrees(self) -> Degrees:
        return _normalised(self.dc, self.rho)

    @property
    def rate(self) -> float:
        """The design rate, 1 − m/n."""
        checks, bits = (
            sum(fraction / degree for degree, fraction in side.items())
            for side in (self.check_degrees, self.bit_degrees)
        )
        return 1 - checks / bits

    @property
    def critical_beta(self) -> float:
        """1/(dv − 1), for the largest bit degree."""
        return 1 / (max(self.bit_degrees) - 1)

    @property
    def chain_branching(self) -> float:
        """λ₂ρ'(1): the mean number of bits of degree 2 that a check leads on to."""
        onward = sum(fraction * (degree - 1) for degree, fraction in self.check_degrees.items())
        return self.bit_degrees.get(2, 0.0) * onward


def _normalised(degree: int | None, fractions: Degrees | None) -> Degrees:
    if degree is not None:
        return {degree: 1.0}
    assert fractions is not None
    total = sum(fractions.values())
    return {degree: fraction / total for degree, fraction in sorted(fractions.items()) if fraction > 0}
