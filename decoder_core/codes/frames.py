"""A batch of received frames, validated once."""

from dataclasses import dataclass

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Floats
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code

_LLR_TYPES = (np.dtype(np.float32), np.dtype(np.float64))
_NO_ROWS = np.empty((0, 0), np.uint8)


@dataclass(frozen=True)
class Frame:
    """One decoding problem: the cheapest x with Hx = `syndrome`. Infinite LLRs are known bits."""

    code: Code
    llr: Floats
    syndrome: Bits


@dataclass(frozen=True)
class Frames:
    """`llr` is (frames, n), C-ordered, float32 or float64. `syndrome` is (frames, m) or None.

    Whoever first reads the LLRs calls `refuse_nan`, so that the fast kernels need not read them twice.
    """

    code: Code
    llr: Array
    syndrome: Bits | None = None

    def __len__(self) -> int:
        return len(self.llr)

    def one(self, index: int) -> Frame:
        syndrome = np.zeros(self.code.m, np.uint8) if self.syndrome is None else self.syndrome[index]
        return Frame(self.code, self.llr[index].astype(np.float64), syndrome)

    def take(self, rows: slice | Array) -> "Frames":
        if len(self) == 1 and isinstance(rows, np.ndarray) and rows.tolist() == [0]:
            return self
        return Frames(self.code, self.llr[rows], None if self.syndrome is None else self.syndrome[rows])

    @property
    def address(self) -> int:
        if not self.llr.flags.c_contiguous or self.llr.dtype not in _LLR_TYPES:
            raise ValueError("the kernels need C-ordered float32 or float64 LLRs")
        return self.llr.ctypes.data

    @property
    def llr_dtype(self) -> str:
        return "float32" if self.llr.itemsize == 4 else "float64"

    @property
    def syndrome_rows(self) -> Bits:
        """For compiled code, which takes no rows for no syndrome."""
        return _NO_ROWS if self.syndrome is None else np.ascontiguousarray(self.syndrome, np.uint8)

    def refuse_nan(self) -> None:
        if np.isnan(self.llr.min(initial=0)):
            frame, bit = np.unravel_index(np.argmax(np.isnan(self.llr)), self.llr.shape)
            raise InputError("is NaN; use 0 for a bit that is unknown", ("llr", int(frame), int(bit)))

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
