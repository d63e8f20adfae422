"""The exact check of a certificate. Searches only propose; nothing is proven until it passes here."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.budget import Budget
from decoder_core.base.errors import InputError
from decoder_core.certificates.bound import FREE, leaf_bound
from decoder_core.certificates.certificate import Branch, Certificate
from decoder_core.certificates.exact_sums import cost_in, step_of
from decoder_core.codes.frames import Frame


@dataclass(frozen=True)
class Verdict:
    proven: bool
    """The word is a codeword, and none is more likely."""
    unique: bool
    """Moreover, every other codeword is less likely."""
    bound: Fraction | float
    """No codeword costs less. −∞ if the budget ran out before every leaf was read."""


def is_codeword(frame: Frame, word: Bits) -> bool:
    """Whether `word` has the frame's syndrome and its known bits."""
    known = np.isinf(frame.llr)
    return bool(
        np.array_equal(frame.code.syndrome(word), frame.syndrome)
        and np.array_equal(word[known], frame.llr[known] < 0)
        and not is_never_sent(frame, word)
    )


def is_never_sent(frame: Frame, word: Bits) -> bool:
    """C2's H allows four words for each message, of which its standard sends one."""
    return not frame.syndrome.any() and bool(frame.code.never_sent(word))


def check(frame: Frame, word: Bits, certificate: Certificate, budget: Budget | None = None) -> Verdict:
    """Judge `certificate` with no tolerance. Raises `InputError` if it is malformed."""
    cost = cost_in(frame, word)
    lowest: Fraction | float = math.inf
    unique = True
    # A stack, not recursion: a tree can be as deep as the word is long.
    fixed = np.where(np.isinf(frame.llr), frame.llr < 0, FREE).astype(np.int8)
    path: list[int] = []
    waiting: list[tuple[Certificate, int, int, int]] = [(certificate, 0, 0, 0)]
    while waiting:
        node, depth, bit, value = waiting.pop()
        if depth:
            fixed[path[depth - 1 :]] = FREE
            path[depth - 1 :] = [bit]
            fixed[bit] = value
        if isinstance(node, Branch):
            if not 0 <= node.bit < len(fixed) or fixed[node.bit] != FREE:
                raise InputError(f"cannot branch on bit {node.bit}: it is fixed or does not exist", ("bit",))
            waiting += [(node.zero, depth + 1, node.bit, 0), (node.one, depth + 1, node.bit, 1)]
            continue
        if budget is not None and budget.exhausted:
            return Verdict(proven=False, unique=False, bound=-math.inf)
        bound = leaf_bound(frame, fixed, node)
        lowest = min(lowest, bound.value)
        holds_the_word = np.array_equal(fixed[path], word[path])
        unique &= bound.value > cost or (holds_the_word and bound.value == cost and bound.strict)

    # Every cost is a multiple of the step, so a cheaper word would be cheaper by a whole step.
    proven = is_codeword(frame, word) and (lowest >= cost or lowest > cost - step_of(frame))
    return Verdict(proven, proven and unique, lowest)
