"""The one conversion of a caller's numbers to floats: exact or refused, since a proof is about them."""

import math
import re
import sys
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, Location, quoted
from decoder_core.simd.float_mode import in_standard_float_mode

_KNOWN_BITS = {"inf": math.inf, "+inf": math.inf, "-inf": -math.inf}
_DIGITS_AS_ZERO = bytes(
    48 if byte in b"0123456789" else byte if byte == ord(".") else 32 for byte in range(256)
)


@in_standard_float_mode
def exact_floats(array: Array, loc: Location = ()) -> Array:
    """C-ordered float32 if that holds every value of the array's type, and otherwise float64."""
    is_narrow = array.dtype.itemsize <= (4 if array.dtype.kind == "f" else 2)
    with np.errstate(over="ignore", under="ignore"):
        floats = np.ascontiguousarray(array, np.float32 if is_narrow else np.float64)
    if array.dtype.itemsize > 8:
        _require_same(np.array_equal(floats, array, equal_nan=True), loc)
    elif array.dtype.itemsize == 8 and array.dtype.kind != "f":
        large = np.abs(floats) >= 2.0**53
        _require_same(floats[large].tolist() == array[large].tolist(), loc)
    return floats


def exact_float(value: Any, loc: Location = ()) -> float:
    """One number, or "inf" or "-inf"."""
    if isinstance(value, str) and value in _KNOWN_BITS:
        return _KNOWN_BITS[value]
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise InputError(f'must be a number, "inf" or "-inf", not {quoted(value)}', loc)
    if isinstance(value, np.generic):
        return _exact_scalar(value, loc)
    if isinstance(value, int) and (abs(value) > sys.float_info.max or float(value) != value):
        raise InputError(f"{quoted(value)} is a whole number that float64 cannot hold exactly", loc)
    return float(value)


def may_hold_long_integers(text: bytes | bytearray, digits: int) -> bool:
    """A quick look for so many digits in a row, other than after a decimal point."""
    marks = text.translate(_DIGITS_AS_ZERO)
    return marks.startswith(b"0" * digits) or b" " + b"0" * digits in marks


def refuse_rounded_integers(text: bytes) -> None:
    """In text, a decimal fraction stands for the nearest float64, but a whole number for itself."""
    if may_hold_long_integers(text, 16):
        for found in re.finditer(rb"(?<![\w.])0*+(\d{16,309}+)(?:\.0*+)?+(?![\w.])", text):
            exact_float(int(found[1]))


@in_standard_float_mode
def _exact_scalar(value: np.generic, loc: Location) -> float:
    return float(exact_floats(np.array([value]), loc)[0])


def _require_same(is_same: bool, loc: Location) -> None:
    if not is_same:
        raise InputError("holds values that float64 would round; convert them yourself", loc)
