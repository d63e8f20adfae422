"""Witnesses of the local form, and their exact check on SIMD lanes.

Flip the signs by the word: c_i = (−1)^{x_i} γ_i and σ_ij = (−1)^{x_i} τ_ij. The bound equals the word's cost
if Σ_j σ_ij ≤ c_i at every bit and, at every check, the two smallest σ sum to at least zero. If every bit's
inequality is strict, no other codeword is as likely. σ is whole numbers on a power-of-two grid and c is
rounded down to that grid, so the check only adds integers.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Indices
from decoder_core.certificates.certificate import Leaf
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.kernels.folds import Smallest
from decoder_core.kernels.graph import LOOPED, Graph, by_degree, checks_of_run, load_syndrome
from decoder_core.kernels.state import BLOCK, aligned, width_for
from decoder_core.kernels.workspaces import borrow
from decoder_core.simd.compiling import compiled, compiled_in_place, undispatched
from decoder_core.simd.emitter import Emitter, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel, call, row_address

RANGE = 2**28
"""No |c_i| or Σ_j |σ_ij| passes this, so that twice their difference fits in an int32."""
MIN_EXPONENT, MAX_EXPONENT = -1022, 1023 - 29
"""Between these, τ and the grid's reciprocal are exact in float64."""


@dataclass(frozen=True)
class LocalWitnesses:
    """For each frame, σ = `shares` · 2^`exponent`. The edges are in the order of `by_degree`."""

    shares: Indices
    exponent: Indices

    def leaf(self, code: Code, index: int, word: Bits) -> Leaf:
        shares = code.derived(by_degree).in_order_of_h(self.shares[index])
        tau = np.where(word[code.edge_bit], -shares, shares)
        return Leaf(np.ldexp(tau.astype(np.float64), int(self.exponent[index])))


def largest_share(code: Code) -> int:
    return RANGE // max(int(code.bit_degrees.max()), 1)


class _Variant(NamedTuple):
    width: int
    llr_dtype: str = ""
    degree: int = LOOPED


class _Lanes(NamedTuple):
    room: Array
    """For each bit, ⌊c_i⌋ + ⌈c_i⌉ less 2σ so far: at least 0 if Σσ ≤ c_i, and above 0 if Σσ < c_i."""
    shares: Array
    ones: Array
    """For each bit, a mask of the lanes whose word has a 1 there."""
    flips: Array
    reciprocal: Array
    """Of each lane's grid."""


class _Program(NamedTuple):
    load_costs: int
    load_shares: int
    test_checks: Array
    test_bits: int
    largest_share: int


class _Checker:
    def __init__(self, code: Code, reading: _Variant) -> None:
        width, plain = reading.width, _Variant(reading.width)
        self.program = _Program(
            _load_costs.address(reading),
            _load_shares.address(plain),
            code.derived(by_degree).addresses(
                lambda degree: _test_checks.address(plain._replace(degree=degree))
            ),
            _test_bits.address(plain),
            largest_share(code),
        )
        self.lanes = _Lanes(
            aligned(code.n * width * 4),
            aligned(code.edges * width * 4),
            np.zeros(code.n, np.int16),
            np.zeros(code.m, np.int64),
            np.zeros(width),
        )
        self.bytes = sum(part.nbytes for part in self.lanes)


def check_local(frames: Frames, words: Bits, witnesses: LocalWitnesses) -> tuple[Flags, Flags]:
    """For each frame, whether its word is proven ML, and whether it is proven the only ML word."""
    code, count = frames.code, len(frames)
    shapes = words.shape, witnesses.shares.shape, witnesses.exponent.shape
    if shapes != ((count, code.n), (count, code.edges), (count,)):
        raise ValueError("each frame needs a word and a witness")
    if frames.sent is not None:
        frames = Frames(code, _least_favourable_sums(frames, words), frames.syndrome)
    graph = code.derived(by_degree).graph
    proven, unique = np.zeros(count, np.bool_), np.zeros(count, np.bool_)
    checker, shelf = borrow(_Checker, code, _Variant(width_for(graph, 4, count), frames.llr_dtype))
    _check_all(
        checker.program, graph, checker.lanes, frames.llr_bytes,
        frames.syndrome_rows, np.ascontiguousarray(words, np.uint8),
        np.ascontiguousarray(witnesses.shares, np.int32),
        np.ascontiguousarray(witnesses.exponent, np.int32), proven, unique,
    )  # fmt: skip
    shelf.append(checker)
    return proven, unique


def _least_favourable_sums(frames: Frames, words: Bits) -> Array:
    """The LLRs of repeated bits, rounded against the word: if it is ML for these, it is for the true sums."""
    llr, bits = np.array(frames.llr, np.float64, order="C"), frames.code.sent_bits
    _add_against(
        llr, np.array(frames.sent, np.float64, order="C"), bits, np.array(words, np.uint8, order="C")
    )
    return llr


@compiled
def _add_against(llr: Array, sent: Array, sent_bits: Indices, words: Bits) -> None:
    for frame in range(len(llr)):
        costs = np.zeros(llr.shape[1])
        for place, bit in enumerate(sent_bits):
            before, term = costs[bit], -sent[frame, place] if words[frame, bit] else sent[frame, place]
            total = before + term
            # Knuth's two-sum gives the rounding error exactly. It is NaN if a step overflowed.
            taken = total - before
            error = (before - (total - taken)) + (term - taken)
            costs[bit] = total if error >= 0 else np.nextafter(total, -np.inf)
        for bit, cost in enumerate(costs):
            if abs(llr[frame, bit]) < np.inf:
                llr[frame, bit] = -cost if words[frame, bit] else cost


@undispatched
@compiled_in_place
def _check_all(
    program: _Program,
    graph: Graph,
    lanes: _Lanes,
    llr: Bits,
    syndrome: Bits,
    words: Bits,
    shares: Indices,
    exponent: Indices,
    proven: Flags,
    unique: Flags,
) -> None:
    width = len(lanes.reciprocal)
    lanes.flips[:] = 0  # The last batch may have had syndromes, and this one none.
    for first in range(0, len(words), width):
        count = min(width, len(words) - first)
        for lane in range(count):
            lanes.reciprocal[lane] = math.ldexp(1.0, -exponent[first + lane])
            row = row_address(llr, first + lane)
            call(program.load_costs, lanes, lane, row, words[first + lane], graph.n)
            if len(syndrome):
                load_syndrome(graph, lanes.flips, syndrome[first + lane], lane)
        for start in range(0, graph.edges, BLOCK):
            for lane in range(count):
                call(
                    program.load_shares,
                    lanes,
                    lane,
                    shares[first + lane],
                    start,
                    min(start + BLOCK, graph.edges),
                )
        failed = 0
        for run in range(len(graph.runs)):
            failed |= call(program.test_checks[run], graph, lanes, run, program.largest_share)
        failed |= call(program.test_bits, lanes, graph.n, 0)
        tight = call(program.test_bits, lanes, graph.n, 1)
        for lane in range(count):
            is_exact = MIN_EXPONENT <= exponent[first + lane] <= MAX_EXPONENT
            proven[first + lane] = is_exact and not failed >> lane & 1
            unique[first + lane] = proven[first + lane] and not tight >> lane & 1


@Kernel
def _load_costs(
    emit: Emitter, variant: _Variant, lanes: _Lanes, lane: Lanes, row: Lanes, word: Lanes, n: Lanes
) -> None:
    room = emit.memory(lane * 4 + lanes.room, "int32", stride=variant.width)
    ones = emit.memory(lanes.ones, "int16")
    lane_bit = (emit.index(1) << lane).to("int16")
    reciprocal = emit.memory(lanes.reciprocal, "float64")[lane]
    for chunk in emit.chunks(0, n):
        is_one = ~emit.memory(word, "int8")[chunk].equals(0)
        ones[chunk] = is_one.select(ones[chunk] | lane_bit, ones[chunk] & ~lane_bit)
        llr = emit.memory(row, variant.llr_dtype)[chunk].to("float64")
        cost = is_one.select(-llr, llr)
        # Exact, unless it overflows or underflows. Below -RANGE no σ can pay, and NaN lands there too.
        on_grid = (cost * reciprocal).max(-RANGE - 1).min(RANGE)
        # A negative cost that underflowed must stay below zero.
        on_grid = (cost < 0).select(on_grid.min(-0.5), on_grid)
        emit.scatter(room, chunk, (on_grid.intrinsic("floor") + on_grid.intrinsic("ceil")).to("int32"))


@Kernel
def _load_shares(
    emit: Emitter, variant: _Variant, lanes: _Lanes, lane: Lanes, row: Lanes, start: Lanes, stop: Lanes
) -> None:
    column = emit.memory(lane * 4 + lanes.shares, "int32", stride=variant.width)
    for chunk in emit.chunks(start, stop):
        emit.scatter(column, chunk, emit.memory(row, "int32")[chunk])


@Kernel
def _test_checks(
    emit: Emitter, variant: _Variant, graph: Graph, lanes: _Lanes, run: Lanes, largest: Lanes
) -> Lanes:
    """The lanes whose word breaks a check, or whose σ is out of range or outside a check's cone."""
    room, shares = (emit.memory(address, "int32", variant.width) for address in (lanes.room, lanes.shares))
    ones, flips = emit.memory(lanes.ones, "int16"), emit.memory(lanes.flips, "int64")
    zero = emit.constant(0, "int32", variant.width)
    broken, worst_pair, widest = Variable(emit.constant(0, "int16")), Variable(zero), Variable(zero)
    for check in checks_of_run(emit, graph, run, variant.degree):
        parity, bits = Variable(flips[check.index].to("int16")), check.bits()
        # With the padding, a check of degree 1 passes whatever its σ.
        smallest = Smallest(check, 2, zero.like(RANGE))
        for position in check.edges():
            share = shares[check.edge(position)]
            parity.value ^= ones[bits[position]]
            room[bits[position]] -= share + share
            widest.value = widest.value.max(abs(share), unsigned=True)
            smallest.add(share)
        broken.value |= parity.value
        worst_pair.value = worst_pair.value.min(smallest.values[0] + smallest.values[1])
    out_of_range = widest.value.compare(">", largest.to("int32"), unsigned=True)
    return ((worst_pair.value < 0) | out_of_range).to_mask() | emit.index(broken.value)


@Kernel
def _test_bits(emit: Emitter, variant: _Variant, lanes: _Lanes, n: Lanes, needed: Lanes) -> Lanes:
    """The lanes in which some bit has less room than `needed`."""
    room = emit.memory(lanes.room, "int32", variant.width)
    least = Variable(emit.constant(RANGE, "int32", variant.width))
    for bit in emit.range(0, n):
        least.value = least.value.min(room[bit])
    return (least.value < needed.to("int32")).to_mask()
