"""One frame of a quasi-cyclic code: the lanes hold neighbouring rows of a block row, in place of frames.

Where each block has weight 1, those rows share no bit, so the results are those of any other width. To the
check kernels a vector of rows is one check, and its "bits" are places in memory.

Heavier blocks need the *joint* schedule: all rows of a block row read the same posteriors, and their changes
are added, a circulant at a time. That too is the same for any width, but is not the schedule of single rows.

Nothing is rotated between layers. A block column stays in the rotation of the layer that wrote it last, with
its first vector repeated after its end. The next layer reads it at the difference of their shifts, and writes
it to another buffer. After a whole iteration every column is back in the first buffer, its home.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.codes.code import Code
from decoder_core.codes.standards import dvbs2
from decoder_core.kernels.graph import Graph, Layout, runs_of
from decoder_core.kernels.state import State, Variant, posteriors
from decoder_core.simd.emitter import Emitter, Memory
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel

Size = TypeVar("Size", int, Lanes)


def usable_lifting(code: Code) -> int:
    """Z, or 0 if H has none or some block has a weight above 1."""
    if not (lifting := code.lifting):
        return 0
    first_rows = np.repeat(np.arange(code.m), code.check_degrees)
    blocks = (first_rows * code.n + code.edge_bit)[first_rows % lifting == 0] // lifting
    return lifting if np.diff(blocks).all() else 0


class BlockOrder(NamedTuple):
    """The order of H's rows and bits in which it is made of circulants."""

    rows: Array
    """(block rows, Z)."""
    in_order: int
    later_bits: Array
    """The place in that order of each bit from `in_order` on. The others stay where they are."""


def block_order(code: Code) -> BlockOrder:
    if not dvbs2.nominal_rate(code.standard):
        return BlockOrder(np.arange(code.m).reshape(-1, code.lifting or 1), code.n, np.empty(0, np.int64))
    # Its checks and its parity bits take the block rows in turn.
    places, k = np.arange(code.m), code.n - code.m
    return BlockOrder(places.reshape(dvbs2.LIFTING, -1).T, k, k + places.reshape(-1, dvbs2.LIFTING).T.ravel())


def circulant_layout(code: Code, variant: Variant, messages_of: Layout | None = None) -> Layout:
    """The block rows come in the order that the other kernels visit their rows in."""
    order, width = code.derived(block_order), variant.width
    rows, lifting = order.rows, order.rows.shape[1]
    place_of = np.concatenate([np.arange(order.in_order), order.later_bits])
    # The second row of a block row stands for it, since DVB-S2's very first lacks an edge.
    if not variant.layered:
        rows = rows[np.argsort(code.check_degrees[rows[:, 1]], kind="stable")]
    degrees = code.check_degrees[rows[:, 1]]
    first_blocks, layer = np.cumsum(degrees) - degrees, np.repeat(np.arange(len(degrees)), degrees)
    edges = (code.row_start[rows[:, 1]] - first_blocks)[layer] + np.arange(len(layer))
    columns, shifts = np.divmod(place_of[code.edge_bit[edges]], lifting)
    by_column = np.lexsort((columns, layer))
    columns, shifts = columns[by_column], (shifts[by_column] - 1) % lifting
    chains = _chains(layer, columns, shifts, code.n // lifting)

    # The first vector goes last, since it overwrites the repeat that the others may still have to read.
    starts = np.arange(0, lifting, width)[::-1]
    stride = _stride(variant, lifting)
    slots = len(chains.rotations) * stride
    in_visiting_order = np.argsort(layer * len(starts) + np.arange(len(starts))[:, None], None, "stable")

    def visited(table: Array) -> Array:
        return np.asarray(table.ravel()[in_visiting_order], np.int32)

    def places(buffer: Array | int, rotation: Array) -> Array:
        return np.asarray(buffer * slots + columns * stride + (starts[:, None] + shifts - rotation) % lifting)

    lane_rows = rows[:, (starts[:, None] + np.arange(width)) % lifting]
    leaves = np.flatnonzero(np.bincount(columns) == 1)[:, None] * stride + starts
    later_columns, inside = np.divmod(order.later_bits, lifting)
    graph = Graph(
        n=code.n,
        m=len(degrees) * len(starts),
        edges=len(columns) * len(starts),
        runs=runs_of(np.repeat(degrees, len(starts))),
        edge_bit=visited(places(0, chains.rotations[columns])),
        check_order=lane_rows.ravel().astype(np.int32),
        leaves=leaves.ravel().astype(np.int32),
        leaf_count=leaves.size,
        slots=slots,
        lifting=lifting,
        buffers=int(chains.buffers.max()) + 1,
        sources=visited(places(chains.buffers[chains.before], shifts[chains.before])),
        targets=visited(places(chains.buffers, shifts)),
        rotations=chains.rotations,
        picks=(np.arange(256) % (lifting * variant.itemsize)).astype(np.uint8).view(np.int32),
        in_order=order.in_order,
        homes=(later_columns * stride + (inside - chains.rotations[later_columns]) % lifting).astype(
            np.int32
        ),
    )
    if not variant.joint:
        return Layout(graph, None)

    earlier = places(np.roll(chains.buffers, 1), np.roll(shifts, 1))
    sizes, missing = np.repeat(degrees, len(starts)), np.zeros(graph.edges, np.int64)
    is_short = code.check_degrees[lane_rows].reshape(-1, width) < sizes[:, None]
    missing[np.cumsum(sizes) - 1] = is_short @ (1 << np.arange(width))
    graph = graph._replace(
        earlier=visited(np.where(chains.is_later, earlier, -1)), missing=missing.view(np.int32)
    )
    if messages_of:
        # Each edge of H is found by its row and its bit's place.
        inside = np.arange(lifting)[:, None]
        keys = rows[layer].T * code.n + columns * lifting + (inside + shifts) % lifting
        vectors = np.argsort(in_visiting_order).reshape(len(starts), -1)[::-1][inside.ravel() // width]
        by_key = np.argsort(keys, None)
        wanted = np.repeat(np.arange(code.m), code.check_degrees) * code.n + place_of[code.edge_bit]
        found = (vectors * width + inside % width).ravel()[by_key[keys.ravel()[by_key].searchsorted(wanted)]]
        graph = graph._replace(message_places=messages_of.from_order_of_h(found).astype(np.int32))
    return Layout(graph, None)


class _Chains(NamedTuple):
    before: Array
    """For each circulant, the last one of an earlier layer to write its column."""
    buffers: Array
    """The buffer that it writes."""
    is_later: Array
    """It is not the first of its block."""
    rotations: Array
    """Of each column, at home."""


def _chains(layer: Array, columns: Array, shifts: Array, count: int) -> _Chains:
    order, weights = np.argsort(columns, kind="stable"), np.bincount(columns, minlength=count)
    is_later = (np.diff(columns, prepend=-1) == 0) & (np.diff(layer, prepend=-1) == 0)
    positions, last = np.arange(len(order)), np.repeat(np.cumsum(weights) - 1, weights)
    block_starts = np.maximum.accumulate(np.where(is_later[order], 0, positions))
    to_come, is_first = last - positions, block_starts == last + 1 - np.repeat(weights, weights)
    before, buffers, rotations = np.empty_like(order), np.empty_like(order), np.zeros(count, np.int32)
    before[order] = order[np.where(is_first, last, block_starts - 1)]
    # The buffers take turns. A column's first block may need one more, or it would write its source.
    turns = int((positions - block_starts).max()) + 2
    buffers[order] = np.where(is_first & (to_come % turns == 0) & (to_come > 0), turns, to_come % turns)
    rotations[columns[order]] = shifts[order[last]]
    return _Chains(before, buffers, is_later, rotations)


def _stride(variant: Variant, lifting: Size) -> Size:
    """From one block column to the next: whole vectors, with room for the repeat."""
    unit = variant.width * (2 if variant.permuted_vectors else 1)
    return (lifting + (variant.width + unit - 1)) & -unit


@Kernel
def rotate_in(
    emit: Emitter, variant: Variant, graph: Graph, state: State, fresh: Lanes, start: Lanes, stop: Lanes
) -> None:
    """From the staging area, which holds the whole frame, to each column's home rotation."""
    staged, channel = (variant.memory(emit, address) for address in (state.staging, state.channel))
    lifting = emit.index(graph.lifting)
    for bit, home in _later_bits(emit, graph):
        emit.memory(state.channel, variant.dtype)[home] = emit.memory(state.staging, variant.dtype)[bit]
    for first_bit, home, rotation in _columns(emit, variant, graph, graph.n):
        with emit.when(first_bit < graph.in_order):
            _copy(channel, home, staged, first_bit + rotation, lifting - rotation)
            _copy(channel, home + lifting - rotation, staged, first_bit, rotation)
        channel[home + lifting] = channel[home]


def rotated_out(emit: Emitter, variant: Variant, graph: Graph, state: State) -> Memory:
    """The posteriors, put in the order of H's columns."""
    staged, (posterior, _) = variant.memory(emit, state.staging), posteriors(emit, variant, state)
    lifting, ordered = emit.index(graph.lifting), emit.memory(state.staging, variant.dtype)
    for first_bit, home, rotation in _columns(emit, variant, graph, graph.in_order):
        _copy(staged, first_bit, posterior, home + lifting - rotation, rotation)
        _copy(staged, first_bit + rotation, posterior, home, lifting - rotation)
    for bit, home in _later_bits(emit, graph):
        ordered[bit] = emit.memory(state.posteriors, variant.dtype)[home]
    return ordered


def _columns(
    emit: Emitter, variant: Variant, graph: Graph, bits: int
) -> Iterator[tuple[Lanes, Lanes, Lanes]]:
    """A loop over the block columns of so many bits: the first bit, the home and the rotation of each."""
    lifting, rotations = emit.index(graph.lifting), emit.memory(graph.rotations, "int32")
    for column in emit.range(0, emit.index(bits) // lifting):
        yield column * lifting, column * _stride(variant, lifting), emit.index(rotations[column])


def _later_bits(emit: Emitter, graph: Graph) -> Iterator[tuple[Lanes, Lanes]]:
    """A loop over the bits that are out of order, and their homes. They come in eights."""
    homes = emit.memory(graph.homes, "int32")
    for first in emit.range(0, emit.index(graph.n) - graph.in_order, 8):
        for offset in range(8):
            yield first + offset + graph.in_order, homes[first + offset]


def _copy(target: Memory, to: Lanes, source: Memory, start: Lanes, count: Lanes) -> None:
    """Whole vectors, so up to one too many."""
    for offset in target.emit.range(0, count, target.width):
        target[to + offset] = source[start + offset]
