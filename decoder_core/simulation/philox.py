"""Philox4x32-10 (Salmon et al.) on lanes: random bits as a function of a key and a counter.

With no state to carry, any worker can make any frame, and always the same one.
"""

from collections.abc import Sequence
from typing import NamedTuple

from decoder_core.simd.emitter import CHUNK, Emitter
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel

BLOCK = 4 * CHUNK
"""The 32-bit words that one call gives."""
NOISE, FINER_NOISE, MESSAGES, FADING = range(4)

_MULTIPLIERS = (0xD2511F53, 0xCD9E8D57)
_KEY_STEPS = (0x9E3779B9, 0xBB67AE85)


class Stream(NamedTuple):
    key: int
    number: int
    """Of a frame, or of a group of frames."""


def philox(emit: Emitter, stream: Stream, purpose: int, start: Lanes) -> Sequence[Lanes]:
    """The words of a stream from `start`, a multiple of `BLOCK`, as four vectors.

    Each word sits in the low half of 64 bits, which is where the CPU's multiplier wants it.
    """
    key, index = emit.index(stream.key), emit.index(stream.number)
    first = emit.count_up("int64", CHUNK) + (start >> 2)
    words = [first, first.like(purpose), first.like(index), first.like(index >> 32)]
    keys = [key, key >> 32]
    for _ in range(10):
        left, right = ((words[2 * side] & 0xFFFFFFFF) * _MULTIPLIERS[side] for side in range(2))
        words = [(right >> 32) ^ words[1] ^ keys[0], right, (left >> 32) ^ words[3] ^ keys[1], left]
        keys = [half + step for half, step in zip(keys, _KEY_STEPS, strict=True)]
    return [word.to("int32") for word in words]


@Kernel
def fill_with_words(emit: Emitter, purpose: int, stream: Stream, row: Lanes, count: Lanes) -> None:
    """`row` must have room for `count` words, rounded up to a whole `BLOCK`."""
    words = emit.memory(row, "int32", CHUNK, 1)
    for start in emit.range(0, count, BLOCK):
        for part, vector in enumerate(philox(emit, stream, purpose, start)):
            words[start + part * CHUNK] = vector
