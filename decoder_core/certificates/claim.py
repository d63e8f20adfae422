"""A claim: all that `checker.py` needs to judge one frame's proof."""

import copy
import math
from typing import Any

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.codes.frames import Frame


def claim_of(frame: Frame, word: Bits, certificate: dict[str, Any]) -> dict[str, Any]:
    """Ready for JSON. It holds the LLRs as they were given, and no sum of them.

    So each repeat of a bit is a further bit, after those of H, which a further check ties to the first. That
    check's τ hands the repeat's LLR over to the first, and leaves the bound as it was.
    """
    code = frame.code.derived(copy.copy)
    values, bits = frame.terms()
    _, firsts = np.unique(bits, return_index=True)
    llr = np.where(np.isinf(frame.llr), frame.llr, 0.0)
    llr[bits[firsts]] = values[firsts]
    repeats, repeated = np.delete(values, firsts), np.delete(bits, firsts)
    shares = np.column_stack([-repeats, repeats]).ravel().tolist()

    def with_shares(node: dict[str, Any]) -> dict[str, Any]:
        if "bit" in node:
            return node | {side: with_shares(node[side]) for side in ("zero", "one")}
        return node | {"tau": [*node["tau"][: code.edges], *shares, *node["tau"][code.edges :]]}

    return {
        "checks": code.checks + [[bit, repeat] for repeat, bit in enumerate(repeated.tolist(), code.n)],
        "syndrome": frame.syndrome.tolist() + [0] * len(repeats),
        "llr": [value if math.isfinite(value) else str(value) for value in llr.tolist() + repeats.tolist()],
        "word": word.tolist() + word[repeated].tolist(),
        "certificate": with_shares(certificate),
    }
