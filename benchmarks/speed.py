"""`make bench`: every speed ratio, from one run."""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks import kernels, overheads, precision, serving, single_frames, syndromes
from benchmarks.timing import cpu_description


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "batches": lambda: kernels.compare_batches(arguments.aff3ct),
        "srsran": lambda: single_frames.compare_with_srsran(arguments.srsran),
        "aff3ct": lambda: single_frames.compare_with_aff3ct(arguments.aff3ct),
        "ldpc": single_frames.compare_with_ldpc,
        "calls": single_frames.time_a_call,
        "defaults": single_frames.compare_defaults,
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
    for peer in ("AFF3CT", "srsRAN"):
        parser.add_argument(
            f"--{peer.lower()}", type=Path, help=f"a driver around {peer}: see docs/performance.md"
        )
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; by default all")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"unknown part {unknown.pop()}")
    print(cpu_description())
    for name in arguments.parts or parts:
        parts[name]()


if __name__ == "__main__":
    main()
