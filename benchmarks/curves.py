"""`make curves`: our error rates beside the published ones in ../shared, down to a rate of 1e-3.

It fails if a point differs by more than sampling error.
"""

import argparse
import json
import math
import sys
from collections.abc import Iterator
from typing import Any, NamedTuple

from benchmarks.timing import print_heading, print_row
from decoder_core.simulation.counts import exact_interval
from ldpc_witness import Code, simulate
from tests.support import shared, shared_code

LOWEST_FER, HIGHEST_FER = 1e-3, 0.9
MOST_DEVIATIONS = 3.5
"""Among some 280 points, chance alone passes this in about one run of eight."""
OPTIMAL_POINTS = {
    "96.33.964.txt": (2, 3),
    "Alist_N155_M93.txt": (2,),
    "CCSDS_64_128.alist": (2,),
    "margulis.txt": (2,),
}
"""The ML and LP points that take minutes, not hours."""
ML_FRAMES = 20_000
"""At most, for an interval of the ML rate."""

Json = dict[str, Any]


class Reference(NamedTuple):
    name: str
    channel: Json
    decoder: Json
    counted: str
    points: list[Json]
    """Each with `ebn0_db`, `fer` and `frame_errors`."""
    until: str = "frame_errors"

    @property
    def code(self) -> Code:
        return shared_code(self.name) if "." in self.name else Code.builtin(self.name)


def aff3ct_curves() -> Iterator[Reference]:
    for curve in json.loads(shared("curves.json").read_text()):
        if "schedule" in curve:
            decoder = {"beta": curve["factor"]} if "factor" in curve else {"algorithm": "sum_product"}
            decoder["schedule"] = curve["schedule"].removeprefix("horizontal_")
            decoder["max_iterations"] = curve["iterations"]
            yield Reference(curve["code_file"], {}, decoder, "message_errors", in_range(curve["points"]))


def sionna_curves() -> Iterator[Reference]:
    for curve in json.loads(shared("standards/curves.json").read_text()):
        channel = {
            "type": curve["channel"].split(",")[0].lower(),
            "modulation": curve["modulation"].replace("-", "").lower(),
        }
        decoder = {"algorithm": "sum_product", "max_iterations": curve["iterations"]}
        if curve["osd_order"] is not None:
            decoder = {"algorithm": "osd", "osd_order": curve["osd_order"]}
        points = [
            point | {"fer": point["block_errors"] / point["blocks"], "frame_errors": point["block_errors"]}
            for point in curve["points"]
        ]
        yield Reference(curve["code"], channel, decoder, "message_errors", in_range(points), "block_errors")


def optimal_curves() -> Iterator[Reference]:
    for curve in json.loads(shared("curves.json").read_text()):
        if "schedule" not in curve and (values := OPTIMAL_POINTS.get(curve["code_file"])):
            points = [point for point in curve["points"] if point["ebn0_db"] in values]
            yield Reference(
                curve["code_file"], {}, {"algorithm": curve["decoder"][:2].lower()}, "frame_errors", points
            )


def ml_curves() -> Iterator[Reference]:
    for curve in json.loads(shared("curves.json").read_text()):
        if curve["decoder"] == "ML":
            yield Reference(
                curve["code_file"], {}, {"certify": "search"}, "ml_errors_at_least", curve["points"]
            )


def in_range(points: list[Json]) -> list[Json]:
    return [point for point in points if LOWEST_FER <= point["fer"] <= HIGHEST_FER]


def simulated(curve: Reference, until: Json, threads: int | None) -> list[tuple[Json, Json]]:
    """Our points, each beside the published one."""
    channel = {"type": "awgn", **curve.channel, "ebn0_db": [point["ebn0_db"] for point in curve.points]}
    report = simulate(curve.code, channel=channel, until=until, seed=1, threads=threads, **curve.decoder)
    return list(zip(report["points"], curve.points, strict=True))


def deviations(errors: int, frames: int, published: Json) -> float:
    """The logarithm of the two rates' ratio, in units of its standard error."""
    ours, theirs = max(errors, 1) / frames, published["fer"]
    spread = math.sqrt((1 - ours) / max(errors, 1) + (1 - theirs) / published["frame_errors"])
    return math.log(ours / theirs) / spread


def compare_rates(curve: Reference, errors: int, threads: int | None) -> bool:
    pairs = simulated(curve, {curve.until: errors}, threads)
    gaps = [deviations(ours[curve.counted], ours["frames"], theirs) for ours, theirs in pairs]
    last, published = pairs[-1]
    print_row(
        curve.name,
        " ".join(map(str, (curve.channel | curve.decoder).values())),
        " ".join(f"{gap:+.1f}" for gap in gaps),
        last["parameter"],
        f"{last[curve.counted] / last['frames']:.2e}",
        f"{published['fer']:.2e}",
    )
    return max(map(abs, gaps)) <= MOST_DEVIATIONS


def compare_ml_intervals(curve: Reference, errors: int, threads: int | None) -> bool:
    """A published rate has a 95% interval too, and the two must overlap."""
    inside, within_error = [], []
    for ours, theirs in simulated(curve, {"ml_errors": errors, "max_frames": ML_FRAMES}, threads):
        low, high = ours["ml_fer_interval"]
        least, most = exact_interval(theirs["frame_errors"], round(theirs["frame_errors"] / theirs["fer"]))
        inside.append(low <= theirs["fer"] <= high)
        within_error.append(low <= most and least <= high)
        verdict = "inside" if inside[-1] else "within its own error" if within_error[-1] else "OUTSIDE"
        print_row(curve.name, ours["parameter"], f"{low:.2e}", f"{high:.2e}", f"{theirs['fer']:.2e}", verdict)
    return all(within_error)


def main() -> int:
    rates = ("code", "setting", "deviations at each point", "last dB", "our rate", "published")
    parts = {
        "aff3ct": (aff3ct_curves, compare_rates, rates),
        "sionna": (sionna_curves, compare_rates, rates),
        "optimal": (optimal_curves, compare_rates, rates),
        "intervals": (ml_curves, compare_ml_intervals, ("code", "dB", "from", "to", "published", "it lies")),
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"{', '.join(parts)}; by default all")
    parser.add_argument("--errors", type=int, default=50, help="errors at each point")
    parser.add_argument("--threads", type=int)
    parser.add_argument("--only", default="", help="only the curves whose code or setting holds this text")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - parts.keys():
        parser.error(f"unknown part {unknown.pop()}")
    agreed = []
    for curves, compare, heading in (parts[name] for name in arguments.parts or parts):
        print_heading(*heading)
        chosen = (curve for curve in curves() if curve.points and arguments.only in repr(curve[:3]))
        agreed += [compare(curve, arguments.errors, arguments.threads) for curve in chosen]
    print(f"\n{sum(agreed)} of {len(agreed)} curves agree at every point.")
    return int(not agreed or not all(agreed))


if __name__ == "__main__":
    sys.exit(main())
