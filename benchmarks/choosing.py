"""What users choose a decoder by: the Eb/N0 at which it loses one block in 100, and its throughput there."""

import time
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path

import numpy as np
from matplotlib.ticker import LogLocator

from benchmarks import rivals
from benchmarks.decoders import ADJUSTED, INT8, SUM_PRODUCT, Options, ebn0_for
from benchmarks.rivals import Peer, lost
from benchmarks.timing import paired_seconds, print_heading, print_row
from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.standards.crc import with_crc
from decoder_core.codes.standards.segmentation import CRC24B
from decoder_core.reports.figures import KEY, curve_style, new_axes, render
from ldpc_witness import Code, Decoder

GRAPH, LIFTING = 1, 384
NAME = f"nr-bg{GRAPH}-z{LIFTING}"
BLER, ITERATIONS, FRAMES = 0.01, 20, 256
OURS = "ldpc-witness"


class Ours:
    """A decoder of ours and its frames, to be used as a `Peer` is."""

    def __init__(self, code: Code, options: Options, llr: Array) -> None:
        self._decoder, self._llr = Decoder(code, **options | {"max_iterations": ITERATIONS}), llr

    def __call__(self) -> float:
        start = time.perf_counter()
        self.bits = self._decoder.decode(self._llr).message
        return time.perf_counter() - start


Contender = Callable[[Array], Ours | Peer]


def compare_decoders(srsran: Path | None, aff3ct: Path | None, plot: Path | None) -> None:
    code, contenders = Code.builtin(NAME), _contenders(srsran, aff3ct)
    needs = [ebn0_for((BLER,), partial(_count, each), code.sent_length)[0] for each in contenders.values()]
    runs = (
        each(_received(ebn0_db, 0, FRAMES)) for each, ebn0_db in zip(contenders.values(), needs, strict=True)
    )
    speeds = [FRAMES * code.k / seconds / 1e6 for seconds in paired_seconds(*runs, rounds=5)]
    rows = list(zip(contenders, needs, speeds, strict=True))
    print_heading(
        f"`{NAME}`, {ITERATIONS} iterations", "decoder", f"Eb/N0 for BLER {BLER}", "message Mbit/s there"
    )
    for names, ebn0_db, speed in rows:
        print_row(*names, f"{ebn0_db:.2f}", f"{speed:,.0f}" if speed > 20 else f"{speed:.1f}")
    if plot:
        plot.write_bytes(_plot(rows))


def _contenders(srsran: Path | None, aff3ct: Path | None) -> dict[tuple[str, str], Contender]:
    code = Code.builtin(NAME)
    found: dict[tuple[str, str], Contender] = {
        (OURS, options["algorithm"]): partial(Ours, code, options)
        for options in (ADJUSTED, INT8, SUM_PRODUCT)
    }
    if srsran:
        found["srsRAN", "min-sum"] = lambda llr: rivals.srsran(srsran, GRAPH, LIFTING, llr, ITERATIONS, "crc")
    if aff3ct:

        def in_aff3ct(decoder: str, *rule: float) -> Contender:
            return lambda llr: rivals.aff3ct(
                aff3ct, code, code.receive(llr), decoder, ITERATIONS, "codeword", *rule
            )

        # On this code, an offset loses far fewer blocks than any of the weights that its int16 decoder takes.
        found["AFF3CT", "offset min-sum"] = in_aff3ct("layered-int16", 1, 0.5)
        found["AFF3CT", "sum-product"] = in_aff3ct("layered-sum-product")
    return found


@cache
def _sent() -> tuple[Bits, Bits]:
    """Messages, and their bits on the channel. Each ends in a code block's CRC, which srsRAN stops at."""
    code = Code.builtin(NAME)
    messages = with_crc(np.random.default_rng(0).integers(0, 2, (FRAMES, code.k - 24), np.uint8), CRC24B)
    return messages, code.send(code.encode(messages))


def _received(ebn0_db: float, seed: int, frames: int) -> Array:
    sent, variance = _sent()[1][:frames], 1 / (2 * Code.builtin(NAME).rate * 10 ** (ebn0_db / 10))
    noise = np.random.default_rng([1, seed]).standard_normal(sent.shape, np.float32)
    return (1 - np.float32(2) * sent + variance**0.5 * noise) * (2 / variance)


def _count(contender: Contender, ebn0_db: float, most_errors: int, most_frames: int) -> tuple[int, int]:
    errors = frames = 0
    while errors < most_errors and frames < most_frames:
        llr = _received(ebn0_db, frames, min(FRAMES, most_frames))
        run = contender(llr)
        run()
        errors, frames = errors + lost(run.bits, _sent()[0][: len(llr)]), frames + len(llr)
    return errors, frames


def _plot(rows: list[tuple[tuple[str, str], float, float]]) -> bytes:
    axes = new_axes(f"Eb/N0 needed for a block error rate of {BLER} (dB)")
    axes.set(yscale="log", ylabel="Throughput there, on one core (message Mbit/s)")
    axes.set_title(
        f"5G, base graph {GRAPH}, Z = {LIFTING}, layered, up to {ITERATIONS} iterations", fontsize=10
    )
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.yaxis.set_major_formatter("{x:,g}")
    axes.tick_params(which="minor", labelleft=False)
    projects = list(dict.fromkeys(project for (project, _), _, _ in rows))
    for (project, decoder), ebn0_db, speed in rows:
        style = curve_style(projects.index(project)) | {"markersize": 8}
        axes.plot(ebn0_db, speed, **style)
        is_crowded = any(0 < other - ebn0_db < 0.15 and 0.7 < rate / speed < 1.4 for _, other, rate in rows)
        axes.annotate(
            f"{project}\n{decoder}",
            (ebn0_db, speed),
            (-8 if is_crowded else 8, 0),
            textcoords="offset points",
            ha="right" if is_crowded else "left",
            va="center",
            color=style["color"],
            fontsize=9,
        )
    axes.margins(0.3, 0.15)
    axes.text(0.015, 0.98, "↖ better", va="top", color=KEY, transform=axes.transAxes)
    return render(axes.figure, "svg")
