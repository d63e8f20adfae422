"""What proofs, simulation and length cost, beside decoding alone."""

import tracemalloc
from functools import partial

import numpy as np

from benchmarks.kernels import CODES, decode_alone
from benchmarks.rivals import BETA
from benchmarks.timing import paired_seconds, print_heading, print_row, timed
from decoder_core.base.budget import Budget
from decoder_core.codes.frames import Frames
from decoder_core.lp.decoding import solve_lp
from ldpc_witness import random_regular, simulate, verify
from tests.support import noisy_frames, shared_code

FRAMES = 4096


def compare_proofs_and_simulation() -> None:
    print_heading("MacKay 1008", "µs a frame", "against", "µs a frame", "ratio of the times")
    code = shared_code(CODES["MacKay 1008"])
    llr = noisy_frames(code, 3.0, FRAMES)[1].astype(np.float32)
    for stop in ("consistent", "codeword"):
        alone = partial(decode_alone, code, llr, stop=stop)
        proving, plain = paired_seconds(timed(partial(alone, certify="search")), timed(alone))
        _print(f"decoding with `search`, 3 dB, stop `{stop}`", proving, "decoding alone", plain)

    sweep = {"channel": {"type": "awgn", "ebn0_db": 3.0}, "until": {"max_frames": 16 * FRAMES}, "beta": BETA}
    simulating, plain = paired_seconds(
        timed(partial(simulate, code, seed=1, threads=1, **sweep)), timed(alone)
    )
    _print("a simulation, 3 dB", simulating / 16, "decoding alone", plain)

    llr = noisy_frames(code, 2.5, FRAMES)[1].astype(np.float32)
    words, few = decode_alone(code, llr).word, Frames(code, llr[:32])
    proving, solving = paired_seconds(
        timed(partial(verify, code, llr, words, certify="search", threads=1)),
        timed(lambda: [solve_lp(few.one(row), Budget()) for row in range(len(few))]),
        rounds=5,
    )
    solving *= FRAMES / len(few)
    _print("proving a word, 2.5 dB", proving, "the LP on HiGHS", solving)


def _print(work: str, seconds: float, rival: str, rival_seconds: float) -> None:
    print_row(
        work,
        f"{seconds / FRAMES * 1e6:,.1f}",
        rival,
        f"{rival_seconds / FRAMES * 1e6:,.1f}",
        f"{seconds / rival_seconds:.3g}",
    )


def compare_lengths() -> None:
    print_heading(
        "random (3,6) code", "frames", "ns an edge update", "over n = 1,000's", "workspace bytes an edge"
    )
    for is_batch in (True, False):
        first = 0.0
        for n in (1_000, 10_000, 100_000, 1_000_000):
            frames = max(16, 2**21 // n) if is_batch else 1
            nanoseconds, workspace = _cost_of_an_edge(n, frames)
            first = first or nanoseconds
            print_row(
                f"n = {n:,}", frames, f"{nanoseconds:.2f}", f"{nanoseconds / first:.1f}", f"{workspace:.0f}"
            )


def _cost_of_an_edge(n: int, frames: int) -> tuple[float, float]:
    llr = np.random.default_rng(0).standard_normal((frames, n), np.float32) + 1
    # An equal code compiles the kernels, and leaves this one's workspace still to be made.
    code, twin = (random_regular(n, 3, 6, seed=1) for _ in range(2))
    decode_alone(twin, llr, max_iterations=1, stop="never")
    work = partial(decode_alone, code, llr, max_iterations=20, stop="never")
    tracemalloc.start()
    output = work().word.nbytes + llr.nbytes  # A result keeps its own copy of the LLRs.
    workspace = tracemalloc.get_traced_memory()[1] - output
    tracemalloc.stop()
    seconds = paired_seconds(timed(work), rounds=5)[0]
    return seconds / (frames * 20 * code.edges) * 1e9, workspace / code.edges
