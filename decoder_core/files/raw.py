"""Captures with no header. Only float32 is ever guessed, and only where no other type fits."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError

WHICH_TYPE = 'for raw values pass format="int8", or uint8, int16, uint16, float16, float32 or float64'
TO_DEMAP = "pass modulation to have them demapped, or in Python use read_symbols and demap"
IF_SYMBOLS = f"if the values are complex symbols (I and Q), {TO_DEMAP}"
CAPTURE_TYPES = {"cf32": "float32", "cf64": "float64", "cs16": "int16", "cs8": "int8", "cu8": "uint8"}
_SAMPLED = 2**14


def raw_values(data: bytes, type: str) -> Array:
    kind = np.dtype(type).newbyteorder("<")
    if len(data) % kind.itemsize:
        raise InputError(f"{len(data):,} bytes are no whole number of {type} values; {WHICH_TYPE}")
    return np.frombuffer(data, kind)


def guessed_float32(data: bytes, lengths: list[int], may_be_complex: bool) -> Array:
    values = raw_values(data, "float32")
    words, sizes = values.view("<u4"), np.abs(values[np.isfinite(values) & (values != 0)])
    like_doubles = len(values) % 2 == 0 and not words[::2].any() and words[1::2].any()
    if like_doubles or sizes.min(initial=1) < 1e-15 or sizes.max(initial=1) > 1e15 or _is_narrower(words):
        raise InputError(
            f"this binary file does not look like little-endian float32; {WHICH_TYPE}; {IF_SYMBOLS}"
        )
    if not may_be_complex and len(values) not in lengths and has_an_idle_axis(values[:_SAMPLED]):
        raise InputError(
            "every second float32 is zero or mere noise, as in complex samples (I/Q) of BPSK or in float64. "
            f'If all are LLRs, pass format="float32" or format="float64"; {IF_SYMBOLS}'
        )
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


def has_an_idle_axis(values: Array) -> bool:
    """Whether they are BPSK as I and Q in turn: on one axis 0, or only the noise that the other has too."""
    if len(values) % 2 or len(values) < 8 or not 0 < (top := np.abs(values).max()) < np.inf:
        return False
    idle, busy = sorted((values.astype(np.float64).reshape(-1, 2).T / top) ** 2, key=np.sum)
    power, idle_power, slack = busy.mean(), idle.mean(), len(busy) ** -0.5
    if idle_power < 1e-30 or len(busy) < 100 or idle_power > 0.6 * power:
        return bool(idle_power < 1e-30)
    kurtosis, idle_kurtosis = busy @ busy / len(busy) / power**2, idle @ idle / len(idle) / idle_power**2
    # Clipping and coarse rounding would bend the moments.
    is_bent = np.count_nonzero(busy == 1) > 1 + len(busy) // 50 or 5 * np.count_nonzero(idle) < 4 * len(idle)
    if is_bent or kurtosis > 2.5 or idle_kurtosis < max(2.9 - 8 * slack, kurtosis + 0.3):
        return False
    noise = power * (1 - np.sqrt((3 - kurtosis) / 2))
    return bool(abs(np.log(idle_power / max(noise, 1e-30))) < 0.1 + 7 * slack)
