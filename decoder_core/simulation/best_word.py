"""A strong decoder, whose errors bound the ML error rate from above. It is never shown the word sent."""

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.effort import Effort
from decoder_core.codes.frames import Frames
from decoder_core.decoders.osd import reprocess
from decoder_core.decoding.levels import guide
from decoder_core.decoding.result import DecodeResult


def best_words(frames: Frames, result: DecodeResult, effort: Effort) -> Bits:
    """For each frame, the most likely codeword of the decoder's, the proofs' and reprocessing's."""
    words, failed = np.array(result.word), np.flatnonzero(~result.is_codeword)
    for row in failed.tolist():
        if (
            not effort.budget.exhausted
            and (word := reprocess(frames.one(row), guide(frames, row))) is not None
        ):
            words[row] = word
    return words
