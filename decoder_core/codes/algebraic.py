"""Array codes of any size. Those in `builtin` have names."""

from decoder_core.codes import classical
from decoder_core.codes.code import Code


def array(dv: int, prime: int) -> Code:
    return Code(*classical.array(dv, prime))
