"""One frame on the lanes, for the least overhead: a batch's arrays take longer to make than a decode."""

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.codes.llr_arrays import LLR_TYPES
from decoder_core.decoders.interface import Decoded
from decoder_core.decoders.min_sum import as_decoded, new_batch
from decoder_core.kernels import driver
from decoder_core.kernels.engine import Engine, Setup

_COUNTERS = 20
"""The bytes of the first two fields, which each frame starts at zero."""


class SingleFrame:
    """An engine and its batch, all of whose arrays lie in one buffer. A copy of that is the whole outcome."""

    def __init__(self, code: Code, options: DecoderOptions, dtype: np.dtype) -> None:
        self._engine = Engine(code, Setup(options, driver.WAITING, 1, LLR_TYPES[dtype], syndrome=False))
        fields = [("ticket", np.int64, 2), ("iterations", np.int32), ("flags", np.bool_, (driver.FLAGS, 1))]
        self.layout = np.dtype(
            [*fields, ("cost", np.float64), ("llr", dtype, (code.n,)), ("word", np.uint8, (code.n,))]
        )
        self._memory = np.zeros((1, self.layout.itemsize), np.uint8)
        frames, self._batch = _arrays(code, self.layout, self._memory)
        self._llr, self._counters, self._zeros = (
            frames.llr[0],
            self._memory.data.cast("B")[:_COUNTERS],
            bytes(_COUNTERS),
        )
        self._ticket = self._batch.ticket.data
        self.bytes = self._engine.bytes

    def decode(self, llr: Array, budget: Budget) -> Bits | None:
        """The outcome, which ends in the word. None if the frame needs other kernels."""
        self._llr[:], self._counters[:] = llr, self._zeros
        self._engine.decode(self._batch, budget)
        return None if self._ticket[driver.PASSED_ON] else self._memory.copy()


def unpacked(code: Code, options: DecoderOptions, layout: np.dtype, outcome: Bits) -> tuple[Frames, Decoded]:
    frames, batch = _arrays(code, layout, outcome)
    return frames, as_decoded(batch, options)


def _arrays(code: Code, layout: np.dtype, memory: Bits) -> tuple[Frames, driver.Batch]:
    record = memory[0].view(layout)
    frames, rows = (
        Frames(code, record["llr"]),
        {name: record[name] for name in ("word", "iterations", "cost")},
    )
    return frames, new_batch(frames)._replace(ticket=record["ticket"][0], flags=record["flags"][0], **rows)
