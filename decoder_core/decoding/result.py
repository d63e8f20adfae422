"""What `decode` and `verify` return."""

import math
from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any, get_args

import numpy as np
import orjson

from decoder_core.base.arrays import Array, Bits, Flags, Floats
from decoder_core.base.budget import Budget
from decoder_core.base.errors import InputError
from decoder_core.base.lazy import lazy
from decoder_core.base.options import DecoderOptions, Extra
from decoder_core.certificates.claim import claim_of
from decoder_core.certificates.exact_sums import exact_cost, nearest_float
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoders.tracing import History, Tracer, Trajectory
from decoder_core.decoders.weights import critical_beta
from decoder_core.decoding import result_forms
from decoder_core.decoding.fields import FIELDS, Json, Reason, ResultFields
from decoder_core.decoding.warnings import input_warnings, time_ran_out
from decoder_core.simd.float_mode import in_standard_float_mode
from decoder_core.witnesses.local_optimality import local_optimality

_ALWAYS, _WHERE_KNOWN = (
    [name for name, field in FIELDS.items() if field.shown == shown] for shown in ("always", "where_known")
)
_OF_SOME_ALGORITHMS = ("posterior", "messages", "trace", "trajectory", "lp_value")
_OF_VERIFY = DecoderOptions(beta=0.8)
"""Stands in where `verify` has no decoder."""


class DecodeResult(ResultFields):
    """Every field has a row, or a list entry, for each frame, even if there is one frame.

    `decoder` holds the options as resolved, and is None from `verify`.
    """

    _frames: Frames | None = None
    """A copy that nobody else holds, for `claim` and for the fields that are worked out when first read."""
    _budget = Budget()
    _tried: Flags | None = None
    """A proof was looked for."""
    _restless: Flags | None = None

    def __init__(
        self, code: Code, decoder: DecoderOptions | None, include: Sequence[Extra], **fields: Any
    ) -> None:
        self.code, self.decoder, self.include = code, decoder, tuple(include)
        self.__dict__.update(fields)

    def __len__(self) -> int:
        return len(self.word)

    def __repr__(self) -> str:
        counts = f"{self.is_codeword.sum()} codewords, {self.ml_certified.sum()} proven ML"
        return f"<DecodeResult: {len(self)} frames, {counts}>"

    def has(self, extra: str) -> bool:
        """Whether this decoder can give that field."""
        return extra not in _OF_SOME_ALGORITHMS or (
            self.decoder is not None and extra in self.decoder.traits.gives
        )

    def to_json(self) -> Json:
        """The shape of the HTTP response."""
        return heading(self) | {"results": result_forms.as_rows(_columns(self, True), np.ndarray.tolist)}

    @staticmethod
    def from_json(document: Mapping[str, Any], code: Code) -> "DecodeResult":
        """From `to_json`, or an HTTP response. It lacks the LLRs, so it has only the fields given there."""
        if document["code"]["id"] != code.id:
            raise InputError("is not the code of this result", ("code",))
        return _rebuilt(document, code, result_forms.from_rows(document["results"]))

    def claim(self, frame: int = 0) -> Json:
        """All that `checker.py` needs to judge one frame's proof, ready for JSON."""
        if (certificate := self.certificate[frame]) is None:
            raise InputError('has no certificate: it needs a proof, and include=["certificate"]', ("frame",))
        return claim_of(self._received("a claim").one(frame), self.word[frame], certificate)

    @lazy
    def warnings(self) -> list[str]:
        """Likely mistakes, such as reversed signs or bits in place of LLRs, in one list for the batch."""
        late = time_ran_out(self.timed_out.tolist().count(True), len(self))
        return [*self.code.warnings, *self.input_warnings, *late]

    @lazy
    def input_warnings(self) -> list[str]:
        """The warnings about the request itself."""
        frames = self._received("input_warnings").as_floats()
        found = input_warnings(frames, self.decoder or _OF_VERIFY, self.word, self.is_codeword)
        if count := np.count_nonzero(self.infeasible):
            found = [
                f"no word at all has the syndrome and known bits of {count} of {len(self)} frames",
                *found,
            ]
        source = self.decoder.algorithm if self.decoder else "verify"
        return found + [f"{source} has no {extra}" for extra in self.include if not self.has(extra)]

    def _received(self, wanted: str) -> Frames:
        if self._frames is None:
            raise InputError(f"{wanted} needs the LLRs, which a result that was made from JSON lacks")
        return self._frames

    def _find_consistent(self) -> Flags | None:
        return None

    def _find_message(self) -> Bits:
        positions = self.code.derived(_message_bits)
        return self.word[:, positions].copy() if type(positions) is slice else self.word.take(positions, 1)

    @in_standard_float_mode
    def _find_cost(self) -> Floats:
        return held_to_range(self._received("cost").cost_of(self.word), self._received("cost"), self.word)

    def _find_reason(self) -> list[Reason | None]:
        reasons = np.full(len(self), "not_attempted", object)
        if self._tried is not None:
            reasons[self._tried] = "not_found"
        reasons[~self.is_codeword] = "not_a_codeword"
        reasons[self.timed_out] = "time_limit"
        if "better_word" in vars(self):
            reasons[[word is not None for word in self.better_word]] = "better_word"
        reasons[self.ml_certified] = None
        return list(reasons.tolist())

    def _find_trace(self) -> list[list[Json]] | None:
        return [history.trace for history in self._histories] if self.has("trace") else None

    @in_standard_float_mode
    def _find_trajectory(self) -> list[Trajectory] | None:
        if self.decoder is None or not self.has("trajectory"):
            return None
        if "trace" in self.include:
            return [history.trajectory for history in self._histories]
        always = "trajectory" in self.include or self.decoder.stop == "converged"
        replayed = self.iterations == self.decoder.max_iterations
        if self._restless is not None:
            replayed &= ~self._restless
        return [
            self._replay(row).trajectory if always or is_replayed else "undecided"
            for row, is_replayed in enumerate(replayed.tolist())
        ]

    @in_standard_float_mode
    def _find_local_optimality(self) -> list[Json | None]:
        """None once time is up."""
        decoder, frames = self.decoder or _OF_VERIFY, self._received("local_optimality")
        return [
            None
            if self._budget.exhausted
            else local_optimality(frames.one(row), word, decoder.weight, decoder.max_iterations, self._budget)
            for row, word in enumerate(self.word)
        ]

    @lazy
    def _histories(self) -> list[History]:
        return [self._replay(row) for row in range(len(self))]

    @lazy
    def _tracer(self) -> Tracer:
        assert self.decoder is not None
        # The differences of AMP's pairs are the messages of min-sum.
        as_wms = {"algorithm": "wms", "precision": "float64"} if self.decoder.traits.runs != "lanes" else {}
        return Tracer(self._received("trace"), self.decoder.model_copy(update=as_wms))

    def _replay(self, row: int) -> History:
        if self._budget.exhausted:
            return History(np.empty((0, 0)), "undecided")
        return self._tracer.replay(row, int(self.iterations[row]), self._budget)


def held_to_range(cost: Floats, frames: Frames, words: Bits) -> Floats:
    """A sum that overflowed becomes the nearest float64."""
    for row in (~np.isfinite(cost)).nonzero()[0].tolist():
        cost[row] = nearest_float(exact_cost(frames.one(row).llr, words[row]))
    return cost


def _message_bits(code: Code) -> slice | Array:
    positions = code.information_positions
    is_run = len(positions) and positions[-1] - positions[0] == len(positions) - 1
    return slice(int(positions[0]), int(positions[-1]) + 1) if is_run else positions.astype(np.intp)


def as_json_text(result: DecodeResult) -> bytes:
    document = heading(result) | {"results": result_forms.as_rows(_columns(result, True), list)}
    return orjson.dumps(document, option=orjson.OPT_SERIALIZE_NUMPY)


def as_arrays(result: DecodeResult) -> dict[str, Array]:
    text = np.array(orjson.dumps(heading(result)).decode())
    return {"heading": text, **result_forms.as_plain_arrays(_columns(result, False))}


def from_arrays(arrays: Mapping[str, Array], code: Code) -> DecodeResult:
    return _rebuilt(orjson.loads(str(arrays["heading"])), code, result_forms.from_plain_arrays(arrays))


def joined(parts: Sequence[DecodeResult], frames: Frames, include: Sequence[Extra]) -> DecodeResult:
    """The result of `frames`, from those of their runs in order. Warnings about a run are not kept."""
    fields: Json = {}
    for name, field in FIELDS.items():
        if not (any if field.otherwise else all)(vars(part).get(name) is not None for part in parts):
            continue
        columns = [getattr(part, name) for part in parts]
        if isinstance(columns[0], list):
            fields[name] = list(chain.from_iterable(columns))
        else:
            fields[name] = np.concatenate(columns) if len(parts) > 1 else columns[0]
    return DecodeResult(frames.code, parts[0].decoder, include, _frames=frames, **fields)


def _columns(result: DecodeResult, with_trajectory: bool) -> result_forms.Columns:
    unasked = ["trajectory"] if with_trajectory and result.has("trajectory") else []
    known = [name for name in _WHERE_KNOWN if name in vars(result)]
    return {name: getattr(result, name) for name in (*_ALWAYS, *unasked, *result.include, *known)}


def _rebuilt(document: Mapping[str, Any], code: Code, columns: result_forms.Columns) -> DecodeResult:
    decoder = document["decoder"] and DecoderOptions.model_construct(**document["decoder"])
    include = [name for name in get_args(Extra) if name in columns]
    warnings = list(dict.fromkeys([*code.warnings, *document["warnings"]]))
    return DecodeResult(code, decoder, include, warnings=warnings, **columns)


def heading(result: DecodeResult) -> Json:
    code = result.code
    return {
        "code": {"id": code.id, "n": code.n, "m": code.m},
        "decoder": result.decoder and described(result.decoder, code),
        "warnings": result.warnings,
    }


def described(decoder: DecoderOptions, code: Code) -> Json:
    """The resolved options and, where β is the paper's weight, how it stands to the critical one."""
    options = dict(vars(decoder))
    if "consistent" in decoder.traits.gives:
        beta, critical = decoder.weight, code.derived(critical_beta)
        regime = (
            "at" if math.isclose(beta, critical, rel_tol=1e-12) else "below" if beta < critical else "above"
        )
        options |= {"critical_beta": critical, "regime": regime}
    return options
