"""The levels that need no solver, `messages` and `search`, over a batch."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions, Level
from decoder_core.base.threads import for_each
from decoder_core.certificates.exact_sums import step_of
from decoder_core.certificates.ledger import Ledger
from decoder_core.certificates.local_check import LocalWitnesses
from decoder_core.decoders.min_sum import decode_on_lanes
from decoder_core.witnesses import messages, pseudo_codewords
from decoder_core.witnesses.search.driver import SPLITTING, SWEEPS, propose

EDGES_AT_ONCE = 2**21
"""Witnesses are as large as the graph, so a batch is proven in pieces."""


def try_messages(ledger: Ledger, rows: Array, options: DecoderOptions, budget: Budget, threads: int) -> None:
    """Decodes again for the messages, which for a whole batch would be too many to keep."""

    def prove(rows: Array, budget: Budget) -> None:
        frames, words = ledger.frames.take(rows), ledger.words[rows]
        decoded = decode_on_lanes(frames, options, budget, messages=True)
        assert decoded.to_bit is not None
        shares = messages.paper_witness(frames, words, decoded.to_bit)
        proven = ledger.submit_local(rows, messages.on_coarse_grid(frames, shares), "messages")
        for index in np.flatnonzero(~proven):
            if not budget.exhausted and (leaf := messages.on_fine_grid(frames, words[index], shares[index])):
                ledger.submit(int(rows[index]), leaf, "messages")
        ledger.out_of_time[rows] = budget.exhausted

    ledger.out_of_time[rows] = True
    for_each(_pieces(ledger, rows, threads), prove, budget, threads)


def try_search(ledger: Ledger, rows: Array, budget: Budget, threads: int, level: Level = "search") -> None:
    """`level` is what the proofs are put down to."""

    def sweep(rows: Array, budget: Budget) -> None:
        if ledger.frames.code.derived(pseudo_codewords.is_worth_trying):
            is_over[rows] = pseudo_codewords.are_beaten(ledger.frames.take(rows), ledger.words[rows])
            ledger.out_of_time[rows] = ~is_over[rows]
            if not len(rows := rows[~is_over[rows]]):
                return
        witnesses, _ = propose(SWEEPS, ledger.frames.take(rows), ledger.words[rows], budget)
        is_over[rows] = ledger.submit_local(rows, witnesses, level)

    def split(rows: Array, budget: Budget) -> None:
        witnesses, ended = propose(SPLITTING, ledger.frames.take(rows), ledger.words[rows], budget)
        is_over[rows] = ledger.submit_local(rows, witnesses, level)
        for index in np.flatnonzero(ended & ~is_over[rows]):
            if budget.exhausted:
                break
            _settle_ties(ledger, int(rows[index]), witnesses, int(index), level)
            ledger.out_of_time[rows[index]] = False

    is_over = np.zeros(len(ledger.frames), np.bool_)
    ledger.out_of_time[rows] = True
    for_each(_pieces(ledger, rows, threads), sweep, budget, threads)
    if len(rest := rows[~is_over[rows]]):
        for_each(_pieces(ledger, rest, threads), split, budget, threads)


def _settle_ties(ledger: Ledger, row: int, witnesses: LocalWitnesses, index: int, level: Level) -> None:
    """The search wants room at every bit, and a tie leaves none. Two kinds of tie can still be proven."""
    frame, word = ledger.frames.one(row), ledger.words[row]
    if ledger.is_certified(row):
        return
    if (np.where(word, -frame.llr, frame.llr) >= 0).all():
        nothing_owed = LocalWitnesses(np.zeros((1, frame.code.edges), np.int32), np.zeros(1, np.int32))
        ledger.submit_local(np.array([row]), nothing_owed, level)
    elif step_of(frame) >= np.ldexp(64.0, witnesses.exponent[index]):
        # Costs come in steps, as on the BSC, so a witness that falls short by less than one is enough.
        ledger.submit(row, witnesses.leaf(frame.code, index, word), level)


def _pieces(ledger: Ledger, rows: Array, threads: int) -> list[Array]:
    size = max(min(EDGES_AT_ONCE // (ledger.frames.code.edges + 1), max(-(-len(rows) // threads), 16)), 1)
    return [rows[start : start + size] for start in range(0, len(rows), size)]
