"""LP decoding: Feldman's relaxation (the paper's Problem-P), on HiGHS."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Bits, Floats
from decoder_core.base.budget import Budget
from decoder_core.certificates.bound import FREE
from decoder_core.certificates.certificate import Certificate
from decoder_core.certificates.exact_sums import exact_sum, nearest_float
from decoder_core.codes.frames import Frame
from decoder_core.lp.objective import VISIBLE_BITS, exponent_for, scaled
from decoder_core.lp.relaxation import NO_CUTS, fractional, relax
from decoder_core.lp.settle import settle_frame
from decoder_core.lp.solver import Status

CLIP = 2.0**24


@dataclass(frozen=True)
class LpSolution:
    point: Floats
    """The optimum: a codeword or a pseudo-codeword. If the solve did not finish, the last point reached."""
    value: float
    """γ · point, and infinite if the LP is infeasible."""
    integral: bool
    word: Bits | None
    """The optimum, if it is a codeword."""
    certificate: Certificate | None
    """Proposed for `word`. A near tie can leave a word without one."""
    out_of_budget: bool
    infeasible: bool
    rounds: int
    """Of adding violated inequalities."""


def solve_lp(frame: Frame, budget: Budget, *, want_unique: bool = False) -> LpSolution:
    """Minimise γ · x over the points that lie in every check's convex hull."""
    from decoder_core.lp.highs import HighsSolver  # highspy is slow to import.

    known = np.isinf(frame.llr)
    gamma = np.where(known, 0.0, frame.llr)
    fixed = np.where(known, frame.llr < 0, FREE).astype(np.int8)
    exponent, basis, rounds = exponent_for(gamma, None), None, 0
    while True:
        costs = scaled(gamma, exponent, CLIP)
        solver = HighsSolver(costs, fixed, basis, budget)
        status, more = relax(frame, solver, costs, math.inf, NO_CUTS, budget)
        basis, rounds = solver.basis(), rounds + more
        point = np.where(fractional(solver.point), solver.point, solver.point > 0.5)
        # Huge LLRs that the optimum agrees with hide the others, so solve again at the scale of those.
        paid = exact_sum(np.abs(gamma * (point - (gamma < 0))))
        finer = exponent_for(gamma, paid)
        if status != Status.OPTIMAL or finer > exponent - VISIBLE_BITS:
            break
        exponent = finer

    if status == Status.INFEASIBLE:
        return LpSolution(point, math.inf, False, None, None, False, True, rounds)
    value: Fraction = exact_sum(gamma * point)
    if status != Status.OPTIMAL or fractional(point).any():
        return LpSolution(
            point, nearest_float(value), False, None, None, status != Status.OPTIMAL, False, rounds
        )
    word = point.astype(np.uint8)
    attempt = settle_frame(frame, word, "lp", budget, want_unique=want_unique, start=basis)
    assert attempt.word is not None
    # It differs only where the solver's tolerance hid a cheaper codeword.
    word, point = attempt.word, attempt.word.astype(np.float64)
    value = exact_sum(gamma * point)
    return LpSolution(
        point, nearest_float(value), True, word, attempt.certificate, attempt.out_of_budget, False, rounds
    )
