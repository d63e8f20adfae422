"""Short names for the codes, channels and decoders of reports."""

from collections.abc import Mapping, Sequence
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

_WORDING = {
    "beta": "β = {:.3g}", "rho": "ρ = {:.3g}", "offset": "offset {:g}", "schedule": "{}", "precision": "{}",
    "osd_order": "order {}", "osd_method": "{}", "max_iterations": "{} iterations", "stop": "stop {}",
}  # fmt: skip
_USUAL = {
    "offset": 0,
    "schedule": "flooding",
    "precision": "float32",
    "osd_order": None,
    "osd_method": "full",
}
"""These options are named unless they have this value. Others are named only where they tell curves apart."""


def curves_of(report: Json) -> Sequence[Json]:
    """Version 0.1 reported only `points`."""
    return report.get("curves") or [{"decoder": report["request"].get("decoder"), "points": report["points"]}]


def swept(report: Json) -> str:
    return next(name for name in PARAMETERS if report["request"]["channel"].get(name))


def code_label(code: Json) -> str:
    """(N, K): the bits sent, and the message bits."""
    return f"({round(code['k'] / code['rate'])}, {code['k']})"


def channel_words(channel: Json) -> list[str]:
    """Its name, and what is unusual about it."""
    modulation = channel.get("modulation", "bpsk").upper().replace("QAM", "-QAM")
    unusual = {modulation: modulation != "BPSK", "max-log": channel.get("demapper") == "max_log"}
    unusual["dithered"] = bool(channel.get("dither"))
    return [CHANNELS[channel["type"]].label, *(word for word, is_so in unusual.items() if is_so)]


def decoder_label(decoder: Json, beside: Sequence[Json]) -> str:
    traits = ALGORITHMS[decoder["algorithm"]]
    parts = [traits.label]
    for name, value in decoder.items():
        others = {
            other.get(name, value)
            for other in beside
            if name != "beta" or other["algorithm"] == decoder["algorithm"]
        }
        is_named = value != _USUAL[name] if name in _USUAL else bool(others - {value})
        if name != "algorithm" and (is_named or (name == "beta" and "consistent" in traits.gives)):
            follows = "OSD " if name == "osd_order" and traits.label != "OSD" else ""
            parts.append(follows + _WORDING.get(name, f"{name} {{}}").format(value))
    return ", ".join(parts)


def curve_labels(report: Json, beside: Sequence[Json]) -> list[str]:
    """For a legend in which the reports `beside`, this one among them, all stand."""
    request, own = report["request"], curves_of(report)
    if name := report.get("name"):
        return [f"{name}: {curve['label']}" for curve in own] if len(own) > 1 else [name]
    decoders = [curve["decoder"] for other in beside for curve in curves_of(other)]
    # The axis names a channel with a probability, and AWGN goes without saying.
    after = [word for word in channel_words(request["channel"])[swept(report) == "p" :] if word != "AWGN"]
    twins = [
        other["request"]["seed"]
        for other in beside
        if (other["code"], other["request"]["decoder"]) == (report["code"], request["decoder"])
        and channel_words(other["request"]["channel"]) == channel_words(request["channel"])
    ]
    after += [f"seed {request['seed']}"] * (len(set(twins)) > 1)
    code = code_label(report["code"])
    return [", ".join([f"{code} {decoder_label(curve['decoder'], decoders)}", *after]) for curve in own]
