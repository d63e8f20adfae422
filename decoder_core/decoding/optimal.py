"""The `ml` and `lp` algorithms. Both start from min-sum's words, most of which the search already proves."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.options import DecoderOptions
from decoder_core.base.threads import for_each
from decoder_core.certificates.check import is_codeword
from decoder_core.certificates.ledger import Ledger
from decoder_core.decoders import osd
from decoder_core.decoders.interface import Decoded
from decoder_core.decoding.cheap_levels import try_search
from decoder_core.decoding.levels import settle_with_solver, unsettled
from decoder_core.lp.decoding import solve_lp

FIRST_WORD_LOOKUPS = 10**8
"""Enough for every pair of flips on a code of some 3,000 bits."""


class Fractional(NamedTuple):
    """An optimum of the LP that is no codeword."""

    point: Floats
    value: float


def improve_to_ml(decoded: Decoded, ledger: Ledger, options: DecoderOptions, effort: Effort) -> None:
    """Every frame has its OSD word before any has a solver, so a time limit leaves none worse than that."""
    every_row, failed = np.arange(len(ledger.frames)), ~decoded.is_codeword
    decoded.reprocessed = failed
    decoded.infeasible = infeasible = np.zeros_like(failed)
    infeasible[_offer_osd_words(decoded, ledger, every_row[failed], options, effort)] = True
    try_search(ledger, every_row[decoded.is_codeword], effort.budget, effort.threads)
    _offer_osd_words(decoded, ledger, every_row[~(failed | ledger.certified)], options, effort)
    settle_with_solver(
        ledger, unsettled(ledger, every_row[~infeasible], effort), "exact", effort, decoded.is_codeword
    )


def _offer_osd_words(
    decoded: Decoded, ledger: Ledger, rows: Array, options: DecoderOptions, effort: Effort
) -> list[int]:
    """Take OSD's words where they are cheaper. Returns the rows that have no codeword at all."""
    code, infeasible = ledger.frames.code, list[int]()
    if options.osd_order is not None:
        reaches = osd.reaches_of(code, options)
    elif len(rows) and code.m <= osd.MOST_CHECKS:
        reaches = osd.reaches_within(code.n, code.m, 2, FIRST_WORD_LOOKUPS)
    else:
        return infeasible

    def offer(rows: Array, _budget: Budget) -> None:
        frames = ledger.frames.take(rows)
        for words, found in (osd.guided(frames, reaches), osd.reprocess_frames(frames, None, reaches)):
            for row, word in zip(rows[found].tolist(), words[found], strict=True):
                if not decoded.is_codeword[row] or ledger.is_cheaper(row, word):
                    ledger.replace_word(row, word)
                    decoded.is_codeword[row] = True
        infeasible.extend(rows[~found].tolist())

    first, *rest = osd.pieces(code, rows, reaches, effort.threads) or [rows]
    offer(first, effort.budget)  # However little time there is.
    for_each(rest, offer, effort.budget, effort.threads)
    return infeasible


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
