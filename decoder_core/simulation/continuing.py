"""Go on from a report. Its counts are all that a run needs, since any frame can be made from the seed."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from decoder_core.base.errors import InputError, located
from decoder_core.codes.code import Code
from decoder_core.simulation.options import ERROR_COUNTS, Channel, Continuation, SimulationOptions, Until
from decoder_core.simulation.saved import saved_points
from decoder_core.simulation.sweep import Point, State, new_state, rule_met


def continued(
    code: Code, report: Mapping[str, Any], changes: Continuation
) -> tuple[SimulationOptions, State]:
    """The options and the state that a run would have reached had `changes` been asked for at first."""
    before = options_of(code, report)
    channel = before.channel if changes.channel is None else extended_channel(before.channel, changes.channel)
    options = SimulationOptions.parse(
        dict(before) | {"channel": channel, "until": changes.until or before.until}
    )
    state = new_state(code, options)
    state["earlier_seconds"] = report["compute_seconds"]
    for index, point in saved_points(report, before).items():
        is_old = "message_bit_errors" not in point["counts"]
        if is_old and before.curves[0].precision == "int8" and 1 in code.bit_degrees:
            raise InputError(
                "version 0.1 scaled int8 badly for this code, so run it anew", ("continue_from",)
            )
        _require_no_earlier_end(point, before.until, options.until)
        point["ended_by"] = rule_met(options.until, point["counts"])
        state["points"][index] = point
    return options, state


def options_of(code: Code, report: Mapping[str, Any]) -> SimulationOptions:
    if report["code"]["id"] != code.id:
        raise InputError(
            "is not the code of this report: the matrix differs, or the bits that are sent", ("code",)
        )
    options = SimulationOptions.of_request(report["request"])
    if kept := getattr(report, "own_decoders", None):
        return options.model_copy(update={"decoder": kept[0], "decoders": kept})
    options.refuse_functions("is not saved with a report; use the one that simulate returned")
    return options


def extended_channel(old: Channel, given: Mapping[str, Any]) -> Channel:
    with located("channel"):
        for name in given.keys() & {*Channel.valid_names()} - {old.swept}:
            if given[name] is not None and not np.array_equal(given[name], getattr(old, name)):
                raise InputError(f"cannot change in a continued run, which can only add {old.swept}", (name,))
        new = Channel.parse(dict(old) | {name: value for name, value in given.items() if value is not None})
        before, asked = getattr(old, old.swept), getattr(new, old.swept)
        if asked[: len(before)] == before:
            return new
        if set(asked) & set(before):
            raise InputError(
                "must be the old values in their order and then new ones, or only new ones: "
                "a point's noise depends on its place in the list",
                (old.swept,),
            )
        return Channel.parse(dict(old) | {old.swept: before + asked})


def _require_no_earlier_end(point: Point, old: Until, new: Until) -> None:
    """Counts cannot be taken back to where a looser rule would have stopped them."""
    counts, (target, wanted) = point["counts"], new.target
    if counts["frames"] > new.max_frames:
        raise InputError(
            f"is {new.max_frames:,}, and a point already has {counts['frames']:,} frames; ask for more",
            ("until", "max_frames"),
        )
    errors, is_stricter = counts[ERROR_COUNTS[target]], target == old.target[0] and wanted >= old.target[1]
    if errors >= wanted and not is_stricter:
        raise InputError(
            f"is {wanted:,}, and a point already has {errors:,}; ask for more", ("until", target)
        )
