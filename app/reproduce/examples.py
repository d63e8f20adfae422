"""The paper's two examples of codewords that are not ML, and its remark on TRMP with the first one's code."""

import math
from typing import Any

import numpy as np

from app.reproduce.findings import SEED, Cell, Finding, Run
from decoder_core import Code, decode
from decoder_core.base.arrays import Bits, Flags, Floats
from decoder_core.codes.algebraic import array

_BLOCKS = 100_000
_CROSSOVER = 0.1
_SECONDS = 3600
"""In place of the limit for each frame, which compiling the solver could use up."""


def example_1(run: Run) -> list[Finding]:
    """The code has 4096 received words, so each is decoded once; a sample only counts how often it comes."""
    run.progress(0, "Example 1")
    bench = _SmallCode()
    found = bench.outcomes(run, beta=0.8, max_iterations=200, stop="never")
    rows: list[dict[str, Cell]] = []
    for (name, flags), printed in zip(found.items(), (90_905, 90_850, None), strict=True):
        share = float(bench.probability @ flags)
        rows.append(
            {
                "of 100,000 blocks": name,
                "paper": printed,
                "sampled": int(bench.sampled @ flags),
                "expected": round(_BLOCKS * share),
                "standard error": round(math.sqrt(_BLOCKS * share * (1 - share))),
            }
        )
    claim = "On a (3,4) code of 12 bits, at p = 0.1 and β = 0.8, some of the codewords of WMS are not ML."
    return [Finding("example-1", "Example 1", claim, rows)]


def example_2(run: Run) -> list[Finding]:
    """On a (4,5) code with every LLR at −1."""
    run.progress(0, "Example 2")
    code = array(4, 5)
    llr = np.full(code.n, -1.0)
    rows: list[dict[str, Cell]] = []
    for name, options in (("WMS, β = 0.8", {"beta": 0.8, "stop": "never"}), ("ML", {"algorithm": "ml"})):
        result = decode(code, llr, max_seconds=_SECONDS, threads=1, **options)
        rows.append(
            {
                "decoder": name,
                "weight of the word": int(result.word.sum()),
                "cost": float(result.cost[0]),
                "codeword": bool(result.is_codeword[0]),
                "consistent": None if result.consistent is None else bool(result.consistent[0]),
                "ml_certified": bool(result.ml_certified[0]),
            }
        )
    claim = (
        "With dc odd, β > 2/(dv − 1) and every LLR −1, WMS gives the all-zero word, the least likely of all."
    )
    return [Finding("example-2", "Example 2", claim, rows)]


def trmp_on_the_small_code(run: Run) -> list[Finding]:
    run.progress(0, "TRMP on the code of Example 1")
    bench = _SmallCode()
    rows: list[dict[str, Cell]] = []
    for name, rho in (("spanning tree, 20/36", None), ("as printed, 27/36", 27 / 36)):
        found = bench.outcomes(run, algorithm="trmp", rho=rho, max_iterations=1000, stop="converged")
        expected = {what: round(_BLOCKS * float(bench.probability @ flags)) for what, flags in found.items()}
        rows.append({"ρ": name, **expected})
    claim = "TRMP's decisions were seen to be optimal on a (3,4) code of 12 bits."
    title = "TRMP on the code of Example 1, expected of 100,000 blocks at p = 0.1"
    return [Finding("trmp-small-code", title, claim, rows)]


class _SmallCode:
    """Every word that the BSC can deliver, with its probability when the codewords are equally likely."""

    def __init__(self) -> None:
        self._code = code = Code.builtin("paper-12")
        self._received: Bits = ((np.arange(2**code.n)[:, None] >> np.arange(code.n)) & 1).astype(np.uint8)
        codewords = self._received[~code.syndrome(self._received).any(axis=1)]
        flips = (self._received[:, None] != codewords).sum(axis=2)
        self._fewest_flips = flips.min(axis=1)
        self.probability: Floats = (_CROSSOVER**flips * (1 - _CROSSOVER) ** (code.n - flips)).mean(axis=1)
        self.sampled = np.random.default_rng(SEED).multinomial(_BLOCKS, self.probability)

    def outcomes(self, run: Run, **options: Any) -> dict[str, Flags]:
        """Whether a word is ML is settled by enumeration, apart from the proofs."""
        llr = math.log((1 - _CROSSOVER) / _CROSSOVER) * (1 - 2.0 * self._received)
        result = decode(
            self._code, llr, certify="exact", max_seconds=_SECONDS, threads=run.threads, **options
        )
        is_nearest = (result.word != self._received).sum(axis=1) == self._fewest_flips
        return {
            "codewords": result.is_codeword,
            "ML codewords": result.is_codeword & is_nearest,
            "proven ML": result.ml_certified,
        }
