"""GET /choices: what the page's menus offer, taken from the models of the options."""

from functools import cache
from typing import Any

from fastapi import APIRouter, Response

from app.http.bodies import json_response
from app.routes.frames import Wanted
from app.schemas.codes import Export, Upload
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.base.channel_types import CHANNELS, MODULATIONS, PARAMETERS
from decoder_core.base.describing import is_numeric, members
from decoder_core.base.options import DecodeOptions, DecoderOptions, Options
from decoder_core.codes.standards.families import FAMILIES, Family, family_of
from decoder_core.codes.standards.mcs import Allocation
from decoder_core.simulation.options import ERROR_COUNTS, Channel, SimulationOptions

_MODELS: dict[str, type[Options]] = {
    "decode": DecodeOptions, "decoder": DecoderOptions, "simulation": SimulationOptions, "channel": Channel,
    "block": Allocation, "threshold": ThresholdOptions, "upload": Upload, "export": Export, "frames": Wanted,
}  # fmt: skip
_DECODERS = {
    "wms": "Weighted min-sum", "adjusted_min_sum": "Adjusted min-sum", "sum_product": "Sum-product",
    "amp": "Attenuated max-product", "trmp": "Tree-reweighted max-product", "osd": "Ordered statistics (OSD)",
    "lp": "Linear programming", "ml": "Exact ML", "skinny_tree": "Skinny tree",
}  # fmt: skip
_CHANNELS = {name: traits.label[0].upper() + traits.label[1:] for name, traits in CHANNELS.items()}
_TITLES = {
    "algorithm": _DECODERS,
    "analysis": _DECODERS,
    "type": _CHANNELS,
    "channel": _CHANNELS,
    "modulation": {name: name.upper().replace("QAM", "-QAM") for name in MODULATIONS},
    "demapper": {"exact": "Exact", "max_log": "Max-log"},
    "certify": {
        "none": "No proof", "messages": "The decoder\N{RIGHT SINGLE QUOTATION MARK}s messages",
        "search": "Witness search", "lp": "Linear programming", "cuts": "LP with cuts",
        "exact": "Branch and cut",
    },
    "of": {"llr": "LLRs", "word": "Words to verify", "syndrome": "Syndromes"},
    "holds": {
        "llr": "LLRs", "probability_of_1": "P(1)", "probability_of_0": "P(0)", "ratio": "P(0)/P(1)",
        "offset_binary": "Offset binary",
    },
    "orientation": {"columns_first": "Columns first", "rows_first": "Rows first"},
}  # fmt: skip
"""For each field, its values as a menu words them. A value that is not here is its own title."""
_AXES = {
    "ebn0_db": "Eb/N₀ (dB)",
    "esn0_db": "Es/N₀ (dB)",
    "sigma": "σ",
    "p": "Probability p",
    "tables": "Tables",
}
_ERRORS = {"ml_errors": "ML error", "first_errors": "first-transmission error"}

router = APIRouter()


@router.get("/choices", include_in_schema=False)
def choices() -> Response:
    return json_response(_choices())


@cache
def _choices() -> dict[str, Any]:
    return {name: _fields(model) for name, model in _MODELS.items()} | {
        "algorithms": {name: traits._asdict() for name, traits in ALGORITHMS.items()},
        "channels": {name: traits._asdict() for name, traits in CHANNELS.items()},
        "code_names": {family.name: _with_interleavers(family) for family in FAMILIES},
        "axes": {name: _AXES.get(name, name) for name in PARAMETERS},
        "error_counts": {name: _ERRORS.get(name, name[:-1].replace("_", " ")) for name in ERROR_COUNTS},
    }


def _with_interleavers(family: Family) -> list[str]:
    endings = ["", *(f"-q{bits}" for bits in sorted(set(MODULATIONS.values())))]
    return [name + ending for name in family.members for ending in endings if family_of(name + ending)]


def _fields(model: type[Options]) -> dict[str, Any]:
    fields = {}
    for name, field in model.model_fields.items():
        kinds, titles = members(field.annotation), _TITLES.get(name, {})
        values = [] if is_numeric(kinds) else [str(kind) for kind in kinds if isinstance(kind, str | int)]
        fields[name] = {
            "options": {value: titles.get(value, value) for value in values} or None,
            "default": field.default if type(field.default) in (str, int, float) else None,
            "description": " ".join((field.description or "").replace("`", "").split()),
        }
    return fields
