"""Move frames between the caller's rows and the kernels' lanes."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from decoder_core.kernels.circulants import rotated_out
from decoder_core.kernels.graph import Graph
from decoder_core.kernels.state import BLOCK, OFFSET, TOLERANCE, State, Variant, arithmetic_of, posteriors
from decoder_core.simd.emitter import CHUNK, Chunk, Emitter, Variable, across
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel

CEILING, LARGEST, SMALLEST, COUNT, LOG_SUM, SURVEY_SIZE = range(6)
"""The numbers of a survey. `CEILING` goes in, and the rest come out."""
LANE_SCALE, LANE_OFFSET, LANE_TOLERANCE, LANE_CEILING, LANE_STEP, LANE_NUMBERS = range(6)
"""The numbers that go with a frame into its lane."""
HAS_INFINITY, HAS_NAN = 1, 2
SHUFFLE_BYTES = 16
"""CPUs shuffle cheaply only within parts of a vector this long."""


class Transfer(NamedTuple):
    variant: Variant
    llr_dtype: str


def _floats(llr_dtype: str) -> str:
    return "float64" if llr_dtype == "float64" else "float32"


def _llrs(emit: Emitter, row: Lanes, llr_dtype: str, chunk: Chunk) -> Lanes:
    """Integers become floats in the registers, so they give what the same numbers would as float32."""
    return emit.memory(row, llr_dtype)[chunk].to(_floats(llr_dtype))


@Kernel
def survey_row(emit: Emitter, given_dtype: str, row: Lanes, n: Lanes, survey: Lanes) -> Lanes:
    """Describe the magnitudes above 0 and at most `CEILING`. Returns `HAS_INFINITY`, `HAS_NAN` or 0.

    `LOG_SUM` adds up their exponents, in eighths, straight from the bits.
    """
    llr_dtype, numbers = _floats(given_dtype), emit.memory(survey, "float64")
    info = np.finfo(llr_dtype)
    # Magnitudes are in the order of their bits, and integers are quicker to compare.
    ceiling = numbers[CEILING].min(float(info.max)).to(llr_dtype).as_integers()
    zero = emit.constant(0, ceiling.dtype, CHUNK)
    top, largest, below_smallest, count, eighths = (Variable(zero.like(first)) for first in (0, 0, -1, 0, 0))
    for chunk in emit.chunks(0, n):
        magnitude = _llrs(emit, row, given_dtype, chunk).as_integers() & np.iinfo(zero.dtype).max
        kept = (magnitude <= ceiling).select(magnitude, 0)
        top.value = top.value.max(magnitude)
        largest.value = largest.value.max(kept)
        below_smallest.value = below_smallest.value.min(kept - 1, unsigned=True)
        count.value += kept.min(1)
        eighths.value += kept >> (info.nmant - 3)
    total = across(Lanes.__add__, count.value).to("int64")
    smallest = (across(partial(Lanes.min, unsigned=True), below_smallest.value) + 1).view(llr_dtype)
    numbers[LARGEST] = across(Lanes.max, largest.value).view(llr_dtype).to("float64")
    numbers[SMALLEST] = (total > 0).select(smallest, math.inf).to("float64")
    numbers[COUNT] = total.to("float64")
    biased = across(Lanes.__add__, eighths.value.to("int64", unsigned=True))
    numbers[LOG_SUM] = (biased - total * (8 * (info.maxexp - 1))).to("float64")
    highest, infinity = across(Lanes.max, top.value), emit.constant(math.inf, llr_dtype).as_integers()
    return emit.index(highest >= infinity) + emit.index(highest > infinity)


@Kernel
def load_lane(
    emit: Emitter,
    transfer: Transfer,
    state: State,
    lane: Lanes,
    numbers: Lanes,
    row: Lanes,
    start: Lanes,
    stop: Lanes,
) -> None:
    """Scale the LLRs from `start` to `stop` into a lane's row of the staging area."""
    variant, llr_dtype = transfer
    arithmetic, shift = arithmetic_of(emit, variant, state), lane * variant.itemsize
    exact = "float64" if "float64" in (llr_dtype, variant.dtype) or variant.format.is_fixed else "float32"
    given = emit.memory(numbers, "float64")
    settings = emit.memory(
        shift + state.settings, variant.dtype, variant.width * variant.circulant, variant.width
    )
    for setting, number in ((OFFSET, LANE_OFFSET), (TOLERANCE, LANE_TOLERANCE)):
        value = arithmetic.quantise(given[number], given[number].like(math.inf))
        settings[setting] = value.spread(variant.width) if variant.circulant else value
    scale, ceiling, step = (given[number].to(exact) for number in (LANE_SCALE, LANE_CEILING, LANE_STEP))
    staged = emit.memory(shift * BLOCK + state.staging, variant.dtype)
    for chunk in emit.chunks(start, stop):
        llr = _llrs(emit, row, llr_dtype, chunk)
        # A product with the step's reciprocal could round a half the other way.
        scaled = llr.to(exact) / step if variant.format.is_fixed else llr.to(exact) * scale
        value = arithmetic.quantise(scaled, ceiling)
        if variant.known_bits:
            certain = value.like(arithmetic.certain)
            value = abs(llr).equals(math.inf).select((llr < 0).select(-certain, certain), value)
        staged[Chunk(chunk.start - start, None)] = value


@Kernel
def fill_lanes(
    emit: Emitter, variant: Variant, graph: Graph, state: State, fresh_lanes: Lanes, start: Lanes, stop: Lanes
) -> None:
    """Transpose the staging area into the fresh lanes, by rounds of interleaving."""
    width, side = variant.width, min(variant.width, SHUFFLE_BYTES // variant.itemsize)
    staged = emit.memory(state.staging, variant.dtype, side, 1)
    channel = emit.memory(state.channel, variant.dtype, width)
    # Blended as bytes, or LLVM would use a masked store, which on AMD's CPUs is many times slower.
    fresh = fresh_lanes.from_mask(width)
    fresh = fresh.shuffled(fresh, [byte // variant.itemsize for byte in range(width * variant.itemsize)])
    half = side // 2
    low = [part + place // 2 + width * (place % 2) for part in range(0, width, side) for place in range(side)]
    for first in emit.range(0, stop - start, side):
        rows = [
            _joined([staged[first + lane * BLOCK] for lane in range(row, width, side)]) for row in range(side)
        ]
        for _ in range(side.bit_length() - 1):
            rows = [
                rows[row].shuffled(rows[row + half], [pick + upper for pick in low])
                for row in range(half)
                for upper in (0, half)
            ]
        for offset, column in enumerate(rows):
            bit = start + first + offset
            channel[bit] = fresh.select(column.view("int8"), channel[bit].view("int8")).view(variant.dtype)


def _joined(parts: list[Lanes]) -> Lanes:
    if len(parts) == 1:
        return parts[0]
    left, right = _joined(parts[: len(parts) // 2]), _joined(parts[len(parts) // 2 :])
    return left.shuffled(right, range(2 * left.width))


@Kernel
def store_word(
    emit: Emitter,
    transfer: Transfer,
    graph: Graph,
    state: State,
    lane: Lanes,
    row: Lanes,
    word: Lanes,
    cost: Lanes,
) -> Lanes:
    """Write a frame's word, and its cost under the caller's LLRs. Returns 1 if it overrules a known bit."""
    variant, llr_dtype = transfer
    signs = emit.memory(state.signs, variant.mask_dtype)
    beliefs = rotated_out(emit, variant, graph, state) if variant.circulant else None
    lane_bit = (emit.index(1) << lane).to(variant.mask_dtype)
    # Bytes add up to the same exact sum as integers, and several times faster.
    given, summed = ("int8", "int32") if llr_dtype == "int8" else (_floats(llr_dtype), "float64")
    total, overruled = Variable(emit.constant(0, summed, CHUNK)), Variable(emit.constant(0, "bool", CHUNK))
    for chunk in emit.chunks(0, emit.index(graph.n)):
        is_one = beliefs[chunk] < 0 if beliefs else ~(signs[chunk] & lane_bit).equals(0)
        emit.memory(word, "int8")[chunk] = is_one.to("int8", unsigned=True)
        llr = emit.memory(row, llr_dtype)[chunk].to(given)
        counts = is_one
        if llr.is_float and (variant.known_bits or variant.format.is_fixed):
            counts &= abs(llr) < math.inf
        if llr.is_float and variant.format.is_fixed:
            overruled.value |= is_one.select(llr, -llr).equals(math.inf)
        total.value += counts.select(llr.as_integers(), 0).view(given).to(summed)
    emit.memory(cost, "float64")[0] = across(Lanes.__add__, total.value.to("float64"))
    return overruled.value.to_mask().min(1, unsigned=True)


@Kernel
def store_beliefs(
    emit: Emitter,
    variant: Variant,
    graph: Graph,
    state: State,
    lane: Lanes,
    numbers: Lanes,
    posterior_row: Lanes,
    edges: Lanes,
    message_row: Lanes,
) -> None:
    """Write a lane's posteriors and its first `edges` messages as float64, in the caller's units."""
    scale = emit.memory(numbers, "float64")[LANE_SCALE]
    posterior = (
        rotated_out(emit, variant, graph, state) if variant.circulant else posteriors(emit, variant, state)[0]
    )
    arithmetic, shift = arithmetic_of(emit, variant, state), lane * variant.itemsize

    def unscaled(value: Lanes) -> Lanes:
        wide = value.to("float64")
        finite = (wide / scale).clip(float(np.finfo(np.float64).max))
        return arithmetic.is_certain(value).select(wide * math.inf, finite) if variant.known_bits else finite

    beliefs = emit.memory(shift + posterior.address, variant.dtype, stride=posterior.stride)
    for bit in emit.range(0, emit.index(graph.n)):
        emit.memory(posterior_row, "float64")[bit] = unscaled(arithmetic.settled(beliefs[bit]))
    to_bit = emit.memory(
        shift + state.to_bit, variant.dtype, stride=1 if variant.circulant else variant.width
    )
    for edge in emit.range(0, edges):
        place = emit.memory(graph.message_places, "int32")[edge] if variant.circulant else edge
        emit.memory(message_row, "float64")[edge] = unscaled(to_bit[place])
