"""Check rules: from the messages that reach a check, its reply on each edge. They know no schedule."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from decoder_core.kernels.arithmetic import Arithmetic
from decoder_core.kernels.folds import Smallest, all_but_one, least_and_rest
from decoder_core.kernels.graph import Check, PerEdge
from decoder_core.simd.emitter import Index, Variable
from decoder_core.simd.functions import exp, log
from decoder_core.simd.lanes import Lanes

LONGEST_EXACT = 6
"""Up to this degree, adjusted min-sum gives each bit its own reply."""


@dataclass(frozen=True)
class Weights:
    arithmetic: Arithmetic
    beta: Lanes
    offset: Lanes | None
    lone_reply: Lanes | None
    """The size of the reply of a check of one bit, in a format that cannot say "certain"."""


class Rule(Protocol):
    weakest: Lanes
    """Zero where one of the check's messages is, and so has no sign."""

    def reply(self, position: Index) -> Lanes:
        """β · μ_{i←j} for one edge."""


class MinSum:
    """μ_{i←j} = Π sgn(μ_{k→j}) · max(min |μ_{k→j}| − offset, 0), over the other bits k.

    That minimum is the check's smallest magnitude, or its second for the bit that holds the smallest.
    """

    def __init__(self, check: Check, weights: Weights, to_check: PerEdge, parity: Lanes) -> None:
        self._arithmetic = arithmetic = weights.arithmetic
        self._to_check = to_check
        certain = check.emit.constant(arithmetic.certain, arithmetic.dtype, parity.width)
        smallest = Smallest(check, 2, certain, unsigned=True)
        for position in check.edges():
            smallest.add(abs(to_check[position]))
        magnitudes = smallest.values
        self._least = magnitudes[0]
        if weights.offset is not None:
            magnitudes = [arithmetic.less_offset(value, weights.offset) for value in magnitudes]
        weighted = [arithmetic.weigh(value, weights.beta) for value in magnitudes]
        if weights.lone_reply is not None and not isinstance(check.degree, int):
            weighted[1] = check.degree.equals(1).select(weights.lone_reply, weighted[1])
        self.weakest = magnitudes[0] if certain.is_float else weighted[0]
        if not isinstance(check.degree, int):
            # A check of one bit replies with certainty, however little that bit sent.
            self.weakest = check.degree.equals(1).select(self._least, self.weakest)
        self._usual, self._to_the_least = (arithmetic.with_sign(value, parity) for value in weighted)

    def reply(self, position: Index) -> Lanes:
        incoming = self._to_check[position]
        reply = abs(incoming).equals(self._least).select(self._to_the_least, self._usual)
        return self._arithmetic.with_sign(reply, incoming.as_integers())


class PlainMinSum:
    """The same replies in fewer instructions, given cheap products and no offset or known bit."""

    def __init__(self, check: Check, weights: Weights, to_check: PerEdge, parity: Lanes) -> None:
        self._arithmetic, self._to_check = weights.arithmetic, to_check
        ceiling = weights.beta.like(weights.arithmetic.ceiling)
        magnitudes = check.each(lambda position: abs(to_check[position]))
        self._least_other, self.weakest = all_but_one(check, magnitudes, _lesser, ceiling)
        if not ceiling.is_float:
            self.weakest = weights.arithmetic.multiply(self.weakest.min(ceiling, unsigned=True), weights.beta)
        self._signed_beta = weights.arithmetic.with_sign(weights.beta, parity)

    def reply(self, position: Index) -> Lanes:
        beta = self._arithmetic.with_sign(self._signed_beta, self._to_check[position].as_integers())
        return self._arithmetic.multiply(self._least_other[position], beta)


class SumProduct:
    """tanh(μ_{i←j}/2) = Π tanh(μ_{k→j}/2), over the other bits k.

    It works on each message's chance of being wrong, which keeps its precision where tanh rounds to 1. Where
    that chance would underflow, min-sum's reply stands in; it is too large by less than ln(degree).
    """

    def __init__(self, check: Check, weights: Weights, to_check: PerEdge, parity: Lanes) -> None:
        self._arithmetic = weights.arithmetic
        self._min_sum = min_sum(check, weights, to_check, parity)
        self.weakest = self._min_sum.weakest
        self._largest = -math.log(np.finfo(weights.beta.dtype).tiny) - 2

        def chance_wrong(position: Index) -> Lanes:
            odds = exp(-abs(to_check[position]).min(self._largest))
            return odds / (odds + 1)

        self._wrong, _ = all_but_one(check, check.each(chance_wrong), _either, weights.beta.like(0))

    def reply(self, position: Index) -> Lanes:
        bound = self._min_sum.reply(position)
        wrong = self._wrong[position].max(math.exp(-self._largest))
        magnitude = log((wrong.like(1) - wrong) / wrong).max(0).min(abs(bound))
        exact = self._arithmetic.with_sign(magnitude, bound.as_integers())
        return (abs(bound) < self._largest - 20).select(exact, bound)


class AdjustedMinSum:
    """Sum-product's replies, or nearly, from one ⊞ an edge (Jones and others; Richardson and Kudekar).

    The weakest bit gets the ⊞ of all the others, and the rest get the ⊞ of all, which their own messages
    hardly change. In a short check they do, so there each bit gets the ⊞ of its others. Large replies are
    damped.
    """

    def __init__(self, check: Check, weights: Weights, to_check: PerEdge, parity: Lanes) -> None:
        self._arithmetic = arithmetic = weights.arithmetic
        self._to_check, self._parity = to_check, parity
        self._sizes = check.each(lambda position: arithmetic.capped(abs(to_check[position])))
        nothing = arithmetic.capped(check.emit.constant(arithmetic.certain, arithmetic.dtype, parity.width))
        self.weakest, rest = least_and_rest(check, self._sizes, arithmetic.boxplus, nothing)
        self._usual, self._to_the_least = (
            arithmetic.with_sign(arithmetic.damped(size), parity)
            for size in (arithmetic.boxplus(self.weakest, rest), rest)
        )
        is_short = isinstance(check.degree, int) and check.degree <= LONGEST_EXACT
        self._exact = all_but_one(check, self._sizes, arithmetic.boxplus, None)[0] if is_short else None

    def reply(self, position: Index) -> Lanes:
        arithmetic, sign = self._arithmetic, self._to_check[position].as_integers()
        if self._exact is not None:
            return arithmetic.with_sign(arithmetic.damped(self._exact[position]), sign ^ self._parity)
        reply = self._sizes[position].equals(self.weakest).select(self._to_the_least, self._usual)
        return arithmetic.with_sign(reply, sign)


def min_sum(check: Check, weights: Weights, to_check: PerEdge, parity: Lanes) -> Rule:
    arithmetic = weights.arithmetic
    has_cheap_products = arithmetic.dtype != "int8" and not arithmetic.format.is_fixed
    is_plain = has_cheap_products and weights.offset is None and not arithmetic.known_bits
    return (PlainMinSum if is_plain else MinSum)(check, weights, to_check, parity)


RULES: dict[str, Callable[[Check, Weights, PerEdge, Lanes], Rule]] = {
    "min_sum": min_sum,
    "sum_product": SumProduct,
    "adjusted_min_sum": AdjustedMinSum,
}
"""Each takes a check's incoming messages, and a `parity` that is negative where their signs break it."""


def parity_of(check: Check, to_check: PerEdge, flip: Lanes) -> Lanes:
    parity = Variable(flip)
    for position in check.edges():
        parity.value ^= to_check[position].as_integers()
    return parity.value


def _lesser(first: Lanes, second: Lanes) -> Lanes:
    """Unsigned, since the most negative integer is its own absolute value."""
    return first.min(second, unsigned=True)


def _either(first: Lanes, second: Lanes) -> Lanes:
    """The chance that exactly one of two independent events happens."""
    return first + second * (first.like(1) - (first + first))
