"""Send, decode and count one batch of a point's frames."""

from dataclasses import replace
from typing import NotRequired, TypedDict

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.errors import InputError, quoted
from decoder_core.base.options import DecodeOptions, DecoderOptions, Level, VerifyOptions
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoding.pipeline import decode_frames, verify_frames
from decoder_core.decoding.result import DecodeResult
from decoder_core.simd.compiling import compiled_in_place, working_clock
from decoder_core.simulation.best_word import best_words
from decoder_core.simulation.bracket import judge_sent_words
from decoder_core.simulation.compared import OwnDecoder
from decoder_core.simulation.counts import Counts, added, errors_after, is_checkpoint, next_checkpoint
from decoder_core.simulation.harq import deliver
from decoder_core.simulation.options import ERROR_COUNTS, SimulationOptions
from decoder_core.simulation.source import Source

VALUES_AT_ONCE = 2**22
SECONDS_AT_ONCE = 0.3


class Batch(TypedDict):
    point: int
    """The point's index times the number of decoders, plus the decoder's."""
    start: int
    stop: int
    errors_wanted: int
    """The point will end once the batch has this many, so it can stop at the next checkpoint."""
    seconds: float
    """After this long it hands back the frames that it has not reached."""
    frames_per_second: float
    """As last measured; 0 at first."""


class Outcome(TypedDict):
    segments: list[Counts]
    """Of consecutive frames from the batch's start. None spans a checkpoint."""
    failures: NotRequired[list[int]]
    """The first `keep_failures` frames with an error."""
    seconds: float


def count_names(options: SimulationOptions) -> list[str]:
    """Those of `options.decoder`."""
    names = ["frames", "frame_errors", "bit_errors", "undetected_errors", "message_errors", "iterations"]
    names.append("message_bit_errors")
    if options.block:
        return [*names, "transmissions", *errors_after(len(options.versions))]
    if "consistent" in options.decoder.traits.gives and options.decoder.stop != "codeword":
        names.append("not_consistent")
    if options.level != "none":
        names += ["ml_certified", "ml_errors_at_least", "ml_errors_at_most", "best_word_errors"]
    if options.level == "exact":
        names.append("ml_ties")
    if options.level in ("lp", "cuts", "exact"):
        names.append("ml_work_limited")
    return names


def run_batch(code: Code, options: SimulationOptions, batch: Batch, budget: Budget) -> Outcome | None:
    """None if `budget` was cancelled. It must have no deadline, or the counts would depend on the clock."""
    point, curve = divmod(batch["point"], len(options.curves))
    options, counted = options.alone(curve), ERROR_COUNTS[options.until.target[0]]
    if block := options.block:
        source, most = (
            None,
            max(VALUES_AT_ONCE // (block.code_blocks * code.n + block.bits * len(options.versions)), 1),
        )
    else:
        source, most = Source(code, options.channel, options.seed, point), max(VALUES_AT_ONCE // code.n, 16)
    effort = Effort(replace(budget, work=options.work_per_frame))
    began, start, errors = working_clock(), batch["start"], 0
    size = int(batch["frames_per_second"] * SECONDS_AT_ONCE) or 1
    segments: list[Counts] = []
    failures: list[int] = []
    end = batch["stop"]
    while start < end:
        stop = min(start + min(size, most), end)
        clock = working_clock()
        if source:
            tallies = _tally(source, start, stop, options, effort)
        else:
            tallies = deliver(options, point, start, stop, effort).tallies
        if budget.exhausted:
            return None
        failures += (start + np.flatnonzero(tallies["frame_errors"]))[
            : options.keep_failures - len(failures)
        ].tolist()
        for first, counts in _cut_at_checkpoints(tallies, count_names(options), start, stop):
            errors += counts[counted]
            segments.append(counts if is_checkpoint(first) or not segments else added(segments.pop(), counts))
        if errors >= batch["errors_wanted"]:
            end = min(end, next_checkpoint(stop - 1))
        now = working_clock()
        if now - began >= batch["seconds"]:
            break
        size = max(1, int((stop - start) * min(8, SECONDS_AT_ONCE / max(now - clock, 1e-6))))
        start = stop
    return {"segments": segments, "failures": failures, "seconds": working_clock() - began}


def decoded(frames: Frames, decoder: DecoderOptions, level: Level, effort: Effort) -> DecodeResult:
    """A user's function gets a copy of the n LLRs of each frame, and its words are judged like any others."""
    if not isinstance(decoder, OwnDecoder):
        return decode_frames(frames, DecodeOptions(decoder=decoder, certify=level), effort)
    answer = decoder.run(frames.llr.copy())
    try:
        words = np.asarray(answer)
    except ValueError:
        words = np.asarray(None)
    if words.shape != frames.llr.shape:
        found = f"the shape {words.shape}" if words.ndim else quoted(answer)
        raise InputError(
            f"{decoder.function} must return a word of n bits for each frame, in the shape "
            f"{frames.llr.shape} of its LLRs, not {found}",
            ("decoders",),
            "wrong_length",
        )
    if not np.isin(words, (0, 1)).all():
        raise InputError(f"{decoder.function} must return bits, each 0 or 1", ("decoders",))
    return verify_frames(
        frames, np.array(words, np.uint8, order="C"), None, VerifyOptions(certify=level), effort
    )


def _tally(
    source: Source, start: int, stop: int, options: SimulationOptions, effort: Effort
) -> dict[str, Array]:
    """What each frame adds to each count."""
    sent, frames = source.frames(start, stop)
    result = decoded(frames, options.decoder, options.certify, effort)
    bit_errors, message_bit_errors = np.zeros((2, len(frames)), np.int64)
    _count_differences(sent, result.word, frames.code.derived(_in_message), bit_errors, message_bit_errors)
    wrong = bit_errors > 0
    tallies: dict[str, Array] = {
        "frames": np.ones(len(frames), np.int64),
        "frame_errors": wrong,
        "bit_errors": bit_errors,
        "undetected_errors": wrong & result.is_codeword,
        "message_errors": message_bit_errors > 0,
        "message_bit_errors": message_bit_errors,
        "iterations": result.iterations,
    }
    if result.consistent is not None:
        tallies["not_consistent"] = ~result.consistent
    if options.level != "none":
        frames = result._received("the ML rate")  # The ledger's copy, which no decoder has held.
        tallies |= judge_sent_words(frames, sent, wrong, result, options.level, effort)
        tallies["best_word_errors"] = (best_words(frames, result, effort.budget) != sent).any(axis=1)
    return tallies


def _cut_at_checkpoints(
    tallies: dict[str, Array], names: list[str], start: int, stop: int
) -> list[tuple[int, Counts]]:
    firsts = [start]
    while next_checkpoint(firsts[-1]) < stop:
        firsts.append(next_checkpoint(firsts[-1]))
    table = np.array([tallies[name] for name in names], np.int64)
    sums = np.add.reduceat(table, np.array(firsts) - start, axis=1).T.tolist()
    return [
        (first, dict(zip(names, column, strict=True))) for first, column in zip(firsts, sums, strict=True)
    ]


def _in_message(code: Code) -> Bits:
    return np.isin(np.arange(code.n), code.information_positions).view(np.uint8)


@compiled_in_place
def _count_differences(sent: Bits, words: Bits, in_message: Bits, overall: Array, of_message: Array) -> None:
    for frame in range(len(sent)):
        left, right, total = sent[frame], words[frame], np.int32(0)
        for bit in range(len(left)):
            total = np.int32(total + np.uint8(left[bit] ^ right[bit]))
        overall[frame], total = total, np.int32(0)
        for bit in range(len(left) if overall[frame] else 0):
            total = np.int32(total + np.uint8((left[bit] ^ right[bit]) & in_message[bit]))
        of_message[frame] = total
