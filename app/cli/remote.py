"""Have a server do a command's work."""

import io
import json
import re
from typing import Any

import numpy as np

from app.cli.connection import Connection, Json, NotFoundError
from app.cli.failures import CommandError, Exit
from app.cli.terminal import Watch
from decoder_core import Code, LimitError
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.arrays import Array, Bits
from decoder_core.base.options import DecodeOptions, Options, VerifyOptions
from decoder_core.codes.frames import Frames
from decoder_core.simulation.continuing import options_of
from decoder_core.simulation.options import Continuation, SimulationOptions


class Remote:
    def __init__(self, server: Connection) -> None:
        self._server = server

    def stored_code(self, code_id: str) -> Code:
        try:
            exported = self._server.ask("GET", f"/codes/{code_id}/export", params={"format": "npz"})
        except NotFoundError:
            raise CommandError(f"{self._server.url} has no code {code_id}") from None
        return Code.from_bytes(exported)

    def summary(self, code: Code, name: str | None = None) -> Json:
        """A code that the server lacks is stored there."""
        try:
            summary = self._server.json("GET", f"/codes/{code.standard or code.id}")
        except NotFoundError:
            label = {"name": name[:200]} if name else {}
            summary = self._server.json("POST", "/codes", params=label, content=code.export("npz"))
        return _with_warnings_of(code, summary)

    def decode(self, frames: Frames, options: DecodeOptions, watch: Watch) -> Json:
        """What is too much for one request becomes a job."""
        request = self._as_arrays(frames, options)
        try:
            with watch.impatient():
                response = self._server.json("POST", "/decode", **request)
        except LimitError:
            job = self._server.run_job("decodings", watch, **request)
            if job["status"] != "finished" and not watch.interrupted:
                raise CommandError(job["error"] or "the job was cancelled", Exit.SERVER) from None
            response = {name: job[name] for name in ("code", "decoder", "warnings", "results")}
        return _with_warnings_of(frames.code, response)

    def verify(
        self, frames: Frames, words: Bits, certificate: Any, options: VerifyOptions, watch: Watch
    ) -> Json:
        if certificate is None:
            request = self._as_arrays(frames, options, word=words)
        else:
            body = {name: array.tolist() for name, array in _arrays(frames, word=words).items()}
            body |= _fields(options) | {"code": self._id(frames.code), "certificate": certificate}
            # Unlike orjson, this keeps infinite LLRs.
            request = {"content": json.dumps(body)}
        with watch.impatient():
            return _with_warnings_of(frames.code, self._server.json("POST", "/verify", **request))

    def simulate(
        self, code: Code, asked: SimulationOptions | tuple[Json, Continuation], name: str | None, watch: Watch
    ) -> Json:
        if not isinstance(asked, tuple):
            body = _fields(asked) | {"code": self._id(code), "name": name}
            return _with_warnings_of(code, self._server.run_job("simulations", watch, json=body))
        earlier, changes = asked
        options_of(code, earlier)
        if not re.fullmatch("[0-9a-f]+", str(earlier.get("id"))):
            raise CommandError("--continue: this report is not of a server's job; continue it with --url ''")
        job = self._server.run_job(
            "simulations", watch, at=f"/{earlier['id']}/continue", json=_fields(changes)
        )
        return _with_warnings_of(code, job)

    def job(
        self, kind: str, code: Code | None, options: Options, name: str | None, watch: Watch, run_here: object
    ) -> Json:
        body = _fields(options) | {"name": name} | ({"code": self._id(code)} if code else {})
        return self._server.run_job(kind, watch, json=body)

    def thresholds(self, options: ThresholdOptions, name: str | None, watch: Watch) -> Json:
        return self._server.run_job("thresholds", watch, json=_fields(options) | {"name": name})

    def _id(self, code: Code) -> str:
        """A standard code goes by its name, which also chooses its default weight."""
        return code.standard or str(self.summary(code)["id"])

    def _as_arrays(self, frames: Frames, options: Options, **more: Array) -> Json:
        query: Json = _fields(options) | {"code": self._id(frames.code)}
        query |= query.pop("decoder", {})
        body = io.BytesIO()
        np.savez(body, allow_pickle=False, **_arrays(frames, **more))
        return {"params": query, "content": body.getvalue(), "headers": {"Content-Type": "application/x-npz"}}


def _arrays(frames: Frames, **more: Array) -> dict[str, Array]:
    return {"llr": frames.code.as_received(frames.llr), **more} | (
        {} if frames.syndrome is None else {"syndrome": frames.syndrome}
    )


def _fields(options: Options) -> Json:
    return options.model_dump(mode="json", by_alias=True, exclude_none=True)


def _with_warnings_of(code: Code, response: Json) -> Json:
    """The code's file was read here, so the server does not know what the reader had to say."""
    return response | {"warnings": list(dict.fromkeys([*code.warnings, *response["warnings"]]))}
