"""QPSK and square QAM as TS 38.211 §5.1 labels them: from bits to symbols, and from symbols to LLRs.

A symbol's even bits choose its real part and its odd bits its imaginary part, so each axis stands alone.
"""

import math
from collections.abc import Sequence
from itertools import product
from typing import Any, get_args

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.channel_types import BITS_PER_SYMBOL, Demapper, Modulation
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.simd.emitter import Emitter
from decoder_core.simd.functions import exp, log
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.sparse.matrices import bit_rows


def modulate(bits: Any, modulation: Modulation) -> Array:
    """Complex symbols of mean energy 1, from one frame of bits or a row for each. BPSK is real: 0 is +1.

    >>> (modulate([0, 0, 1, 1, 1, 0, 0, 1], "16qam") * 10**0.5).round().tolist()
    [(3+3j), (-1+3j)]
    """
    size = _bits_per_symbol(modulation)
    with located("bits"):
        shape = _numbers(bits, "biuf").shape
        if len(shape) not in (1, 2) or shape[-1] % size:
            raise InputError(f"must be frames of a multiple of {size} bits, not of the shape {shape}")
        signs = 1.0 - 2.0 * bit_rows(bits, shape[-1], "frame").reshape(shape)
    axes = [amplitude([signs[..., j::size] for j in range(axis, size, 2)], size) for axis in range(size)[:2]]
    return np.asarray(axes[0] + 1j * (axes[1] if size > 1 else 0))


def demap(
    symbols: Any, noise_variance: Any, modulation: Modulation, gain: Any = 1, *, demapper: Demapper = "exact"
) -> Floats:
    """The LLRs of received `symbols` = `gain` · x + noise, where x has mean energy 1. Positive favours 0.

    `noise_variance` is N0, over both dimensions. It and `gain` may be arrays that broadcast to `symbols`.
    A last axis of S symbols becomes one of S · Q LLRs, for Q bits a symbol.

    >>> demap([0.5 - 0.25j], 0.5, "qpsk").round(3).tolist()
    [2.828, -1.414]
    """
    size = _bits_per_symbol(modulation)
    if demapper not in get_args(Demapper):
        raise InputError(f"must be exact or max_log, not {quoted(demapper)}", ("demapper",))
    with located("symbols"):
        received = np.atleast_1d(_numbers(symbols, "iufc")).astype(np.complex128)
    with located("gain"):
        fade = _numbers(gain, "iufc", received.shape).astype(np.complex128)
    with located("noise_variance"), np.errstate(over="ignore", invalid="ignore"):
        variance = _numbers(noise_variance, "iuf", received.shape).astype(np.float64)
        if not (variance > 0).all():
            raise InputError("must be above 0")
        matched, snr = (2 * fade.conj() * received / variance).ravel(), (abs(fade) ** 2 / variance).ravel()
        if not ((abs(matched) < 1e300).all() and (snr < 1e300).all()):
            raise InputError("is so small beside the symbols that the LLRs would overflow")
    llr = np.empty((size, received.size))
    for axis, part in enumerate((matched.real.copy(), matched.imag.copy())[:size]):
        _demap_axis((size, demapper), part, snr, received.size, llr[axis:])
    return llr.T.reshape(*received.shape[:-1], received.shape[-1] * size)


def amplitude(signs: Sequence[Any], bits_per_symbol: int) -> Any:
    """On one axis, from 1 − 2b for each of its bits b: numbers, arrays or `Lanes`."""
    level = signs[-1]
    for depth, sign in enumerate(reversed(signs[:-1]), 1):
        level = sign * (-level + 2**depth)
    return level * (1 if bits_per_symbol == 1 else math.sqrt(1.5 / (2**bits_per_symbol - 1)))


def axis_llrs(matched: Lanes, snr: Lanes, bits_per_symbol: int, demapper: Demapper) -> list[Lanes]:
    """The LLRs of one axis's bits. `matched` is that axis of 2 h* y / N0, and `snr` is |h|² / N0.

    Up to a constant, the amplitude a then has the log-likelihood a · matched − a² · snr.
    """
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


def _bits_per_symbol(modulation: Any) -> int:
    if modulation not in get_args(Modulation):
        raise InputError(f"must be {', '.join(BITS_PER_SYMBOL)}, not {quoted(modulation)}", ("modulation",))
    return BITS_PER_SYMBOL[modulation]


def _numbers(values: Any, kinds: str, shape: tuple[int, ...] | None = None) -> Array:
    try:
        array = np.asarray(values)
        array = array if shape is None else np.broadcast_to(array, shape)
    except ValueError:
        fit = "with rows of one length" if shape is None else f"that broadcasts to the symbols' {shape}"
        raise InputError(f"must be an array {fit}") from None
    if array.dtype.kind not in kinds or not np.isfinite(array).all():
        raise InputError(f"must hold finite {'' if 'c' in kinds else 'real '}numbers, not {quoted(values)}")
    return array
