"""Read the frames, words and certificates that the arguments name."""

import sys
from argparse import Namespace
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from app.cli.failures import CommandError, with_flags
from app.cli.parser import chosen, flag_of
from decoder_core import Code, InputError
from decoder_core.base.arrays import Array, Bits
from decoder_core.base.hints import length_hint
from decoder_core.base.limits import DEFAULT_LIMITS
from decoder_core.base.read_options import LlrFileOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoding.inputs import as_frames, bits_for_each_frame
from decoder_core.files import containers, read_llrs, read_symbols, read_words
from decoder_core.files.text import parse_json
from decoder_core.simulation.captures import capture_options
from decoder_core.simulation.modulation import Demapped, demap_capture
from decoder_core.simulation.symbol_options import DemapOptions


def read_frames(given: Namespace, code: Code) -> tuple[Frames, Demapped | None]:
    """The frames, and what demapping found if the file holds symbols."""
    lengths = list(code.frame_lengths)
    if given.llr_length not in (None, *lengths):
        wanted, hint = " or ".join(map(str, lengths)), length_hint(lengths, given.llr_length)
        raise CommandError(f"--llr-length: a frame of this code has {wanted} LLRs{hint}")
    if options := capture_options(chosen(given, DemapOptions.valid_names())):
        length = given.llr_length or code.sent_length
        symbols = read_rows(given, "llr", read_symbols, -(-length // options.bits_per_symbol))
        capture = demap_capture(symbols, code, options)
        frames = as_frames(code, capture.llr[:, :length])
    else:
        capture, frames = (
            None,
            as_frames(code, read_rows(given, "llr", read_llrs, given.llr_length or lengths)),
        )
    if given.syndrome is not None:
        frames = frames.with_syndromes(read_bits(given, "syndrome", code.m, len(frames)))
    return frames, capture


def read_bits(given: Namespace, role: str, length: int, frames: int) -> Bits:
    """The words or the syndromes. A single one stands for every frame."""
    rows = read_rows(given, role, read_words, length)
    return bits_for_each_frame(rows[0] if len(rows) == 1 else rows, length, frames, role)


def read_rows(given: Namespace, role: str, reader: Callable[..., Array], length: int | list[int]) -> Array:
    flags = {name: flag_of(f"{role}_{name}") for name in (*LlrFileOptions.valid_names(), "length")}
    stated = chosen(given, [f"{role}_{name}" for name in LlrFileOptions.valid_names()])
    options = {name.removeprefix(f"{role}_"): value for name, value in stated.items()}
    with _faults_in(name := getattr(given, role), {**flags, "modulation": "--modulation"}):
        # A path, since only its name tells a capture's type, and SigMF has a second file beside it.
        return reader(_content_of(name) if name == "-" else name, length=length, **options)


def read_certificates(name: str) -> Any:
    """One certificate, a list of them, or a response that includes them."""
    with reading(name, {}) as content:
        text = containers.require_text(containers.unwrapped(content, DEFAULT_LIMITS)[1], "json")
        match parse_json(text, DEFAULT_LIMITS):
            case {"results": [*rows]}:
                if not all(isinstance(row, dict) and "certificate" in row for row in rows):
                    raise InputError("these results have no certificates; decode with --include certificate")
                return [row["certificate"] for row in rows]
            case dict() | list() as document:
                return document
        raise InputError("must hold a certificate, or a list of one for each frame")


@contextmanager
def reading(name: str, flags: Mapping[str, str]) -> Iterator[bytes]:
    with _faults_in(name, flags):
        yield _content_of(name)


def _content_of(name: str) -> bytes:
    if name == "-" and sys.stdin is None:
        raise CommandError("standard input is closed")
    return sys.stdin.buffer.read() if name == "-" else Path(name).read_bytes()


@contextmanager
def _faults_in(name: str, flags: Mapping[str, str]) -> Iterator[None]:
    """A fault names the file, and the flag that would mend it."""
    try:
        yield
    except InputError as error:
        flag = flags.get(str(error.loc[0])) if error.loc else None
        fault = f"{flag}: {error.message}" if flag else str(error)
        raise CommandError(
            f"{'standard input' if name == '-' else name}: {with_flags(fault, flags)}"
        ) from None
