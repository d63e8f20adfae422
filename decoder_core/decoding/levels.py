"""Try the levels of proof on a batch, cheapest first."""

import math

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.options import DecoderOptions, Level
from decoder_core.certificates.ledger import Ledger
from decoder_core.codes.frames import Frames
from decoder_core.decoders.min_sum import decode_on_lanes
from decoder_core.decoders.weights import critical_beta
from decoder_core.decoding.cheap_levels import try_messages, try_search
from decoder_core.lp.settle import CostlyLevel, settle_frame

_GUIDE = DecoderOptions(beta=0.7, max_iterations=8, stop="codeword")
"""A few iterations rank the bits better than many, which end sure of their errors."""


def prove(ledger: Ledger, rows: Array, level: Level, decoder: DecoderOptions | None, effort: Effort) -> None:
    """Look for proofs of the codewords in `rows`, up to `level`. A cheaper codeword refutes one."""
    if level == "none" or not len(rows):
        return
    ledger.tried[rows] = True
    for options in _message_sources(ledger.frames, level, decoder):
        try_messages(ledger, rows, options, effort.budget, effort.threads)
        rows = unsettled(ledger, rows, effort)
    if level == "messages" or not len(rows):
        return
    try_search(ledger, rows, effort.budget, effort.threads)
    if level != "search":
        settle_with_solver(ledger, unsettled(ledger, rows, effort), level, effort)


def unsettled(ledger: Ledger, rows: Array, effort: Effort) -> Array:
    settled = ledger.unique if effort.want_unique else ledger.certified
    return np.asarray(rows[~settled[rows]])


def _message_sources(frames: Frames, level: Level, decoder: DecoderOptions | None) -> list[DecoderOptions]:
    """The runs of min-sum whose messages may be a witness. `decoder` is the one that found the words."""
    decoder = decoder or DecoderOptions(algorithm="ml", beta=0.8)
    beta, critical = decoder.weight, frames.code.derived(critical_beta)
    traits = decoder.traits
    is_the_papers = (
        "consistent" in traits.gives
        and traits.runs == "lanes"
        and decoder.schedule == "flooding"
        and decoder.offset == 0
    )
    sources = [decoder] if is_the_papers and (beta <= critical or level == "messages") else []
    if level == "messages":
        # The theorem is about the fixed point, which the decoder may have stopped short of.
        settled = {"beta": min(beta, critical), "stop": "converged", "precision": "float64"}
        sources.append(DecoderOptions.parse({**settled, "max_iterations": max(decoder.max_iterations, 100)}))
    return sources


def settle_with_solver(
    ledger: Ledger, rows: Array, level: CostlyLevel, effort: Effort, has_codeword: Array | None = None
) -> None:
    """With `has_codeword`, the aim is the ML word: better words replace the ledger's, and set that flag."""

    def settle(row: int, budget: Budget) -> bool:
        attempt = settle_frame(
            ledger.frames.one(row),
            ledger.words[row].copy() if has_codeword is None or has_codeword[row] else None,
            level,
            budget,
            posterior=guide(ledger.frames, row),
            stop_at_better=has_codeword is None,
            want_unique=effort.want_unique,
        )
        ledger.out_of_time[row] = attempt.out_of_budget
        if attempt.word is None:
            return not attempt.out_of_budget
        if has_codeword is not None:
            ledger.replace_word(row, attempt.word)
            has_codeword[row] = True
        elif ledger.refute(row, attempt.word):
            return True
        if attempt.certificate is not None:
            ledger.submit(row, attempt.certificate, attempt.level)
        if not ledger.is_certified(row):
            ledger.note_bound(row, attempt.lower_bound)
        return not attempt.out_of_budget

    ledger.tried[rows] = ledger.out_of_time[rows] = True
    effort.in_turns(rows, settle)
    for row in rows[ledger.out_of_time[rows] & ~ledger.certified[rows]].tolist():
        if row not in ledger.gaps and (has_codeword is None or has_codeword[row]):
            ledger.note_bound(row, -math.inf)


def guide(frames: Frames, row: int) -> Floats:
    """Posteriors that rank a frame's bits for reprocessing."""
    posterior = decode_on_lanes(frames.take(slice(row, row + 1)), _GUIDE, Budget(), posterior=True).posterior
    assert posterior is not None
    return np.asarray(posterior[0])
