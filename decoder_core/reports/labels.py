"""Short names for the codes, channels and decoders of reports, which tell each from those beside it."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.base.channel_types import CHANNELS, PARAMETERS

Json = Mapping[str, Any]

RATES = {
    "fer": "Frame error rate", "bler": "Block error rate", "ber": "Bit error rate",
    "message_ber": "Error rate of the message bits",
}  # fmt: skip
ERRORS_OF = {"fer": "frame_errors", "bler": "message_errors"}
"""The count behind each measure."""
AXES = {name: "raw_ber" if name == "tables" else name for name in PARAMETERS}
"""For each field of a channel that can be swept, what places a point on a plot."""

_WORDING = {
    "beta": "β = {}", "rho": "ρ = {}", "schedule": "{}", "precision": "{}", "llr_step": "step {}",
    "llr_bits": "{}-bit LLRs", "message_bits": "{}-bit messages", "posterior_bits": "{}-bit posteriors",
    "osd_order": "order {}", "osd_method": "{}", "max_iterations": "{} iterations",
}  # fmt: skip
_USUAL = {"offset": 0, "schedule": "flooding", "precision": "float32", "osd_method": "full"}
"""These options are named unless they have this value."""
_QUIET = {"rho": None, "stop": None, "max_iterations": 100}
"""These are named where they tell curves apart, or differ from a value given here. All others always are."""


def curves_of(report: Json) -> Sequence[Json]:
    """Version 0.1 reported only `points`."""
    return report.get("curves") or [{"decoder": report["request"].get("decoder"), "points": report["points"]}]


def swept(report: Json) -> str:
    return next(name for name in PARAMETERS if report["request"]["channel"].get(name))


def code_label(code: Json) -> str:
    """(N, K): the bits sent, and the message bits."""
    return f"({round(code['k'] / code['rate'])}, {code['k']})"


def sent_label(report: Json) -> str:
    """The size of the code, or of the transport block."""
    block = report["request"].get("block")
    return f"({block['bits']}, {block['size']}) block" if block else code_label(report["code"])


def code_name(report: Json) -> str:
    """The code's name, or else its id; for a transport block, its sizes."""
    # They load numba, which --help must not wait for.
    from decoder_core.codes.builtin import BUILTIN_NAMES
    from decoder_core.codes.code import Code

    if block := report["request"].get("block"):
        return " ".join(f"{name}={value}" for name, value in block.items())
    code = report["code"]
    given = str(report["request"].get("code", code["id"]))
    # A request has only the id of a textbook code, whose name has its length.
    alike = (name for name in BUILTIN_NAMES if name.split("-")[1] == str(code["n"]))
    return next((name for name in alike if Code.builtin(name).id == given), given)


def channel_words(channel: Json) -> list[str]:
    """Its name, and what is unusual about it."""
    modulation = channel.get("modulation", "bpsk").upper().replace("QAM", "-QAM")
    if points := channel.get("constellation"):
        modulation = f"own {len(points)} points"
    rings = " and ".join(f"{ratio:g}" for ratio in channel.get("ring_ratios") or ())
    outputs = "/".join(map(str, sorted({len(table[0]) for table in channel.get("tables") or ()})))
    unusual = {
        modulation: modulation != "BPSK", f"rings {rings}": rings, f"{outputs} outputs": outputs,
        "max-log": channel.get("demapper") == "max_log", "dithered": channel.get("dither"),
    }  # fmt: skip
    return [CHANNELS[channel["type"]].label, *(word for word, is_so in unusual.items() if is_so)]


def link_words(request: Json) -> list[str]:
    """Those of the channel, and then those of a transport block's transmissions."""
    limit, versions = request.get("block", {}).get("tbs_lbrm"), request.get("rv", [0])
    more = {f"TBS_LBRM {limit}": limit, f"rv {'-'.join(map(str, versions))}": versions != [0]}
    return [*channel_words(request["channel"]), *(word for word, is_so in more.items() if is_so)]


def decoder_label(decoder: Json, beside: Sequence[Json]) -> str:
    if "function" in decoder:
        return str(decoder["function"])
    traits = ALGORITHMS[decoder["algorithm"]]
    parts = [traits.label]
    for name, value in decoder.items():
        kin = (other for other in beside if name != "beta" or other.get("algorithm") == decoder["algorithm"])
        others = {other.get(name, value) for other in kin} - {value}
        if name in _QUIET:
            is_named = bool(others) or _QUIET[name] not in (None, value)
        elif name == "beta":
            is_named = bool(others) or "consistent" in traits.gives
        else:
            is_named = name != "algorithm" and value not in (None, _USUAL.get(name))
        if is_named:
            follows = "OSD " if name == "osd_order" and traits.label != "OSD" else ""
            shown = _digits(value, others) if isinstance(value, float) else value
            parts.append(follows + _WORDING.get(name, f"{name} {{}}").format(shown))
    return ", ".join(parts)


def _digits(value: float, others: Collection[Any]) -> str:
    """A short number is given whole, and one such as 1/3 with the digits that tell it from the others."""
    fewest = 6 if f"{value:g}" == f"{value:.12g}" else 3
    rivals = [other for other in others if isinstance(other, float)]
    distinct = (d for d in range(fewest, 17) if all(f"{value:.{d}g}" != f"{other:.{d}g}" for other in rivals))
    return f"{value:.{next(distinct, 17)}g}"


def numbered(labels: Sequence[str]) -> list[str]:
    """Labels that are still alike get their places in the list."""
    counts = Counter(labels)
    return [f"{label} #{place}" if counts[label] > 1 else label for place, label in enumerate(labels, 1)]


def split_labels(curves: Sequence[Json]) -> tuple[list[str], list[list[str]]]:
    """The parts that all the curves' labels share, and for each curve its other parts."""
    labels = [curve["label"].split(", ") for curve in curves]
    shared = [part for part in labels[0] if all(part in label for label in labels)]
    return shared, [[part for part in label if part not in shared] or label for label in labels]


def legend_labels(reports: Sequence[Json]) -> list[list[str]]:
    """For each report, those of its curves."""
    decoders = [curve["decoder"] for report in reports for curve in curves_of(report)]
    labels = [_described(report, reports, decoders) for report in reports]
    seeded = []
    for report, own in zip(reports, labels, strict=True):
        seeds = {
            twin["request"]["seed"] for twin, its in zip(reports, labels, strict=True) if {*own} & {*its}
        }
        seeded.append([label + f", seed {report['request']['seed']}" * (len(seeds) > 1) for label in own])
    return seeded


def curve_labels(report: Json, beside: Sequence[Json]) -> list[str]:
    """For a legend in which the reports `beside`, this one among them, all stand."""
    return legend_labels(beside)[beside.index(report)]


def _described(report: Json, beside: Sequence[Json], decoders: Sequence[Json]) -> list[str]:
    own, name = curves_of(report), report.get("name")
    if name and sum(other.get("name") == name for other in beside) == 1:
        return [f"{name}: {curve['label']}" for curve in own] if len(own) > 1 else [name]
    # The axis names a channel with a probability, and AWGN goes without saying.
    after = [word for word in link_words(report["request"])[swept(report) == "p" :] if word != "AWGN"]
    code = sent_label(report)
    alike = [other for other in beside if sent_label(other) == code and "block" not in other["request"]]
    if len({other["code"]["id"] for other in alike}) > 1:
        is_named = code_name(report) != report["code"]["id"]
        code = code_name(report) if is_named else f"{code} id {report['code']['id'][:6]}"
    start = f"{name}: {code}" if name else code
    return [", ".join([f"{start} {decoder_label(curve['decoder'], decoders)}", *after]) for curve in own]
