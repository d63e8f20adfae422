"""What every decoder takes and gives."""

from dataclasses import dataclass, fields
from typing import Any, Protocol

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames


@dataclass(slots=True)
class Decoded:
    """A row for each frame."""

    word: Bits
    is_codeword: Flags
    consistent: Flags | None
    """None for a decoder without that notion."""
    iterations: Indices
    timed_out: Flags
    """The budget ended before the stop rule did. The word is the latest, or the channel's own."""
    posterior: Array | None = None
    """In the units of the LLRs. The pipeline turns those of fixed point into whole steps."""
    cost: Floats | None = None
    """Σ γ_i x_i, from a decoder that has it to hand."""
    to_bit: Array | None = None
    """β · μ_{i←j} for each edge of H, from a decoder that has such messages."""
    restless: Flags | None = None
    """Its messages are known to have neither settled nor cycled, so a replay would find no trajectory."""
    reprocessed: Flags | None = None
    infeasible: Flags | None = None
    """No word has the frame's syndrome and known bits. Both are None where OSD did not run."""

    def take(self, rows: Array) -> "Decoded":
        parts: list[Any] = [getattr(self, field.name) for field in fields(self)]
        parts = [part if part is None else part[rows] for part in parts]
        return Decoded(*parts)


class DecoderFunction(Protocol):
    def __call__(
        self, frames: Frames, options: DecoderOptions, budget: Budget, *, posterior: bool, threads: int
    ) -> Decoded:
        """The weights in `options` are numbers. `threads` is the most that it may use."""
