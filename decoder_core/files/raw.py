"""Captures with no header. Only float32 is ever guessed, and only where no other type fits."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError

WHICH_TYPE = 'for raw values pass format="int8", or uint8, int16, uint16, float16, float32 or float64'
_SAMPLED = 2**14


def raw_values(data: bytes, type: str) -> Array:
    kind = np.dtype(type).newbyteorder("<")
    if len(data) % kind.itemsize:
        raise InputError(f"{len(data):,} bytes are no whole number of {type} values; {WHICH_TYPE}")
    return np.frombuffer(data, kind)


def guessed_float32(data: bytes, lengths: list[int]) -> Array:
    values = raw_values(data, "float32")
    words, sizes = values.view("<u4"), np.abs(values[np.isfinite(values) & (values != 0)])
    if len(values) not in lengths and _is_complex(values[:_SAMPLED]):
        raise InputError(
            "every second float32 is zero or mere noise, as in complex samples (I/Q) of BPSK or in float64. "
            'Save the real parts alone, or pass format="float64", or format="float32" if all are LLRs'
        )
    like_doubles = len(values) % 2 == 0 and not words[::2].any() and words[1::2].any()
    if like_doubles or sizes.min(initial=1) < 1e-15 or sizes.max(initial=1) > 1e15 or _is_narrower(words):
        raise InputError(f"this binary file does not look like little-endian float32; {WHICH_TYPE}")
    return values


def _is_narrower(words: Array) -> bool:
    """In values of one or two bytes, byte 1 of four is spread like byte 3. In float32 it is anything."""
    distinct = np.unique(words[:_SAMPLED] & 0x7FFFFFFF)
    distinct = distinct[(distinct > 0) & (distinct < 0x7F800000)]
    if len(distinct) < 4:
        return False
    top, middle = (distinct >> 24) & 0x7F, (distinct >> 8) & 0x7F
    low, high = np.percentile(top, (3, 97), method="nearest")
    return bool(np.mean((middle >= low) & (middle <= high)) > 0.7)


def _is_complex(values: Array) -> bool:
    """Whether the odd places are 0, or Gaussian noise beside a signal in the even ones."""
    if len(values) % 2 or len(values) < 8 or not np.isfinite(values).all():
        return False
    real, imaginary = values.astype(np.float64).reshape(-1, 2).T ** 2
    if not (imaginary.any() and real.any()):
        return bool(real.any())
    if len(real) < 64 or imaginary.mean() > 0.6 * real.mean():
        return False
    real_kurtosis, imaginary_kurtosis = ((part**2).mean() / part.mean() ** 2 for part in (real, imaginary))
    return bool(real_kurtosis < 2.5 and imaginary_kurtosis > max(2.4, real_kurtosis + 0.3))
