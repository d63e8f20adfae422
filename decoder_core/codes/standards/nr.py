"""The codes of 5G NR, and their rate matching. The sections are those of 3GPP TS 38.212."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.codes.standards.shifts import tables
from decoder_core.files.formats.lifting import SET_OF_SIZE
from decoder_core.sparse.edges import Graph, graph_of_circulants
from decoder_core.sparse.parity_checks import Parts

LIFTINGS = sorted(SET_OF_SIZE)
BITS_PER_SYMBOL = (1, 2, 4, 6, 8, 10)
_CORE_ROWS = 4
"""Each later block row has a parity column of its own, which no other row holds."""


class BaseGraph(NamedTuple):
    message_columns: int
    columns: int
    starts: tuple[int, int, int, int]
    """Table 5.4.2.1-2: where each redundancy version starts in the circular buffer, in units of Z."""

    @property
    def largest_message(self) -> int:
        return self.message_columns * LIFTINGS[-1]


BASE_GRAPHS = {1: BaseGraph(22, 68, (0, 17, 33, 56)), 2: BaseGraph(10, 52, (0, 13, 25, 43))}


def base_graph_for(size: int, rate: float) -> int:
    """§7.2.2."""
    return 2 if size <= 292 or (size <= 3824 and rate <= 0.67) or rate <= 0.25 else 1


class CodeBlock(NamedTuple):
    """A block of k bits, which filler bits pad to the graph's message columns."""

    base_graph: int
    k: int

    @property
    def lifting(self) -> int:
        """§5.2.2. Kb only chooses Z."""
        k = self.k
        kb = 22 if self.base_graph == 1 else 10 if k > 640 else 9 if k > 560 else 8 if k > 192 else 6
        return next(lifting for lifting in LIFTINGS if kb * lifting >= k)

    @property
    def fillers(self) -> Array:
        return np.arange(self.k, BASE_GRAPHS[self.base_graph].message_columns * self.lifting)

    def selected(self, count: int, rv: int) -> Array:
        """§5.4.2.1: the bits of the whole matrix that a transmission takes from the circular buffer."""
        graph, lifting = BASE_GRAPHS[self.base_graph], self.lifting
        buffer = np.roll(np.arange(2 * lifting, graph.columns * lifting), -graph.starts[rv] * lifting)
        return np.resize(buffer[(buffer < self.k) | (buffer >= graph.message_columns * lifting)], count)

    def sending(self, bits: Array) -> Parts:
        """The code that sends these bits, without the block rows whose own parity column is never sent."""
        graph, lifting = BASE_GRAPHS[self.base_graph], self.lifting
        is_kept = np.arange(graph.columns) < graph.message_columns + _CORE_ROWS
        is_kept[bits // lifting] = True
        order = (np.cumsum(is_kept) - 1)[bits // lifting] * lifting + bits % lifting
        return Parts(*_lifted(self.base_graph, lifting, is_kept), shortened=self.fillers, sent_order=order)


def interleaved(values: Array, bits_per_symbol: int) -> Array:
    """§5.4.2.2, along the last axis. With the number of symbols in place of their bits, it is undone."""
    return values.reshape(*values.shape[:-1], bits_per_symbol, -1).swapaxes(-1, -2).reshape(values.shape)


def whole_matrix(base_graph: int, lifting: int) -> Parts:
    is_kept = np.ones(BASE_GRAPHS[base_graph].columns, bool)
    return Parts(*_lifted(base_graph, lifting, is_kept), punctured=np.arange(2 * lifting))


def rate_matched(sent: int, k: int, bg: int | None = None, rv: int = 0, q: int = 1) -> Parts:
    """One code block of k bits, with no CRC added, that puts `sent` bits on the channel."""
    for is_broken, rule in (
        (min(sent, k) < 1, "E and K must be at least 1"),
        (bg not in (None, *BASE_GRAPHS), "the base graph is 1 or 2"),
        (rv > 3, "the redundancy version is 0, 1, 2 or 3"),
        (q not in BITS_PER_SYMBOL, "Q, the bits of a symbol, is 1, 2, 4, 6, 8 or 10"),
        (sent < k and rv == 0, "E, the bits sent, comes first and must be at least K, the message bits"),
    ):
        if is_broken:
            raise InputError(rule)
    if sent % q:
        raise InputError(f"E must be a multiple of Q = {q}, such as {sent + -sent % q}")
    block = CodeBlock(bg or base_graph_for(k, k / sent), k)
    if k > (most := BASE_GRAPHS[block.base_graph].largest_message):
        chosen = "" if bg else f", which TS 38.212 §7.2.2 chooses for K = {k} at rate {k / sent:.3g},"
        other = "ask for -bg1, or " if k <= BASE_GRAPHS[1].largest_message else ""
        raise InputError(
            f"base graph {block.base_graph}{chosen} holds at most K = {most} bits in a code block; "
            f"{other}use a transport block, which is split into several"
        )
    return block.sending(interleaved(block.selected(sent, rv), q))


def _lifted(base_graph: int, lifting: int, is_kept: Array) -> Graph:
    """§5.3.2, with only the block columns that are kept, and the block rows that end in them."""
    table = tables("nr")[str(base_graph)]
    has_row = is_kept[BASE_GRAPHS[base_graph].message_columns :]
    table = table[has_row[table[:, 0]]]
    rows, columns = (np.cumsum(has_row) - 1)[table[:, 0]], (np.cumsum(is_kept) - 1)[table[:, 1]]
    return graph_of_circulants(rows, columns, table[:, 2 + SET_OF_SIZE[lifting]], lifting)
