"""What a call costs beside its decoding, and what the defaults cost."""

from functools import partial

import numpy as np

from benchmarks.decoders import PLAIN
from benchmarks.timing import one_by_one, paired_seconds, print_heading, print_row, timed
from ldpc_witness import Code, Decoder, decode
from tests.support import noisy_frames


def time_a_call() -> None:
    print_heading("a call on `paper-12`", "µs through `Decoder`", "µs through `decode`")
    code = Code.builtin("paper-12")
    llr = noisy_frames(code, 6.0, 1000)[1]
    for label, options in (("to a codeword, without a proof", PLAIN), ("the defaults", {})):
        rivals = (Decoder(code, **options).decode, partial(decode, code, **options))
        seconds = paired_seconds(*(one_by_one(rival, llr) for rival in rivals))
        print_row(label, *(f"{each / len(llr) * 1e6:.1f}" for each in seconds))


def compare_defaults() -> None:
    print_heading("the defaults over a plain decode", "Eb/N0", "proven", "a batch", "one frame")
    for name, points in (
        ("nr-bg2-z52", (1, 2, 4, 5.5, 8)),
        ("nr-bg1-z384", (1, 3)),
        ("nr-1000-500", (1.5, 2, 3, 5)),
    ):
        code = Code.builtin(name)
        for ebn0_db in points:
            llr = (
                noisy_frames(code, ebn0_db, 2**17 // code.n)[1]
                .take(code.sent_bits, axis=1)
                .astype(np.float32)
            )
            rivals = partial(decode, code, **PLAIN), partial(decode, code, threads=1)
            batch = paired_seconds(*(timed(partial(rival, llr)) for rival in rivals), rounds=5)
            single = paired_seconds(*(one_by_one(rival, llr) for rival in rivals), rounds=5)
            ratios = (f"{default / plain:.1f}" for plain, default in (batch, single))
            print_row(f"`{name}`", ebn0_db, f"{rivals[1](llr).ml_certified.mean():.0%}", *ratios)
    code = Code.builtin("regular-1008")
    call = partial(decode, code, noisy_frames(code, 1.0, 200)[1], threads=1)
    alone, as_json = paired_seconds(timed(call), timed(lambda: call().to_json()))
    print(f"\n200 frames of `regular-1008` at 1 dB, as JSON: {as_json / alone:.2f} times the call alone")
