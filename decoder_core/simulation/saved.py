"""Read a report that came from outside: its request and its counts, from which the rest follows."""

from collections.abc import Mapping
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field, StrictInt, TypeAdapter, ValidationError

from decoder_core.base.errors import InputError, located
from decoder_core.reports.labels import curves_of
from decoder_core.simulation.batch import count_names
from decoder_core.simulation.counts import errors_after
from decoder_core.simulation.options import MAX_FRAMES, Ending, SimulationOptions
from decoder_core.simulation.sweep import Point, State, Sweep, new_point

_Count = Annotated[StrictInt, Field(ge=0, lt=2**63)]
_COUNTS = TypeAdapter(dict[str, _Count])
_LEVELS = {"p": "parameter", "tables": "raw_ber"}
"""What places a point on a plot, where that is not Eb/N0."""
_NEWER_COUNTS = ("message_bit_errors", "best_word_errors")
"""Version 0.1 did not count these."""


class _Part(BaseModel):
    model_config = ConfigDict(allow_inf_nan=False)


class _Point(_Part):
    frames: Annotated[_Count, Field(le=MAX_FRAMES)]
    mean_iterations: Annotated[float, Field(ge=0, le=2**31)] | None
    ebn0_db: float = 0
    sigma: float = 0
    esn0_db: float = 0
    raw_ber: float = 0
    errors_by_transmission: list[_Count] = []
    ended_by: Ending | None
    failed_frames: list[Annotated[_Count, Field(lt=MAX_FRAMES)]] = []


class _Curve(_Part):
    points: list[_Point]


class _Code(_Part):
    id: str
    n: Annotated[_Count, Field(ge=1)]
    k: Annotated[_Count, Field(ge=1)]
    rate: Annotated[float, Field(ge=1e-12)]


class _Report(_Curve):
    code: _Code
    request: dict[str, Any]
    curves: list[_Curve] = []
    compute_seconds: float
    measure: Literal["fer", "bler"] = "fer"
    name: str | None = None


def checked_report(report: Any) -> dict[str, Any]:
    """The report with its rates worked out again, which also brings one of version 0.1 up to date."""
    try:
        heading = _Report.model_validate(report)
    except ValidationError as error:
        fault = error.errors()[0]
        detail = f" ({'.'.join(map(str, fault['loc']))}: {fault['msg']})" if fault["loc"] else ""
        raise InputError(f"is not the report of a simulation{detail}") from None
    with located("request"):
        if report["request"].get("seed") is None:
            raise InputError("must hold the seed")
        options = SimulationOptions.of_request(report["request"])
        if not all(
            isinstance(decoder.beta, float) for decoder in options.curves if decoder not in options.functions
        ):
            raise InputError("must have a number for each beta, as the run resolved it")
    found, curves = saved_points(report, options), len(options.curves)
    points = [
        found.get(index) or new_point({}, dict.fromkeys(count_names(options.alone(index % curves)), 0), [])
        for index in range(curves * len(options.channel.parameters))
    ]
    state = State(
        n=heading.code.n, k=heading.code.k, measure=heading.measure, earlier_seconds=heading.compute_seconds,
        points=points,
    )  # fmt: skip
    request = {**report["request"], **options.model_dump(mode="json", exclude_none=True)}
    return {
        **report,
        "request": request,
        "code": report["code"] | dict(heading.code),
        **Sweep(options, state).report(),
    }


def saved_points(report: Mapping[str, Any], options: SimulationOptions) -> dict[int, Point]:
    """By their places in a `State`."""
    curves, values = curves_of(report), options.channel.parameters
    if len(curves) != len(options.curves):
        raise InputError(f"has {len(curves)} curves for {len(options.curves)} decoders", ("curves",))
    points = {}
    for curve, saved in enumerate(curves):
        for index, shown in enumerate(saved["points"]):
            with located("curves", curve, "points", index):
                if (shown.get("parameter"),) != values[index : index + 1]:
                    raise InputError("is not the point that the request has in this place")
                names = count_names(options.alone(curve))
                points[index * len(curves) + curve] = _point(
                    shown, names, _LEVELS.get(options.channel.swept, "ebn0_db")
                )
    return points


def _point(shown: Mapping[str, Any], names: list[str], level: str) -> Point:
    read = _Point.model_validate(shown)
    if level not in shown:
        raise InputError("is missing", (level,))
    given = {**shown, "iterations": round((read.mean_iterations or 0) * read.frames)}
    given |= zip(errors_after(len(read.errors_by_transmission)), read.errors_by_transmission, strict=True)
    try:
        counts = _COUNTS.validate_python(
            {name: given.get(name) for name in names if name in given or name not in _NEWER_COUNTS}
        )
    except ValidationError as error:
        raise InputError("must be a count", error.errors()[0]["loc"]) from None
    sums = ("bit_errors", "iterations", "transmissions")
    most = max(count for name, count in counts.items() if not name.endswith(sums))
    if not most <= read.frames <= counts.get("transmissions", read.frames) or (
        read.ended_by and not read.frames
    ):
        raise InputError("has counts that do not fit its number of frames")
    levels = read.model_dump(include={"ebn0_db", "sigma", "esn0_db", "raw_ber"}, exclude_unset=True)
    point = new_point(levels, counts, read.failed_frames if "failed_frames" in shown else None)
    point["ended_by"] = read.ended_by
    return point
