"""Send a batch of frames in as many requests, or jobs, as the server's limits call for."""

import io
import json
import math
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.effort import SOLVER_SECONDS_PER_FRAME
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.limits import SizeLimits
from decoder_core.base.options import DecodeOptions, VerifyOptions
from decoder_core.base.progress import Progress
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding.result import DecodeResult, from_arrays, joined
from decoder_core.files.npy import load_npz
from ldpc_witness.connection import Connection, Json, ServerError
from ldpc_witness.job import Job, progress_of, submitted

NPY, NPZ = "application/x-npy", "application/x-npz"
BYTES_PER_REQUEST = 2**26
SECONDS_BEFORE_A_JOB = 15.0
"""What a request does not finish in this time goes to the workers."""
_BYTES_PER_WRITE = 2**20
_LIMITS = {
    "max_body_bytes": 2**28, "max_work": 2e11, "max_job_work": 2e14, "max_seconds": 60.0,
    "max_job_seconds": 86_400.0,
}  # fmt: skip
"""Those of a server that is too old to tell them."""

Part = DecodeResult | Job[DecodeResult]


@dataclass
class Batch:
    server: Connection
    frames: Frames
    options: DecodeOptions | VerifyOptions
    words: Bits | None = None
    certificate: Any = None
    as_json: bool = False
    """JSON is slower than arrays, but has the trajectories too."""
    _used_a_job = False

    def parts(self) -> Iterator[tuple[range, Part]]:
        """Runs of the frames, in order. Each has its result, or a job to wait for before the next is sent."""
        self.frames.refuse_nan()
        given = len(self.certificate) if isinstance(self.certificate, list) else 1
        if self.certificate is not None and given != len(self.frames):
            raise InputError(
                f"give one for each of the {len(self.frames)} frames, not {given}", ("certificate",)
            )
        limits = _LIMITS | self.server.health.get("limits", {})
        asked, per_frame = self.options.max_seconds, self.options.max_seconds_per_frame
        if asked is None:  # As in a local call.
            per_frame = per_frame or SOLVER_SECONDS_PER_FRAME
        has_jobs, longest = self.words is None, limits["max_seconds"]
        as_job = has_jobs and (asked or 0) > longest
        if prefers_jobs := has_jobs and asked is None and not self.server.lacks_workers:
            longest = min(longest, SECONDS_BEFORE_A_JOB)
        # `most` bounds the frames in a request, and `left` is what remains of the caller's seconds.
        start, most, left = 0, len(self.frames), asked or math.inf
        while start < len(self.frames):
            rows = range(start, len(self.frames))[: min(most, self._most_frames(limits, as_job))]
            seconds = (left if asked else limits["max_job_seconds"]) if as_job else min(left, longest)
            began = time.monotonic()
            try:
                part = self.server.with_code(
                    self.frames.code, partial(self._send, rows, seconds, per_frame, as_job)
                )
            except LimitError as error:
                if error.code == "too_large" and len(rows) > 1:
                    most = (len(rows) + 1) // 2
                elif error.loc == ("llr",) and has_jobs and not as_job:  # Too much work for a request.
                    as_job, most = True, len(self.frames)
                else:
                    raise
                continue
            if isinstance(part, DecodeResult) and seconds < left and part.timed_out.any():
                # The request's own time limit may have done that, which a local call would not have had.
                is_cut = len(rows) * (per_frame or math.inf) >= seconds or time.monotonic() - began >= seconds
                if is_cut and (prefers_jobs or len(rows) > 1):
                    as_job, most = prefers_jobs, most if prefers_jobs else (len(rows) + 1) // 2
                    continue
            yield rows, part
            start, left = rows.stop, max(left - (time.monotonic() - began), 1e-9)

    def result(self, progress: bool | Progress | None) -> DecodeResult:
        report, count, done = progress_of(progress, "Decoding"), len(self.frames), list[DecodeResult]()
        for rows, part in self.parts():
            if isinstance(part, Job):
                part = part.wait(partial(_report_share, report, rows, count))
            elif progress or len(rows) < count:
                report(rows.stop / count)
            done.append(part)
        return self.whole(done)

    def whole(self, parts: Sequence[DecodeResult]) -> DecodeResult:
        result = joined(parts, self.frames, self.options.include)
        if len(parts) == 1 and not self._used_a_job:  # Otherwise each part saw only some of the frames.
            result.warnings = parts[0].warnings
        return result

    def _most_frames(self, limits: Json, as_job: bool) -> int:
        frames, code = self.frames, self.frames.code
        prior = max(code.n, code.sent_length) * (frames.llr if frames.sent is None else frames.sent).itemsize
        room = min(limits["max_body_bytes"], BYTES_PER_REQUEST) - 1024 - prior * frames.shares_prior
        most = room // (code.n + code.m + prior * (not frames.shares_prior))
        if isinstance(self.options, DecodeOptions):
            work = max(code.edges, 1) * self.options.decoder.max_iterations
            most = min(most, limits["max_job_work" if as_job else "max_work"] // work)
        return max(int(most), 1)

    def _send(self, rows: range, seconds: float, per_frame: float | None, as_job: bool, name: str) -> Part:
        code, run = self.frames.code, slice(rows.start, rows.stop)
        frames = self.frames.take(run)
        arrays = {
            "llr": (frames.take(slice(1)) if frames.shares_prior else frames).given,
            **({} if frames.syndrome is None else {"syndrome": frames.syndrome}),
            **({} if self.words is None else {"word": self.words[run]}),
        }
        timed = self.options.model_copy(update={"max_seconds": seconds, "max_seconds_per_frame": per_frame})
        fields: Json = timed.model_dump(mode="json", exclude_none=True) | {"code": name}
        if self.certificate is None:
            request = {"params": fields.pop("decoder", {}) | fields, **_binary(arrays)}
        else:
            given = self.certificate[run] if isinstance(self.certificate, list) else self.certificate
            # Unlike orjson, this keeps infinite LLRs.
            body = json.dumps(fields | arrays | {"certificate": given}, default=_as_list)
            request = {"content": body, "headers": {}}
        if as_job:
            self._used_a_job = True
            return Job(self.server, submitted(self.server, "/decodings", **request), partial(decoded, code))
        path = "/decode" if self.words is None else "/verify"
        try:
            if self.as_json:
                return DecodeResult.from_json(self.server.json("POST", path, **request), code)
            request["headers"]["Accept"] = NPZ
            content = self.server.ask("POST", path, **request)
        except InputError as error:
            match error.loc:
                case ("certificate", int(row), *rest):
                    error.loc = ("certificate", rows[row], *rest)
            raise
        answer = load_npz(content, SizeLimits(max_bytes=len(content)), "biufU")
        return from_arrays({name: array.copy() for name, array in answer.items()}, code)


def decoded(code: Code | None, job: Json) -> DecodeResult:
    if code is None:
        raise ServerError(f"the code of the job {job['id']} was deleted; its results are in `fields`")
    if missing := job["results"].count(None):
        raise ServerError(f"the job {job['id']} is {job['status']}, and lacks {missing:,} of its frames")
    return DecodeResult.from_json(job, code)


def _report_share(report: Progress, rows: range, count: int, share: float) -> None:
    report((rows.start + share * len(rows)) / count)


def _binary(arrays: dict[str, Array]) -> Json:
    file = io.BytesIO()
    if len(arrays) > 1:
        np.savez(file, allow_pickle=False, **arrays)
        media, pieces, data = NPZ, [], file.getbuffer()
    else:
        llr = np.ascontiguousarray(arrays["llr"])
        np.lib.format.write_array_header_1_0(file, np.lib.format.header_data_from_array_1_0(llr))
        media, pieces, data = NPY, [file.getbuffer()], llr.data.cast("B")
    # httpx copies what is left of a piece after each write to its socket.
    pieces += [data[start : start + _BYTES_PER_WRITE] for start in range(0, len(data), _BYTES_PER_WRITE)]
    headers = {"Content-Type": media, "Content-Length": str(sum(map(len, pieces)))}
    return {"content": pieces if len(data) > 2**16 else b"".join(pieces), "headers": headers}


def _as_list(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else repr(value)
