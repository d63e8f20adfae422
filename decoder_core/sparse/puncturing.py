"""Which bits are not sent: a list of indices, or text such as "2048-2559,7" or "last:512"."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.errors import InputError, LimitError, located, quoted
from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.sparse.edges import is_whole

Punctured = Sequence[int] | Array | str

_PART = re.compile(r"(first|last):([0-9]{1,10})|([0-9]{1,10})(?:-([0-9]{1,10}))?")


def punctured_bits(punctured: Punctured, n: int, field: str = "punctured") -> Indices:
    """The indices, ascending. Shortened bits are written in the same way."""
    with located(field):
        bits = _from_text(punctured, n, n) if isinstance(punctured, str) else _from_list(punctured, n)
        bits.sort()
        repeats = bits[1:][bits[1:] == bits[:-1]]
        if repeats.size:
            raise InputError(f"bit {repeats[0]} is listed twice; give the indices of the bits, not a mask")
        if len(bits) == n:
            raise InputError("at least one bit must be sent")
    return bits


def listed_bits(listed: Punctured, n: int) -> Indices:
    """The indices in the order given, repeats included. An array is held to a limit by its maker."""
    most = max(n, DEFAULT_LIMITS.max_bits)
    bits = _from_text(listed, n, most) if isinstance(listed, str) else _from_list(listed, n)
    if len(bits) > most and not isinstance(listed, np.ndarray):
        raise LimitError(f"{len(bits):,} bits sent is over the limit of {most:,}")
    return bits


def as_ranges(bits: Indices) -> str:
    """Indices, in any order, as the text that `listed_bits` reads."""
    firsts = bits[np.diff(bits, prepend=-2) != 1].tolist()
    lasts = bits[np.diff(bits, append=-2) != 1].tolist()
    return ",".join(str(a) if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True))


def _from_list(punctured: Sequence[int] | Array, n: int) -> Indices:
    if not isinstance(punctured, Iterable) or isinstance(punctured, bytes | dict) or np.isscalar(punctured):
        raise InputError(f'must be a list of bits, or text such as "last:512", not {quoted(punctured)}')
    is_indices = isinstance(punctured, np.ndarray) and punctured.dtype.kind in "iu" and punctured.ndim == 1
    if is_indices and not ((array := np.asarray(punctured)) < 0).any() and not (array >= n).any():
        return array.astype(np.int32)
    bits = np.atleast_1d(punctured).tolist() if isinstance(punctured, np.ndarray) else list(punctured)
    for bit in bits:
        if not (is_whole(bit) and 0 <= bit < n):
            raise InputError(f"a bit is a whole number from 0 to {n - 1}, not {quoted(bit)}")
    return np.array(bits, np.int32)


def _from_text(text: str, n: int, most: int) -> Indices:
    bits: list[int] = []
    for part in re.finditer("[^,]+", text.strip(" []")):
        match = _PART.fullmatch(part[0].strip())
        if not match:
            raise InputError(
                f'cannot read {quoted(part[0])}; write "7", "2048-2559", "first:104" or "last:512"'
            )
        if match[1]:
            start, stop = (0, int(match[2])) if match[1] == "first" else (n - int(match[2]), n)
        else:
            start, stop = int(match[3]), int(match[4] or match[3]) + 1
        if start < 0 or stop > n or (start >= stop and not match[1]):
            raise InputError(f"{quoted(part[0])} is not a range within the bits 0 to {n - 1}")
        bits.extend(range(start, stop))
        if len(bits) > most:
            raise InputError(f"the ranges overlap, and list more than {most:,} bits")
    return np.array(bits, np.int32)
