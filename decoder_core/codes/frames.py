"""A batch of received frames, validated once."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.codes.llr_arrays import LLR_TYPES, llr_array
from decoder_core.codes.receiver import Receiver
from decoder_core.simd.float_mode import in_standard_float_mode

_NO_ROWS = np.empty((0, 0), np.uint8)


@dataclass(frozen=True)
class Frame:
    """One decoding problem: the cheapest x with Hx = `syndrome`. Infinite LLRs are known bits."""

    code: Code
    llr: Floats
    syndrome: Bits
    sent: Floats | None = None
    """As in `Frames`."""

    def terms(self) -> tuple[Floats, Array]:
        """The values that a word's cost adds up, and the bit of each. A known bit has none."""
        if self.sent is None:
            bits = np.flatnonzero(np.isfinite(self.llr))
            return self.llr[bits], bits
        counts = np.isfinite(self.llr)[self.code.sent_bits]
        return self.sent[counts], self.code.sent_bits[counts]


@dataclass(slots=True)
class Frames:
    """`llr` is (frames, n), of one of `LLR_TYPES`, each row contiguous. `syndrome` is (frames, m) or None.

    A prior that the frames share is one row, broadcast. Only decoders take integers; the rest want floats.
    Whoever first reads the LLRs calls `refuse_nan`, so that the fast kernels need not read them twice.
    """

    code: Code
    llr: Array
    syndrome: Bits | None = None
    sent: Array | None = None
    """If the code repeats bits, a row of the LLRs as they were sent. `llr` then holds rounded sums, which
    are good enough to decode from, but a proof is about these."""

    @classmethod
    @in_standard_float_mode
    def received(
        cls, code: Code, values: Any, syndrome: Bits | None = None, *, copy: bool = False
    ) -> "Frames":
        """From one frame or many, of a length that the code takes. One frame serves many syndromes."""
        receiver = code.derived(Receiver)
        given = llr_array(values, receiver.lengths)
        llr = receiver.placed(given)
        frames = cls(
            code,
            np.array(llr, copy=(copy and llr is given) or None, order="C", ndmin=2),
            sent=np.array(given, copy=copy or None, ndmin=2) if receiver.has_repeats else None,
        )
        return frames if syndrome is None else frames.with_syndromes(syndrome)

    def with_syndromes(self, syndrome: Bits) -> "Frames":
        if len(syndrome) == len(self):
            return Frames(self.code, self.llr, syndrome, self.sent)
        llr, sent = _repeated(self.llr, len(syndrome)), self.sent
        return Frames(self.code, llr, syndrome, sent if sent is None else _repeated(sent, len(syndrome)))

    @property
    def given(self) -> Array:
        """The rows from which `received` makes these frames again."""
        return self.code.as_received(self.llr) if self.sent is None else self.sent

    def __len__(self) -> int:
        return len(self.llr)

    def one(self, index: int) -> Frame:
        syndrome = np.zeros(self.code.m, np.uint8) if self.syndrome is None else self.syndrome[index]
        if self.sent is None:
            return Frame(self.code, self.llr[index].astype(np.float64), syndrome)
        sent = self.sent[index].astype(np.float64)
        return Frame(self.code, self.code.derived(Receiver).placed(sent), syndrome, sent)

    def take(self, rows: slice | Array) -> "Frames":
        if len(self) == 1 and isinstance(rows, np.ndarray) and rows.tolist() == [0]:
            return self
        syndrome = None if self.syndrome is None else self.syndrome[rows]
        if syndrome is not None and self.shares_prior:
            return self._distinct().with_syndromes(syndrome)
        return Frames(self.code, self.llr[rows], syndrome, None if self.sent is None else self.sent[rows])

    def without_repeated_empty_syndromes(self) -> tuple["Frames", Array | None]:
        """Of frames that share a prior, those left, and for each frame the row of its equal among them."""
        assert self.syndrome is not None
        is_kept = np.asarray(self.syndrome.any(axis=1))
        if len(empty := np.flatnonzero(~is_kept)) < 2:
            return self, None
        is_kept[empty[0]] = True
        copies = np.cumsum(is_kept) - 1
        copies[empty] = copies[empty[0]]
        return self.take(is_kept), copies

    def as_floats(self) -> "Frames":
        if self.llr.dtype.kind == "f":
            return self
        distinct = self.llr[: 1 if self.shares_prior else None].astype(np.float32)
        return Frames(self.code, np.broadcast_to(distinct, self.llr.shape), self.syndrome, self.sent)

    def exact_copy(self, code: Code) -> "Frames":
        """Floats that share no memory with these, for an equal `code`. Repeats are summed in float64."""
        distinct = self._distinct()
        if distinct.sent is None:
            frames = Frames(code, distinct.llr.astype(np.result_type(self.llr, np.float32), order="C"))
        else:
            frames = Frames.received(code, distinct.sent.astype(np.float64))
        return frames if self.syndrome is None else frames.with_syndromes(self.syndrome.copy())

    def _distinct(self) -> "Frames":
        """Without the syndromes, and with a shared prior only once."""
        rows = slice(1 if self.shares_prior else None)
        return Frames(self.code, self.llr[rows], None, None if self.sent is None else self.sent[rows])

    @property
    def shares_prior(self) -> bool:
        return self.syndrome is not None and len(self.llr) > 1 and self.llr.strides[0] == 0

    @property
    def llr_bytes(self) -> Bits:
        """For compiled code. NumPy refuses this view of rows that are not contiguous."""
        return self.llr.view(np.uint8)

    @property
    def llr_dtype(self) -> str:
        return LLR_TYPES[self.llr.dtype]

    @property
    def syndrome_rows(self) -> Bits:
        """For compiled code, which takes no rows for no syndrome."""
        return _NO_ROWS if self.syndrome is None else np.ascontiguousarray(self.syndrome, np.uint8)

    def refuse_nan(self) -> None:
        if np.isnan(self.llr[: 1 if self.shares_prior else None].min(initial=0)):
            frame, bit = np.unravel_index(np.argmax(np.isnan(self.llr)), self.llr.shape)
            raise InputError(
                "is NaN; use 0 for a bit that is unknown", ("llr", int(frame), int(bit)), "not_a_number"
            )

    def satisfied_by(self, words: Bits) -> Flags:
        """For each frame, whether its word has its syndrome and its known bits."""
        broken = self.code.syndrome(words) != (0 if self.syndrome is None else self.syndrome)
        overruled = np.isinf(self.llr) & (words != (self.llr < 0))
        return np.asarray(~(broken.any(axis=1) | overruled.any(axis=1)))

    def cost_of(self, words: Bits) -> Floats:
        """Σ γ_i x_i for each frame, rounded. A known bit adds nothing."""
        with np.errstate(over="ignore", invalid="ignore"):
            return np.asarray(
                self.llr.sum(axis=1, where=(words != 0) & np.isfinite(self.llr), dtype=np.float64)
            )


def _repeated(rows: Array, count: int) -> Array:
    (row,) = rows
    return np.broadcast_to(row, (count, len(row)))
