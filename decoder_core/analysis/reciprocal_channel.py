"""Density evolution of sum-product on a protograph, with one strength for each edge (see capacity.py).

At a bit the strengths add. At a check their reciprocals do, where two channels are reciprocal if their
capacities sum to 1. That is exact on the BEC, and Chung's reciprocal-channel approximation on AWGN.
"""

from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import spsolve

from decoder_core.analysis.capacity import (
    LOG_STRENGTHS,
    capacity_at,
    capacity_logits,
    strength_for,
    strength_of,
)
from decoder_core.analysis.densities import Trial
from decoder_core.analysis.ensemble import Ensemble
from decoder_core.analysis.protograph import require_small
from decoder_core.base.arrays import Array, Flags, Floats
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.codes.standards import dvbs2
from decoder_core.sparse.edges import owners
from decoder_core.sparse.puncturing import as_ranges

_CERTAIN = 16
"""A posterior of this strength is wrong less than once in a million."""
_WEAKEST = 1e-20


class ProtographEvolution:
    def __init__(self, rows: Array, columns: Array, times_sent: Array) -> None:
        """From each edge's row and column, and for each column how often its bits are sent: ∞ if known."""
        self._columns = columns
        self._at_check, self._at_bit = _others(rows), _others(columns)
        self._times = np.unique(times_sent)
        self._shares = np.stack([(times_sent == times).mean(axis=1) for times in self._times], axis=1)
        self._unbounded, self._never_certain = self._reach(np.isinf(times_sent.min(axis=1)), at_first=True)
        _, self._never_informed = self._reach(times_sent.max(axis=1) > 0, at_first=False)
        free = np.isfinite(times_sent)
        self.rate = float((free.sum() - len(set(rows)) * free.shape[1]) / times_sent[free].sum())

    @classmethod
    def of_ensemble(cls, ensemble: Ensemble) -> "ProtographEvolution":
        counts = np.array(ensemble.protograph)
        times_sent = np.ones((counts.shape[1], 1))
        times_sent[list(ensemble.punctured or ())] = 0
        rows, columns = np.repeat(np.nonzero(counts), counts[counts > 0], axis=1)
        return cls(rows, columns, times_sent)

    @classmethod
    def of_code(cls, code: Code) -> "ProtographEvolution":
        """Its blocks are the protograph's nodes."""
        lifting, block_row, block_column = _blocks(code)
        require_small(-(-code.edges // lifting), code.bit_degrees.max(), code.check_degrees.max())
        keys = block_row[owners(code.row_start)] * code.n + block_column[code.edge_bit]
        blocks, edges = np.unique(keys, return_counts=True)
        times_sent = np.bincount(code.sent_bits, minlength=code.n).astype(float)
        times_sent[code.shortened] = np.inf
        by_block = times_sent[np.argsort(block_column, kind="stable")].reshape(-1, lifting)
        evolution = cls(*np.divmod(blocks.repeat(-(-edges // lifting)), code.n), by_block)
        if evolution.rate <= 0:
            raise InputError(
                "has no more bits than checks, so its protograph has no rate; drop redundant rows"
            )
        return evolution

    def obstacle(self) -> str | None:
        """Why there is no threshold, if the graph alone shows it."""
        if self.rate >= 1:
            return f"the rate is {self.rate:.3g}, so any noise is too much; puncture fewer bits"
        if self._never_informed:
            return (
                f"decoding never reaches the punctured columns ({self._never_informed}), since each of their "
                "checks has two or more edges to them; puncture fewer, or add a check with just one such edge"
            )
        if self._never_certain:
            return (
                f"some columns ({self._never_certain}) keep errors at any noise, because bits of "
                "degree 1 hold back the checks that lead to them; give those bits more edges, or add checks "
                "that hold none of them"
            )
        return None

    def trial(self, channel: str, noise: float, tolerance: float) -> Trial:
        """Until every posterior is certain, or the messages stand still."""
        # Where a column's bits are not all sent alike, it gets the channel that has their mean capacity.
        capacities = capacity_at(channel, self._times * strength_of(channel, noise))
        received = strength_for(channel, self._shares @ capacities)
        logits = capacity_logits(channel)
        log_reciprocals = np.interp(-logits, logits, LOG_STRENGTHS)

        def reciprocal(strengths: Any) -> Floats:
            return np.asarray(np.exp(np.interp(np.log(strengths + _WEAKEST), LOG_STRENGTHS, log_reciprocals)))

        from_channel, to_bit = received[self._columns], np.zeros(len(self._columns))
        while True:
            to_check = from_channel + self._at_bit @ to_bit
            before, to_bit = to_bit, reciprocal(self._at_check @ reciprocal(to_check))
            if (received + np.bincount(self._columns, to_bit, len(received))).min() > _CERTAIN:
                yield self._is_stable(from_channel, to_bit)
            else:
                yield None if (to_bit > before * (1 + tolerance / 50)).any() else False

    def _reach(self, sources: Flags, at_first: bool) -> tuple[Flags, str]:
        """Pass on a property that a bit needs in one input, and a check in all.

        Returns the checks' messages that have it in the end, and the columns that lack it. From no message,
        that is to carry information; from all, it is to grow without bound.
        """
        replies = np.full(len(self._columns), at_first)
        while True:
            lacks = (self._at_bit @ replies == 0) & ~sources[self._columns]
            before, replies = replies, self._at_check @ lacks == 0
            if (before == replies).all():
                reached = np.bincount(self._columns, replies, len(sources)) + sources
                return replies, as_ranges(np.flatnonzero(reached == 0).astype(np.int32))

    def _is_stable(self, from_channel: Floats, to_bit: Floats) -> bool:
        """Whether the last errors die out. They spread through the bits that have one unbounded input.

        The linear map of an iteration shrinks them if and only if (1 − map)⁻¹ takes ones to positive values.
        """
        gains = np.exp(-from_channel - self._at_bit @ (to_bit * ~self._unbounded))
        gains *= self._at_bit @ self._unbounded == 1
        spread = sparse.diags_array(gains) @ self._at_bit @ sparse.diags_array(1.0 * self._unbounded)
        system = (1 + 1e-9) * sparse.eye_array(len(gains)) - spread @ self._at_check
        return bool((spsolve(system.tocsc(), np.ones(len(gains))) > 0).all())


def _blocks(code: Code) -> tuple[int, Array, Array]:
    """Z, and the block of each check and of each bit. Without circulants, H may be in the order of DVB's."""
    checks, bits = np.arange(code.m), np.arange(code.n)
    if lifting := code.lifting:
        return lifting, checks // lifting, bits // lifting
    lifting, k = dvbs2.LIFTING, code.n - code.m
    if k > 0 and code.m and k % lifting == code.m % lifting == 0:
        step, rows = code.m // lifting, owners(code.row_start).astype(np.int64)
        turned = np.append(np.roll(bits[:k].reshape(-1, lifting), -1, axis=1), np.roll(bits[k:], -step))
        edges, images = rows * code.n + code.edge_bit, (rows + step) % code.m * code.n + turned[code.edge_bit]
        if np.isin(images, edges, invert=True).sum() <= 1:  # Its accumulator lacks one edge.
            return lifting, checks % step, np.append(bits[:k] // lifting, k // lifting + checks % step)
    raise InputError("is not quasi-cyclic, so it has no protograph; give its degrees as the ensemble")


def _others(nodes: Array) -> "sparse.csr_array[np.float64]":
    """Adds up, for each edge, the other edges of its node. Taking its own from a total would lose digits."""
    incidence = sparse.csr_array((np.ones(len(nodes)), (np.arange(len(nodes)), nodes)))
    return sparse.csr_array(incidence @ incidence.T - sparse.eye_array(len(nodes)))
