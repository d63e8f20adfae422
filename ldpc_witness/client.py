"""The library's calls, run by a server."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import Any, Self, Unpack, cast

from numpy.typing import ArrayLike

from decoder_core.analysis.options import ThresholdOptions
from decoder_core.base.describing import takes_options
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.base.options import (
    DecodeKeywords,
    DecodeOptions,
    DecoderKeywords,
    DecoderOptions,
    Options,
    VerifyKeywords,
    VerifyOptions,
    nest_decoder_options,
)
from decoder_core.base.progress import Progress
from decoder_core.base.threads import thread_count
from decoder_core.base.writing import File
from decoder_core.codes.code import Code
from decoder_core.decoding import api
from decoder_core.decoding.inputs import bits_for_each_frame, checked_frames
from decoder_core.decoding.result import DecodeResult
from decoder_core.decoding.transport_block import TransportBlock
from decoder_core.design import lifting
from decoder_core.design.distance import Distance
from decoder_core.design.options import DistanceOptions
from decoder_core.floors.local import Floor
from decoder_core.floors.options import FloorOptions
from decoder_core.simulation.continuing import continued
from decoder_core.simulation.keywords import SimulationKeywords
from decoder_core.simulation.local import simulation_of
from decoder_core.simulation.options import Continuation, SimulationOptions
from decoder_core.simulation.report import Report, simulated_code
from ldpc_witness.batch import Batch, decoded
from ldpc_witness.connection import Connection, Json, checked_id
from ldpc_witness.job import Job, progress_of, submitted

_RESULTS: dict[str, Callable[[Any, Json], Any]] = {
    "simulations": lambda code, job: Report(job, code),
    "decodings": decoded,
    "error-floors": lambda code, job: Floor(job, code),
    "thresholds": lambda _, job: {"points": job["points"], "best": job["best"]},
    "distances": lambda _, job: Distance.of(job),
}
"""For each kind of job: from its code and its fields, what the local call returns."""


class Client:
    """Its calls take the arguments of the local ones, and give the same results and errors.

    `threads` has no effect on a server. A server that is busy or restarting is tried again for
    `retry_seconds`, and then `ServerError` is raised. Threads may share a client.
    """

    def __init__(self, url: str, api_key: str | None = None, *, retry_seconds: float = 60) -> None:
        self.connection = Connection(url, api_key, retry_seconds)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def __repr__(self) -> str:
        return f"<Client of {self.connection.url}>"

    def close(self) -> None:
        """Jobs go on."""
        self.connection.close()

    @takes_options(DecoderOptions, DecodeOptions)
    def decode(
        self,
        code: Code | str,
        llr: Any,
        syndrome: Any = None,
        *,
        threads: int | None = None,
        progress: bool | Progress | None = None,
        **options: Unpack[DecodeKeywords],
    ) -> DecodeResult:
        """As `decode`. A batch too large for one request is split, and one too slow becomes a job."""
        code = api.as_code(code)
        parsed = DecodeOptions.parse(nest_decoder_options(options, DecodeOptions))
        thread_count(threads)
        if not len(frames := checked_frames(code, llr, syndrome, True)):
            return api.decode(code, llr, syndrome, **options)
        return Batch(self.connection, frames, parsed).result(progress)

    @takes_options(VerifyOptions)
    def verify(
        self,
        code: Code | str,
        llr: Any,
        word: Any,
        syndrome: Any = None,
        *,
        certificate: Any = None,
        threads: int | None = None,
        progress: bool | Progress | None = None,
        **options: Unpack[VerifyKeywords],
    ) -> DecodeResult:
        """As `verify`. A batch too large or too slow for one request is split."""
        parsed = VerifyOptions.parse(options)
        frames = checked_frames(api.as_code(code), llr, syndrome, True)
        words = bits_for_each_frame(word, frames.code.n, len(frames), "word")
        thread_count(threads)
        if not len(frames):
            return api.verify(code, llr, word, syndrome, certificate=certificate, **options)
        return Batch(self.connection, frames, parsed, words, certificate).result(progress)

    @takes_options(DecoderOptions, SimulationOptions)
    def simulate(
        self,
        code: Code | str | TransportBlock,
        *,
        threads: int | None = None,
        progress: bool | Callable[[Report], object] | None = None,
        continue_from: File | Mapping[str, Any] | None = None,
        name: str | None = None,
        **keywords: Unpack[SimulationKeywords],
    ) -> Report:
        """As `simulate`, with the same counts for a seed. The report also has its job's `id` and `status`."""
        progress_of(progress, "")  # type: ignore[arg-type]
        job = self.submit_simulation(
            code, threads=threads, continue_from=continue_from, name=name, **keywords
        )
        if callable(progress):
            return job.wait(lambda _: progress(job.as_result(job.fields)))
        return job.wait(progress)

    def submit_simulation(
        self,
        code: Code | str | TransportBlock,
        *,
        threads: int | None = None,
        continue_from: File | Mapping[str, Any] | None = None,
        name: str | None = None,
        **keywords: Unpack[SimulationKeywords],
    ) -> Job[Report]:
        """Start `simulate`, and return at once. `name` labels the job in the server's lists and plots."""
        thread_count(threads)
        if continue_from is None:
            return self.submit("simulations", *simulation_of(code, keywords), name)
        with located("continue_from"):
            earlier = Report.load(continue_from)
        return self.resume(simulated_code(code, earlier), earlier, Continuation.of_keywords(keywords), name)

    def resume(self, code: Code, earlier: Json, changes: Continuation, name: str | None) -> Job[Report]:
        """What `continue_from` does. A report that is not the server's is run anew, to the same counts."""
        options, _ = continued(code, earlier, changes)
        stored = self._find("simulations", earlier["id"]) if earlier.get("id") else None
        if not stored or stored["request"] != earlier["request"]:
            return self.submit("simulations", code, options, name)
        path = f"/simulations/{stored['id']}/continue"
        return self._job(submitted(self.connection, path, json=_fields(changes)), code)

    @takes_options(ThresholdOptions)
    def thresholds(
        self, *, code: Code | str | None = None, progress: bool | Progress | None = None, **keywords: Any
    ) -> dict[str, Any]:
        """As `thresholds`."""
        options, code = ThresholdOptions.parse(keywords), None if code is None else api.as_code(code)
        return dict(self._run("thresholds", code, options, None, progress))

    @takes_options(DistanceOptions)
    def minimum_distance(
        self,
        code: Code | str,
        *,
        threads: int | None = None,
        progress: bool | Progress | None = None,
        **keywords: Any,
    ) -> Distance:
        """As `minimum_distance`."""
        options = DistanceOptions.parse(keywords)
        return cast(Distance, self._run("distances", api.as_code(code), options, threads, progress))

    lift = staticmethod(lifting.lift)
    """It is quick, so it runs here. The code is uploaded when it is first used."""

    @takes_options(DecoderOptions, FloorOptions)
    def error_floor(
        self,
        code: Code | str,
        ebn0_db: ArrayLike,
        *,
        max_seconds: float | None = None,
        max_frames: int | None = None,
        seed: int | None = None,
        threads: int | None = None,
        progress: bool | Progress | None = None,
        **decoder: Unpack[DecoderKeywords],
    ) -> Floor:
        """As `error_floor`."""
        keywords = {"ebn0_db": ebn0_db, "max_seconds": max_seconds, "max_frames": max_frames, "seed": seed}
        code, options = api.as_code(code), FloorOptions.of_keywords({**keywords, **decoder})
        return cast(Floor, self._run("error-floors", code, options, threads, progress))

    def _run(self, kind: str, code: Code | None, options: Options, threads: int | None, progress: Any) -> Any:
        thread_count(threads)
        progress_of(progress, kind)  # A fault in either is found before there is a job.
        return self.submit(kind, code, options).wait(progress)

    def submit(self, kind: str, code: Code | None, options: Options, name: str | None = None) -> Job[Any]:
        """Start a job of any kind, from its model of options."""

        def send(**named: str) -> Json:
            return submitted(self.connection, f"/{kind}", json=_fields(options) | {"name": name} | named)

        if isinstance(options, SimulationOptions):
            options.refuse_functions()
            code = None if options.block else code  # The block says what its code is.
        fields = self.connection.with_code(code, lambda name: send(code=name)) if code else send()
        return self._job(fields, code)

    def job(self, id: str) -> Job[Any]:
        """A job that was submitted before, by anyone."""
        for kind in _RESULTS:
            if fields := self._find(kind, id):
                return self._job(fields, None)
        raise InputError(f"{self.connection.url} has no job {quoted(id)}", ("id",), "not_found")

    def code(self, id: str) -> Code:
        """A code that was stored before, by anyone."""
        return self.connection.fetch(id)

    def _find(self, kind: str, id: str) -> Json | None:
        try:
            return self.connection.json("GET", f"/{kind}/{checked_id(id)}")
        except InputError as error:
            if error.code != "not_found":
                raise
        return None

    def _job(self, fields: Json, code: Code | None) -> Job[Any]:
        if code is None and (name := fields["request"].get("code")):
            with suppress(InputError):  # A job outlives its code.
                code = self.connection.fetch(name)
        return Job(self.connection, fields, partial(_result, code))


def _result(code: Code | None, job: Json) -> Any:
    return _RESULTS[job["kind"]](code, with_warnings_of(code, job))


def with_warnings_of(code: Code | None, answer: Json) -> Json:
    """The code's file was read here, so the server does not know what the reader had to say."""
    return answer | {"warnings": list(dict.fromkeys([*(code.warnings if code else ()), *answer["warnings"]]))}


def _fields(options: Options) -> Json:
    return options.model_dump(mode="json", by_alias=True, exclude_none=True)
