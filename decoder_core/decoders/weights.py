"""A decoder's weights, as numbers for one code."""

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.options import FIXED_POINT_OPTIONS, DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.codes.standards.dvbs2 import nominal_rate
from decoder_core.decoders.trmp import spanning_tree_rho
from decoder_core.sparse.edges import owners

DEFAULT_BETA = 0.8
WHOLE_OFFSET = 0.5
"""An offset of this much takes off all that min-sum overrates its messages by, so "auto" is then 1."""


def critical_beta(code: Code) -> float:
    """1/(dv − 1) for the largest bit degree dv, and at most 1."""
    return 1 / max(int(code.bit_degrees.max()) - 1, 1)


def auto_beta(code: Code) -> float:
    """Near the weight that needs the least Eb/N0 for a BLER of 0.01, by a fit that docs/codes.md describes.

    Bits of high degree, and punctured ones, add up many overrated messages, and so want a lower weight.
    """
    degrees = _working_degrees(code)
    if not (edges := int(degrees.sum())):
        return DEFAULT_BETA
    bits = degrees[degrees > 0]
    beta = (
        1.147
        - 0.6 * np.average(np.log(bits), weights=bits)
        + 0.318 * np.log(np.average(bits, weights=bits))
        - 0.203 * degrees[code.punctured].sum() / edges
        + 0.629 / len(bits) ** 0.5
        # DVB-S2's chain of bits of degree 2 would leave an error floor at the fitted weight.
        + 0.06 * (nominal_rate(code.standard) is not None)
    )
    return round(min(max(float(beta), 0.5), 0.95), 2)


def _working_degrees(code: Code) -> Array:
    """Without shortened bits, and without the checks that a punctured bit of degree 1 keeps silent."""
    check = owners(code.row_start)
    is_silent = np.zeros(code.m, bool)
    is_silent[check[np.isin(code.edge_bit, code.punctured[code.bit_degrees[code.punctured] == 1])]] = True
    degrees = np.bincount(code.edge_bit[~is_silent[check]], minlength=code.n)
    degrees[code.shortened] = 0
    return degrees


def resolved(options: DecoderOptions, code: Code) -> DecoderOptions:
    """With no `beta`, a standard code that was asked for by name takes "auto"."""
    beta: float | str | None = options.beta
    if beta is None:
        beta = "auto" if code.standard and "beta" in options.traits.takes else DEFAULT_BETA
    if beta == "auto":
        alone = code.derived(auto_beta)
        beta = round(alone + (1 - alone) * min(options.offset / WHOLE_OFFSET, 1), 2)
    elif beta == "critical":
        beta = code.derived(critical_beta)
    if options.precision == "fixed":
        beta = round(64 * float(beta)) / 64
        numbers = (options.llr_step or 1.0, *options.widths)
        options = options.model_copy(update=dict(zip(FIXED_POINT_OPTIONS, numbers, strict=True)))
    if beta is not options.beta:
        options = options.model_copy(update={"beta": beta})
    if "rho" in options.traits.takes and options.rho is None:
        options = options.model_copy(update={"rho": spanning_tree_rho(code)})
    return options
