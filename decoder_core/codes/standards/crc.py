"""The cyclic redundancy checks of 3GPP TS 38.212 §5.1, on bits, which need not fill whole bytes."""

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.simd.compiling import compiled

CRC24A, CRC24B, CRC16 = 0x1864CFB, 0x1800063, 0x11021
"""The generator polynomials, with D^i as bit i."""


def crc_length(generator: int) -> int:
    return generator.bit_length() - 1


def with_crc(rows: Bits, generator: int) -> Bits:
    length = crc_length(generator)
    extended = np.pad(rows, ((0, 0), (0, length)))
    extended[:, -length:] = _remainders(extended, generator, length)[:, None] >> np.arange(length)[::-1] & 1
    return extended


def passes_crc(rows: Bits, generator: int) -> Array:
    """For each row, which ends in its CRC."""
    return np.asarray(_remainders(np.ascontiguousarray(rows), generator, crc_length(generator)) == 0)


@compiled
def _remainders(rows: Bits, generator: int, length: int) -> Array:
    remainders = np.zeros(len(rows), np.int64)
    for index, row in enumerate(rows):
        remainder = 0
        for bit in row:
            remainder = remainder << 1 | bit
            remainder ^= generator & -(remainder >> length)
        remainders[index] = remainder
    return remainders
