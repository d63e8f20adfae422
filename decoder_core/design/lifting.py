"""Lift a protograph to a quasi-cyclic code: by a small factor, to part its parallel edges, and then by Z."""

from collections.abc import Sequence
from itertools import count
from pathlib import Path

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.describing import takes_options
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.codes.code import Code
from decoder_core.design.options import LiftOptions
from decoder_core.design.shifts import choose_shifts, steps_of_a_sweep
from decoder_core.sparse.edges import graph_of_circulants

MAX_STEPS = 6 * 10**9
"""Of one sweep over the edges. Effort is counted, not timed, so the code does not depend on the machine."""
_USUAL_STEPS, _MOST_SWEEPS = 5 * 10**8, 8


@takes_options(LiftOptions)
def lift(
    protograph: Sequence[Sequence[int]] | Array | str | Path,
    n: int,
    *,
    punctured: Sequence[int] | Array | None = None,
    lifting: int | None = None,
    seed: int = 0,
    limits: SizeLimits = DEFAULT_LIMITS,
) -> Code:
    """A code of `n` bits with few short cycles, whose blocks have weight 1.

    >>> code = lift([[3, 3]], n=256)
    >>> code.lifting, code.girth
    (32, 8)
    """
    fields = {"protograph": protograph, "n": n, "punctured": punctured, "lifting": lifting, "seed": seed}
    return lifted(LiftOptions.parse(fields), limits)


def lifted(options: LiftOptions, limits: SizeLimits = DEFAULT_LIMITS) -> Code:
    counts, state = np.array(options.protograph), np.array([options.seed], np.uint64)
    copies = options.n // counts.shape[1]
    limits.require(bits=options.n, edges=int(counts.sum()) * copies)
    first = _first_factor(options, counts)
    if (steps := steps_of_a_sweep(int(counts.sum()) * first, copies // first)) > MAX_STEPS:
        raise LimitError(
            f"lifting this protograph takes {steps:,} steps, over the limit of {MAX_STEPS:,}; lower n"
            + ", or raise lifting" * bool(options.lifting),
            ("n",),
        )
    sweeps = min(max(_USUAL_STEPS // steps, 1), _MOST_SWEEPS)
    is_punctured = np.isin(np.arange(counts.shape[1]), options.punctured or ())
    rows, columns = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)

    shifts = choose_shifts(rows, columns, is_punctured, first, sweeps, state)
    inside = np.arange(first)
    rows = (rows[:, None] * first + inside).ravel()
    columns = (columns[:, None] * first + (inside + shifts[:, None]) % first).ravel()
    shifts = choose_shifts(rows, columns, is_punctured.repeat(first), copies // first, sweeps, state)

    graph = graph_of_circulants(rows, columns, shifts, copies // first)
    code = Code(*graph, np.flatnonzero(is_punctured.repeat(copies)))
    if code.girth == 4:
        code.warnings = ("this lifting has cycles of length 4, which harm decoding; raise n",)
    return code


def _first_factor(options: LiftOptions, counts: Array) -> int:
    most, width = int(counts.max()), counts.shape[1]
    # With no more copies than parallel edges, their block is all ones, and that makes light codewords.
    factors = [1] if most == 1 else [*range(most + 1, 2 * most + 3), most, *range(2 * most + 3, 8 * most + 1)]

    def factor(n: int) -> int | None:
        if options.lifting:
            first, rest = divmod(n, width * options.lifting)
            return first if first >= most and not rest else None
        return next((first for first in factors if n % (width * first) == 0 and n > width * first), None)

    if found := factor(options.n):
        return found
    unit = width * (options.lifting or 1)
    below = filter(factor, range(options.n // unit * unit, 0, -unit))
    above = filter(factor, count(options.n // unit * unit + unit, unit))
    nearest = sorted(filter(None, (next(below, 0), next(above))), key=lambda n: abs(n - options.n))
    between = f" × a factor from {most}" + f" to {8 * most}" * (not options.lifting) if most > 1 else ""
    raise InputError(
        f"{options.n} is not {width} columns{between} × the size of a circulant; "
        f"the nearest length that can be had is {', and then '.join(map(str, nearest))}",
        ("n",),
    )
