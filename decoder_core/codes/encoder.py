"""A systematic encoder for any H, which works on 64 frames to a machine word."""

from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits, Indices
from decoder_core.base.errors import InputError
from decoder_core.codes.elimination import eliminate, has_bit
from decoder_core.simd.compiling import compiled
from decoder_core.sparse.edges import starts_of
from decoder_core.sparse.matrices import bit_rows


class Encoder:
    """Puts a message at `information_positions`, and solves Hx = 0 for the others. Shortened bits stay 0."""

    def __init__(self, n: int, row_start: Indices, edge_bit: Indices, shortened: Indices) -> None:
        free = np.ones(n, bool)
        free[shortened] = False
        if len(shortened):
            kept = free[edge_bit]
            row_start, edge_bit = starts_of(kept)[row_start].astype(np.int32), edge_bit[kept]
        self._graph = (row_start, edge_bit)
        self._steps = eliminate(n, row_start, edge_bit)
        free[self._steps.pivot_bits] = free[self._steps.gap_bits] = False
        self.information_positions: Indices = np.flatnonzero(free).astype(np.int32)
        self.n = n
        self.k = len(self.information_positions)

    def encode(self, messages: Any) -> Bits:
        """(frames, k) bits, or one message, to (frames, n) codewords."""
        rows = bit_rows(messages, self.k, "message")
        words = _pack(rows, self.information_positions, self.n)
        _fill_parity(words, *self._graph, *self._steps)
        return _unpack(words, len(rows))

    def encode_packed(self, messages: Array) -> Array:
        """uint64 (k, W) to uint64 (n, W). Each of the 64·W columns of bits is a frame."""
        if messages.dtype != np.uint64 or messages.ndim != 2 or len(messages) != self.k:
            raise InputError(f"packed messages are uint64 of shape ({self.k}, W), not {messages.shape}")
        words = np.zeros((messages.shape[1], self.n), np.uint64)
        words[:, self.information_positions] = messages.T
        _fill_parity(words, *self._graph, *self._steps)
        return np.ascontiguousarray(words.T)


@compiled
def _parity(word: Array, row_start: Indices, edge_bit: Indices, check: int) -> np.uint64:
    total = np.uint64(0)
    for edge in range(row_start[check], row_start[check + 1]):
        total ^= word[edge_bit[edge]]
    return total


@compiled
def _fill_parity(
    words: Array,
    row_start: Indices,
    edge_bit: Indices,
    pivot_checks: Indices,
    pivot_bits: Indices,
    gap_checks: Indices,
    gap_bits: Indices,
    gap_inverse: Array,
) -> None:
    """Solve with the gap bits at zero, set them by the gap checks that fail, and solve again."""
    for word in words:
        for is_last in (len(gap_bits) == 0, True):
            for step in range(len(pivot_bits) - 1, -1, -1):
                word[pivot_bits[step]] ^= _parity(word, row_start, edge_bit, pivot_checks[step])
            if is_last:
                break
            flips = np.zeros(len(gap_bits), np.uint64)
            for row, check in enumerate(gap_checks):
                failed = _parity(word, row_start, edge_bit, check)
                cure = gap_inverse[row]
                for index in range(len(flips)):
                    flips[index] ^= failed if has_bit(cure, index) else np.uint64(0)
            for index, bit in enumerate(gap_bits):
                word[bit] = flips[index]


@compiled
def _pack(rows: Bits, positions: Indices, n: int) -> Array:
    words = np.zeros((-(-len(rows) // 64), n), np.uint64)
    for group in range(len(words)):
        packed = np.zeros(len(positions), np.uint64)
        for lane in range(min(len(rows) - 64 * group, 64)):
            row = rows[64 * group + lane]
            for bit in range(len(positions)):
                packed[bit] |= np.uint64(row[bit]) << np.uint64(lane)
        for bit, position in enumerate(positions):
            words[group, position] = packed[bit]
    return words


@compiled
def _unpack(words: Array, count: int) -> Bits:
    rows = np.empty((count, words.shape[1]), np.uint8)
    for frame in range(count):
        row, packed, lane = rows[frame], words[frame // 64], np.uint64(frame % 64)
        for bit in range(len(row)):
            row[bit] = packed[bit] >> lane & np.uint64(1)
    return rows


@compiled
def syndromes(words: Bits, row_start: Indices, edge_bit: Indices) -> Bits:
    result = np.empty((len(words), len(row_start) - 1), np.uint8)
    for frame, word in enumerate(words):
        for check in range(len(row_start) - 1):
            total = np.uint8(0)
            # Unsigned indices spare numba its test for negative ones.
            for edge in range(np.uint32(row_start[check]), np.uint32(row_start[check + 1])):
                total ^= word[np.uint32(edge_bit[edge])]
            result[frame, check] = total
    return result
