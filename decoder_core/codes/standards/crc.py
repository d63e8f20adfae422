"""The cyclic redundancy checks of 3GPP TS 38.212 §5.1, on bits, which need not fill whole bytes."""

from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.standards.segmentation import crc_length
from decoder_core.simd.compiling import compiled


def with_crc(rows: Bits, generator: int) -> Bits:
    length = crc_length(generator)
    remainders = _remainders(rows, _powers(generator, rows.shape[1] + length), rows.shape[1])
    return np.concatenate((rows, (remainders[:, None] >> np.arange(length)[::-1] & 1).astype(np.uint8)), 1)


def passes_crc(rows: Bits, generator: int, length: int | None = None) -> Array:
    """For each row, whose first `length` bits end in their CRC. By default that is the whole row."""
    length = length or rows.shape[1]
    return np.asarray(_remainders(np.ascontiguousarray(rows), _powers(generator, length), length) == 0)


@compiled
def _remainders(rows: Bits, powers: Array, length: int) -> Array:
    """The sum of each bit's own remainder. Unlike a shift register, that runs on vectors."""
    remainders = np.zeros(len(rows), np.int32)
    for index in range(len(rows)):
        row, total = rows[index], np.int32(0)
        for place in range(length):
            total = np.int32(total ^ (powers[place] if row[place] else np.int32(0)))
        remainders[index] = total
    return remainders


@lru_cache(maxsize=8)
def _powers(generator: int, count: int) -> Array:
    return _descending_powers(generator, crc_length(generator), count)


@compiled
def _descending_powers(generator: int, length: int, count: int) -> Array:
    powers, power = np.empty(count, np.int32), 1
    for place in range(count - 1, -1, -1):
        powers[place] = power
        power = power << 1 ^ generator & -(power >> length - 1)
    return powers
