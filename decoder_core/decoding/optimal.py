"""The `ml` and `lp` algorithms. Both start from min-sum's words, most of which the search already proves."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Floats
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.certificates.check import is_codeword
from decoder_core.certificates.ledger import Ledger
from decoder_core.decoders.interface import Decoded
from decoder_core.decoding.cheap_levels import try_search
from decoder_core.decoding.levels import settle_with_solver, unsettled
from decoder_core.lp.decoding import solve_lp


class Fractional(NamedTuple):
    """An optimum of the LP that is no codeword."""

    point: Floats
    value: float


def improve_to_ml(decoded: Decoded, ledger: Ledger, effort: Effort) -> None:
    try_search(ledger, np.flatnonzero(decoded.is_codeword), effort.budget, effort.threads)
    rows = unsettled(ledger, np.arange(len(ledger.words)), effort)
    settle_with_solver(ledger, rows, "exact", effort, decoded.is_codeword)


def improve_to_lp(decoded: Decoded, ledger: Ledger, effort: Effort) -> dict[int, Fractional]:
    """A frame with a fractional optimum gets a word that is not a codeword, so it cannot pass for one."""
    frames, fractional = ledger.frames, {}

    def settle(row: int, budget: Budget) -> bool:
        frame = frames.one(row)
        solution = solve_lp(frame, budget, want_unique=effort.want_unique)
        ledger.out_of_time[row] = solution.out_of_budget
        if solution.word is not None:
            ledger.replace_word(row, solution.word)
            decoded.is_codeword[row] = True
            if solution.certificate is not None:
                ledger.submit(row, solution.certificate, "lp")
        elif not solution.out_of_budget and not solution.infeasible:
            fractional[row] = Fractional(solution.point, solution.value)
            if not is_codeword(frame, rounded := (solution.point > 0.5).view(np.uint8)):
                ledger.replace_word(row, rounded)
        return not solution.out_of_budget

    # The channel's own word, if it is a codeword, is an optimum too.
    channel = (frames.llr < 0).view(np.uint8)
    clean = frames.satisfied_by(channel)
    for row in np.flatnonzero(clean & (channel != ledger.words).any(axis=1)).tolist():
        ledger.replace_word(row, channel[row])
    try_search(ledger, np.flatnonzero(decoded.is_codeword | clean), effort.budget, effort.threads, "lp")
    # A strict witness shows that the word is the LP's only optimum, so the solver would find just that.
    rows = np.flatnonzero(~(ledger.unique | clean))
    for row in rows.tolist():
        ledger.forget(row)
        ledger.replace_word(row, channel[row])
    decoded.is_codeword[:] = ledger.tried[:] = ledger.out_of_time[rows] = True
    decoded.is_codeword[rows] = False
    effort.in_turns(rows, settle)
    return fractional
