"""`make bench`: every speed ratio, from one run."""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks import (
    adjusted,
    calls,
    choosing,
    kernels,
    overheads,
    precision,
    serving,
    single_frames,
    syndromes,
)
from benchmarks.timing import cpu_description


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "choosing": lambda: choosing.compare_decoders(arguments.srsran, arguments.aff3ct, arguments.plot),
        "srsran": lambda: single_frames.compare_with_srsran(arguments.srsran),
        "liftings": lambda: single_frames.compare_liftings(arguments.srsran),
        "aff3ct": lambda: single_frames.compare_with_aff3ct(arguments.aff3ct),
        "xdsopl": lambda: single_frames.compare_with_xdsopl(arguments.xdsopl),
        "alone": single_frames.compare_with_a_batch,
        "ldpc": single_frames.compare_with_ldpc,
        "calls": calls.time_a_call,
        "defaults": calls.compare_defaults,
        "batches": lambda: kernels.compare_batches(arguments.aff3ct),
        "waterfall": adjusted.compare_waterfalls,
        "floor": adjusted.compare_floors,
        "adjusted": adjusted.compare_times,
        "fixed": precision.time_fixed_point,
        "precisions": precision.compare_precisions,
        "osd": syndromes.compare_osd,
        "short": syndromes.compare_short_code,
        "shots": syndromes.prove_shots,
        "overheads": overheads.compare_proofs_and_simulation,
        "lengths": overheads.compare_lengths,
        "http": serving.compare_http,
        "start": serving.time_the_start,
        "new-code": serving.time_a_new_code,
    }
    parser = argparse.ArgumentParser(description=__doc__)
    for peer in ("AFF3CT", "srsRAN", "xdsopl"):
        parser.add_argument(
            f"--{peer.lower()}", type=Path, help=f"a driver around {peer}: see docs/performance.md"
        )
    parser.add_argument("--plot", type=Path, help="an SVG file for the plot of `choosing`")
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"unknown part {unknown.pop()}")
    print(cpu_description())
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
