"""One transmission of a 5G transport block: from code blocks to its bits, and from its LLRs back.

The encoder adds whole circulants, so unlike `Encoder` it is fast for a few frames too.
"""

from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.standards import nr
from decoder_core.codes.standards.segmentation import BASE_GRAPHS, Segmentation
from decoder_core.simd.compiling import compiled, compiled_in_place


class Transmission:
    def __init__(self, sizes: Segmentation, rv: int) -> None:
        self.sizes, self.rv = sizes, rv
        self.block, self._counts = block, counts = sizes.code_block, np.array(sizes.block_bits)
        self.longest = int(counts[-1])
        """E of the longest code block. The others lack its last bits."""
        bits = nr.selected(block, self.longest, rv)
        self._runs = runs_of(bits)
        self._lifting, graph = block.lifting, BASE_GRAPHS[block.base_graph]
        rows, columns, shifts = nr.circulants(block.base_graph, self._lifting, nr.kept_columns(block, bits))
        self._steps = _steps(rows, columns, shifts, graph.message_columns, self._lifting)

    def encode(self, blocks: Bits) -> Bits:
        """The code blocks of any number of transport blocks, to a row of G bits for each of those."""
        sent = np.empty((len(blocks) // len(self._counts), self.sizes.bits), np.uint8)
        q = self.sizes.bits_per_symbol
        _encode(blocks, self._steps, self._lifting, self._runs, self._counts, q, sent.reshape(-1))
        return sent

    def place(self, llr: Array, runs: Array, frames: Array) -> bool:
        """Copy a row of G LLRs for each transport block to these `runs` in a row for each code block.

        Returns whether all are numbers.
        """
        llr = np.require(llr, requirements=["C", "W"]).reshape(-1)
        return _place(llr, self._counts, self.sizes.bits_per_symbol, runs, frames)


transmission = lru_cache(maxsize=64)(Transmission)


def runs_of(places: Array) -> Array:
    """A row of the first place and the length, for each run of neighbours."""
    firsts = np.flatnonzero(np.diff(places, prepend=-2) != 1)
    return np.column_stack((places[firsts], np.diff(firsts, append=len(places))))


def _steps(rows: Array, columns: Array, shifts: Array, first_parity: int, lifting: int) -> Array:
    """Rows of a block column, another to add to it, and the shift of that one.

    In the sum of the core's rows, the parity cancels but for one circulant of the first parity column. Once
    that column is known, every row but the core's last has one unknown left: its last, with shift 0.
    """
    in_core = rows < nr.CORE_ROWS
    left = np.bitwise_xor.reduce(shifts[in_core & (columns == first_parity)])
    first = np.column_stack((np.full(len(rows), first_parity), columns, (shifts - left) % lifting))
    lasts = columns[np.searchsorted(rows, rows, "right") - 1]
    later = np.column_stack((lasts, columns, shifts))[(rows != nr.CORE_ROWS - 1) & (columns != lasts)]
    return np.concatenate((first[in_core & (columns < first_parity)], later))


@compiled
def _encode(blocks: Bits, steps: Array, lifting: int, runs: Array, counts: Array, q: int, sent: Bits) -> None:
    # Each block column is held twice over, so that a shift of it is one slice.
    columns = steps[:, 0].max() + 1
    twice = np.empty((columns, 2 * lifting), np.uint8)
    word, chosen = np.empty(columns * lifting, np.uint8), np.empty(counts[-1], np.uint8)
    done = 0
    for index in range(len(blocks)):
        _fill_parity(blocks[index], steps, lifting, word, twice)
        place = 0
        for first, length in runs:
            _copy(word[first : first + length], chosen[place:])
            place += length
        count = counts[index % len(counts)]
        _interleave(chosen[:count], sent[done : done + count], q, True)
        done += count


@compiled_in_place
def _fill_parity(block: Bits, steps: Array, lifting: int, word: Bits, twice: Bits) -> None:
    word[:] = 0
    _copy(block, word)
    doubled = 0
    for step in range(len(steps)):
        target, source, shift = steps[step, 0], steps[step, 1], steps[step, 2]
        while doubled <= source:
            column = word[doubled * lifting : (doubled + 1) * lifting]
            _copy(column, twice[doubled])
            _copy(column, twice[doubled, lifting:])
            doubled += 1
        total, shifted = word[target * lifting :], twice[source, shift:]
        for place in range(lifting):
            total[place] ^= shifted[place]


@compiled_in_place
def _copy(source: Array, target: Array) -> bool:
    """On vectors, unlike numba's own assignment to a slice. Returns whether it met a NaN."""
    has_nan = False
    for place in range(len(source)):
        target[place] = value = source[place]
        has_nan |= value != value
    return has_nan


@compiled
def _place(llr: Array, counts: Array, q: int, runs: Array, frames: Array) -> bool:
    chosen, done, has_nan = np.empty(counts[-1], llr.dtype), 0, False
    for index in range(len(frames)):
        count = counts[index % len(counts)]
        _interleave(chosen[:count], llr[done : done + count], q, False)
        chosen[count:] = 0
        place = 0
        for first, length in runs:
            has_nan |= _copy(chosen[place : place + length], frames[index, first:])
            place += length
        done += count
    return not has_nan


@compiled_in_place
def _interleave(in_order: Array, by_symbol: Array, q: int, forwards: bool) -> None:
    """TS 38.212 §5.4.2.2, or its inverse. The compiler unrolls a loop over a tuple, and then uses vectors."""
    if q == 2:
        _transpose(in_order, by_symbol, (0, 1), forwards)
    elif q == 4:
        _transpose(in_order, by_symbol, (0, 1, 2, 3), forwards)
    elif q == 6:
        _transpose(in_order, by_symbol, (0, 1, 2, 3, 4, 5), forwards)
    elif q == 8:
        _transpose(in_order, by_symbol, (0, 1, 2, 3, 4, 5, 6, 7), forwards)
    else:
        _transpose(in_order, by_symbol, range(q), forwards)


@compiled_in_place
def _transpose(in_order: Array, by_symbol: Array, levels: range | tuple[int, ...], forwards: bool) -> None:
    # Unsigned indices spare numba its test for negative ones.
    q = np.uint64(len(levels))
    symbols = np.uint64(len(in_order)) // q
    if forwards:
        for symbol in range(symbols):
            for level in range(q):
                by_symbol[symbol * q + level] = in_order[level * symbols + symbol]
    else:
        for symbol in range(symbols):
            for level in range(q):
                in_order[level * symbols + symbol] = by_symbol[symbol * q + level]
