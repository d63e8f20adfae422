"""Prints a hash of what every kind of kernel computes, for whichever CPU it is compiled for."""

import hashlib
from copy import copy

from decoder_core import Code, decode
from decoder_core.simd.cpu import VECTOR_BYTES
from decoder_core.simulation.options import Channel
from decoder_core.simulation.source import Source


def fingerprint():
    code, digest = copy(Code.builtin("tanner-155")), hashlib.sha256()
    _, frames = Source(code, Channel(type="awgn", ebn0_db=2), 1, 0).frames(0, 200)
    digest.update(frames.llr.tobytes())
    fading = Channel(type="rayleigh", modulation="64qam", ebn0_db=8)
    digest.update(Source(code, fading, 1, 0).frames(0, 200)[1].llr.tobytes())
    for options in (
        {},
        {"precision": "float64"},
        {"algorithm": "sum_product"},
        {"precision": "int16", "schedule": "layered"},
        {"precision": "int8", "schedule": "layered", "stop": "never", "max_iterations": 10},
        {"algorithm": "adjusted_min_sum"},
        {"algorithm": "adjusted_min_sum", "precision": "int16"},
        {"precision": "fixed", "schedule": "layered", "llr_step": 0.3, "offset": 0.3},
    ):
        result = decode(code, frames.llr, include=["posterior"], threads=1, **options)
        for field in (result.word, result.posterior, result.iterations, result.cost, result.ml_certified):
            digest.update(field.tobytes())
        digest.update(decode(code, frames.llr[0], include=["posterior"], **options).posterior.tobytes())
    # Long checks, columns short enough to rotate in registers, known bits, and blocks of weight 2.
    for name in ("wimax-1248-1040", "nr-100-30", "dvbs2-16200-13320"):
        code = copy(Code.builtin(name))
        llr = Source(code, Channel(type="awgn", ebn0_db=3), 1, 0).frames(0, 1)[1].given
        result = decode(code, llr, algorithm="adjusted_min_sum", certify="none", include=["posterior"])
        digest.update(result.posterior.tobytes())
    return digest.hexdigest()


if __name__ == "__main__":
    print(VECTOR_BYTES, fingerprint())
