"""Ask the checks whether the signs of some LLRs are those of a noisy codeword, without decoding."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.code import Code
from decoder_core.sparse.edges import owners, starts_of

MOST_EDGES = 2**12


class Votes(NamedTuple):
    """What some checks make of some frames, with a row for each frame."""

    signs: Array
    """1 for a check that holds, and −1 for one that is broken."""
    sizes: Array
    """|LLR| for the bits of each check in turn."""
    starts: Array | None = None
    """Where each check's bits start. None if each has one bit."""

    def agreement(self) -> Array:
        """Each check's sign, as large as its weakest LLR, at most 1."""
        largest = self.sizes.max(initial=0, where=np.isfinite(self.sizes)) or 1.0
        return np.asarray(self.signs * self._over_checks(np.minimum, self.sizes).clip(max=largest) / largest)

    def products(self, factor: float = 1, trust: float = 1) -> Array:
        """Π tanh(γ/2) over each check, for γ = `factor` · LLR. No bit's term is over `trust`."""
        terms = np.tanh(self.sizes * (factor / 2))
        return np.asarray(self.signs * self._over_checks(np.multiply, terms if trust == 1 else trust * terms))

    def evidence(self, factor: float, trust: float = 1) -> float:
        """The log of how much likelier the signs are from a codeword with such LLRs than from a coin."""
        return float(np.log1p(0.9999 * self.products(factor, trust)).sum())

    def _over_checks(self, operation: np.ufunc, values: Array) -> Array:
        return values if self.starts is None else operation.reduceat(values, self.starts, axis=1)


class Voters:
    """The checks that can tell most: of a long code the shortest, and none with a punctured bit.

    Two checks with the same punctured bits vote as one, since those bits cancel in their sum.
    """

    def __init__(self, code: Code) -> None:
        check_of_edge = owners(code.row_start)
        # The signs of shortened bits are ours, so they say nothing, and no reversal reaches them.
        is_sent = np.isin(code.edge_bit, code.sent_bits)
        sent_degrees = np.bincount(check_of_edge[is_sent], minlength=code.m)
        marks = np.zeros(code.n)
        marks[code.punctured] = np.random.default_rng(0).integers(1, 2**40, len(code.punctured))
        punctures = np.bincount(check_of_edge, marks[code.edge_bit], code.m)
        checks = np.lexsort((sent_degrees, punctures))
        punctures = punctures[checks]
        leads = (punctures == 0) | ((np.arange(code.m) - punctures.searchsorted(punctures)) % 2 == 0)
        voter = np.empty(code.m, np.intp)
        voter[checks] = np.cumsum(leads) - 1
        degrees, members = np.bincount(voter, sent_degrees).astype(np.intp), np.bincount(voter)
        able = np.flatnonzero((degrees > 0) & ((members == 2) | (punctures[leads] == 0)))
        able = able[np.argsort(degrees[able], kind="stable")]
        chosen = np.sort(able[np.cumsum(degrees[able]) <= MOST_EDGES])
        edges = np.flatnonzero(is_sent & np.isin(voter[check_of_edge], chosen))
        self.is_odd = degrees[chosen] % 2 == 1
        self._bits = code.edge_bit[edges[np.argsort(voter[check_of_edge[edges]], kind="stable")]]
        self._checks = checks[np.isin(voter[checks], chosen)]
        self._starts, self._check_starts = starts_of(degrees[chosen])[:-1], starts_of(members[chosen])[:-1]

    def poll(self, llr: Array, syndrome: Bits | None = None) -> Votes:
        llr = llr.take(self._bits, axis=1)
        is_broken = np.logical_xor.reduceat(llr < 0, self._starts, axis=1)
        if syndrome is not None:
            is_broken ^= np.logical_xor.reduceat(syndrome[:, self._checks] == 1, self._check_starts, axis=1)
        return Votes(1 - 2.0 * is_broken, np.abs(llr, dtype=np.float64), self._starts)

    def in_both_signs(self, votes: Votes) -> tuple[Votes, Votes]:
        """The votes, and those that the negated LLRs would get."""
        return votes, votes._replace(signs=np.where(self.is_odd, -votes.signs, votes.signs))


def score_of(votes: Array) -> float:
    """Their sum, in standard deviations of the sum that random signs would give."""
    return float(votes.sum() / (np.sqrt((votes**2).sum()) or 1.0))
