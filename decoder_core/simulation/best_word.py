"""A strong decoder, whose errors bound the ML error rate from above. It is never shown the word sent."""

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.budget import Budget
from decoder_core.codes.dense_elimination import can_eliminate
from decoder_core.codes.frames import Frames
from decoder_core.decoders.osd import guided, pieces, reaches_within, reprocess_frames, reprocessing_work
from decoder_core.decoding.result import DecodeResult

ORDER = 3
SHORT = 256
"""In longer codes, most codewords go unproven and are seldom wrong, so only failures are reprocessed."""


def best_words(frames: Frames, result: DecodeResult, budget: Budget) -> Bits:
    """For each frame, the most likely codeword of the decoder's, the proofs' and two runs of OSD."""
    code, words, failed = frames.code, np.array(result.word), ~result.is_codeword
    if failed.any():  # The message may be right all the same.
        words[failed] = code.encode(words[failed][:, code.information_positions])
    for row, better in enumerate(result.better_word):
        if better is not None:
            words[row] = better
    if not can_eliminate(code) or reprocessing_work(code, ORDER) > budget.work:
        return words
    reaches = reaches_within(code.n, code.m, ORDER)
    for rows in pieces(code, np.flatnonzero(~result.ml_certified if code.n <= SHORT else failed), reaches, 1):
        if budget.exhausted:
            break
        part = frames.take(rows)
        least = np.where(part.satisfied_by(words[rows]), part.cost_of(words[rows]), np.inf)
        for candidates, found in (guided(part, reaches), reprocess_frames(part, None, reaches)):
            cost = np.where(found, part.cost_of(candidates), np.inf)
            words[rows[cost < least]] = candidates[cost < least]
            least = np.minimum(least, cost)
    return words
