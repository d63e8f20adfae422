"""The cyclic redundancy checks of 3GPP TS 38.212 §5.1, on bits, which need not fill whole bytes."""

from functools import cache

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.standards.segmentation import crc_length
from decoder_core.simd.compiling import compiled

_STRETCH, _LONGEST_CRC = 2048, 24


def with_crc(rows: Bits, generator: int) -> Bits:
    length = crc_length(generator)
    extended = np.concatenate((rows, np.zeros((len(rows), length), np.uint8)), axis=1)
    remainders = _remainders(extended, extended.shape[1], _powers(generator))
    extended[:, -length:] = remainders[:, None] >> np.arange(length)[::-1] & 1
    return extended


def passes_crc(rows: Bits, generator: int, length: int | None = None) -> Array:
    """For each row, whose first `length` bits end in their CRC. By default that is the whole row."""
    return np.asarray(
        _remainders(np.ascontiguousarray(rows), length or rows.shape[1], _powers(generator)) == 0
    )


@compiled
def _remainders(rows: Bits, length: int, powers: Array) -> Array:
    """In a stretch, the sum of the bits' own remainders. Unlike a shift register, that runs on vectors."""
    remainders = np.zeros(len(rows), np.int32)
    for index in range(len(rows)):
        for start in range(0, length, _STRETCH):
            bits = rows[index, start : min(start + _STRETCH, length)]
            first, total = len(powers) - len(bits), np.int32(0)
            own = powers[first:]
            for place in range(len(bits)):
                total = np.int32(total ^ (own[place] if bits[place] else np.int32(0)))
            for place in range(_LONGEST_CRC):
                total ^= powers[first - 1 - place] & -(remainders[index] >> place & 1)
            remainders[index] = total
    return remainders


@cache
def _powers(generator: int) -> Array:
    """The remainders of D^i, with i falling to 0."""
    powers = [1]
    while len(powers) < _STRETCH + _LONGEST_CRC:
        powers.append(min(powers[-1] << 1, powers[-1] << 1 ^ generator))
    return np.array(powers[::-1], np.int32)
