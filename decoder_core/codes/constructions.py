"""Random codes. The same parameters and seed give the same code on every machine."""

from collections.abc import Mapping
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.base.options import Options, Whole
from decoder_core.codes.code import Code
from decoder_core.codes.wiring import wire_progressively, wire_regular
from decoder_core.sparse.edges import LARGEST_INDEX, graph_of_pairs, owners, starts_of

MAX_STEPS = 10**9
"""Some seconds of one core. Effort is counted, not timed, so that success does not depend on the machine."""
_MENDING_STEPS = 6 * 10**7

Size = Annotated[Whole, Field(ge=1, le=LARGEST_INDEX)]


class Construction(Options):
    """A code to be built."""

    construction: Literal["regular", "peg"]
    """Random and (dv, dc)-regular, or by progressive edge growth."""
    n: Size
    """The number of bits."""
    dv: Size | None = None
    """The number of checks on each bit."""
    dc: Size | None = None
    """The number of bits in each check. For `peg` it is their mean."""
    m: Size | None = None
    """For `peg`, in place of `dc`: the number of checks."""
    bit_degrees: dict[Size, Size] | None = None
    """For `peg`, in place of `dv`: how many bits have each degree."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = 0
    """The same seed gives the same code on every machine."""
    no_four_cycles: bool = False
    """Whether the girth must be at least 6."""

    @model_validator(mode="after")
    def _require_degrees(self) -> Self:
        for usual, other in (("dv", "bit_degrees"), ("dc", "m")):
            has_usual, has_other = getattr(self, usual) is not None, getattr(self, other) is not None
            if self.construction == "regular" and has_other:
                raise InputError(f"applies to peg; a regular code takes {usual}", (other,))
            if self.construction == "regular" and not has_usual:
                raise InputError("a regular code needs n, dv and dc", (usual,))
            if has_usual == has_other:
                raise InputError(f"give either {usual} or {other}", (usual,))
        if self.bit_degrees is not None and (total := sum(self.bit_degrees.values())) != self.n:
            raise InputError(f"the counts add up to {total:,}, not to n = {self.n:,}", ("bit_degrees",))
        return self

    def build(self, limits: SizeLimits = DEFAULT_LIMITS) -> Code:
        counts = self.bit_degrees or {self.dv or 0: self.n}
        edges = sum(degree * count for degree, count in counts.items())
        if self.dc and edges % self.dc:
            raise InputError(f"the bits have {edges:,} edges, which is no multiple of {self.dc}", ("dc",))
        m = edges // self.dc if self.dc else self.m or 0
        limits.require(bits=self.n, checks=m, edges=edges)
        _require_possible(counts, m, edges, self.no_four_cycles)
        state = np.array([self.seed], np.uint64)
        if self.construction == "regular":
            code = _regular(self.n, edges // self.n, edges // m, self.no_four_cycles, state)
        else:
            code = _grown(counts, m, edges, self.no_four_cycles, state)
        if m > self.n:
            code.warnings = (f"H has more checks ({m}) than bits ({self.n}); are dv and dc swapped?",)
        return code


def random_regular(
    n: int, dv: int, dc: int, *, seed: int, no_four_cycles: bool = False, limits: SizeLimits = DEFAULT_LIMITS
) -> Code:
    """Each bit is in dv different checks, and each check has dc bits."""
    fields = {"n": n, "dv": dv, "dc": dc, "seed": seed, "no_four_cycles": no_four_cycles}
    return Construction.parse({"construction": "regular", **fields}).build(limits)


def peg(
    n: int,
    dv: int | None = None,
    dc: int | None = None,
    *,
    seed: int,
    m: int | None = None,
    bit_degrees: Mapping[int, int] | None = None,
    no_four_cycles: bool = False,
    limits: SizeLimits = DEFAULT_LIMITS,
) -> Code:
    """Progressive edge growth: each new edge goes to the lightest of the checks furthest from its bit.

    Give `dv` or `bit_degrees` ({degree: number of bits}), and `dc` or `m`. The bits come in order of rising
    degree, and the checks' degrees come out close to their mean.
    """
    fields = {"n": n, "dv": dv, "dc": dc, "m": m, "bit_degrees": bit_degrees, "seed": seed}
    return Construction.parse({"construction": "peg", "no_four_cycles": no_four_cycles, **fields}).build(
        limits
    )


def _require_possible(counts: Mapping[int, int], m: int, edges: int, no_four_cycles: bool) -> None:
    if max(counts) > m:
        raise InputError(f"a bit cannot be in {max(counts):,} different checks when there are only {m:,}")
    if edges < m:
        raise InputError(f"{edges:,} edges cannot reach {m:,} checks", ("m",))
    if not no_four_cycles:
        return
    # Without 4-cycles, no two bits share a pair of checks, and no two checks a pair of bits.
    check_counts = {edges // m: m - edges % m, edges // m + 1: edges % m}
    for degrees, size, side in ((counts, m, "checks"), (check_counts, sum(counts.values()), "bits")):
        needed = sum(count * degree * (degree - 1) // 2 for degree, count in degrees.items())
        if needed > (pairs := size * (size - 1) // 2):
            raise InputError(
                f"no such code exists: it needs {needed:,} different pairs of {side}, and {size:,} {side} "
                f"have {pairs:,}; raise n or lower the degrees",
                ("no_four_cycles",),
            )


def _require_affordable(steps: int, advice: str) -> None:
    if steps > MAX_STEPS:
        raise LimitError(
            f"building this code takes {steps:,} steps, over the limit of {MAX_STEPS:,}; {advice}"
        )


def _not_found(no_four_cycles: bool) -> InputError:
    faults = "4-cycles" if no_four_cycles else "repeated edges"
    return InputError(f"found no such code without {faults}; raise n, lower the degrees or try another seed")


def _regular(n: int, dv: int, dc: int, no_four_cycles: bool, state: Array) -> Code:
    steps_for_edge = dv * (dc + 2 if no_four_cycles else 2)
    _require_affordable(n * dv * steps_for_edge, "lower n or the degrees")
    swaps = _MENDING_STEPS // (steps_for_edge + 16)
    edge_bit = wire_regular(n, dv, dc, no_four_cycles, state, swaps)
    if not len(edge_bit):
        raise _not_found(no_four_cycles)
    return Code(n, np.arange(0, n * dv + 1, dc), edge_bit)


def _grown(counts: Mapping[int, int], m: int, edges: int, no_four_cycles: bool, state: Array) -> Code:
    _require_affordable(edges**2, 'lower n, or use the construction "regular"')
    degrees = np.repeat(*np.array(sorted(counts.items())).T)
    column_start = starts_of(degrees).astype(np.int32)
    edge_check = wire_progressively(m, column_start, state)
    code = Code(*graph_of_pairs(m, len(degrees), edge_check, owners(column_start)))
    if no_four_cycles and code.girth == 4:
        raise _not_found(no_four_cycles)
    return code
