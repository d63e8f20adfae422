"""The best codeword so far, with costs compared exactly."""

from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Bits, Floats
from decoder_core.base.budget import Budget
from decoder_core.certificates.check import is_codeword
from decoder_core.certificates.exact_sums import cost_in
from decoder_core.codes.frames import Frame
from decoder_core.decoders.osd import reprocess, reprocessing_work


class Incumbent:
    def __init__(self, frame: Frame, word: Bits | None) -> None:
        self._frame = frame
        self.word = word
        self.cost = Fraction(0) if word is None else cost_in(frame, word)
        """Of `word`, if there is one."""
        self.improvements = 0
        self.tied = False
        """Another codeword is known to cost the same."""

    def offer(self, word: Bits | None) -> None:
        if word is None or (self.word is not None and word.tobytes() == self.word.tobytes()):
            return
        cost = cost_in(self._frame, word)
        if (self.word is not None and cost > self.cost) or not is_codeword(self._frame, word):
            return
        self.tied = self.word is not None and cost == self.cost
        if not self.tied:
            self.word, self.cost = word, cost
            self.improvements += 1

    def reprocess(self, reliability: Floats | None, budget: Budget, order: int = 2) -> None:
        if not budget.exhausted:
            budget.spend(reprocessing_work(self._frame.code, order))
            self.offer(reprocess(self._frame, reliability, order))

    def reprocess_near(self, point: Floats, costs: Floats, budget: Budget) -> None:
        """From a point of the LP. The costs rank the bits that it leaves whole."""
        lean = 1 - 2 * point
        self.reprocess(lean * (1 + np.maximum(lean * costs, 0)), budget)
