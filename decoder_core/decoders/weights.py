"""A decoder's weights, as numbers for one code."""

from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.decoders.trmp import spanning_tree_rho


def critical_beta(code: Code) -> float:
    """1/(dv − 1) for the largest bit degree dv, and at most 1."""
    return 1 / max(int(code.bit_degrees.max()) - 1, 1)


def resolved(options: DecoderOptions, code: Code) -> DecoderOptions:
    if options.beta == "critical":
        options = options.model_copy(update={"beta": code.derived(critical_beta)})
    if "rho" in options.traits.takes and options.rho is None:
        options = options.model_copy(update={"rho": spanning_tree_rho(code)})
    return options
