"""Compile the kernels, or load them from the cache, before any user has to wait for them."""

import logging
import threading
from collections.abc import Callable

import numpy as np

from decoder_core.analysis.thresholds import thresholds
from decoder_core.codes.code import Code
from decoder_core.codes.constructions import peg, random_regular
from decoder_core.decoding.api import decode
from decoder_core.design.distance import minimum_distance
from decoder_core.design.lifting import lift
from decoder_core.simulation.local import simulate

log = logging.getLogger(__name__)


def warm_up(*, reverse: bool = False) -> None:
    """Two processes that start at opposite ends share the compiling, through the cache.

    A check degree or precision that is not met here takes a fraction of a second more, when first used.
    """
    notice = threading.Timer(
        4, log.info, ["compiling kernels for this CPU; only the first start takes this long"]
    )
    if not reverse:
        notice.start()
    try:
        for step in _STEPS[::-1] if reverse else _STEPS:
            step()
    finally:
        notice.cancel()


def _frames(code: Code, count: int) -> np.typing.NDArray[np.float64]:
    return np.random.default_rng(0).normal(1.5, 1.7, (count, code.n))


def _min_sum_and_its_proofs() -> None:
    code = random_regular(24, 3, 6, seed=0)
    llr = _frames(code, 32)
    for frames in (llr, llr[:1], llr.astype(np.float32)):
        decode(code, frames, threads=1, include=("trace", "local_optimality")).to_json()


def _punctured_codes() -> None:
    code = Code.builtin("nr-bg2-z8")
    decode(code, np.ones(code.n, np.float32), threads=1)


def _codes() -> None:
    code = Code.from_bytes(peg(24, 3, 6, seed=0).export("alist"))
    code.summary()
    code.syndrome(code.encode(np.zeros(code.k, np.uint8)))


def _other_decoders() -> None:
    for algorithm in ("amp", "trmp"):
        decode("paper-12", np.ones(12), algorithm=algorithm, threads=1)


def _design() -> None:
    lift([[3, 3]], 48).cycles(6)
    minimum_distance("golay-23", threads=1)


def _solvers() -> None:
    code = Code.builtin("bch-31-21")
    for algorithm in ("ml", "lp"):
        decode(code, _frames(code, 4), algorithm=algorithm, threads=1)


def _simulations() -> None:
    channel = {"type": "awgn", "ebn0_db": 0}
    simulate("paper-12", channel=channel, until={"max_frames": 32}, certify="search", seed=0, threads=1)


def _thresholds() -> None:
    for analysis in ("wms", "sum_product"):
        thresholds(ensemble={"dv": 3, "dc": 6}, channel="bsc", analysis=analysis, levels=64, tolerance=0.1)


_STEPS: tuple[Callable[[], None], ...] = (
    _min_sum_and_its_proofs, _other_decoders, _punctured_codes, _codes, _thresholds, _simulations, _design,
    _solvers,
)  # fmt: skip

if __name__ == "__main__":
    warm_up()
