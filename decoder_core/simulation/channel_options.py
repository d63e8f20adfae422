"""The options of a simulation's channel."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from decoder_core.base.channel_types import CHANNELS, PARAMETERS
from decoder_core.base.errors import InputError
from decoder_core.base.options import Number, as_list
from decoder_core.simulation.symbol_options import SymbolOptions

MOST_OUTPUTS = 256


def _points(lowest: float, highest: float) -> Any:
    return Annotated[
        tuple[Annotated[Number, Field(ge=lowest, le=highest)], ...],
        Field(min_length=1, max_length=10_000),
        BeforeValidator(as_list, json_schema_input_type=float | list[float]),
    ]


def _listed(tables: Any) -> Any:
    """One table may stand alone."""
    tables = as_list(tables)
    rows = as_list(tables[0]) if tables else []
    return [tables] if rows and not hasattr(rows[0], "__len__") else tables


def _checked(table: tuple[tuple[float, ...], ...]) -> tuple[tuple[float, ...], ...]:
    if len(table) != 2 or len(table[0]) != len(table[1]):
        raise InputError("must have two rows of one length: P(output | 0) and P(output | 1)")
    for bit, row in enumerate(table):
        if abs(math.fsum(row) - 1) > 1e-6:
            raise InputError(f"must sum to 1, not {math.fsum(row):.7g}", (bit,))
    return table


_Row = Annotated[tuple[Annotated[Number, Field(ge=0, le=1)], ...], Field(max_length=MOST_OUTPUTS)]
_Table = Annotated[tuple[_Row, ...], AfterValidator(_checked)]
_Tables = Annotated[tuple[_Table, ...], Field(min_length=1, max_length=1000), BeforeValidator(_listed)]


class Channel(SymbolOptions):
    """`awgn` and `rayleigh` take `ebn0_db`, `esn0_db` or `sigma`. `bsc` and `bec` take `p`, and `table`
    takes `tables`."""

    type: Literal[tuple(CHANNELS)]  # type: ignore[valid-type]
    """Gaussian noise, alone or after flat fading; flipped bits; erased bits; or a table of your own."""
    ebn0_db: _points(-50, 100) | None = None  # type: ignore[valid-type]
    """Eb/N0 in dB, at the true rate: the message bits over the bits sent."""
    esn0_db: _points(-50, 100) | None = None  # type: ignore[valid-type]
    """Es/N0 in dB, where Es is the mean energy of a symbol."""
    sigma: _points(1e-6, 1e6) | None = None  # type: ignore[valid-type]
    """The noise's standard deviation in each real dimension, for symbols of mean energy 1."""
    p: _points(0, 1) | None = None  # type: ignore[valid-type]
    """The probability of a flip, or of an erasure."""
    tables: _Tables | None = None
    """For each point, two rows that sum to 1: P(output | 0) and P(output | 1)."""
    dither: Annotated[Number, Field(ge=0, le=0.5)] = 0.0
    """On the BSC, spread the LLRs' magnitudes by this fraction, which keeps β = 1 from stalling in ties."""

    @model_validator(mode="after")
    def _require_its_own_fields(self) -> Self:
        traits = CHANNELS[self.type]
        valid = list(traits.parameters)
        given = [name for name in PARAMETERS if getattr(self, name) is not None]
        if len(given) != 1 or given[0] not in valid:
            culprit = next((name for name in given if name not in valid), valid[0])
            raise InputError(f"{self.type} takes {' or else '.join(valid)}, and nothing else", (culprit,))
        if max(self.parameters) > traits.highest:
            raise InputError(f"a {traits.label}'s {given[0]} is at most {traits.highest}", (given[0],))
        for name in self.model_dump(exclude_defaults=True, exclude_none=True):
            if name not in ("type", *given, *traits.takes):
                takers = " and ".join(each for each, other in CHANNELS.items() if name in other.takes)
                raise InputError(f"applies to {takers}, not to {self.type}", (name,))
        return self

    @property
    def swept(self) -> str:
        """The field that holds the points."""
        return next(name for name in PARAMETERS if getattr(self, name) is not None)

    @property
    def parameters(self) -> tuple[float, ...]:
        """A number for each point. A table goes by its place in the list."""
        return tuple(range(len(self.tables)) if self.tables else getattr(self, self.swept))
