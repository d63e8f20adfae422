"""One frame to a call, beside srsRAN, AFF3CT and `ldpc`; and what a call and the defaults cost."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.kernels import CODES, LDPC_VALUES, decode_alone
from benchmarks.rivals import BETA, Aff3ct, Srsran, ldpc_decoder
from benchmarks.timing import Timed, paired_seconds, print_heading, print_row, timed
from decoder_core import Code, Decoder, decode
from decoder_core.base.arrays import Array
from tests.support import noisy_frames, shared_code

PLAIN = {"stop": "codeword", "certify": "none", "threads": 1}
FRAMES = 64


def one_by_one(decode_frame: Callable[[Array], object], llr: Array) -> Timed:
    frames = list(llr)

    def run() -> None:
        for frame in frames:
            decode_frame(frame)

    return timed(run)


def compare_with_srsran(driver: Path | None) -> None:
    print_heading("int8, layered, 8 iterations", "µs", "× srsRAN", "messages lost: ours, srsRAN")
    options = PLAIN | {"precision": "int8", "schedule": "layered", "max_iterations": 8, "stop": "never"}
    for graph, lifting in ((1, 384), (2, 384), (1, 52), (2, 52)):
        code = Code.builtin(name := f"nr-bg{graph}-z{lifting}")
        sent, llr = noisy_frames(code, 2.0, FRAMES)
        llr, decoder = (
            np.rint(4 * llr[:, code.sent_bits]).clip(-120, 120).astype(np.int8),
            Decoder(code, **options),
        )
        with tempfile.TemporaryDirectory() as folder:
            theirs = [Srsran(driver, Path(folder), graph, lifting, llr)] if driver else []
            seconds = paired_seconds(one_by_one(decoder.decode, llr), *(each.timed(8) for each in theirs))
            messages = [decoder.decode(llr).message, *(each.messages for each in theirs)]
        _print(name, seconds, [(each != sent[:, : code.k]).any(axis=1).sum() for each in messages])


def compare_with_aff3ct(driver: Path | None) -> None:
    print_heading("float32, layered, to a codeword", "µs", "× AFF3CT", "frames lost: ours, AFF3CT")
    for name in ("wimax-576-288", "wifi-1944-972"):
        code = Code.builtin(name)
        sent, llr = noisy_frames(code, 2.5, FRAMES)
        llr, decoder = (
            llr.astype(np.float32),
            Decoder(code, beta=BETA, schedule="layered", max_iterations=50, **PLAIN),
        )
        with tempfile.TemporaryDirectory() as folder:
            theirs = [Aff3ct(driver, Path(folder), code, llr)] if driver else []
            rivals = (each.timed("single-layered-float32", 50, "codeword") for each in theirs)
            seconds = paired_seconds(one_by_one(decoder.decode, llr), *rivals)
            words = [decoder.decode(llr).word, *(each.words for each in theirs)]
        _print(name, seconds, [(each != sent).any(axis=1).sum() for each in words])


def _print(name: str, seconds: list[float], lost: list[int]) -> None:
    ratio = f"{seconds[1] / seconds[0]:.1f}" if len(seconds) > 1 else "not run"
    print_row(
        f"`{name}`", f"{seconds[0] / FRAMES * 1e6:.0f}", ratio, f"{', '.join(map(str, lost))} of {FRAMES}"
    )


def compare_with_ldpc() -> None:
    print_heading("float32, flooding, to a codeword", "µs", "× ldpc")
    for name, file in CODES.items():
        code = shared_code(file)
        llr = noisy_frames(code, 2.5, LDPC_VALUES // code.n)[1]
        ours = partial(decode_alone, code, max_iterations=50, stop="codeword")
        mine, theirs = paired_seconds(one_by_one(ours, llr), one_by_one(ldpc_decoder(code, 50), llr))
        print_row(name, f"{mine / len(llr) * 1e6:.0f}", f"{theirs / mine:.1f}")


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
            llr = noisy_frames(code, ebn0_db, 2**17 // code.n)[1][:, code.sent_bits].astype(np.float32)
            rivals = partial(decode, code, **PLAIN), partial(decode, code, threads=1)
            batch = paired_seconds(*(timed(partial(rival, llr)) for rival in rivals), rounds=5)
            single = paired_seconds(*(one_by_one(rival, llr) for rival in rivals), rounds=5)
            ratios = (f"{default / plain:.1f}" for plain, default in (batch, single))
            print_row(f"`{name}`", ebn0_db, f"{rivals[1](llr).ml_certified.mean():.0%}", *ratios)
    code = Code.builtin("regular-1008")
    call = partial(decode, code, noisy_frames(code, 1.0, 200)[1], threads=1)
    alone, as_json = paired_seconds(timed(call), timed(lambda: call().to_json()))
    print(f"\n200 frames of `regular-1008` at 1 dB, as JSON: {as_json / alone:.2f} times the call alone")
