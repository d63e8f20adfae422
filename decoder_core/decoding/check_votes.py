"""Ask the checks whether the signs of some LLRs are those of a noisy codeword, without decoding."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.sparse.edges import owners, starts_of

MOST_EDGES = 2**14


class Voters:
    """The checks that can tell most: those with no punctured bit, and of a long code the shortest."""

    def __init__(self, code: Code) -> None:
        check_of_edge = owners(code.row_start)

        def count(bits: Array) -> Array:
            return np.bincount(check_of_edge[np.isin(code.edge_bit, bits)], minlength=code.m)

        # The signs of shortened bits are ours, so they say nothing, and no reversal reaches them.
        degrees = code.check_degrees - count(code.shortened)
        rows = np.flatnonzero((degrees > 0) & (count(code.punctured) == 0))
        rows = rows[np.argsort(degrees[rows], kind="stable")]
        self.rows = np.sort(rows[np.cumsum(degrees[rows]) <= MOST_EDGES])
        self.degrees = degrees[self.rows]
        self.is_odd = self.degrees % 2 == 1
        self._bits = code.edge_bit[
            np.isin(check_of_edge, self.rows) & ~np.isin(code.edge_bit, code.shortened)
        ]
        self._starts = starts_of(self.degrees)[:-1]

    def agreement(self, frames: Frames) -> Array:
        """Positive for each check that the signs satisfy, and as large as its weakest LLR, at most 1."""
        signs, sizes = self._signs_and_sizes(frames)
        largest = sizes.max(initial=0, where=np.isfinite(sizes)) or 1.0
        return np.asarray(
            signs * np.minimum.reduceat(sizes, self._starts, axis=1).clip(max=largest) / largest
        )

    def products(self, frames: Frames) -> Array:
        """Π tanh(γ/2) over each check."""
        signs, sizes = self._signs_and_sizes(frames)
        return np.asarray(signs * np.multiply.reduceat(np.tanh(sizes / 2), self._starts, axis=1))

    def _signs_and_sizes(self, frames: Frames) -> tuple[Array, Array]:
        llr = frames.llr.take(self._bits, axis=1)
        is_broken = np.logical_xor.reduceat(llr < 0, self._starts, axis=1)
        if frames.syndrome is not None:
            is_broken ^= frames.syndrome[:, self.rows] == 1
        return 1 - 2.0 * is_broken, np.abs(llr, dtype=np.float64)


def score_of(votes: Array) -> float:
    """Their sum, in standard deviations of the sum that random signs would give."""
    return float(votes.sum() / (np.sqrt((votes**2).sum()) or 1.0))
