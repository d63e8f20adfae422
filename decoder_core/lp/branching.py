"""Which bit to branch on."""

import numpy as np

from decoder_core.base.arrays import Array, Bits, Floats
from decoder_core.certificates.bound import FREE
from decoder_core.lp.objective import VISIBLE_BITS, Objective
from decoder_core.lp.relaxation import fractional

LEAST_WEIGHT = 0.02
"""Added to each cost, so that an erased bit can be chosen too."""


def choose_bit(gamma: Floats, fixed: Array, objective: Objective, centre: Bits, point: Floats) -> int | None:
    """None if every bit is fixed."""
    free = fixed == FREE
    visible = np.abs(objective.costs) > 2.0**-VISIBLE_BITS
    disputed = free & (np.abs(point - centre) > 1e-6)
    if not (disputed & visible).any() and gamma[disputed].any():
        # Large LLRs that the centre goes against set the scale. Once they are fixed, the small ones show.
        overruled = free & visible & (centre != (gamma < 0))
        if overruled.any():
            return int(np.where(overruled, np.abs(gamma), -1).argmax())
    undecided = free & fractional(point)
    if undecided.any():
        # Both branches move a fractional bit far, and that raises the bound most if the bit is reliable.
        promise = point * (1 - point) * (np.abs(objective.costs) + LEAST_WEIGHT)
        return int(np.where(undecided, promise, -1).argmax())
    # A tie or a near tie, which a disputed bit parts from the centre; or else a failure of the solver.
    candidates = disputed if disputed.any() else free
    return int(np.where(candidates, np.abs(gamma), -1).argmax()) if candidates.any() else None
