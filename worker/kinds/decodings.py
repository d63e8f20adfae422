"""A long decode: its pieces are runs of frames."""

from collections.abc import Mapping
from typing import TypedDict

import numpy as np
import orjson

from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.options import DecodeOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.decoding.result import described
from decoder_core.decoding.warnings import time_ran_out
from decoder_core.simd.compiling import working_clock
from worker.job import Job, Json, Kind, Materials

EDGE_UPDATES_PER_PIECE = 10**9
FEWEST_PIECES, MOST_PIECES = 8, 512
EAGERNESS = 2
"""A piece may take this many times its even share of the time left, since most pieces need far less."""


class Piece(TypedDict):
    index: int
    seconds: float


class Outcome(TypedDict):
    rows: str
    """Each frame's result as JSON, a line each."""
    warnings: list[str]
    timed_out: int
    seconds: float


def new_decoding(frames: Frames, options: DecodeOptions) -> tuple[Job, dict[str, bytes]]:
    """The job, and its input by name."""
    frames.refuse_nan()
    code, count = frames.code, len(frames)
    options = options.model_copy(update={"decoder": resolved(options.decoder, code)})
    size = _frames_per_piece(frames, options)
    inputs, first = {}, frames.take(slice(1)).given
    stored_type = first.dtype.newbyteorder("<").str
    for index, start in enumerate(range(0, count, size)):
        part = frames.take(slice(start, start + size))
        if not (frames.shares_prior and index):
            inputs[f"llr:{index}"] = (
                (first if frames.shares_prior else part.given).astype(stored_type).tobytes()
            )
        if part.syndrome is not None:
            inputs[f"syndrome:{index}"] = part.syndrome.tobytes()
    state = {
        "frames": count,
        "frames_per_piece": size,
        "llr_type": stored_type,
        "llr_length": first.shape[1],
        "shares_prior": frames.shares_prior,
        "has_syndrome": frames.syndrome is not None,
        "decoder": described(options.decoder, code),
        "handed_out": 0,
        "recorded": 0,
        "seconds_left": options.max_seconds,
        "timed_out": 0,
        "slips": [],
    }
    request = {"code": code.standard or code.id, **options.model_dump(mode="json", exclude_none=True)}
    figures = {"id": code.id, "n": code.n, "m": code.m}
    return Job("decodings", request, state, figures, warnings=list(code.warnings)), inputs


def _frames_per_piece(frames: Frames, options: DecodeOptions) -> int:
    uses_a_solver = options.decoder.traits.solver or options.certify in ("lp", "cuts", "exact")
    updates = frames.code.edges * options.decoder.max_iterations
    size = 1 if uses_a_solver else EDGE_UPDATES_PER_PIECE // (updates + 1)
    return max(min(size, len(frames) // FEWEST_PIECES), -(-len(frames) // MOST_PIECES), 1)


class Decoding(Kind):
    def __init__(self, job: Job) -> None:
        self._request, self._state, self._warnings = job.request, job.state, job.warnings
        self._pieces: int = -(-job.state["frames"] // job.state["frames_per_piece"])

    @property
    def progress(self) -> float:
        return float(self._state["recorded"] / self._pieces)

    def claim(self, seconds: float) -> Piece | None:
        state = self._state
        waiting = self._pieces - state["handed_out"]
        if not waiting:
            return None
        allowed = max(state["seconds_left"], 0) * EAGERNESS / (waiting + EAGERNESS - 1)
        state["seconds_left"] -= allowed
        state["handed_out"] += 1
        return {"index": state["handed_out"] - 1, "seconds": allowed}

    def describe(self, piece: Piece) -> str:
        return f"frames from {piece['index'] * self._state['frames_per_piece']:,}"

    def run(self, piece: Piece, materials: Materials, budget: Budget) -> Outcome | None:
        frames = self._frames(piece["index"], materials)
        options = DecodeOptions.parse({name: self._request[name] for name in self._request.keys() - {"code"}})
        began = working_clock()
        result = decode_frames(frames, options, Effort(budget.share(piece["seconds"])))
        rows = b"\n".join(map(orjson.dumps, result.to_json()["results"])).decode()
        if budget.exhausted:
            return None
        timed_out, seconds = int(result.timed_out.sum()), working_clock() - began
        return Outcome(rows=rows, warnings=result.input_warnings, timed_out=timed_out, seconds=seconds)

    def _frames(self, index: int, materials: Materials) -> Frames:
        code, state = materials.code(), self._state
        stored = materials.input(f"llr:{0 if state.get('shares_prior') else index}")
        llr = np.frombuffer(stored, state.get("llr_type") or f"<f{state['llr_bytes']}")
        llr = llr.astype(llr.dtype.newbyteorder("=")).reshape(-1, state.get("llr_length", code.n))
        # Before format 3, a job had an LLR for each bit, and not the values as given.
        frames = Frames.received(code, llr).as_floats() if "llr_type" in state else Frames(code, llr)
        if not state["has_syndrome"]:
            return frames
        count = min(state["frames_per_piece"], state["frames"] - index * state["frames_per_piece"])
        syndrome = np.frombuffer(materials.input(f"syndrome:{index}"), np.uint8)
        return frames.with_syndromes(syndrome.reshape(count, code.m).copy())

    def record(self, piece: Piece, outcome: Outcome) -> Mapping[str, bytes]:
        self._state["recorded"] += 1
        self._state["timed_out"] += outcome["timed_out"]
        self._state["seconds_left"] += piece["seconds"] - outcome["seconds"]
        if piece["index"] == 0:
            self._state["slips"] = outcome["warnings"]
        return {str(piece["index"]): outcome["rows"].encode()}

    def report(self, parts: Mapping[str, bytes]) -> Json:
        """`results` has None for a frame still to come, and JSON that is already written for the others."""
        state, results = self._state, list[orjson.Fragment | None]()
        to_come = [None] * state["frames_per_piece"]
        for rows in (parts.get(str(index)) for index in range(self._pieces)):
            results += to_come if rows is None else map(orjson.Fragment, rows.split(b"\n"))
        warnings = [*self._warnings, *state["slips"], *time_ran_out(state["timed_out"], state["frames"])]
        return {"decoder": state["decoder"], "warnings": warnings, "results": results[: state["frames"]]}


KIND = Decoding
