"""Bracket the ML error rate: find where every ML decoder would fail, and where none would."""

from dataclasses import replace

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Indices
from decoder_core.base.effort import Effort
from decoder_core.base.options import Level
from decoder_core.certificates.ledger import Ledger
from decoder_core.codes.frames import Frames
from decoder_core.decoders.osd import reprocess
from decoder_core.decoding.levels import guide, prove
from decoder_core.decoding.result import DecodeResult
from decoder_core.simd.compiling import compiled


def judge_sent_words(
    frames: Frames, sent: Bits, wrong: Flags, result: DecodeResult, level: Level, effort: Effort
) -> dict[str, Flags]:
    """For each frame, the ML counts that it adds to."""
    ledger = Ledger(frames, sent)
    only_ml = ~wrong & result.unique
    beaten = np.zeros(len(frames), np.bool_)
    for row in np.flatnonzero(~only_ml).tolist():
        rival = result.better_word[row]
        if rival is None and wrong[row] and result.is_codeword[row]:
            rival = result.word[row]
        beaten[row] = rival is not None and ledger.is_cheaper(row, rival)
    _peel(frames.code.row_start, frames.code.edge_bit, frames.llr, np.flatnonzero(~only_ml), only_ml)

    # The decoder's own proofs have dealt with the sent word wherever it returned that word, and `lp` and
    # `ml` with every word, unless they stopped at a proof that leaves room for a tie.
    is_optimal = result.decoder is not None and result.decoder.traits.solver is not None
    tie_is_open = ~wrong & result.ml_certified & (level not in ("messages", "search"))
    untried = wrong & ~result.ml_certified & (not is_optimal)
    if level != "messages":  # That witness is about the decoder's own word.
        rows = np.flatnonzero(~(only_ml | beaten) & (tie_is_open | untried))
        prove(ledger, rows, level, None, replace(effort, want_unique=True))
    only_ml |= ledger.unique
    beaten[list(ledger.better_words)] = True

    for row in np.flatnonzero(wrong & ~(beaten | only_ml | ledger.certified | result.ml_certified)).tolist():
        if not effort.budget.exhausted:
            rival = reprocess(frames.one(row), guide(frames, row))
            beaten[row] = rival is not None and ledger.is_cheaper(row, rival)

    undecided, limited = ~(only_ml | beaten), result.timed_out | ledger.out_of_time
    return {
        "ml_certified": result.ml_certified,
        "ml_errors_at_least": beaten,
        "ml_errors_at_most": ~only_ml,
        "ml_ties": undecided & ~limited & (result.ml_certified | ledger.certified),
        "ml_work_limited": undecided & limited,
    }


@compiled
def _peel(row_start: Indices, edge_bit: Indices, llr: Array, rows: Array, determined: Flags) -> None:
    """Mark the frames whose known bits leave only one codeword, as on the BEC."""
    for row in rows:
        unknown = np.abs(llr[row]) < np.inf
        left, before = unknown.sum(), len(unknown)
        while 0 < left < before:
            before = left
            for check in range(len(row_start) - 1):
                count = last = 0
                for edge in range(row_start[check], row_start[check + 1]):
                    if unknown[edge_bit[edge]]:
                        count, last = count + 1, edge_bit[edge]
                if count == 1:
                    unknown[last], left = False, left - 1
        determined[row] = left == 0
