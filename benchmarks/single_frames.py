"""One frame to a call, with its message read, beside srsRAN, AFF3CT, xdsopl/LDPC and `ldpc`."""

from pathlib import Path
from statistics import median

import numpy as np

from benchmarks import rivals
from benchmarks.decoders import ADJUSTED, INT8, LAYERED, PLAIN, as_a_batch, as_a_modem
from benchmarks.kernels import CODES, LDPC_VALUES
from benchmarks.rivals import BETA, Peer, ldpc_decoder, lost, quantised
from benchmarks.timing import one_by_one, paired_seconds, print_heading, print_row
from decoder_core.base.arrays import Array, Bits
from decoder_core.codes.standards.segmentation import LIFTINGS
from ldpc_witness import Code, Decoder
from tests.support import noisy_frames, shared_code

FRAMES = 64
SHOWN_LIFTINGS = (384, 52)


def compare_with_srsran(driver: Path | None) -> None:
    print_heading("int8, layered, 8 iterations", "code", "µs", "× srsRAN", "messages lost: ours, srsRAN")
    for options in (INT8, ADJUSTED):
        for lifting in SHOWN_LIFTINGS:
            for graph in (1, 2):
                cells = _cells(*_beside_srsran(driver, graph, lifting, options))
                print_row(f"`{options['algorithm']}`", f"`nr-bg{graph}-z{lifting}`", *cells)


def compare_liftings(driver: Path | None) -> None:
    print_heading("`wms` at every Z from 52 up, × srsRAN", "least", "median", "greatest")
    for graph in (1, 2) if driver else ():
        ratios = {}
        for lifting in LIFTINGS[LIFTINGS.index(52) :]:
            (ours, theirs), _ = _beside_srsran(driver, graph, lifting, INT8)
            ratios[lifting] = theirs / ours
        least, greatest = (
            f"{ratios[z]:.1f} at Z = {z}" for z in (f(ratios, key=ratios.get) for f in (min, max))
        )
        print_row(f"base graph {graph}", least, f"{median(ratios.values()):.1f}", greatest)


def _beside_srsran(
    driver: Path | None, graph: int, lifting: int, options: dict[str, object]
) -> tuple[list[float], list[int]]:
    code = Code.builtin(f"nr-bg{graph}-z{lifting}")
    sent, llr = noisy_frames(code, 2.0, FRAMES)
    llr = llr.take(code.sent_bits, axis=1).astype(np.float32)
    peers = [rivals.srsran(driver, graph, lifting, llr, 8, "never")] if driver else []
    # Min-sum takes srsRAN's integers. The adjusted rule needs the true scale, so its time includes rounding.
    given = quantised(llr, rivals.SRSRAN_SCALE) if options is INT8 else llr
    decoder = Decoder(code, **options | {"max_iterations": 8, "stop": "never"})
    return _measure(decoder, given, sent, peers)


def compare_with_aff3ct(driver: Path | None) -> None:
    print_heading("float32, layered, to a codeword", "µs", "× AFF3CT", "messages lost: ours, AFF3CT")
    for name in ("wimax-576-288", "wifi-1944-972"):
        code = Code.builtin(name)
        sent, llr = noisy_frames(code, 2.5, FRAMES)
        peers = [rivals.aff3ct(driver, code, llr, "single-layered-float32", 50, "codeword")] if driver else []
        decoder = Decoder(code, **LAYERED | {"beta": BETA, "max_iterations": 50})
        print_row(f"`{name}`", *_cells(*_measure(decoder, llr.astype(np.float32), sent, peers)))


def _measure(decoder: Decoder, llr: Array, sent: Bits, peers: list[Peer]) -> tuple[list[float], list[int]]:
    seconds = paired_seconds(as_a_modem(decoder, llr), *peers)
    messages = decoder.decode(llr).message
    return seconds, [
        lost(bits, sent[:, : messages.shape[1]]) for bits in (messages, *(each.bits for each in peers))
    ]


def _cells(seconds: list[float], errors: list[int]) -> tuple[str, str, str]:
    ratio = f"{seconds[1] / seconds[0]:.1f}" if len(seconds) > 1 else "not run"
    return f"{seconds[0] / FRAMES * 1e6:.0f}", ratio, f"{', '.join(map(str, errors))} of {FRAMES}"


def compare_with_ldpc() -> None:
    print_heading("float32, flooding, to a codeword", "µs", "× ldpc")
    for name, file in CODES.items():
        code = shared_code(file)
        llr = noisy_frames(code, 2.5, LDPC_VALUES // code.n)[1]
        ours = Decoder(code, beta=BETA, max_iterations=50, **PLAIN)
        mine, theirs = paired_seconds(as_a_modem(ours, llr), one_by_one(ldpc_decoder(code, 50), llr))
        print_row(name, f"{mine / len(llr) * 1e6:.0f}", f"{theirs / mine:.1f}")


def compare_with_a_batch() -> None:
    print_heading("int8, layered, 10 iterations", "µs a frame of a batch", "µs alone", "ratio")
    for name, ebn0_db in (("dvbs2-64800-32400", 1.5), ("ccsds-8160-7136", 4.0)):
        code = Code.builtin(name)
        llr = noisy_frames(code, ebn0_db, 2 * FRAMES)[1].take(code.sent_bits, axis=1).astype(np.float32)
        decoder = Decoder(code, **INT8 | {"max_iterations": 10, "stop": "never"})
        batch, alone = paired_seconds(as_a_batch(decoder, llr), as_a_modem(decoder, llr))
        print_row(
            f"`{name}`", *(f"{each / len(llr) * 1e6:.0f}" for each in (batch, alone)), f"{alone / batch:.2f}"
        )


def compare_with_xdsopl(driver: Path | None) -> None:
    """Each has 25 iterations to find a codeword, and all but the adjusted rule get the same integers."""
    code = Code.builtin("dvbs2-64800-32400")
    print_heading(
        "DVB-S2, rate 1/2, long",
        "Eb/N0",
        "µs a frame",
        "over `wms`",
        "over `adjusted_min_sum`",
        "messages lost",
    )
    ours = {each["algorithm"]: Decoder(code, **each | {"max_iterations": 25}) for each in (INT8, ADJUSTED)}
    for ebn0_db in (1.0, 1.2, 2.0):
        sent, llr = noisy_frames(code, ebn0_db, FRAMES)
        given = quantised(llr, rivals.XDSOPL_SCALE), llr.astype(np.float32)
        peers = {
            name: rivals.xdsopl(driver, llr, name, 25) for name in ("batch", "alone", "aicodix") if driver
        }
        seconds = paired_seconds(*map(as_a_modem, ours.values(), given), *peers.values(), rounds=5)
        answers = [each.decode(values).message for each, values in zip(ours.values(), given, strict=True)]
        answers += [each.bits for each in peers.values()]
        names = [*(f"our `{name}`" for name in ours), *(f"xdsopl's `{name}`" for name in peers)]
        for name, taken, bits in zip(names, seconds, answers, strict=True):
            ratios = (f"{taken / each:.2f}" for each in seconds[:2])
            errors = f"{lost(bits, sent[:, : code.k])} of {FRAMES}"
            print_row(name, ebn0_db, f"{taken / FRAMES * 1e6:,.0f}", *ratios, errors)
