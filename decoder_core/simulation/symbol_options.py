"""How bits become symbols and symbols LLRs: the options that a channel and a capture share."""

import math
from collections.abc import Mapping
from numbers import Complex
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.base.channel_types import MODULATIONS, Demapper, Modulation
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import Number, Options, as_list

MOST_POINTS = 4096
_OUTER_RINGS = {"16apsk": 1, "32apsk": 2}

_Size = Annotated[Number, Field(ge=1e-100, le=1e100)]
_Coordinate = Annotated[Number, Field(ge=-1e100, le=1e100)]


def _named(value: Any) -> Any:
    if value is None or (isinstance(value, str) and value in MODULATIONS):
        return value
    hint = "" if isinstance(value, str) else "; give points of your own as constellation"
    raise InputError(f"must be {', '.join(MODULATIONS)}, not {quoted(value)}{hint}", code="unknown_name")


def _as_pairs(points: Any) -> Any:
    """Python's own numbers may stand for the pairs."""
    if len(points := as_list(points)) not in (2**bits for bits in range(1, MOST_POINTS.bit_length())):
        raise InputError(
            f"must have 2, 4, 8, … or {MOST_POINTS} points, one for each label, not {len(points)}"
        )
    return [(point.real, point.imag) if isinstance(point, Complex) else as_list(point) for point in points]


class SymbolOptions(Options):
    modulation: Annotated[Modulation | None, BeforeValidator(_named)] = "bpsk"
    """QPSK and QAM have the Gray labels of TS 38.211, and 8PSK and APSK those of DVB-S2."""
    constellation: (
        Annotated[tuple[tuple[_Coordinate, _Coordinate], ...], BeforeValidator(_as_pairs)] | None
    ) = None
    """In place of `modulation`: [real, imaginary] for each label, whose first bit is the most significant.
    It is scaled to a mean energy of 1."""
    ring_ratios: Annotated[tuple[_Size, ...], BeforeValidator(as_list)] | None = None
    """For APSK, the radii of the outer rings over the first's. By default, those of a DVB-S2 code's rate."""
    demapper: Demapper = "exact"
    """How a symbol becomes LLRs: from all the constellation's points, or from the nearest ones."""

    @model_validator(mode="before")
    @classmethod
    def _points_replace_the_default(cls, values: Any) -> Any:
        has_points = isinstance(values, Mapping) and values.get("constellation") is not None
        return {"modulation": None, **values} if has_points else values

    @model_validator(mode="after")
    def _require_one_constellation(self) -> Self:
        if (self.modulation is None) == (self.constellation is None):
            raise InputError("give either this or constellation", ("modulation",))
        if (points := self.constellation) and max(math.dist(points[0], point) for point in points) < 1e-100:
            raise InputError("has all its points in one place", ("constellation",))
        if (ratios := self.ring_ratios) is not None:
            if not (count := _OUTER_RINGS.get(self.modulation or "")):
                raise InputError(f"applies only to {' and '.join(_OUTER_RINGS)}", ("ring_ratios",))
            if len(ratios) != count or not 1 < ratios[0] <= ratios[-1]:
                wanted = "one number above 1" if count == 1 else "two numbers above 1, the smaller first"
                raise InputError(f"must be {wanted} for {self.modulation}", ("ring_ratios",))
        return self

    @property
    def bits_per_symbol(self) -> int:
        return (
            MODULATIONS[self.modulation]
            if self.modulation
            else len(self.constellation or ()).bit_length() - 1
        )


class DemapOptions(SymbolOptions):
    """A capture holds `gain` · x + noise, where the symbols x have a mean energy of 1."""

    noise_variance: _Size | None = None
    """N0, over both dimensions and in the capture's own units. By default it is estimated."""
    gain: _Size | None = None
    """The size of the channel's gain. By default it is estimated."""
