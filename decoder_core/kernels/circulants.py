"""One frame of a quasi-cyclic code: the lanes hold neighbouring rows of a block row, in place of frames.

Where each block has weight 1, those rows share no bit, so the results are those of any other width. To the
check kernels a vector of rows is one check, and its "bits" are places in memory.

Nothing is rotated between layers. A block column stays in the rotation of the layer that wrote it last, with
its first vector repeated after its end. The next layer reads it at the difference of their shifts, and writes
it to another buffer. After a whole iteration every column is back in the first buffer, its home.
"""

from collections.abc import Iterator

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.codes.code import Code
from decoder_core.kernels.graph import Graph, Layout, runs_of
from decoder_core.kernels.state import State, Variant, posteriors
from decoder_core.simd.emitter import Emitter, Memory
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel


def usable_lifting(code: Code) -> int:
    """Z, or 0 if H has none or some block has a weight above 1."""
    if not (lifting := code.lifting):
        return 0
    first_rows = np.repeat(np.arange(code.m), code.check_degrees)
    blocks = (first_rows * code.n + code.edge_bit)[first_rows % lifting == 0] // lifting
    return lifting if np.diff(blocks).all() else 0


def circulant_layout(code: Code, width: int, layered: bool) -> Layout:
    """The block rows come in the order that the other kernels visit their rows in. `width` is at most Z."""
    lifting = code.derived(usable_lifting)
    first_rows = np.arange(0, code.m, lifting)
    if not layered:
        first_rows = first_rows[np.argsort(code.check_degrees[first_rows], kind="stable")]
    degrees = code.check_degrees[first_rows]
    first_blocks = np.cumsum(degrees) - degrees
    edges = np.repeat(code.row_start[first_rows] - first_blocks, degrees) + np.arange(degrees.sum())
    columns, shifts = np.divmod(code.edge_bit[edges], lifting)
    before, buffers, rotations = _chains(columns, shifts, code.n // lifting)

    # The first vector goes last, since it overwrites the repeat that the others may still have to read.
    starts = np.arange(0, lifting, width)[::-1]
    stride = starts[0] + 2 * width
    slots = int(len(rotations) * stride)
    layer = np.repeat(np.arange(len(degrees)), degrees)
    in_visiting_order = np.argsort(layer * len(starts) + np.arange(len(starts))[:, None], None, "stable")

    def places(buffer: Array | int, rotation: Array) -> Array:
        table = buffer * slots + columns * stride + (starts[:, None] + shifts - rotation) % lifting
        return np.asarray(table.ravel()[in_visiting_order], np.int32)

    rows = first_rows[:, None, None] + (starts[:, None] + np.arange(width)) % lifting
    leaves = np.flatnonzero(code.bit_degrees[::lifting] == 1)[:, None] * stride + starts
    graph = Graph(
        n=code.n,
        m=len(degrees) * len(starts),
        edges=len(columns) * len(starts),
        runs=runs_of(np.repeat(degrees, len(starts))),
        edge_bit=places(0, rotations[columns]),
        check_order=rows.ravel().astype(np.int32),
        leaves=leaves.ravel().astype(np.int32),
        leaf_count=leaves.size,
        slots=slots,
        lifting=lifting,
        sources=places(buffers[before], shifts[before]),
        targets=places(buffers, shifts),
        rotations=rotations,
    )
    return Layout(graph, None)


def _chains(columns: Array, shifts: Array, count: int) -> tuple[Array, Array, Array]:
    """For each block, the last to write its column and the buffer that it writes; each column's rotation."""
    order, weights = np.argsort(columns, kind="stable"), np.bincount(columns, minlength=count)
    last = np.repeat(np.cumsum(weights) - 1, weights)
    to_come = last - np.arange(len(order))
    is_first = to_come == np.repeat(weights, weights) - 1
    before, buffers, rotations = np.empty_like(order), np.empty_like(order), np.zeros(count, np.int32)
    before[order] = order[np.where(is_first, last, np.arange(len(order)) - 1)]
    # Two buffers take turns. A column of odd weight needs a third, or its first block would write its source.
    buffers[order] = np.where(is_first & (to_come % 2 == 0) & (to_come > 0), 2, to_come % 2)
    rotations[columns[order]] = shifts[order[last]]
    return before, buffers, rotations


@Kernel
def rotate_in(
    emit: Emitter, variant: Variant, graph: Graph, state: State, fresh: Lanes, start: Lanes, stop: Lanes
) -> None:
    """From the staging area, which holds the whole frame, to each column's home rotation."""
    staged, channel = (variant.memory(emit, address) for address in (state.staging, state.channel))
    lifting = emit.index(graph.lifting)
    for first_bit, home, rotation in _columns(emit, variant, graph):
        _copy(channel, home, staged, first_bit + rotation, lifting - rotation)
        _copy(channel, home + lifting - rotation, staged, first_bit, rotation)
        channel[home + lifting] = channel[home]


def rotated_out(emit: Emitter, variant: Variant, graph: Graph, state: State) -> Memory:
    """The posteriors, put in the order of H's columns."""
    staged, (posterior, _) = variant.memory(emit, state.staging), posteriors(emit, variant, state)
    lifting = emit.index(graph.lifting)
    for first_bit, home, rotation in _columns(emit, variant, graph):
        _copy(staged, first_bit, posterior, home + lifting - rotation, rotation)
        _copy(staged, first_bit + rotation, posterior, home, lifting - rotation)
    return emit.memory(state.staging, variant.dtype)


def _columns(emit: Emitter, variant: Variant, graph: Graph) -> Iterator[tuple[Lanes, Lanes, Lanes]]:
    """A loop over the block columns: the first bit, the home and the rotation of each."""
    lifting, rotations = emit.index(graph.lifting), emit.memory(graph.rotations, "int32")
    stride = (lifting + (2 * variant.width - 1)) & -variant.width
    for column in emit.range(0, emit.index(graph.n) // lifting):
        yield column * lifting, column * stride, emit.index(rotations[column])


def _copy(target: Memory, to: Lanes, source: Memory, start: Lanes, count: Lanes) -> None:
    """Whole vectors, so up to one too many."""
    for offset in target.emit.range(0, count, target.width):
        target[to + offset] = source[start + offset]
