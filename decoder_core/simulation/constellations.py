"""The point of each label, for every modulation.

QPSK and QAM are those of 3GPP TS 38.211 §5.1, and 8PSK and APSK those of ETSI EN 302 307-1 §5.4 (DVB-S2).
"""

import cmath
import math
import re
from collections.abc import Sequence
from typing import Any, TypeVar

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.codes.standards.dvbs2 import nominal_rate
from decoder_core.simulation.symbol_options import SymbolOptions

_RINGS: dict[str, list[tuple[int, tuple[int, ...]]]] = {
    "8psk": [(0, (1, 0, 4, 6, 2, 3, 7, 5))],
    "16apsk": [(45, (12, 14, 15, 13)), (15, (4, 0, 8, 10, 2, 6, 7, 3, 11, 9, 1, 5))],
    "32apsk": [
        (45, (17, 21, 23, 19)),
        (15, (16, 0, 1, 5, 4, 20, 22, 6, 7, 3, 2, 18)),
        (0, (24, 8, 25, 9, 13, 29, 12, 28, 30, 14, 31, 15, 11, 27, 10, 26)),
    ],
}
"""From the innermost ring: the first point's angle in degrees, and the labels anticlockwise from there."""
_RATIOS: dict[str, dict[str | None, tuple[float, ...]]] = {
    "16apsk": {
        "2/3": (3.15,), "3/4": (2.85,), "4/5": (2.75,), "5/6": (2.70,), "8/9": (2.60,), "9/10": (2.57,),
    },
    "32apsk": {
        "3/4": (2.84, 5.27), "4/5": (2.72, 4.87), "5/6": (2.64, 4.64), "8/9": (2.54, 4.33),
        "9/10": (2.53, 4.30),
    },
}  # fmt: skip
"""The standard's Tables 9 and 10, by the code's rate."""
_INTERLEAVED = re.compile(r"(?P<family>nr|dvbs2)-\d+-\d+(-bg\d)?(-rv\d)?(-q(?P<q>\d+))?")

Symbols = TypeVar("Symbols", bound=SymbolOptions)


def points_of(symbols: SymbolOptions) -> Array:
    """By label, with a mean energy of 1. APSK must have its `ring_ratios`."""
    size = symbols.bits_per_symbol
    if symbols.constellation:
        points = np.array(symbols.constellation).view(complex).ravel()
    elif rings := _RINGS.get(symbols.modulation or ""):
        points = np.empty(2**size, complex)
        for radius, (first, labels) in zip((1, *(symbols.ring_ratios or ())), rings, strict=True):
            for step, label in enumerate(labels):
                points[label] = cmath.rect(radius, math.radians(first + 360 * step / len(labels)))
    else:
        signs = list(1.0 - 2.0 * label_bits(size))
        return np.asarray(
            amplitude(signs[::2], size) + 1j * (amplitude(signs[1::2], size) if size > 1 else 0)
        )
    return np.asarray(points * (math.sqrt(len(points)) / math.hypot(*points.view(float))))


def has_separate_axes(symbols: SymbolOptions) -> bool:
    """Whether a symbol's even bits choose its real part, and its odd bits its imaginary part."""
    return symbols.modulation not in (None, *_RINGS)


def amplitude(signs: Sequence[Any], bits_per_symbol: int) -> Any:
    """On one axis of QAM, from 1 − 2b for each of its bits b: numbers, arrays or `Lanes`."""
    level = signs[-1]
    for depth, sign in enumerate(reversed(signs[:-1]), 1):
        level = sign * (-level + 2**depth)
    return level * (1 if bits_per_symbol == 1 else math.sqrt(1.5 / (2**bits_per_symbol - 1)))


def label_bits(size: int) -> Array:
    """A row for each bit of a symbol, and a column for each label."""
    return np.arange(2**size) >> np.arange(size)[::-1, None] & 1


def labels_of(bits: Bits, size: int) -> Array:
    return np.asarray(sum(bits[..., j::size].astype(np.intp) << (size - 1 - j) for j in range(size)))


def with_ring_ratios(symbols: Symbols, code: Code | None) -> Symbols:
    if symbols.ring_ratios or not (ratios := _RATIOS.get(symbols.modulation or "")):
        return symbols
    if (rate := nominal_rate(code.standard if code else None)) in ratios:
        return symbols.model_copy(update={"ring_ratios": ratios[rate]})
    cause = f"DVB-S2 has no {symbols.modulation} at rate {rate}" if rate else "only a DVB-S2 code gives them"
    raise InputError(
        f"are needed, since {cause}; at rate 3/4 they are {list(ratios['3/4'])}", ("ring_ratios",)
    )


def interleaver_warnings(code: Code, symbols: SymbolOptions) -> list[str]:
    named, bits = _INTERLEAVED.fullmatch(code.standard or ""), symbols.bits_per_symbol
    if not (named and symbols.modulation and bits > 2 and int(named["q"] or 1) != bits):
        return []
    if has_separate_axes(symbols) != (named["family"] == "nr"):  # The standard has no such modulation.
        return []
    standard = "5G" if named["family"] == "nr" else "DVB-S2"
    return [
        f"{standard} interleaves the bits for {symbols.modulation}, and this code does not, so it errs more: "
        f"end its name in -q{bits}"
    ]
