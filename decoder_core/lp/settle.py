"""Try the costly levels of proof, from the cheapest, until one of them settles the frame."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from decoder_core.base.arrays import Bits, Floats
from decoder_core.base.budget import Budget
from decoder_core.certificates.certificate import Certificate, level_of
from decoder_core.certificates.exact_sums import nearest_float
from decoder_core.codes.dense_elimination import can_eliminate
from decoder_core.codes.frames import Frame
from decoder_core.decoders.osd import reprocess, reprocessing_work
from decoder_core.lp.branch_and_cut import Search
from decoder_core.lp.incumbent import Incumbent
from decoder_core.lp.relaxation import NO_CUTS, Cutting
from decoder_core.lp.solver import Basis

CostlyLevel = Literal["lp", "cuts", "exact"]

AT_THE_ROOT: dict[CostlyLevel, Cutting] = {
    "lp": NO_CUTS,
    "cuts": Cutting(rounds=300, patience=15, least_gain=0.05),
    "exact": Cutting(rounds=200, patience=5, least_gain=0.1),  # Once cuts slow down, branching is cheaper.
}
IN_THE_TREE = Cutting(rounds=30, patience=3, least_gain=0.2)


@dataclass(frozen=True)
class Attempt:
    word: Bits | None
    """The best codeword found."""
    certificate: Certificate | None
    """Proposed for `word`, and still to be checked."""
    level: CostlyLevel
    """The cheapest level that describes `certificate`."""
    lower_bound: float
    """No codeword costs less."""
    out_of_budget: bool
    """Time, work or memory ran out. There is still a certificate if only uniqueness was left to show."""
    infeasible: bool
    """There is no codeword at all."""


def settle_frame(
    frame: Frame,
    word: Bits | None,
    level: CostlyLevel,
    budget: Budget,
    *,
    posterior: Floats | None = None,
    stop_at_better: bool = False,
    want_unique: bool = False,
    start: Basis | None = None,
) -> Attempt:
    """Look for a proof of the codeword `word`, or for a cheaper codeword and a proof of that.

    `posterior` guides the search for codewords. `stop_at_better` returns at the first one that is cheaper
    than `word`. `want_unique` goes on until the proof shows that no other word ties, or one is found that
    does. `start` is where an earlier solve of this frame's LP ended.
    """
    best = Incumbent(frame, word)
    if word is None and can_eliminate(frame.code) and not budget.exhausted:
        budget.spend(reprocessing_work(frame.code, 2))
        best.offer(reprocess(frame, posterior))
        if best.word is None:
            return Attempt(None, None, level, math.inf, out_of_budget=False, infeasible=True)
    search = Search(frame, best, budget, stop_at_better)
    search.root.start = start
    _run(search, level, [None] if posterior is None else [None, posterior])
    certificate, proven = search.tree.certificate(), best.word
    if certificate is None:
        bound = search.lowest_bound if best.word is None else min(search.lowest_bound, best.cost)
        return Attempt(best.word, None, level, _rounded_down(bound), search.out_of_budget, infeasible=False)
    if proven is None:
        return Attempt(None, None, level, math.inf, out_of_budget=False, infeasible=True)

    if want_unique and search.tolerant and not best.tied:
        search.seek_unique()
        _run(search, level, [])
        if search.finished:
            certificate = search.tree.certificate() or certificate
    cut_short = not search.finished and search.out_of_budget
    return Attempt(proven, certificate, level_of(certificate), _rounded_down(best.cost), cut_short, False)


def _run(search: Search, level: CostlyLevel, guides: list[Floats | None]) -> None:
    def goes_on() -> bool:
        return not search.finished and not search.must_stop

    can_cut = can_eliminate(search.frame.code)
    if goes_on():
        search.advance(NO_CUTS, may_branch=False)
    improvements = search.best.improvements
    for reliability in guides:
        if goes_on():
            search.best.reprocess(reliability, search.budget)
    if level == "lp" and search.best.improvements == improvements:
        return
    cutting = AT_THE_ROOT[level] if can_cut else NO_CUTS
    while goes_on() and search.advance(cutting, may_branch=level == "exact"):
        cutting = IN_THE_TREE if can_cut else NO_CUTS


def _rounded_down(value: Fraction | float) -> float:
    near = nearest_float(value)
    return near if near <= value else math.nextafter(near, -math.inf)
