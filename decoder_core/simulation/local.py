"""`simulate`, for Python users."""

import threading
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, Unpack

from decoder_core.base.budget import Budget
from decoder_core.base.describing import takes_options
from decoder_core.base.errors import InputError, located, quoted
from decoder_core.base.options import DecoderOptions
from decoder_core.base.progress import show_bar
from decoder_core.base.threads import in_threads, thread_count
from decoder_core.base.writing import File
from decoder_core.codes.code import Code
from decoder_core.decoders.osd import reaches_of
from decoder_core.decoders.weights import resolved
from decoder_core.decoding.api import as_code
from decoder_core.decoding.transport_block import TransportBlock
from decoder_core.decoding.warnings import EXACT_TIES, idle_weight, stalls_in_ties
from decoder_core.simulation.batch import Batch, Outcome, run_batch
from decoder_core.simulation.constellations import has_separate_axes, interleaver_warnings, with_ring_ratios
from decoder_core.simulation.continuing import continued
from decoder_core.simulation.harq import block_code
from decoder_core.simulation.keywords import SimulationKeywords
from decoder_core.simulation.options import Channel, Continuation, SimulationOptions
from decoder_core.simulation.report import Report, simulated_code
from decoder_core.simulation.sweep import State, Sweep, new_state

Progress = Callable[[Report], object]


@takes_options(DecoderOptions, SimulationOptions)
def simulate(
    code: Code | str | TransportBlock,
    *,
    threads: int | None = None,
    progress: bool | Progress | None = None,
    continue_from: File | Mapping[str, Any] | None = None,
    **keywords: Unpack[SimulationKeywords],
) -> Report:
    """Error rates, in the shape of a simulation job. The counts do not depend on `threads`.

    A `TransportBlock` in place of the code is sent with HARQ, in the redundancy versions `rv`.
    `progress=True` shows a bar, and a function gets the report so far after each batch. With
    `continue_from`, a report or its file, only `until` and further values of `channel` may be given.

    >>> report = simulate("paper-12", channel={"type": "bsc", "p": [0.0]}, until={"max_frames": 500})
    >>> report["points"][0]["frames"], report["points"][0]["fer"]
    (500, 0.0)
    """
    if progress and progress is not True and not callable(progress):
        raise InputError(f"must be True or a function, not {quoted(progress)}", ("progress",), "wrong_type")
    if continue_from is None:
        code, options = simulation_of(code, keywords)
        options, state = started(code, options)
    else:
        with located("continue_from"):
            earlier = Report.load(continue_from)
        code = simulated_code(code, earlier)
        options, state = continued(code, earlier, Continuation.of_keywords(keywords))
    return run_sweep(code, options, state, threads, _show_bar if progress is True else progress or None)


def simulation_of(
    code: Code | str | TransportBlock, keywords: Mapping[str, Any]
) -> tuple[Code, SimulationOptions]:
    """What `simulate` is asked for."""
    if "block" in keywords and not isinstance(code, TransportBlock):
        raise InputError("goes in the place of the code: simulate(TransportBlock(...), ...)", ("block",))
    if not isinstance(code, TransportBlock):
        return as_code(code), SimulationOptions.of_keywords(keywords)
    options = SimulationOptions.of_keywords({**keywords, "block": code.segmentation})
    return block_code(options), options


def started(code: Code, options: SimulationOptions) -> tuple[SimulationOptions, State]:
    options = resolved_simulation(options, code)
    for decoder in options.curves:
        if decoder.osd_order is not None:
            reaches_of(code, decoder)  # An order that would run for ever is refused now.
    return options, new_state(code, options)


def run_sweep(
    code: Code, options: SimulationOptions, state: State, threads: int | None, progress: Progress | None
) -> Report:
    sweep, turn = Sweep(options, state), threading.Condition()
    heading = simulation_heading(code, options)

    def report() -> Report:
        own_decoders = options.decoders if options.functions else None
        return Report({"progress": sweep.progress, **heading, **sweep.report()}, code, own_decoders)

    def record(batch: Batch, outcome: Outcome) -> None:
        with turn:
            if not sweep.wants(batch):
                return
            sweep.record(batch, outcome)
            turn.notify_all()
            if progress:
                progress(report())

    def work(budget: Budget) -> None:
        while not sweep.finished and not budget.exhausted:
            with turn:
                if (batch := sweep.claim()) is None:
                    turn.wait(0.1)
                    continue
            if outcome := run_batch(code, options, batch, _while_wanted(sweep, batch, budget)):
                record(batch, outcome)

    in_threads(thread_count(threads), work, Budget())
    return report()


def resolved_simulation(options: SimulationOptions, code: Code) -> SimulationOptions:
    curves = tuple(resolved(decoder, code) for decoder in options.curves)
    with located("channel"):
        channel = with_ring_ratios(options.channel, code)
    return options.model_copy(
        update={"channel": channel, "decoder": curves[0], "decoders": options.decoders and curves}
    )


def simulation_heading(code: Code, options: SimulationOptions) -> dict[str, Any]:
    channel, curves = options.channel, range(len(options.curves))
    warnings = [*code.warnings, *(text for decoder in options.curves for text in idle_weight(decoder))]
    if channel.type == "bsc" and not channel.dither and any(map(stalls_in_ties, options.curves)):
        warnings.append(f"{EXACT_TIES} (channel.dither = 0.001)")
    shares_symbols = channel.bits_per_symbol > (2 if has_separate_axes(channel) else 1)
    if shares_symbols and any(options.alone(curve).level != "none" for curve in curves):
        warnings.append(
            f'with {"QAM" if has_separate_axes(channel) else "this modulation"}, "ML" means best by the sum '
            "of the LLRs, and a decoder of whole symbols can beat it"
        )
    if not options.block:
        warnings += interleaver_warnings(code, channel)
    if options.functions and code.sent_order is not None and code.sent_length == code.n:
        warnings.append("a function gets LLRs in H's order; for decode, pass it code.as_received(llr)")
    if options.until.min_fer and not _grows_cleaner(channel):
        warnings.append("min_fer leaves out the later points of the list, so list the noisiest first")
    named = {} if options.block else {"code": code.standard or code.id}
    return {
        "code": {"id": code.id, "n": code.n, "m": code.m, "k": code.k, "rate": code.rate},
        "request": named | options.model_dump(mode="json", exclude_none=True),
        "warnings": list(dict.fromkeys(warnings)),
    }


def _grows_cleaner(channel: Channel) -> bool:
    rises = channel.swept.endswith("_db")
    return bool(channel.tables) or all(
        (first < second) == rises for first, second in pairwise(channel.parameters)
    )


def _show_bar(report: Report) -> None:
    show_bar("Simulating", report["progress"])


def _while_wanted(sweep: Sweep, batch: Batch, budget: Budget) -> Budget:
    return Budget(cancelled=lambda: budget.exhausted or not sweep.wants(batch))
