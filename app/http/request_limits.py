"""Read a request that carries frames, and hold what it demands to the limits before any work starts."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from fastapi import Request

from app.http.bodies import json_object, media_type, query_options, refuse_query
from app.http.gate import Ticket
from app.http.services import services_of
from app.schemas.openapi import NPY, NPZ
from app.schemas.requests import Received
from app.settings import Settings
from decoder_core import Code, InputError, LimitError
from decoder_core.base.errors import Location, located, quoted
from decoder_core.base.options import DecoderOptions, Extra, nest_decoder_options
from decoder_core.codes.frames import Frames
from decoder_core.decoding.inputs import as_frames
from decoder_core.files.npy import load_npy, load_npz

Model = TypeVar("Model", bound=Received)

_ARRAYS = ("llr", "syndrome", "word")
CONSTRUCTIONS = {"construction", "protograph"}
"""The fields of an inline code that may take seconds to build."""
DEFAULT_SECONDS = 10
MOST_WORKSPACE_BYTES = 600 * 2**20


@contextmanager
def faults_located(request: Request) -> Iterator[None]:
    """Say whether a fault is in the body or, beside a binary body, in the query."""
    try:
        yield
    except InputError as error:
        if error.loc and error.loc[0] not in ("body", "query", "header"):
            if media_type(request) in (NPY, NPZ) and error.loc[0] not in _ARRAYS:
                error.loc = ("query", *error.loc[error.loc[0] == "decoder" :])
            else:
                error.loc = ("body", *error.loc)
        raise


def read_frames(
    request: Request,
    body: bytearray,
    ticket: Ticket,
    model: type[Model],
    *,
    keep_integers: bool = False,
    is_timed: bool = False,
) -> tuple[Model, Frames]:
    """With `is_timed`, building the code counts towards the request's `max_seconds`."""
    parsed = model.parse(_fields(request, body, ticket, model))
    seconds = seconds_for(ticket, getattr(parsed, "max_seconds", None)) if is_timed else math.inf
    code = resolve_code(request, parsed.code, ticket, seconds)
    llr: Any = parsed.llr
    is_whole = getattr(llr, "shape", ())[-1:] == (code.n,) and code.sent_length == code.n
    if not (is_whole and llr.dtype in ("float32", "float64") and llr.flags.c_contiguous):
        ticket.hold("frames", row_count(llr) * code.n * 8)
    if parsed.syndrome is not None:
        ticket.hold("syndromes", max(row_count(llr), row_count(parsed.syndrome)) * code.m)
    frames = as_frames(code, llr, parsed.syndrome, keep_integers=keep_integers)
    if not len(frames):
        raise InputError("holds no frame", ("llr",))
    return parsed, frames


def seconds_for(ticket: Ticket, asked: float | None) -> float:
    seconds = asked or min(DEFAULT_SECONDS, ticket.settings.max_seconds)
    require_at_most(ticket.settings, "max_seconds", seconds, "this", ("max_seconds",))
    return seconds


def resolve_code(request: Request, given: Any, ticket: Ticket, seconds: float = math.inf) -> Code:
    resolve = services_of(request).catalogue.resolve
    with located("code"):
        if not (isinstance(given, dict) and given.keys() & CONSTRUCTIONS):
            return resolve(given, ticket.size_limits)
        if code := ticket.within(seconds, lambda limits: resolve(given, limits)):
            return code
        raise LimitError(
            f"takes longer to build than max_seconds = {seconds:g}; store it with POST /codes first"
        )


def _fields(request: Request, body: bytearray, ticket: Ticket, model: type[Received]) -> dict[str, Any]:
    media = media_type(request)
    if media not in (NPY, NPZ):
        fields = json_object(body, ticket)
        refuse_query(request)
        return fields
    # A generated client may give either type for either file.
    is_npy = body.startswith(b"\x93NUMPY") or (media == NPY and not body.startswith(b"PK"))
    with located("body"):
        arrays = (
            {"llr": load_npy(body, ticket.size_limits)}
            if is_npy
            else load_npz(bytes(body), ticket.size_limits)
        )
        ticket.hold("unpacked", 0 if is_npy else sum(array.data.nbytes for array in arrays.values()))
        if stranger := next((name for name in arrays if name not in _ARRAYS), None):
            raise InputError(f"the arrays may be named {', '.join(_ARRAYS)}; not {quoted(stranger)}")
    options = query_options(request)
    if misplaced := next((name for name in _ARRAYS if name in options), None):
        raise InputError(f"is an array, and goes in a JSON or {NPZ} body", ("query", misplaced))
    return (nest_decoder_options(options, model) if "decoder" in model.model_fields else options) | arrays


def row_count(llr: Any) -> int:
    if isinstance(llr, list):
        return len(llr) if llr and isinstance(llr[0], list) else 1
    return len(llr) if getattr(llr, "ndim", 0) == 2 else 1


def require_at_most(settings: Settings, limit: str, value: float, what: str, loc: Location) -> None:
    if value > (most := getattr(settings, limit)):
        raise LimitError(f"{what} is {value:,}, over the limit {limit} = {most:,}", loc)


def require_iterations(settings: Settings, decoder: DecoderOptions) -> None:
    require_at_most(settings, "max_iterations", decoder.max_iterations, "this", ("decoder", "max_iterations"))


def require_work(settings: Settings, limit: str, frames: Frames, decoder: DecoderOptions) -> None:
    require_iterations(settings, decoder)
    work = len(frames) * frames.code.edges * decoder.max_iterations
    require_at_most(settings, limit, work, "frames × edges × iterations", ("llr",))


def hold_results(
    ticket: Ticket, frames: Frames, include: tuple[Extra, ...], iterations: int, as_text: bool
) -> None:
    """The kernels' workspace, and the results until they are written out."""
    code = frames.code
    workspace = min((code.edges + 3 * code.n) * (16 if len(frames) == 1 else 80), MOST_WORKSPACE_BYTES)
    per_number = 64 if as_text else 24
    extras = {
        "posterior": per_number * code.n,
        "message": per_number * code.n // 4,
        "messages": per_number * code.edges,
        "certificate": 80 * code.edges,
        "trace": 600 * iterations,
        "local_optimality": 500,
    }
    per_frame = (1500 + 12 * code.n if as_text else 300 + 3 * code.n) + sum(
        extras.get(name, 0) for name in set(include)
    )
    advice = f"send fewer frames, include less, or ask for {NPZ}"
    ticket.hold(
        "results", min(workspace, ticket.settings.max_memory_bytes // 2) + len(frames) * per_frame, advice
    )
