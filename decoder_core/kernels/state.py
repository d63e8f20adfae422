"""What the decoding kernels are specialised for, and the memory that they work in."""

from typing import Any, NamedTuple

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.kernels.arithmetic import Arithmetic, FixedPoint, Floating, Roomy, Saturating
from decoder_core.kernels.graph import LOOPED, SCRATCH_PER_EDGE, Graph
from decoder_core.kernels.number_formats import NumberFormat
from decoder_core.simd.cpu import VECTOR_BYTES
from decoder_core.simd.emitter import CHUNK, Emitter, Memory
from decoder_core.simd.lanes import Lanes

MAX_WORKSPACE_BYTES = 512 * 2**20
CACHE_BYTES = 2**18
"""Beyond about this much, a kernel gains by asking for memory ahead of time."""
BLOCK = 256
"""The bits transposed at a time, so that the lanes being filled stay in the nearest cache."""

PROBES = 8
OFFSET, TOLERANCE, MESSAGE_CEILING, POSTERIOR_CEILING, LONE_REPLY, SETTINGS = range(6)
"""The rows of `State.settings`. Those after the second are for fixed point."""
UNSETTLED, CHANGED = range(2)
"""The masks in `State.found`: lanes that some check shows not to be consistent, or not to have converged."""


class Variant(NamedTuple):
    format: NumberFormat
    width: int
    layered: bool = False
    known_bits: bool = False
    rule: str = "min_sum"
    offset: bool = False
    syndrome: bool = False
    tracks_change: bool = False
    refills: bool = True
    """Off if all the lanes always start together."""
    prefetches: bool = False
    roomy: bool = False
    circulant: bool = False
    """The lanes hold rows of one frame."""
    joint: bool = False
    """Those rows may share bits, and a few may lack their last edge."""
    permuted_vectors: int = 0
    """The vectors of a block column that is rotated in registers: see `addressing.rotated`."""
    degree: int = LOOPED

    @property
    def dtype(self) -> str:
        return self.format.dtype

    @property
    def itemsize(self) -> int:
        return np.dtype(self.dtype).itemsize

    @property
    def vectors_per_bit(self) -> int:
        """Flooding keeps the previous posterior beside the new one, so that they share a cache line."""
        return 1 if self.layered else 2

    @property
    def mask_dtype(self) -> str:
        return f"int{max(self.width, 8)}"

    def for_bits(self) -> "Variant":
        """Without what only the check kernels depend on, so that the others are compiled less often."""
        layout = {"circulant": self.circulant, "joint": self.joint, "permuted_vectors": self.permuted_vectors}
        return Variant(self.format, self.width, self.layered, self.known_bits)._replace(**layout)  # type: ignore[arg-type]

    def memory(self, emit: Emitter, address: Any, vectors_per_bit: int = 1) -> Memory:
        """Vectors, indexed as `Graph.edge_bit` has it."""
        return emit.memory(
            address, self.dtype, self.width, 1 if self.circulant else self.width * vectors_per_bit
        )

    def frames_with(self, flags: Lanes) -> Lanes:
        """The mask of the frames that have any of these flags in their lanes."""
        return flags.to_mask().min(1, unsigned=True) if self.circulant else flags.to_mask()

    def lanes_of(self, frames: Lanes) -> Lanes:
        """The flags of the lanes that a mask of frames covers."""
        return (-frames if self.circulant else frames).from_mask(self.width)


class State(NamedTuple):
    """Raw memory, in which lane f of every vector belongs to one frame."""

    channel: Array
    """γ, a vector for each bit."""
    posteriors: Array
    previous: Array
    """For circulants that flood: the posteriors that an iteration reads."""
    to_bit: Array
    """β · μ_{i←j}, a vector for each edge."""
    signs: Array
    """For each bit, a mask of the lanes in which it is 1."""
    flips: Array
    """For each check, a mask of the lanes in which its syndrome is 1."""
    settings: Array
    staging: Array
    """`BLOCK` scaled LLRs of each lane's new frame, on their way into `channel`."""
    probes: Array
    """For a few edges, the last message and the one at the last iteration that was a power of two."""
    scratch: Array
    beta: Array
    found: Array


def new_state(graph: Graph, variant: Variant) -> State:
    vector = variant.width * variant.itemsize
    if variant.circulant:
        size = graph.slots * variant.itemsize
        beliefs = aligned(size * (graph.buffers - 1 + variant.vectors_per_bit))
        previous, staged = beliefs[graph.buffers * size :], graph.n * variant.itemsize
    else:
        size = graph.n * vector
        beliefs = aligned(size * variant.vectors_per_bit)
        previous, staged = beliefs[vector:], BLOCK * vector
    return State(
        channel=aligned(size + CHUNK * vector),
        posteriors=beliefs,
        previous=previous,
        to_bit=aligned(max(graph.edges, 1) * vector),
        signs=aligned(0 if variant.circulant else graph.n * np.dtype(variant.mask_dtype).itemsize),
        flips=np.zeros(graph.m, np.int64),
        settings=aligned(SETTINGS * vector),
        staging=aligned(staged + CHUNK * vector),
        probes=aligned(2 * PROBES * vector),
        scratch=scratch_for(graph, vector),
        beta=np.zeros(1),
        found=np.zeros(2, np.int64),
    )


def arithmetic_of(emit: Emitter, variant: Variant, state: State) -> Arithmetic:
    if variant.format.is_fixed:
        settings = emit.memory(state.settings, variant.dtype, variant.width)
        return FixedPoint(
            variant.format, variant.layered, settings[MESSAGE_CEILING], settings[POSTERIOR_CEILING]
        )
    if variant.dtype.startswith("float"):
        return Floating(variant.format, variant.known_bits)
    return (Roomy if variant.roomy and not variant.known_bits else Saturating)(
        variant.format, variant.known_bits
    )


def posteriors(emit: Emitter, variant: Variant, state: State) -> tuple[Memory, Memory]:
    """The posterior that an iteration builds, and the one that it reads."""
    posterior = variant.memory(emit, state.posteriors, variant.vectors_per_bit)
    offset = 0 if variant.layered else variant.width * variant.itemsize
    is_apart = variant.circulant and not variant.layered
    # An address that LLVM can relate to the other saves it a register.
    previous = state.previous if is_apart else state.posteriors + offset
    return posterior, variant.memory(emit, previous, variant.vectors_per_bit)


def aligned(size: int) -> Array:
    """Zeroed bytes that start on a cache line."""
    memory = np.zeros(size + 64, np.uint8)
    start = -memory.ctypes.data % 64
    return memory[start : start + size]


def scratch_for(graph: Graph, vector_bytes: int) -> Array:
    return aligned(SCRATCH_PER_EDGE * int(graph.runs[:, 3].max(initial=0)) * vector_bytes)


def width_for(graph: Graph, itemsize: int, frames: int) -> int:
    """The CPU's own width, unless there are too few frames to fill it or it would take too much memory."""
    vectors = graph.edges + 3 * graph.n
    if frames * itemsize > 16 and vectors * VECTOR_BYTES <= MAX_WORKSPACE_BYTES:
        return VECTOR_BYTES // itemsize
    if vectors * 16 <= MAX_WORKSPACE_BYTES // (1 if frames > 1 else 64):
        return 16 // itemsize
    return max(4 // itemsize, 1)
