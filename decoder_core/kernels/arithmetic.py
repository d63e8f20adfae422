"""How messages add, weigh and take a sign in each number format.

A known bit is held as `certain`: infinity, or the largest integer. Looking out for it costs time, so only the
frames that have known bits run with `known_bits` on.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable

import numpy as np

from decoder_core.kernels.number_formats import NumberFormat
from decoder_core.simd.functions import exp, log
from decoder_core.simd.integers import (
    PERMUTE_BYTES,
    looked_up,
    negated_where_negative,
    permuted,
    times_fraction,
)
from decoder_core.simd.lanes import Lanes

DAMPING = 0.18


class Arithmetic(ABC):
    certain: float

    def __init__(self, format: NumberFormat, known_bits: bool) -> None:
        self.format, self.dtype, self.known_bits = format, format.dtype, known_bits
        self.ceiling = format.message_ceiling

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

    def capped(self, magnitude: Lanes) -> Lanes:
        lesser = magnitude.min(self.ceiling, unsigned=True)
        return self._unless_certain(magnitude, lesser) if self.known_bits else lesser

    def damped(self, magnitude: Lanes) -> Lanes:
        """A `capped` magnitude, less a share of what it has above the format's `damped_from`."""
        lesser = self._damped(magnitude)
        return self._unless_certain(magnitude, lesser) if self.known_bits else lesser

    def boxplus(self, a: Lanes, b: Lanes) -> Lanes:
        """a ⊞ b = min(a, b) − f(|a − b|) + f(a + b), with f(x) = ln(1 + e^−x), on magnitudes."""
        least = a.min(b)
        combined = least - self._correction(a.max(b) - least) + self._correction(self._add(a, b))
        return self._unless_certain(least, combined) if self.known_bits else combined

    def settled(self, posterior: Lanes) -> Lanes:
        """A flooding iteration's sum, once it is whole."""
        return posterior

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

    @abstractmethod
    def _correction(self, x: Lanes) -> Lanes:
        """The f of `boxplus`."""

    @abstractmethod
    def _damped(self, magnitude: Lanes) -> Lanes: ...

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

    def boxplus(self, a: Lanes, b: Lanes) -> Lanes:
        return super().boxplus(a, b).max(0)

    def _correction(self, x: Lanes) -> Lanes:
        return log(exp(-x.min(40)) + 1)

    def _damped(self, magnitude: Lanes) -> Lanes:
        return magnitude - (magnitude - self.format.damped_from).max(0) * DAMPING


class Saturating(Arithmetic):
    def __init__(self, format: NumberFormat, known_bits: bool) -> None:
        super().__init__(format, known_bits)
        self.certain = np.iinfo(self.dtype).max

    def with_sign(self, value: Lanes, signs: Lanes) -> Lanes:
        return negated_where_negative(value, signs)

    def weight(self, beta: Lanes, width: int) -> Lanes:
        # Just below β and odd, so that halves round towards zero whatever their sign. 1 is still exact.
        fraction = ((beta * 2**15).to("int32") - 1 | 1).max(0).to("int16")
        if self.dtype == "int16":
            return fraction.spread(width)
        if not PERMUTE_BYTES:
            return fraction.spread(width // 2)
        # A table of all the products, since a magnitude is below 64.
        pairs = fraction.spread(PERMUTE_BYTES // 2)
        return self.multiply(pairs.view("int8").of(range(PERMUTE_BYTES)), pairs)

    def quantise(self, scaled: Lanes, ceiling: Lanes) -> Lanes:
        clipped = scaled.clip(ceiling.min(self.format.llr_ceiling))
        return clipped.intrinsic("roundeven").to("int32").to(self.dtype)

    def _add(self, left: Lanes, right: Lanes) -> Lanes:
        return left.intrinsic("sadd.sat", right)

    def _subtract(self, left: Lanes, right: Lanes) -> Lanes:
        return left.intrinsic("ssub.sat", right)

    def multiply(self, magnitude: Lanes, beta: Lanes) -> Lanes:
        if self.dtype == "int16":
            return times_fraction(magnitude, beta)
        if beta.dtype == "int8":
            return permuted([beta], magnitude)
        return _on_bytes(lambda value: times_fraction(value, beta), magnitude)

    def boxplus(self, a: Lanes, b: Lanes) -> Lanes:
        """`a` and `b` are `capped`."""
        if self.dtype == "int16":  # Its coarse table can overshoot.
            return super().boxplus(a, b).max(0)
        if not PERMUTE_BYTES:
            return super().boxplus(a, b)
        # The same in half the instructions, as F(a + b) − F(|a − b|) with F(x) = ⌊x/2⌋ + f(x).
        table = [x // 2 + self._corrections()[min(x, 15)] for x in range(128)]
        low, high, mirrored = table[:64], table[64:], table[64:0:-1]
        combined = permuted([low, high], a + b) - permuted([low, mirrored], a - b)
        return a.max(b).equals(self.certain).select(a.min(b), combined) if self.known_bits else combined

    def _correction(self, x: Lanes) -> Lanes:
        index = x if self.dtype == "int8" else (x + 2) >> 2
        return looked_up(self._corrections(), index.min(15, unsigned=True))

    def _damped(self, magnitude: Lanes) -> Lanes:
        knee = self.format.damped_from / self.format.step
        if self.dtype == "int16":
            return magnitude - times_fraction(
                (magnitude - round(knee)).max(0), magnitude.like(DAMPING * 2**15)
            )
        # For each four magnitudes in a row, so that the table has 16 bytes.
        cuts = [round(max(4 * index + 1.5 - knee, 0) * DAMPING) for index in range(16)]
        if PERMUTE_BYTES:
            return permuted([[size - cuts[size // 4] for size in range(64)]], magnitude)
        return magnitude - looked_up(cuts, magnitude >> 2 & 15)

    def _corrections(self) -> list[int]:
        """f at each step, or for int16 at every fourth."""
        step, spacing = self.format.step, 1 if self.dtype == "int8" else 4
        return [round(math.log1p(math.exp(-x * spacing * step)) / step) for x in range(16)]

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


class FixedPoint(Roomy):
    """What a chip computes: products round down, and a posterior loses what it cannot hold."""

    def __init__(self, format: NumberFormat, layered: bool, message: Lanes, posterior: Lanes) -> None:
        """The last two are the ceilings, which the kernels read as they run."""
        super().__init__(format, known_bits=False)
        self._layered, self._message_ceiling, self._posterior_ceiling = layered, message, posterior

    def weight(self, beta: Lanes, width: int) -> Lanes:
        return (beta * 2**15).to("int32").spread(width // 2 if self.dtype == "int8" else width)

    def weigh(self, magnitude: Lanes, beta: Lanes) -> Lanes:
        def times_beta(value: Lanes) -> Lanes:
            # As the high half of a product of 16-bit numbers, which is one instruction.
            return ((value + value).to("int32", unsigned=True) * (beta & 0xFFFF) >> 16).to(value.dtype)

        product = _on_bytes(times_beta, magnitude) if self.dtype == "int8" else times_beta(magnitude)
        return product.min(self._message_ceiling)

    def quantise(self, scaled: Lanes, ceiling: Lanes) -> Lanes:
        size = (abs(scaled) + 0.5).min(ceiling.min(self.format.llr_ceiling)).to("int32").to(self.dtype)
        return (scaled < 0).select(-size, size)

    def settled(self, posterior: Lanes) -> Lanes:
        ceiling = self._posterior_ceiling
        return posterior.clip(ceiling if posterior.width else ceiling[0])

    def _add(self, left: Lanes, right: Lanes) -> Lanes:
        return self.settled(Saturating._add(self, left, right)) if self._layered else left + right

    def _subtract(self, left: Lanes, right: Lanes) -> Lanes:
        return self.settled(Saturating._subtract(self, left, right))


def _on_bytes(multiply: Callable[[Lanes], Lanes], magnitude: Lanes) -> Lanes:
    """CPUs cannot multiply bytes, so take the low and the high byte of each pair in turn."""
    pairs = magnitude.view("int16")
    return (multiply(pairs & 0xFF) | multiply(pairs >> 8) << 8).view("int8")
