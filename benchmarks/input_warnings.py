"""What the warnings about LLRs add to one answer: `python -m benchmarks.input_warnings`."""

import time
import timeit
from functools import partial

import numpy as np

from decoder_core import Code
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoding.warnings import input_warnings

CALLS = 500


def main() -> None:
    code, rng = Code.builtin("nr-bg1-z384"), np.random.default_rng(0)
    random, zero = code.encode(rng.integers(0, 2, (1, code.k))), np.zeros((1, code.n), np.uint8)
    print(f"µs of CPU time for one frame of {code.n:,} bits")
    for label, word, sigma, algorithm, decoded in (
        ("a random codeword", random, 0.8, "wms", True),
        ("the same for sum-product", random, 0.8, "sum_product", True),
        ("the zero word with no negative LLR", zero, 0.15, "wms", True),
        ("a frame that did not decode", random, 1.5, "wms", False),
    ):
        samples = 1 - 2.0 * code.send(word) + sigma * rng.standard_normal(code.sent_length)
        frames = Frames.received(code, np.rint(2 * samples / sigma**2).astype(np.float32))
        warn = partial(input_warnings, frames, DecoderOptions(algorithm=algorithm), word, np.array([decoded]))
        assert not warn()
        seconds = min(timeit.repeat(warn, number=CALLS, timer=time.process_time)) / CALLS
        print(f"{seconds * 1e6:8.0f}  {label}")


if __name__ == "__main__":
    main()
