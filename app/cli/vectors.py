"""Test vectors for a fixed-point decoder in hardware, in files that Verilog's $readmemh reads."""

import os
from argparse import Namespace
from pathlib import Path

import numpy as np

from app.cli.failures import CommandError
from app.cli.outputs import Json, input_paths
from decoder_core.base.arrays import Array
from decoder_core.base.effort import local_effort
from decoder_core.base.options import DecodeOptions, DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoding.pipeline import decode_frames
from decoder_core.kernels.number_formats import in_steps

_NOTES = """\
Test vectors of a fixed-point min-sum decoder for the code {id}.

N = {n} bits, M = {m} checks, EDGES = {edges}, FRAMES = {frames}, ITERATIONS = {iterations}
LLR_BITS = {llr_bits}, MESSAGE_BITS = {message_bits}, POSTERIOR_BITS = {posterior_bits}
schedule = {schedule}, beta = {beta}/64, offset = {offset} units, one unit = an LLR of {llr_step:g}

Each .mem file has one hexadecimal value to a line, for $readmemh. Everything counts from 0, so that
iteration i = 0 is the first. Signed values are two's complement, and a positive one favours 0.

file              bits            the value at the address
input.mem         LLR_BITS        f*N + b: the quantised LLR of bit b in frame f. A punctured bit has 0, a
                                  known bit the largest value, and a repeated bit its quantised sum
posteriors.mem    POSTERIOR_BITS  (i*FRAMES + f)*N + b: the bit's posterior after iteration i
messages.mem      MESSAGE_BITS    (i*FRAMES + f)*EDGES + e: the check-to-bit message on edge e after it
word.mem          1               f*N + b: the bit of the word that the decoder returned
iterations.mem    32              f: how many iterations the decoder ran before it returned that word.
                                  The posteriors and messages of every frame go on to ITERATIONS
syndrome.mem      1               f*M + c: the parity that check c must have. A 1 negates its messages
check_starts.mem  32              c: the first edge of check c. The last of the M + 1 values is EDGES
edge_bits.mem     32              e: the bit of edge e. The edges follow the rows of H
"""
_FILES = ("README.txt", *(line.split()[0] for line in _NOTES.splitlines() if ".mem  " in line))
_DIGITS = np.frombuffer(b"0123456789abcdef", np.uint8)


def check_vectors(given: Namespace, decoder: DecoderOptions) -> None:
    """Refuse before any decoding."""
    folder = Path(given.save_vectors)
    if decoder.precision != "fixed":
        raise CommandError("--save-vectors: test vectors are those of fixed point; pass --precision fixed")
    nearest = next(path for path in (folder.absolute(), *folder.absolute().parents) if path.exists())
    if not (nearest.is_dir() and os.access(nearest, os.W_OK)):
        raise CommandError(f"--save-vectors: {nearest} is no folder that can be written to")
    for name in _FILES:
        if os.path.realpath(folder / name) in input_paths(given):
            raise CommandError(f"--save-vectors: {folder / name} is already an input")


def save_vectors(given: Namespace, frames: Frames, response: Json) -> None:
    code, rows = frames.code, response["results"]
    decoder = DecoderOptions.parse({name: response["decoder"][name] for name in DecoderOptions.valid_names()})
    counts, step = np.array([row["iterations"] for row in rows]), decoder.llr_step or 1.0
    iterations, (llr_bits, message_bits, posterior_bits) = max(counts.max(), 1), decoder.widths
    figures = decoder.model_dump() | {
        "beta": round(64 * response["decoder"]["beta"]),
        "offset": round(decoder.offset / step),
    }
    sizes = {"n": code.n, "m": code.m, "edges": code.edges, "frames": len(frames), "iterations": iterations}
    (folder := Path(given.save_vectors)).mkdir(parents=True, exist_ok=True)
    (folder / "README.txt").write_text(_NOTES.format(id=code.id, **sizes, **figures))
    for name, values, bits in (
        ("input", in_steps(frames.llr, step, llr_bits), llr_bits),
        ("word", np.array([row["word"] for row in rows]), 1),
        ("iterations", counts, 32),
        ("syndrome", np.zeros((len(frames), code.m)) if frames.syndrome is None else frames.syndrome, 1),
        ("check_starts", code.row_start, 32),
        ("edge_bits", code.edge_bit, 32),
    ):
        (folder / f"{name}.mem").write_bytes(_hexadecimal(values, bits))
    with (
        (folder / "posteriors.mem").open("wb") as posteriors,
        (folder / "messages.mem").open("wb") as messages,
    ):
        for count in range(1, iterations + 1):
            shorter = decoder.model_copy(update={"max_iterations": count, "stop": "never", "osd_order": None})
            options = DecodeOptions(decoder=shorter, certify="none", include=("posterior", "messages"))
            result = decode_frames(frames, options, local_effort(None, given.threads))
            assert result.posterior is not None
            assert result.messages is not None
            posteriors.write(_hexadecimal(result.posterior, posterior_bits))
            messages.write(_hexadecimal(result.messages, message_bits))


def _hexadecimal(values: Array, bits: int) -> bytes:
    unsigned, digits = values.ravel().astype(np.int64) & (2**bits - 1), -(-bits // 4)
    lines = np.full((len(unsigned), digits + 1), ord("\n"), np.uint8)
    for place in range(digits):
        lines[:, place] = _DIGITS[unsigned >> 4 * (digits - 1 - place) & 15]
    return lines.tobytes()
