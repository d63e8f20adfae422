"""A parity-check matrix, and which of its bits are sent, as files hold them."""

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.errors import InputError, LimitError, located
from decoder_core.sparse.edges import checked_graph, require_length
from decoder_core.sparse.puncturing import Punctured, listed_bits, punctured_bits

if TYPE_CHECKING:
    from scipy.sparse import csr_array

MOST_REPEATS = 1024
"""Adding up a frame takes a step for each."""


class Parts(NamedTuple):
    """The arguments of `ParityChecks`, and of `Code`."""

    n: int
    row_start: Array
    edge_bit: Array
    punctured: Punctured = ()
    shortened: Punctured = ()
    sent_order: Punctured | None = None


class ParityChecks:
    """H as a sparse graph: check j holds the bits `edge_bit[row_start[j]:row_start[j + 1]]`, ascending.

    A bit is sent unless it is `punctured` (unknown to the receiver) or `shortened` (known to be 0). The
    others go once each, in ascending order, unless `sent_order` lists them: it may repeat bits, and what it
    leaves out is punctured. It may send a shortened bit as padding, which the receiver ignores.
    """

    def __init__(
        self,
        n: int,
        row_start: Array,
        edge_bit: Array,
        punctured: Punctured = (),
        shortened: Punctured = (),
        sent_order: Punctured | None = None,
    ) -> None:
        self.n = require_length(n)
        self.row_start, self.edge_bit = checked_graph(self.n, row_start, edge_bit)
        self.punctured: Indices = punctured_bits(punctured, self.n)
        self.shortened: Indices = punctured_bits(shortened, self.n, "shortened")
        self.sent_order: Indices | None = None
        if len(both := np.intersect1d(self.punctured, self.shortened, assume_unique=True)):
            raise InputError(
                f"bit {both[0]} is also punctured; a bit is unknown or known, not both", ("shortened",)
            )
        if len(self.punctured) + len(self.shortened) == self.n:
            raise InputError("at least one bit must be sent", ("shortened",))
        if sent_order is not None:
            with located("sent_order"):
                self._send_in_order(listed_bits(sent_order, self.n))
        self.m = len(self.row_start) - 1
        self.edges = len(self.edge_bit)
        self.warnings: tuple[str, ...] = ()

    def _send_in_order(self, order: Indices) -> None:
        times_sent = np.bincount(order, minlength=self.n)
        if (most := times_sent.max()) > MOST_REPEATS:
            raise LimitError(f"a bit is sent {most:,} times, over the limit of {MOST_REPEATS:,}")
        is_unsent = times_sent == 0
        if is_unsent.all():
            raise InputError("at least one bit must be sent")
        if len(sent := self.punctured[~is_unsent[self.punctured]]):
            raise InputError(f"sends bit {sent[0]}, which is punctured")
        is_unsent[self.shortened] = False
        self.sent_order, self.punctured = order, np.flatnonzero(is_unsent).astype(np.int32)

    @cached_property
    def sent_bits(self) -> Indices:
        """For each place on the channel, the bit of H that goes there."""
        if self.sent_order is not None:
            return self.sent_order
        return np.delete(np.arange(self.n, dtype=np.int32), np.concatenate((self.punctured, self.shortened)))

    @cached_property
    def sent_length(self) -> int:
        return len(self.sent_bits)

    @cached_property
    def frame_lengths(self) -> tuple[int, ...]:
        """How many LLRs a frame may have, ascending. With a `sent_order`, n of them could mean two things."""
        whole = self.sent_order is None and self.sent_length != self.n
        return (self.sent_length, self.n) if whole else (self.sent_length,)

    @cached_property
    def check_degrees(self) -> Indices:
        return np.diff(self.row_start)

    @cached_property
    def bit_degrees(self) -> Indices:
        return np.bincount(self.edge_bit, minlength=self.n).astype(np.int32)

    @property
    def checks(self) -> list[list[int]]:
        bits = self.edge_bit.tolist()
        return [bits[start:stop] for start, stop in pairwise(self.row_start.tolist())]

    @property
    def matrix(self) -> "csr_array[np.uint8]":
        from scipy.sparse import csr_array

        entries = (np.ones(self.edges, np.uint8), self.edge_bit, self.row_start)
        return csr_array(entries, shape=(self.m, self.n), copy=True)
