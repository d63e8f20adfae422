"""A parity-check matrix, as files hold it."""

from functools import cached_property
from itertools import pairwise
from typing import TYPE_CHECKING

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.sparse.edges import checked_graph, require_length
from decoder_core.sparse.puncturing import Punctured, punctured_bits

if TYPE_CHECKING:
    from scipy.sparse import csr_array


class ParityChecks:
    """H as a sparse graph: check j holds the bits `edge_bit[row_start[j]:row_start[j + 1]]`, ascending."""

    def __init__(self, n: int, row_start: Array, edge_bit: Array, punctured: Punctured = ()) -> None:
        self.n = require_length(n)
        self.row_start, self.edge_bit = checked_graph(self.n, row_start, edge_bit)
        self.punctured: Indices = punctured_bits(punctured, self.n)
        self.m = len(self.row_start) - 1
        self.edges = len(self.edge_bit)
        self.warnings: tuple[str, ...] = ()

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
