"""How a decoder holds its numbers: the type, the step, the rounding and where they saturate."""

from typing import NamedTuple

import numpy as np

from decoder_core.base.arrays import Array, Indices
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code


class NumberFormat(NamedTuple):
    dtype: str
    message_ceiling: float
    """Check messages saturate here, so that a float posterior stays finite for any number of iterations."""
    llr_ceiling: float
    step: float = 0.0
    """The LLR of one unit. With 0, each frame is given a scale of its own."""
    typical_llr: float = 0.0
    """That scale brings a frame's typical LLR to this. With 0, it is a power of two."""
    tolerance: float = 0.0
    """Converged means that no message moved by more than this share of the largest LLR."""
    damped_from: float = 4 / 3
    """The LLR above which adjusted min-sum damps a message. Short cycles make sum-product overrate its large
    ones, so that at low error rates it loses twice the frames that min-sum does."""
    posterior_ceiling: int = 0
    """Only the fixed point of a chip has one. It also rounds halves away from 0, and knows no certainty."""

    @property
    def is_fixed(self) -> bool:
        return bool(self.posterior_ceiling)

    @property
    def compiled(self) -> "NumberFormat":
        """The part that goes into machine code. The kernels read the rest as they run."""
        if self.is_fixed:
            widest = 127 if self.dtype == "int8" else 2**14 - 1
            return NumberFormat(self.dtype, widest, widest, posterior_ceiling=widest)
        return self if self.step else SCALED[self.dtype]

    def has_room(self, bit_degree: int) -> bool:
        """Whether no posterior can overflow the type."""
        largest = self.llr_ceiling + bit_degree * self.message_ceiling
        return self.dtype.startswith("int") and largest < np.iinfo(self.dtype).max


FIXED_TYPES = {"layered": ("int8", "int16"), "flooding": ("int16", "int32")}
"""For narrow widths and for wide ones. Flooding saturates only the whole sum of a bit's messages."""

SCALED = {
    "float32": NumberFormat("float32", 2.0**100, 2.0**100, tolerance=2.0**-20),
    "float64": NumberFormat("float64", 2.0**1000, 2.0**1000, tolerance=2.0**-40),
    "int16": NumberFormat("int16", 2047, 8191, typical_llr=128.0),
    "int8": NumberFormat("int8", 63, 126, typical_llr=12.0),
}
"""For min-sum, which does not depend on the scale."""

TRUE_SCALE = {
    "float32": SCALED["float32"]._replace(step=1.0),
    "float64": SCALED["float64"]._replace(step=1.0),
    "int16": NumberFormat("int16", 2047, 1600, step=1 / 16),
    "int8": NumberFormat("int8", 63, 50, step=1 / 3),
}


def format_for(options: DecoderOptions, code: Code, precision: str) -> NumberFormat:
    if precision == "fixed":
        return _fixed_format(options, code)
    scaled, leaf_share = SCALED[precision], float(np.mean(code.bit_degrees == 1))
    if options.traits.needs_true_scale:
        return _true_scale_format(TRUE_SCALE[precision], code, leaf_share)
    if not scaled.typical_llr or not leaf_share:
        return scaled
    # A bit of degree 1, a leaf, has one message to correct it, so its LLR must stay below the largest one.
    # Codes that are mostly leaves have low rates, and need more room above their weak typical LLR.
    room = float(np.interp(leaf_share, (0.3, 0.6), (1, 1.75))) if precision == "int8" else 1
    ceiling = 0.93 * max(options.weight, 0.5) * scaled.message_ceiling
    return scaled._replace(typical_llr=scaled.typical_llr / room, llr_ceiling=ceiling)


def _true_scale_format(usual: NumberFormat, code: Code, leaf_share: float) -> NumberFormat:
    """A byte has too little range for every code: a fine step saturates the posteriors, and makes a floor."""
    is_long, rate = code.n > 4000, (code.n - code.m - len(code.shortened)) / code.sent_length
    # A long code has few short cycles, and needs its messages whole to get along chains of degree 2.
    usual = usual._replace(damped_from=6.0) if is_long else usual
    if usual.dtype != "int8":
        return usual
    if leaf_share > 0.5:  # Low-rate 5G, whose LLRs are weak.
        return usual._replace(step=1 / 4)
    has_strong_llrs = not is_long and rate > (0.45 if code.n <= 256 else 0.82)
    return usual._replace(step=1 / 2, damped_from=0.5) if has_strong_llrs else usual


def _fixed_format(options: DecoderOptions, code: Code) -> NumberFormat:
    llr, message, posterior = (2 ** (bits - 1) - 1 for bits in options.widths)
    narrow, wide = FIXED_TYPES[options.schedule]
    fixed = NumberFormat(narrow, message, llr, step=options.llr_step or 1.0, posterior_ceiling=posterior)
    fits = posterior <= 127 if options.schedule == "layered" else fixed.has_room(int(code.bit_degrees.max()))
    return fixed if fits else fixed._replace(dtype=wide)


def in_steps(values: Array, step: float, bits: int) -> Indices:
    """LLRs as the whole numbers of `precision="fixed"`, of so many bits."""
    with np.errstate(over="ignore"):
        steps = np.asarray(values, np.float64) / step
    sizes = np.floor(np.abs(steps) + 0.5).clip(max=2 ** (bits - 1) - 1)
    return np.asarray(np.copysign(sizes, steps), np.int32)
