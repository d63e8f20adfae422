"""Decode the shots of a stim detector error model, by themselves or under sinter."""

import math
import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, Unpack, cast

import numpy as np

from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.base.arrays import Array, Bits, Floats
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.base.options import DecodeKeywords, DecodeOptions, nest_decoder_options
from decoder_core.codes.code import Code
from decoder_core.decoding.api import decode
from decoder_core.decoding.result import DecodeResult
from decoder_core.files.text import decode_text
from decoder_core.sparse.edges import graph_of_pairs
from decoder_core.sparse.matrices import bit_rows

try:
    import sinter
    import stim
except ImportError as error:
    raise ImportError(
        f'{error.name} is missing: install ldpc-witness[quantum], in a clone with pip install ".[quantum]"'
    ) from error

DEFAULTS: DecodeKeywords = {
    "beta": 0.625,
    "schedule": "layered",
    "max_iterations": 10,
    "stop": "codeword",
    "osd_order": 30,
    "osd_method": "sweep",
    "certify": "none",
}
VALUES_AT_ONCE = 2**24
INSTRUCTION_BYTES, DEEPEST_REPEAT = 56, 50

Effect = tuple[frozenset[int], frozenset[int]]
"""The detectors and the observables that an error flips."""


class ErrorModel:
    """A detector error model as a code: a bit for each error, and a check for each detector.

    `dem` is a `stim.DetectorErrorModel`, its text or its path. `detectors` keeps only the detectors that it
    lists. Errors with the same effect become one, and any that cannot happen or has no effect is left out.

    >>> model = ErrorModel("error(0.1) D0 L0\\nerror(0.1) D0 D1\\nerror(0.1) D1")
    >>> model.predict([[1, 0], [1, 1]]).tolist()
    [[1], [0]]
    """

    def __init__(
        self, dem: Any, *, detectors: Sequence[int] | Array | None = None, limits: SizeLimits = DEFAULT_LIMITS
    ) -> None:
        dem = _parsed(dem)
        size, shift = _unrolled(dem)
        limits.require(checks=max(dem.num_detectors, dem.num_observables, shift), unpacked_bytes=size)
        self._all_detectors: int = dem.num_detectors
        self.detectors = _kept_detectors(detectors, dem.num_detectors)
        # A code needs a bit, so a model without errors gets one that never happens.
        chances = _chances(dem, self.detectors.tolist()) or {(frozenset(), frozenset()): 0.0}
        self.code = _code([effect[0] for effect in chances], len(self.detectors), limits)
        self._logicals = _code([effect[1] for effect in chances], dem.num_observables, limits)
        self.llr: Floats = np.array([_llr(chance) for chance in chances.values()])

    @property
    def observables(self) -> Bits:
        """(observables, errors): a one where the error flips the observable."""
        return self._logicals.matrix.toarray()

    def decode(
        self, detection_events: Any, *, threads: int | None = None, **options: Unpack[DecodeKeywords]
    ) -> DecodeResult:
        """The likeliest errors found for each row of detection events. `options` replace `DEFAULTS`."""
        return decode(
            self.code, self.llr, self._syndromes(detection_events), threads=threads, **_with_defaults(options)
        )

    def predict(
        self, detection_events: Any, *, threads: int | None = None, **options: Unpack[DecodeKeywords]
    ) -> Bits:
        """(shots, observables): which observables those errors flip."""
        syndromes, size = self._syndromes(detection_events), VALUES_AT_ONCE // self.code.n + 1
        flips = np.empty((len(syndromes), self._logicals.m), np.uint8)
        for start in range(0, len(syndromes), size):
            part = syndromes[start : start + size]
            result = decode(self.code, self.llr, part, threads=threads, **_with_defaults(options))
            if result.infeasible.any():
                shot = start + int(result.infeasible.argmax())
                raise InputError("no errors of this model give these events", ("detection_events", shot))
            flips[start : start + size] = self._logicals.syndrome(result.word)
        return flips

    def _syndromes(self, detection_events: Any) -> Bits:
        """A shot may have every detector of the model, or only those kept."""
        with located("detection_events"):
            if not hasattr(detection_events, "__len__"):
                raise InputError(f"must have a row of bits for each shot, not {quoted(detection_events)}")
            first = detection_events[0] if len(detection_events) else ()
            if len(first if hasattr(first, "__len__") else detection_events) != self._all_detectors:
                return bit_rows(detection_events, self.code.m, "shot")
            return bit_rows(detection_events, self._all_detectors, "shot").take(self.detectors, axis=1)


def _parsed(dem: Any) -> Any:
    if isinstance(dem, stim.DetectorErrorModel):
        return dem
    if isinstance(dem, os.PathLike) or (isinstance(dem, str) and os.path.isfile(dem)):
        dem = Path(dem).read_bytes()
    if not isinstance(dem, str | bytes):
        advice = "of a circuit, take circuit.detector_error_model()"
        raise InputError(f"must be a detector error model, its text or its path; {advice}", ("dem",))
    try:
        return stim.DetectorErrorModel((decode_text(dem) or b"?" * len(dem)).decode())
    except (ValueError, IndexError) as error:
        raise InputError(
            f"{quoted(dem)} is no detector error model, nor a file of one: {error}", ("dem",)
        ) from None


def _unrolled(dem: Any, depth: int = 0) -> tuple[int, int]:
    """The bytes that `flattened` would take, and the shift of the detectors. stim's own counts can wrap."""
    if depth > DEEPEST_REPEAT:
        raise InputError(f"nests more than {DEEPEST_REPEAT} repeat blocks", ("dem",))
    size, shift = INSTRUCTION_BYTES, 0
    for instruction in dem:
        if instruction.type == "repeat":
            body_size, body_shift = _unrolled(instruction.body_copy(), depth + 1)
            size += instruction.repeat_count * body_size
            shift += instruction.repeat_count * body_shift
        else:
            targets = instruction.targets_copy()
            size += INSTRUCTION_BYTES + 8 * (len(targets) + len(instruction.args_copy()))
            shift += targets[0] if instruction.type == "shift_detectors" else 0
    return size, shift


def _kept_detectors(detectors: Sequence[int] | Array | None, count: int) -> Array:
    kept = np.arange(count) if detectors is None else np.unique(detectors)
    is_valid = kept.dtype.kind in "iu" and (not kept.size or 0 <= kept[0] <= kept[-1] < count)
    if not is_valid or (detectors is not None and not np.array_equal(kept, detectors)):
        raise InputError(f"must be ascending indices, from 0 to {count - 1}", ("detectors",))
    return kept


def _chances(dem: Any, detectors: list[int]) -> dict[Effect, float]:
    """Of each effect. The parts of a decomposed error happen together, so they add up mod 2."""
    row_of = {detector: row for row, detector in enumerate(detectors)}
    chances: dict[Effect, float] = {}
    for instruction in dem.flattened():
        if instruction.type != "error":
            continue
        rows, observables = set[int](), set[int]()
        for target in instruction.targets_copy():
            if target.is_logical_observable_id():
                observables ^= {target.val}
            elif target.is_relative_detector_id() and target.val in row_of:
                rows ^= {row_of[target.val]}
        effect, chance = (frozenset(rows), frozenset(observables)), instruction.args_copy()[0]
        other = chances.get(effect, 0.0)
        chances[effect] = chance * (1 - other) + other * (1 - chance)
    return {effect: chance for effect, chance in chances.items() if chance and any(effect)}


def _code(columns: list[frozenset[int]], m: int, limits: SizeLimits) -> Code:
    rows = np.array([row for column in columns for row in column], np.int64)
    limits.require(bits=len(columns), edges=len(rows))
    return Code(
        *graph_of_pairs(m, len(columns), rows, np.repeat(range(len(columns)), list(map(len, columns))))
    )


def _llr(chance: float) -> float:
    return math.log1p(-chance) - math.log(chance) if 0 < chance < 1 else math.copysign(math.inf, 0.5 - chance)


def _with_defaults(options: DecodeKeywords) -> DecodeKeywords:
    """Those of `DEFAULTS` that the chosen algorithm takes."""
    nested = nest_decoder_options(options, DecodeOptions)
    given = {**nested.pop("decoder"), **nested}
    traits = ALGORITHMS.get(given.get("algorithm", "wms"), ALGORITHMS["wms"])
    idle = {"beta", "schedule", "osd_order"}.difference(traits.takes)
    if "osd_order" in idle or given.get("osd_order", 0) is None:
        idle.add("osd_method")
    return cast(DecodeKeywords, {name: value for name, value in DEFAULTS.items() if name not in idle} | given)


class SinterDecoder(sinter.Decoder):  # type: ignore[misc]
    """`ErrorModel.predict` with these options, on one thread, since sinter brings its own processes."""

    def __init__(self, **options: Unpack[DecodeKeywords]) -> None:
        DecodeOptions.parse(nest_decoder_options(_with_defaults(options), DecodeOptions))
        self._options = options

    def compile_decoder_for_dem(self, *, dem: Any) -> "_CompiledDecoder":
        return _CompiledDecoder(ErrorModel(dem), self._options)


class _CompiledDecoder(sinter.CompiledDecoder):  # type: ignore[misc]
    def __init__(self, model: ErrorModel, options: DecodeKeywords) -> None:
        self._model, self._options = model, options

    def decode_shots_bit_packed(self, *, bit_packed_detection_event_data: Bits) -> Bits:
        events = np.unpackbits(bit_packed_detection_event_data, 1, self._model.code.m, "little")
        return np.packbits(self._model.predict(events, threads=1, **self._options), 1, "little")


def sinter_decoders() -> dict[str, SinterDecoder]:
    return {"ldpc-witness": SinterDecoder(), "ldpc-witness-ml": SinterDecoder(algorithm="ml")}
