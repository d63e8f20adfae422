"""The codes of 5G NR, and their rate matching. The sections are those of 3GPP TS 38.212."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.codes.standards.segmentation import BASE_GRAPHS, BITS_PER_SYMBOL, CodeBlock, base_graph_for
from decoder_core.codes.standards.shifts import tables
from decoder_core.files.formats.lifting import SET_OF_SIZE
from decoder_core.sparse.edges import Graph, graph_of_circulants
from decoder_core.sparse.parity_checks import Parts

CORE_ROWS = 4
"""Each later block row has a parity column of its own, which no other row holds."""


def selected(block: CodeBlock, count: int, rv: int) -> Array:
    """§5.4.2.1: the bits of the whole matrix that a transmission takes from the circular buffer."""
    graph, lifting = BASE_GRAPHS[block.base_graph], block.lifting
    whole = np.arange(2 * lifting, graph.columns * lifting)
    buffer = whole[: block.buffer_limit]
    buffer = np.roll(buffer, -(graph.starts[rv] * len(buffer) // len(whole)) * lifting)
    return np.resize(buffer[(buffer < block.k) | (buffer >= graph.message_columns * lifting)], count)


def kept_columns(block: CodeBlock, bits: Array) -> Array:
    """For each block column, whether these bits need it: a later parity column only if it is sent."""
    graph = BASE_GRAPHS[block.base_graph]
    is_kept = np.arange(graph.columns) < graph.message_columns + CORE_ROWS
    is_kept[bits // block.lifting] = True
    return is_kept


def sending(block: CodeBlock, bits: Array) -> Parts:
    """The code that sends these bits, without the block rows whose own parity column is never sent."""
    lifting, is_kept = block.lifting, kept_columns(block, bits)
    order = (np.cumsum(is_kept) - 1)[bits // lifting] * lifting + bits % lifting
    fillers = np.arange(block.k, BASE_GRAPHS[block.base_graph].message_columns * lifting)
    return Parts(*_lifted(block.base_graph, lifting, is_kept), shortened=fillers, sent_order=order)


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
    return sending(block, selected(block, sent, rv).reshape(q, -1).T.ravel())  # §5.4.2.2


def circulants(base_graph: int, lifting: int, is_kept: Array) -> tuple[Array, Array, Array]:
    """§5.3.2: the block rows, block columns and shifts of the block rows that end in a kept column."""
    table = tables("nr")[str(base_graph)]
    table = table[is_kept[BASE_GRAPHS[base_graph].message_columns :][table[:, 0]]]
    return table[:, 0], table[:, 1], table[:, 2 + SET_OF_SIZE[lifting]] % lifting


def _lifted(base_graph: int, lifting: int, is_kept: Array) -> Graph:
    rows, columns, shifts = circulants(base_graph, lifting, is_kept)
    rows = np.unique(rows, return_inverse=True)[1]
    return graph_of_circulants(rows, (np.cumsum(is_kept) - 1)[columns], shifts, lifting)
