"""Have a server do a command's work, through the public client. Ctrl-C keeps the results so far."""

from typing import Any

from app.cli.failures import CommandError, Exit, say
from app.cli.terminal import Watch
from decoder_core import Code, DecodeResult, InputError
from decoder_core.base.arrays import Bits
from decoder_core.base.options import DecodeOptions, Options, VerifyOptions
from decoder_core.codes.frames import Frames
from decoder_core.simulation.options import Continuation, SimulationOptions
from ldpc_witness.batch import Batch
from ldpc_witness.client import Client, with_warnings_of
from ldpc_witness.connection import Json
from ldpc_witness.job import NO_WORKERS, Job


class Remote:
    def __init__(self, client: Client) -> None:
        self._client, self._server = client, client.connection

    def stored_code(self, code_id: str) -> Code:
        try:
            return self._client.code(code_id)
        except InputError as error:
            if error.code != "not_found":
                raise
            raise CommandError(f"{self._server.url} has no code {code_id}") from None

    def summary(self, code: Code, name: str | None = None) -> Json:
        """A code that the server lacks is stored there."""
        return with_warnings_of(code, self._server.store(code, name))

    def decode(self, frames: Frames, options: DecodeOptions, watch: Watch) -> Json:
        return self._answer(Batch(self._server, frames, options, as_json=True), watch)

    def verify(
        self, frames: Frames, words: Bits, certificate: Any, options: VerifyOptions, watch: Watch
    ) -> Json:
        return self._answer(Batch(self._server, frames, options, words, certificate, as_json=True), watch)

    def simulate(
        self, code: Code, asked: SimulationOptions | tuple[Json, Continuation], name: str | None, watch: Watch
    ) -> Json:
        if isinstance(asked, tuple):
            return with_warnings_of(code, self._follow(self._client.resume(code, *asked, name), watch))
        return self.job("simulations", code, asked, name, watch, None)

    def job(
        self, kind: str, code: Code | None, options: Options, name: str | None, watch: Watch, run_here: object
    ) -> Json:
        return with_warnings_of(code, self._follow(self._client.submit(kind, code, options, name), watch))

    def _answer(self, batch: Batch, watch: Watch) -> Json:
        parts, done = batch.parts(), list[DecodeResult]()
        while sum(map(len, done)) < len(batch.frames):
            with watch.impatient():
                rows, part = next(parts)
            if isinstance(part, Job):
                job = with_warnings_of(batch.frames.code, self._follow(part, watch))
                if watch.interrupted:
                    before = [row for result in done for row in result.to_json()["results"]]
                    results = before + job["results"] + [None] * (len(batch.frames) - rows.stop)
                    return {name: job[name] for name in ("code", "decoder", "warnings")} | {
                        "results": results
                    }
                if job["status"] != "finished":
                    raise CommandError(job["error"] or "the job was cancelled", Exit.SERVER)
            done.append(part.result() if isinstance(part, Job) else part)
            watch.progress(rows.stop / len(batch.frames))
        return batch.whole(done).to_json()

    def _follow(self, job: Job[Any], watch: Watch) -> Json:
        watch.remark(f"the job is {job.url}")
        if self._server.lacks_workers:
            say(NO_WORKERS)
        for _ in job.updates():
            watch.progress(job.progress, job.status.capitalize())
            if watch.interrupted:
                job.cancel()
        return job.fields
