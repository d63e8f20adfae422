"""Run `python -m benchmarks.standards [names | blocks | ml | weights [CODE ...]]`."""

import math
import sys
import time
import timeit
from functools import cache, partial
from itertools import product
from typing import Any

import numpy as np

from benchmarks.timing import print_heading, print_row
from decoder_core import Code, TransportBlock, decode, simulate
from decoder_core.codes.standards.families import MEMBERS
from decoder_core.decoders.weights import auto_beta

BLER = 0.01
WEIGHED = (
    "nr-200-100", "nr-1024-512", "nr-1100-900", "nr-300-270", "nr-2400-800", "nr-bg1-z32", "nr-bg2-z64",
    "wifi-1296-648", "wimax-960-720b", "ccsds-256-128", "ar4ja-1536-1024",
)  # fmt: skip


def names() -> None:
    print_heading("the slowest of all names", "code", "s")
    Code.builtin("wifi-648-324").summary()
    seconds = {}
    for name in (*MEMBERS, "nr-25344-8448-q8", "nr-100000-100-rv3"):
        start = time.process_time()
        code = Code.builtin(name)
        built = time.process_time()
        code.summary()
        seconds[name] = built - start, time.process_time() - start
    for index, work in enumerate(("getting the code", "with its encoder, rank and girth")):
        slowest = max(seconds, key=lambda name: seconds[name][index])
        print_row(work, f"`{slowest}`", f"{seconds[slowest][index]:.3f}")


def blocks() -> None:
    """The unit is 12 frames of the whole graph, decoded in the same way. Each time is the least of many."""
    print_heading("LLRs", "Q", "unit, ms", "decoding, units", "encoding, units")
    code, random = Code.builtin("nr-bg1-z384"), np.random.default_rng(1)
    options: Any = {"precision": "int8", "schedule": "layered", "max_iterations": 8, "stop": "never"}
    options |= {"certify": "none", "threads": 1}
    message = random.integers(0, 2, 100392, np.uint8)
    bare = code.send(code.encode(random.integers(0, 2, (12, code.k))))
    for dtype, q in product(("float32", "int8"), (2, 8)):
        block = TransportBlock(100392, 200784, 0.5, q)
        frames, llr = (
            (8 * random.normal(1 - 2.0 * sent, 0.7)).astype(dtype) for sent in (bare, block.encode(message))
        )
        calls = (
            partial(decode, code, frames, **options),
            partial(block.decode, llr, **options),
            partial(block.encode, message),
        )
        timers = [timeit.Timer(call, timer=time.process_time) for call in calls]
        rounds = [[min(timer.repeat(10, 1)) for timer in timers] for _ in range(30)]
        unit, *others = np.min(rounds, axis=0)
        print_row(dtype, q, f"{1000 * unit:.2f}", *(f"{seconds / unit:.2f}" for seconds in others))


def ml() -> None:
    print_heading("code", "frames", "proven ML", "mean ms a frame")
    for name, count in (("nr-128-64", 2000), ("nr-256-128", 300)):
        code, random = Code.builtin(name), np.random.default_rng(1)
        messages = random.integers(0, 2, (count, code.k))
        sigma = (2 * code.rate * 10**0.3) ** -0.5
        symbols = 1 - 2.0 * code.send(code.encode(messages))
        llr = 2 * (symbols + sigma * random.standard_normal(symbols.shape)) / sigma**2
        decode(code, llr[:10], algorithm="ml", max_seconds_per_frame=1, threads=1)
        start = time.process_time()
        result = decode(code, llr, algorithm="ml", max_seconds_per_frame=1, threads=1)
        milliseconds = 1000 * (time.process_time() - start) / count
        print_row(f"`{name}`", count, f"{result.ml_certified.mean():.1%}", f"{milliseconds:.1f}")


def weights(*codes: str) -> None:
    """Every weight sees the same frames. The fixed ones go out from auto until they are clearly worse."""
    print_heading("code", "auto", "its Eb/N0", "best fixed β", "auto's loss, dB", "loss of 0.8, dB")
    for name in codes or WEIGHED:
        code = Code.builtin(name)
        auto = auto_beta(code)
        capacity_db = 10 * math.log10((4**code.rate - 1) / (2 * code.rate))
        needed = {auto: _needed_db(code, auto, capacity_db + 2)}
        for step in (-0.02, 0.02):
            beta = auto
            while needed[beta] < min(needed.values()) + 0.06 and 0.3 < beta + step <= 1:
                beta, nearby_db = round(beta + step, 2), needed[beta]
                needed[beta] = _needed_db(code, beta, nearby_db)
        needed[0.8] = _needed_db(code, 0.8, needed[auto])
        best = min(needed, key=needed.__getitem__)
        losses = (f"{needed[beta] - needed[best]:.2f}" for beta in (auto, 0.8))
        print_row(f"`{name}`", auto, f"{needed[auto]:.2f}", best, *losses)


def _needed_db(code: Code, beta: float, guess_db: float) -> float:
    """Walk along a grid of Eb/N0 until the BLER crosses its target, and interpolate its logarithm."""
    step_db = min(max(5 / code.k**0.5, 0.05), 0.3)
    point = round(guess_db / step_db)
    way = 1 if _bler(code, beta, point * step_db) > BLER else -1
    while (_bler(code, beta, (point + way) * step_db) > BLER) == (way == 1):
        point += way
    here, there = (_bler(code, beta, each * step_db) for each in (point, point + way))
    return float((point + way * math.log(here / BLER) / math.log(here / there)) * step_db)


@cache
def _bler(code: Code, beta: float, ebn0_db: float) -> float:
    """A long code's curve is steep, so fewer errors place it as well."""
    errors = 200 if code.k < 400 else 80 if code.k < 2000 else 30
    until = {"block_errors": errors, "max_frames": round(errors / BLER)}
    report = simulate(code, channel={"type": "awgn", "ebn0_db": ebn0_db}, until=until, seed=1, beta=beta)
    point = report["points"][0]
    return float(max(point["message_errors"], 0.5) / point["frames"])


if __name__ == "__main__":
    for measure in sys.argv[1:2] or ("names", "blocks", "ml", "weights"):
        {"names": names, "blocks": blocks, "ml": ml, "weights": weights}[measure](*sys.argv[2:])
