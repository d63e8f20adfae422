"""`modulate` and `demap`: from bits to symbols, and from received symbols to LLRs."""

import warnings
from typing import Any, NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.channel_types import Demapper, Modulation
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.codes.code import Code
from decoder_core.decoding.api import as_code
from decoder_core.simulation.constellations import (
    interleaver_warnings,
    labels_of,
    points_of,
    with_ring_ratios,
)
from decoder_core.simulation.demapping import symbol_llrs
from decoder_core.simulation.estimation import estimate
from decoder_core.simulation.symbol_options import DemapOptions, SymbolOptions
from decoder_core.sparse.matrices import bit_rows


class EstimatedLlrs(np.ndarray[Any, np.dtype[np.float64]]):
    """An array of LLRs that also tells the estimates on which it rests."""

    noise_variance: float
    gain: float
    """The size of the gain, as a multiple of any that was given."""
    warnings: list[str]

    def __array_finalize__(self, source: Any) -> None:
        """A part, or another shape, keeps them."""
        vars(self).update(getattr(source, "__dict__", {}))

    def __reduce__(self) -> Any:
        return np.ndarray.view, (np.asarray(self), type(self)), vars(self)

    def __setstate__(self, state: Any) -> None:
        vars(self).update(state)

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        """What is computed from it is a plain array."""
        return array[()] if return_scalar else np.asarray(array)


class Demapped(NamedTuple):
    llr: Floats
    noise_variance: float
    gain: float
    warnings: list[str]


def modulate(
    bits: Any,
    modulation: Modulation | None = None,
    *,
    constellation: Any = None,
    ring_ratios: Any = None,
    code: Code | str | None = None,
) -> Array:
    """Complex symbols of mean energy 1, from one frame of bits or a row for each. BPSK is real: 0 is +1.

    A `constellation`, with a point for each label, may replace `modulation`. APSK needs its `ring_ratios`,
    or a DVB-S2 `code` that gives them.

    >>> (modulate([0, 0, 1, 1, 1, 0, 0, 1], "16qam") * 10**0.5).round().tolist()
    [(3+3j), (-1+3j)]
    """
    options = _options(code, modulation=modulation, constellation=constellation, ring_ratios=ring_ratios)
    size = options.bits_per_symbol
    with located("bits"):
        shape = _numbers(bits, "biuf").shape
        if len(shape) not in (1, 2) or shape[-1] % size:
            raise InputError(f"must be frames of a multiple of {size} bits, not of the shape {shape}")
        return np.asarray(
            points_of(options)[labels_of(bit_rows(bits, shape[-1], "frame").reshape(shape), size)]
        )


def demap(
    symbols: Any,
    noise_variance: Any,
    modulation: Modulation | None = None,
    gain: Any = 1,
    *,
    demapper: Demapper = "exact",
    constellation: Any = None,
    ring_ratios: Any = None,
    code: Code | str | None = None,
) -> Floats:
    """The LLRs of received `symbols` = `gain` · x + noise, where x is as in `modulate`. Positive favours 0.

    `noise_variance` is N0, over both dimensions. It and `gain` may be arrays that broadcast to `symbols`.
    A last axis of S symbols becomes one of S · Q LLRs, for Q bits a symbol.

    If it is None, N0 and the size of the gain are estimated, once for all the symbols. The array then has
    the attributes `noise_variance`, `gain` and `warnings`, and each warning is also issued.

    >>> demap([0.5 - 0.25j], 0.5, "qpsk").round(3).tolist()
    [2.828, -1.414]
    """
    options = _options(
        code, modulation=modulation, constellation=constellation, ring_ratios=ring_ratios, demapper=demapper
    )
    received = _received(symbols)
    with located("gain"):
        fade = _numbers(gain, "iufc", received.shape).astype(np.complex128)
    if noise_variance is not None:
        return _llrs(received, noise_variance, fade, options)
    variance, size, doubts = estimate(received, fade, points_of(options))
    llr = _llrs(received, variance, fade * size, options).view(EstimatedLlrs)
    llr.noise_variance, llr.gain, llr.warnings = variance, size, doubts
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return llr


def demap_capture(symbols: Array, code: Code, options: DemapOptions) -> Demapped:
    """What the options leave open is estimated, once for all the frames."""
    options, received = with_ring_ratios(options, code), _received(symbols)
    unfaded = np.broadcast_to(1.0, received.shape)
    variance, size, doubts = estimate(
        received, unfaded, points_of(options), options.noise_variance, options.gain
    )
    llr = _llrs(received, variance, np.array(size), options)
    return Demapped(llr, variance, size, doubts + interleaver_warnings(code, options))


def _options(code: Code | str | None, **fields: Any) -> SymbolOptions:
    return with_ring_ratios(SymbolOptions.parse(fields), None if code is None else as_code(code))


def _received(symbols: Any) -> Array:
    with located("symbols"):
        return np.atleast_1d(_numbers(symbols, "iufc")).astype(np.complex128)


def _llrs(received: Array, noise_variance: Any, fade: Array, options: SymbolOptions) -> Floats:
    with located("noise_variance"), np.errstate(over="ignore", invalid="ignore"):
        variance = _numbers(noise_variance, "iuf", received.shape).astype(np.float64)
        if not (variance > 0).all():
            raise InputError("must be above 0")
        matched, snr = 2 * fade.conj() * received / variance, abs(fade) ** 2 / variance
        if not ((abs(matched) < 1e300).all() and (snr < 1e300).all()):
            raise InputError("is so small beside the symbols that the LLRs would overflow")
    return symbol_llrs(matched, snr, options)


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
