"""What `decode` and `verify` return, and its forms as JSON and as arrays."""

import json
import math
from collections.abc import Callable
from typing import Any

import numpy as np
import orjson

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.code import Code
from decoder_core.decoders.weights import critical_beta
from decoder_core.decoding.fields import ResultFields

_ALWAYS = (
    "word", "is_codeword", "consistent", "ml_certified", "proof", "reason", "iterations", "cost",
    "unique", "timed_out", "reprocessed", "infeasible",
)  # fmt: skip
_WHERE_KNOWN = ("better_word", "gap", "pseudo_codeword", "lp_value")


class DecodeResult(ResultFields):
    """Every field has a row, or a list entry, for each frame."""

    def to_json(self) -> dict[str, Any]:
        """The shape of the HTTP response."""
        return _document(self, np.ndarray.tolist)

    def claim(self, frame: int = 0) -> dict[str, Any]:
        """All that `checker.py` needs to judge one frame's proof, ready for JSON."""
        if self.certificate[frame] is None:
            raise InputError('has no certificate: it needs a proof, and include=["certificate"]', ("frame",))
        problem = self._frames.one(frame)
        return {
            "checks": self.code.checks,
            "syndrome": problem.syndrome.tolist(),
            "llr": [llr if math.isfinite(llr) else str(llr) for llr in problem.llr.tolist()],
            "word": self.word[frame].tolist(),
            "certificate": self.certificate[frame],
        }


def as_json_text(result: DecodeResult) -> bytes:
    return orjson.dumps(_document(result, list), option=orjson.OPT_SERIALIZE_NUMPY)


def _document(result: DecodeResult, rows_of: Callable[[Array], list[Any]]) -> dict[str, Any]:
    count = len(result)
    columns: dict[str, list[Any]] = {}
    for name in (*_ALWAYS, *(["trajectory"] if result.has("trajectory") else []), *result.include):
        values = getattr(result, name)
        if isinstance(values, np.ndarray):
            values = values.tolist() if values.ndim == 1 else rows_of(np.ascontiguousarray(values))
        columns[name] = [None] * count if values is None else values
    if result.posterior is not None and np.isinf(result.posterior).any():
        beliefs = result.posterior.tolist()
        columns["posterior"] = [[p if math.isfinite(p) else str(p) for p in row] for row in beliefs]
    rows = [dict(zip(columns, values, strict=True)) for values in zip(*columns.values(), strict=True)]
    for name in _known_names(result):
        for row, value in zip(rows, getattr(result, name), strict=True):
            if value is not None:
                row[name] = value.tolist() if isinstance(value, np.ndarray) else value
    return {**heading(result), "results": rows}


def as_arrays(result: DecodeResult) -> dict[str, Array]:
    """With no objects, so that they load without pickle. Null is "" in text, NaN in numbers and 255 in bits.

    A field with more structure, and `heading`, hold JSON text.
    """
    arrays = {"heading": np.array(orjson.dumps(heading(result)).decode())}
    for name in (*_ALWAYS, *_known_names(result), *result.include):
        values = getattr(result, name)
        if isinstance(values, np.ndarray):
            arrays[name] = values
        elif name in _WHERE_KNOWN:
            arrays.update(_stacked(name, values))
        elif values is not None:
            text = [
                value if isinstance(value, str) else "" if value is None else json.dumps(value)
                for value in values
            ]
            arrays[name] = np.array(text, str)
    return arrays


def heading(result: DecodeResult) -> dict[str, Any]:
    code = result.code
    return {
        "code": {"id": code.id, "n": code.n, "m": code.m},
        "decoder": result.decoder and described(result.decoder, code),
        "warnings": result.warnings,
    }


def described(decoder: DecoderOptions, code: Code) -> dict[str, Any]:
    """The resolved options and, where β is the paper's weight, how it stands to the critical one."""
    options = dict(vars(decoder))
    if "consistent" in decoder.traits.gives:
        beta, critical = decoder.weight, code.derived(critical_beta)
        regime = (
            "at" if math.isclose(beta, critical, rel_tol=1e-12) else "below" if beta < critical else "above"
        )
        options |= {"critical_beta": critical, "regime": regime}
    return options


def _known_names(result: DecodeResult) -> tuple[str, ...]:
    return _WHERE_KNOWN if result.has("lp_value") or not all(result.ml_certified.tolist()) else ()


def _stacked(name: str, values: list[Any]) -> dict[str, Array]:
    known = {row: np.asarray(value) for row, value in enumerate(values) if value is not None}
    if not known:
        return {}
    example = next(iter(known.values()))
    stacked = np.full((len(values), *example.shape), 255 if name == "better_word" else np.nan, example.dtype)
    stacked[list(known)] = list(known.values())
    return {name: stacked}
