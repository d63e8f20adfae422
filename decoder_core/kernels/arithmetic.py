"""How messages add, weigh and take a sign in each precision.

A known bit is held as `certain`: infinity, or the largest integer. Looking out for it costs time, so only the
frames that have known bits run with `known_bits` on.
"""

import math
from abc import ABC, abstractmethod

import numpy as np

from decoder_core.simd.integers import negated_where_negative, times_fraction
from decoder_core.simd.lanes import Lanes

TYPICAL_LLR = {"int16": 128.0, "int8": 12.0}
"""What a frame's typical LLR is scaled to."""
MESSAGE_CEILING = {"float32": 2.0**100, "float64": 2.0**1000, "int16": 2047, "int8": 63}
"""Check messages saturate here, so that a float posterior stays finite for any number of iterations."""
LLR_CEILING = {"int16": 8191, "int8": 126}


class Arithmetic(ABC):
    certain: float

    def __init__(self, dtype: str, known_bits: bool) -> None:
        self.dtype = dtype
        self.known_bits = known_bits
        self.ceiling = MESSAGE_CEILING[dtype]

    def is_certain(self, value: Lanes) -> Lanes:
        return abs(value).equals(self.certain)

    def add(self, posterior: Lanes, message: Lanes) -> Lanes:
        """A known bit keeps its value, and a certain message makes a bit known."""
        total = self._add(posterior, message)
        if not self.known_bits:
            return total
        return self._unless_certain(posterior, self._unless_certain(message, self._uncertain(total)))

    def subtract(self, posterior: Lanes, message: Lanes) -> Lanes:
        rest = self._subtract(posterior, message)
        return self._unless_certain(posterior, self._uncertain(rest)) if self.known_bits else rest

    def landed(self, message: Lanes, before: Lanes, after: Lanes) -> Lanes:
        """The part of `message` that saturation let into a posterior."""
        return self.is_certain(after).select(message, after - before) if self.known_bits else after - before

    def weigh(self, magnitude: Lanes, beta: Lanes) -> Lanes:
        """β · `magnitude`, saturated. `beta` comes from `weight`."""
        weighted = self.multiply(magnitude.min(self.ceiling, unsigned=True), beta)
        return self._unless_certain(magnitude, weighted) if self.known_bits else weighted

    def less_offset(self, magnitude: Lanes, offset: Lanes) -> Lanes:
        reduced = magnitude.max(offset, unsigned=True) - offset
        return self._unless_certain(magnitude, reduced) if self.known_bits else reduced

    def _unless_certain(self, value: Lanes, otherwise: Lanes) -> Lanes:
        return self.is_certain(value).select(value, otherwise)

    @abstractmethod
    def with_sign(self, value: Lanes, signs: Lanes) -> Lanes:
        """`value`, negated where the integers `signs` are negative."""

    @abstractmethod
    def weight(self, beta: Lanes, width: int) -> Lanes:
        """A float64 scalar β, in the form that `weigh` takes."""

    @abstractmethod
    def quantise(self, scaled: Lanes, ceiling: Lanes) -> Lanes:
        """Finite floats in this precision. Integers are also held to the scalar `ceiling`."""

    @abstractmethod
    def _add(self, left: Lanes, right: Lanes) -> Lanes: ...

    @abstractmethod
    def _subtract(self, left: Lanes, right: Lanes) -> Lanes: ...

    @abstractmethod
    def multiply(self, magnitude: Lanes, beta: Lanes) -> Lanes: ...

    def _uncertain(self, value: Lanes) -> Lanes:
        return value


class Floating(Arithmetic):
    certain = math.inf

    def with_sign(self, value: Lanes, signs: Lanes) -> Lanes:
        return (value.as_integers() ^ (signs & np.iinfo(signs.dtype).min)).view(self.dtype)

    def weight(self, beta: Lanes, width: int) -> Lanes:
        return beta.to(self.dtype).spread(width)

    def quantise(self, scaled: Lanes, ceiling: Lanes) -> Lanes:
        return scaled.to(self.dtype).clip(self.ceiling)

    def _add(self, left: Lanes, right: Lanes) -> Lanes:
        return left + right

    def _subtract(self, left: Lanes, right: Lanes) -> Lanes:
        return left - right

    def multiply(self, magnitude: Lanes, beta: Lanes) -> Lanes:
        return magnitude * beta


class Saturating(Arithmetic):
    def __init__(self, dtype: str, known_bits: bool) -> None:
        super().__init__(dtype, known_bits)
        self.certain = np.iinfo(dtype).max

    def with_sign(self, value: Lanes, signs: Lanes) -> Lanes:
        return negated_where_negative(value, signs)

    def weight(self, beta: Lanes, width: int) -> Lanes:
        # Just below β and odd, so that halves round towards zero whatever their sign. 1 is still exact.
        fraction = ((beta * 2**15).to("int32") - 1 | 1).max(0).to("int16")
        return fraction.spread(width if self.dtype == "int16" else width // 2)

    def quantise(self, scaled: Lanes, ceiling: Lanes) -> Lanes:
        clipped = scaled.clip(ceiling.min(LLR_CEILING[self.dtype]))
        return clipped.intrinsic("roundeven").to("int32").to(self.dtype)

    def _add(self, left: Lanes, right: Lanes) -> Lanes:
        return left.intrinsic("sadd.sat", right)

    def _subtract(self, left: Lanes, right: Lanes) -> Lanes:
        return left.intrinsic("ssub.sat", right)

    def multiply(self, magnitude: Lanes, beta: Lanes) -> Lanes:
        if self.dtype == "int16":
            return times_fraction(magnitude, beta)
        # CPUs cannot multiply bytes, so take the low and the high byte of each pair in turn.
        pairs = magnitude.view("int16")
        return (times_fraction(pairs & 0xFF, beta) | times_fraction(pairs >> 8, beta) << 8).view("int8")

    def _uncertain(self, value: Lanes) -> Lanes:
        return value.clip(self.certain - 1)


class Roomy(Saturating):
    """The same results from cheaper instructions, on a code where no posterior can reach saturation."""

    def landed(self, message: Lanes, before: Lanes, after: Lanes) -> Lanes:
        return message

    def _add(self, left: Lanes, right: Lanes) -> Lanes:
        return left + right

    def _subtract(self, left: Lanes, right: Lanes) -> Lanes:
        return left - right


def integer_range(dtype: str, beta: float, leaf_share: float) -> tuple[float, float]:
    """What a frame's typical LLR is scaled to, and where its LLRs are then clipped; for floats, 0 and ∞.

    A bit of degree 1, a leaf, has one message to correct it, so its LLR must stay below the largest message.
    Codes that are mostly leaves have low rates, and need more room above their weak typical LLR.
    """
    if dtype not in TYPICAL_LLR:
        return 0.0, math.inf
    room = float(np.interp(leaf_share, (0.3, 0.6), (1, 1.75))) if dtype == "int8" else 1
    ceiling = 0.93 * max(beta, 0.5) * MESSAGE_CEILING[dtype] if leaf_share else math.inf
    return TYPICAL_LLR[dtype] / room, ceiling


def has_room(dtype: str, bit_degree: int) -> bool:
    return dtype == "int16" and LLR_CEILING[dtype] + bit_degree * MESSAGE_CEILING[dtype] < 2**15 - 1


def arithmetic_for(dtype: str, known_bits: bool, roomy: bool = False) -> Arithmetic:
    if dtype.startswith("float"):
        return Floating(dtype, known_bits)
    return (Roomy if roomy and not known_bits else Saturating)(dtype, known_bits)
