"""From the LLRs of the bits on the channel to the LLRs of the bits of H."""

from itertools import pairwise
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.exact import exact_floats
from decoder_core.codes.llr_arrays import llr_array
from decoder_core.simd.float_mode import in_standard_float_mode
from decoder_core.sparse.parity_checks import ParityChecks

MOST_SLICES = 32
"""Beyond so many runs, one array of indices is faster than a slice for each."""

Move = tuple[slice | Array, slice | Array]
"""Bits of H, all different, and their places on the channel."""


class Receiver:
    """The moves that undo a code's puncturing, shortening, repetition and interleaving."""

    def __init__(self, code: ParityChecks) -> None:
        self._n, self.lengths, self._sent_bits = code.n, code.frame_lengths, code.sent_bits
        self._sends_all = code.sent_order is None and code.sent_length == code.n
        self._shortened = [bits for bits, _ in _moves(code.shortened, code.shortened)]
        unknown = np.flatnonzero(~np.isin(code.sent_bits, code.shortened))
        passes = (unknown[places] for places in _passes(code.sent_bits[unknown]))
        first, *later = [_moves(code.sent_bits[places], places) for places in passes] or [[]]
        self._first, self._repeats = first, [move for moves in later for move in moves]
        self.has_repeats = bool(self._repeats)

    @in_standard_float_mode
    def receive(self, values: Any) -> Array:
        return self.placed(exact_floats(llr_array(values, self.lengths)))

    def placed(self, frames: Array) -> Array:
        """From an `llr_array`, which is returned if nothing changes. Integers stay so if they can."""
        if self._sends_all:
            return frames
        dtype = np.result_type(frames, np.float32) if self._shortened or self._repeats else frames.dtype
        if frames.shape[-1] == len(self._sent_bits):
            llr = np.zeros((*frames.shape[:-1], self._n), dtype)
            for bits, places in self._first:
                llr[..., bits] = frames[..., places]
            if self._repeats:
                self._add_repeats(frames, llr)
        else:
            llr = frames.astype(dtype) if self._shortened else frames
            if not all((llr[..., bits] > -np.inf).all() for bits in self._shortened):
                raise InputError("is -inf or NaN at a shortened bit, which is known to be 0", ("llr",))
        for bits in self._shortened:
            llr[..., bits] = np.inf
        return llr

    def undo(self, llr: Array) -> Array:
        """A repeated bit has its whole sum at its first place, and 0 at the others."""
        frames = np.zeros((len(llr), len(self._sent_bits)), llr.dtype)
        for bits, places in self._first:
            frames[:, places] = llr[:, bits]
        return frames

    def _add_repeats(self, frames: Array, llr: Array) -> None:
        try:
            with np.errstate(over="raise", invalid="raise"):
                for bits, places in self._repeats:
                    llr[..., bits] += frames[..., places]
        except FloatingPointError:
            raise InputError(
                f"the LLRs of a repeated bit have no sum: they are inf and -inf, or overflow {llr.dtype}",
                ("llr",),
            ) from None


def _passes(sent_bits: Array) -> list[Array]:
    """The places where a bit is sent for the first time, then for the second, and so on, each by bit."""
    places = np.argsort(sent_bits, kind="stable")
    bits = sent_bits[places]
    earlier = np.arange(len(bits)) - np.searchsorted(bits, bits)
    return np.split(places[np.argsort(earlier, kind="stable")], np.cumsum(np.bincount(earlier))[:-1])


def _moves(bits: Array, places: Array) -> list[Move]:
    """A slice for each run of neighbouring bits at evenly spaced places, as an interleaver leaves them."""
    if not len(bits):
        return []
    steps = np.diff(places)
    ends = (np.diff(bits) != 1) | (steps < 0)
    ends[1:] |= (steps[1:] != steps[:-1]) & ~ends[:-1]
    if np.count_nonzero(ends) >= MOST_SLICES:
        return [(bits.astype(np.intp), places.astype(np.intp))]
    runs: list[Move] = []
    for start, stop in pairwise([0, *(np.flatnonzero(ends) + 1).tolist(), len(bits)]):
        step = int(steps[start]) if stop - start > 1 else 1
        first_bit, first_place, last_place = int(bits[start]), int(places[start]), int(places[stop - 1])
        runs.append((slice(first_bit, first_bit + stop - start), slice(first_place, last_place + 1, step)))
    return runs
