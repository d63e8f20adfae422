"""From symbols to LLRs, in kernels, so that every CPU gives the same bits.

They take `matched`, which is 2 h* y / N0, and `snr`, which is |h|² / N0. Up to a constant, the point x then
has the log-likelihood Re(x* · matched) − |x|² · snr.
"""

import math
from itertools import product

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.channel_types import Demapper
from decoder_core.simd.emitter import CHUNK, Emitter, Variable
from decoder_core.simd.functions import exp, log
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.simulation.constellations import amplitude, has_separate_axes, label_bits, points_of
from decoder_core.simulation.symbol_options import SymbolOptions


def symbol_llrs(matched: Array, snr: Array | float, symbols: SymbolOptions) -> Floats:
    """A last axis of S symbols becomes one of S · Q LLRs."""
    size, count = symbols.bits_per_symbol, matched.size
    real, imaginary, snr = (
        np.ascontiguousarray(np.broadcast_to(part, matched.shape), np.float64)
        for part in (matched.real, matched.imag, snr)
    )
    llr = np.empty((size, count))
    if has_separate_axes(symbols):
        for axis, part in enumerate((real, imaginary)[:size]):
            _demap_axis((size, symbols.demapper), part, snr, count, llr[axis:])
    else:
        points, if_one = points_of(symbols), np.empty(count)
        table = np.stack([points.real, points.imag, points.real**2 + points.imag**2], axis=1)
        for row, bit in zip(llr, label_bits(size), strict=True):
            for half, out in ((table[bit == 0], row), (table[bit == 1], if_one)):
                _log_likelihood(symbols.demapper, real, imaginary, snr, count, half, len(half), out)
            row -= if_one
    return llr.T.reshape(*matched.shape[:-1], matched.shape[-1] * size)


def axis_llrs(matched: Lanes, snr: Lanes, bits_per_symbol: int, demapper: Demapper) -> list[Lanes]:
    """The LLRs of the bits of one axis of QAM."""
    depth = max(bits_per_symbol // 2, 1)
    if depth == 1:
        return [matched * (2 * amplitude([1], bits_per_symbol))]
    levels = {signs: amplitude(signs, bits_per_symbol) for signs in product((1, -1), repeat=depth)}
    metrics = {signs: matched * level - snr * level**2 for signs, level in levels.items()}

    def log_likelihood(bit: int, sign: int) -> Lanes:
        half: list[Lanes] = [metric for signs, metric in metrics.items() if signs[bit] == sign]
        largest, rest = half[0], half[1:]
        for index, metric in enumerate(rest):
            largest, rest[index] = largest.max(metric), largest.min(metric)
        if demapper == "max_log":
            return largest
        return largest + log(sum((exp((metric - largest).max(-80)) for metric in rest), largest.like(1)))

    return [log_likelihood(bit, 1) - log_likelihood(bit, -1) for bit in range(depth)]


@Kernel
def _demap_axis(
    emit: Emitter, variant: tuple[int, Demapper], matched: Lanes, snr: Lanes, count: Lanes, rows: Lanes
) -> None:
    """Fills every second row of `count` LLRs."""
    for chunk in emit.chunks(0, count):
        llrs = axis_llrs(emit.memory(matched, "float64")[chunk], emit.memory(snr, "float64")[chunk], *variant)
        for bit, llr in enumerate(llrs):
            emit.memory(rows + count * (2 * bit * 8), "float64")[chunk] = llr


@Kernel
def _log_likelihood(
    emit: Emitter, demapper: Demapper, real: Lanes, imaginary: Lanes, snr: Lanes, count: Lanes, points: Lanes,
    size: Lanes, row: Lanes,
) -> None:  # fmt: skip
    """Of `size` points together, each given as its real part, its imaginary part and its energy."""
    table = emit.memory(points, "float64")
    for chunk in emit.chunks(0, count):
        inputs = [emit.memory(each, "float64")[chunk] for each in (real, imaginary, snr)]

        def metric(at: Lanes, inputs: list[Lanes] = inputs) -> Lanes:
            x, y, energy = (each * table[at + part].spread(CHUNK) for part, each in enumerate(inputs))
            return x + y - energy

        largest, total = Variable(inputs[0].like(-math.inf)), Variable(inputs[0].like(0))
        for at in emit.range(0, size * 3, 3):
            largest.value = largest.value.max(metric(at))
        if demapper == "exact":
            for at in emit.range(0, size * 3, 3):
                total.value += exp((metric(at) - largest.value).max(-80))
            largest.value += log(total.value)
        emit.memory(row, "float64")[chunk] = largest.value
