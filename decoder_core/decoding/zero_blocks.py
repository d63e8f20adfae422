"""Whether a code block of zeros was really received.

Zeros pass every CRC, and are also what a decoder gives for the bits that it knows nothing of.
"""

import numpy as np

from decoder_core.base.arrays import Array, Flags
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.options import DecodeOptions, DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.decoding.true_scale import FEWEST
from decoder_core.decoding.unsigned import unsigned_signal
from decoder_core.decoding.warnings import is_unsigned

_PLAIN = DecoderOptions(schedule="layered", stop="codeword")
"""It does not mind the LLRs' scale, so zeros that are plain to see pass whatever the caller's options."""


def zeros_were_received(frames: Frames, decoder: DecoderOptions | None, effort: Effort) -> Flags:
    """For each frame, whether its LLRs really lead to the message of zeros.

    Negating the LLRs where the word of an all-ones message has a 1 gives the frame that this message would
    have met, with the same noise. A decoder that finds all k ones there has no tie to thank for it. Noise
    does that once in 2^k frames, and k includes the CRC.
    """
    code, values = frames.code, frames.given
    mirrored = values * code.derived(_signs_of_ones)
    is_found, is_open = np.zeros(len(values), bool), np.ones(len(values), bool)
    for row in np.flatnonzero(values.min(axis=1) >= 0).tolist():
        is_open[row] = not _are_no_llrs(frames.take(slice(row, row + 1)))
    # The plain decoder is quick, and runs even if the search for proofs has used up the time.
    for options, allowed in ((decoder or _PLAIN, effort), (_PLAIN, Effort(Budget(), effort.threads))):
        if len(rows := np.flatnonzero(is_open & ~is_found)):
            left = Frames.received(code, mirrored[rows])
            words = decode_frames(left, DecodeOptions(decoder=options, certify="none"), allowed).word
            is_found[rows] = words[:, : code.k].all(axis=1)
    return is_found


def _signs_of_ones(code: Code) -> Array:
    return 1 - 2 * code.send(code.encode(np.ones(code.k, np.uint8))[0]).astype(np.float32)


def _are_no_llrs(frame: Frames) -> bool:
    """Hard bits, or a signal without its signs. A few zeros among ones are erasures, not bits.

    The other warnings about values that are never negative can be wrong about faded or QAM zeros.
    """
    values = np.sort(frame.given[np.isfinite(frame.given)]).astype(np.float64)
    if (values % 1).any():
        return values[0] < values[-1] and len(values) >= FEWEST and bool(unsigned_signal(values, frame))
    return bool(np.mean(frame.given == 1) < 2 / 3 and is_unsigned(frame.as_floats()))
