"""One frame on the lanes, for the least overhead: a batch's arrays take longer to make than a decode."""

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.codes.llr_arrays import LLR_TYPES
from decoder_core.codes.receiver import Receiver
from decoder_core.decoders.min_sum import new_batch
from decoder_core.kernels import driver
from decoder_core.kernels.engine import Engine, Setup

TICKET, ITERATIONS, FLAGS, COST, LLR = 0, 16, 20, 24, 64
"""Where each part of the buffer starts. A frame starts with zeros before `COST`. The word comes last."""
_ZEROS = bytes(COST)
assert COST - FLAGS >= driver.FLAGS


class SingleFrame:
    """An engine and its batch, all of whose arrays lie in one buffer. A copy of that is the whole outcome."""

    def __init__(self, code: Code, options: DecoderOptions, example: Array) -> None:
        """It takes frames of the example's type and length."""
        receiver, bits = code.derived(Receiver), code.sent_bits
        self.dtype = dtype = receiver.placed(example).dtype
        self._engine = Engine(code, Setup(options, driver.WAITING, 1, LLR_TYPES[dtype], syndrome=False))
        self._memory = memory = np.zeros((1, LLR + code.n * (dtype.itemsize + 1)), np.uint8)
        llr = memory[:, LLR : -code.n].view(dtype)
        self._batch = new_batch(Frames(code, llr))._replace(
            ticket=memory[0, TICKET:ITERATIONS].view(np.int64),
            iterations=memory[0, ITERATIONS:FLAGS].view(np.int32),
            flags=memory[0, FLAGS : FLAGS + driver.FLAGS, None].view(np.bool_),
            cost=memory[0, COST : COST + 8].view(np.float64),
            word=memory[:, -code.n :],
        )
        # Where the bits sent are a run of H's, they go straight to their place, and the others stay 0.
        is_run = len(example) == len(bits) and not len(code.shortened) and (np.diff(bits) == 1).all()
        self._receiver = None if is_run else receiver
        self._llr = llr[0, bits[0] : bits[-1] + 1] if is_run else llr[0]
        self._counters, self._ticket = memory.data.cast("B")[:COST], self._batch.ticket.data
        self.bytes, self.has_repeats = self._engine.bytes, receiver.has_repeats
        self.has_extra_checks = code.extra_checks is not None

    def decode(self, values: Array, budget: Budget) -> Bits | None:
        """The outcome. None if the frame needs other kernels."""
        self._llr[...] = values if self._receiver is None else self._receiver.placed(values)
        self._counters[:] = _ZEROS
        self._engine.decode(self._batch, budget)
        return None if self._ticket[driver.PASSED_ON] else self._memory.copy()
