"""The commands `decode` and `verify`."""

import io
from argparse import Namespace
from typing import Any

import numpy as np
import orjson

from app.cli.backend import backend_for
from app.cli.code_argument import read_code
from app.cli.display import frames_table
from app.cli.failures import CommandError, Exit, say
from app.cli.inputs import read_bits, read_certificates, read_frames
from app.cli.outputs import Json, check_files, deliver, picture
from app.cli.parser import chosen
from app.cli.terminal import watching
from app.cli.vectors import check_vectors, save_vectors
from app.reports.csv_files import frames_csv
from decoder_core import Code
from decoder_core.base.arrays import Bits
from decoder_core.base.options import DecodeOptions, DecoderOptions, VerifyOptions
from decoder_core.simulation.modulation import Demapped


def decode_command(given: Namespace) -> Exit:
    decoder = chosen(given, DecoderOptions.valid_names())
    options = DecodeOptions.parse(_proof_options(given) | {"decoder": decoder})
    check_files(given)
    if given.save_vectors is not None:
        check_vectors(given, options.decoder)
    with backend_for(given) as backend:
        frames, capture = read_frames(given, read_code(given, backend))
        with watching("Decoding") as watch:
            response = backend.decode(frames, options, watch)
        if given.save_vectors is not None and not watch.interrupted:
            save_vectors(given, frames, response)
    return _finish(given, frames.code, _with_capture(response, capture), watch.interrupted, "is_codeword")


def verify_command(given: Namespace) -> Exit:
    options = VerifyOptions.parse(_proof_options(given))
    check_files(given)
    with backend_for(given) as backend:
        frames, capture = read_frames(given, read_code(given, backend))
        words = read_bits(given, "word", frames.code.n, len(frames))
        certificate = None if given.certificate is None else read_certificates(given.certificate)
        with watching("Verifying") as watch:
            response = backend.verify(frames, words, certificate, options, watch)
    return _finish(given, frames.code, _with_capture(response, capture), watch.interrupted, "ml_certified")


def _proof_options(given: Namespace) -> dict[str, Any]:
    options = chosen(given, VerifyOptions.valid_names())
    if "include" in options and not given.json:
        raise CommandError("--include: only --json has room for these fields")
    if given.save_certificates is not None and "certificate" not in options.get("include", ()):
        options["include"] = [*options.get("include", ()), "certificate"]
    return options


def _with_capture(response: Json, capture: Demapped | None) -> Json:
    if capture is None:
        return response
    channel = {"noise_variance": capture.noise_variance, "gain": capture.gain}
    return response | {"capture": channel, "warnings": [*capture.warnings, *response["warnings"]]}


def _table(response: Json) -> str:
    if not (capture := response.get("capture")):
        return frames_table(response)
    noise, gain = capture["noise_variance"], capture["gain"]
    return frames_table(response) + (
        f"The symbols were demapped with a gain of {gain:.4g} and a noise variance of {noise:.4g}, "
        f"so Es/N0 is {20 * np.log10(gain) - 10 * np.log10(noise):.2f} dB.\n"
    )


def _finish(given: Namespace, code: Code, response: Json, interrupted: bool, wanted: str) -> Exit:
    """`wanted` is the field that every frame must have for the command to succeed."""
    rows = response["results"]
    if interrupted:
        response["warnings"] = [text for text in response["warnings"] if not text.startswith("time ran out")]
    deliver(
        given,
        response,
        _table,
        save_words=lambda: bits_file(_words(rows, code.n), given.save_words),
        save_messages=lambda: bits_file(
            _words(rows, code.n)[:, code.information_positions], given.save_messages
        ),
        save_certificates=lambda: orjson.dumps([row and row["certificate"] for row in rows]) + b"\n",
        csv=lambda: frames_csv(rows).encode(),
        plot=lambda: picture("decodings", response, given.plot),
    )
    if interrupted:
        unfinished = sum(row is None or row["timed_out"] for row in rows)
        say(f"interrupted, with {unfinished:,} of {len(rows):,} frames unfinished")
        return Exit.INTERRUPTED
    return Exit.DONE if all(row[wanted] for row in rows) else Exit.NEGATIVE


def _words(rows: list[Json | None], n: int) -> Bits:
    """They end before the first frame that a cancelled job lacks, so that row i is always frame i."""
    complete = rows[: rows.index(None)] if None in rows else rows
    return np.array([row["word"] for row in complete if row], np.uint8).reshape(-1, n)


def bits_file(words: Bits, name: str) -> bytes:
    if name.lower().endswith(".npy"):
        np.save(file := io.BytesIO(), words, allow_pickle=False)
        return file.getvalue()
    letters = np.full((len(words), max(2 * words.shape[1], 1)), ord(" "), np.uint8)
    letters[:, :-1:2], letters[:, -1] = words + ord("0"), ord("\n")
    return letters.tobytes()
