"""From the transmissions of a 5G transport block to a frame for each of its code blocks."""

from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.codes.receiver import Receiver
from decoder_core.codes.standards import nr
from decoder_core.codes.standards.transmission import Transmission, runs_of

_MOST_BITS_KEPT = 2**18


class Combining:
    """One code for all the code blocks, which sends the longest block's bits of each transmission in turn.

    A shorter block has 0 for the bits that it lacks. Nothing is added up here, so a proof is about the
    values as they were given.
    """

    def __init__(self, *sent: Transmission) -> None:
        self._sent, block = sent, sent[0].block
        bits = np.concatenate([nr.selected(block, each.longest, each.rv) for each in sent])
        self.code = code = Code(*nr.sending(block, bits))
        # With a name, the code takes the standards' default weight.
        versions = "+".join(str(each.rv) for each in sent)
        code.standard = f"nr-{sent[0].longest}-{block.k}-bg{block.base_graph}-rv{versions}"
        # Unless a bit is repeated, its LLR goes straight to its place in H, which saves a copy of them all.
        self._is_direct = not code.derived(Receiver).has_repeats
        places = code.sent_bits if self._is_direct else np.arange(len(bits))
        ends = np.cumsum([each.longest for each in sent])
        self._runs = [runs_of(part) for part in np.split(places, ends[:-1])]
        unsent = ((code.punctured, 0), (code.shortened, np.inf))
        self._unsent = [(*run, value) for bits, value in unsent for run in runs_of(bits).tolist()]

    def frames(self, arrays: Sequence[Array]) -> Frames:
        """From an `llr_array` for each transmission, with a row for each transport block if many."""
        code, sizes = self.code, self._sent[0].sizes
        count = arrays[0].size // sizes.bits * sizes.code_blocks
        dtype = np.result_type(*arrays, np.float32 if len(code.shortened) else np.int8)
        rows = np.empty((count, code.n if self._is_direct else code.sent_length), dtype)
        for index, (each, runs, array) in enumerate(zip(self._sent, self._runs, arrays, strict=True)):
            if array.shape[:-1] != arrays[0].shape[:-1]:
                raise InputError("has another number of blocks than the first transmission", ("llr", index))
            if not each.place(array, runs, rows):
                loc = ("llr", index, int(np.argmax(np.isnan(array))) % each.sizes.bits)
                raise InputError("is NaN; use 0 for a bit that is unknown", loc, "not_a_number")
        if not self._is_direct:
            return Frames.received(code, rows)
        for first, length, value in self._unsent:
            rows[:, first : first + length] = value
        return Frames(code, rows)


_remembered = lru_cache(maxsize=16)(Combining)


def combining(*sent: Transmission) -> Combining:
    """The same object each time, so that its kernels are prepared once, unless it is too large to keep."""
    count = sum(each.longest for each in sent)
    try:
        DEFAULT_LIMITS.require(bits=count)
        return _remembered(*sent) if count <= _MOST_BITS_KEPT else Combining(*sent)
    except LimitError as error:
        raise LimitError(f"in a code block, {error.message}", ("llr",)) from None
