"""Files of LLRs, of words and of complex symbols."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any, TypeVar, get_args

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.errors import InputError
from decoder_core.base.hints import length_hint
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.base.read_options import CaptureFormat, FrameFileOptions, LlrFileOptions, SymbolFileOptions
from decoder_core.files import raw
from decoder_core.files.recordings import is_sigmf, load_sigmf
from decoder_core.files.soft_values import as_llrs, refuse, twos_complement
from decoder_core.files.values import Values, read_values

Source = str | os.PathLike[str] | bytes
Lengths = int | Sequence[int] | None

_CAPTURE_ENDINGS = {f".{format}": format for format in get_args(CaptureFormat)}
_CAPTURE_ENDINGS |= {".fc32": "cf32", ".cfile": "cf32", ".sc16": "cs16", ".ci16": "cs16"}
_CAPTURE_ENDINGS |= {".sigmf-meta": "sigmf", ".sigmf-data": "sigmf"}


FileOptions = TypeVar("FileOptions", bound=SymbolFileOptions)


def read_llrs(
    source: Source, *, length: Lengths = None, limits: SizeLimits = DEFAULT_LIMITS, **options: Any
) -> Array:
    """A (frames, length) array, float32 if the file is and float64 otherwise. It may hold ±inf, never NaN.

    `source` is a path, or a file's content as bytes. `length` is the length, or the lengths, that a frame may
    have: it splits a single column or raw values into frames, and tells which way a MATLAB matrix lies. The
    other keywords are those of `LlrFileOptions`.
    """
    parsed, lengths = LlrFileOptions.parse(options), _lengths_of(length)
    content, parsed = _opened(source, parsed)
    if parsed.format in get_args(CaptureFormat) or is_sigmf(content):
        raise InputError(f"a {parsed.format or 'SigMF'} file holds complex symbols, not LLRs; {raw.TO_DEMAP}")
    found = read_values(content, parsed, lengths, limits, "llr")
    frames = _as_frames(found, lengths, parsed.frames_in, f"; {raw.IF_SYMBOLS}")
    return as_llrs(frames, parsed.model_copy(update={"width": found.width}))


def read_words(
    source: Source, *, length: Lengths = None, limits: SizeLimits = DEFAULT_LIMITS, **options: Any
) -> Bits:
    """A (frames, length) array of 0 and 1, from the files of `read_llrs` or from lines such as 0110."""
    parsed, lengths = SymbolFileOptions(**dict(FrameFileOptions.parse(options))), _lengths_of(length)
    found = read_values(_opened(source, parsed)[0], parsed, lengths, limits, "word")
    frames = _as_frames(found, lengths, parsed.frames_in)
    refuse(frames, (frames != 0) & (frames != 1), "is not 0 or 1")
    return np.require(frames, np.uint8, ["C", "W"])


def read_symbols(
    source: Source, *, length: Lengths = None, limits: SizeLimits = DEFAULT_LIMITS, **options: Any
) -> Array:
    """A complex (frames, length) array for `demap`, from a path or from a file's content as bytes.

    The file holds one sample for each symbol: as complex numbers, as two columns, or as I and Q in turn.
    `length` is the number of symbols in a frame. The other keywords are those of `SymbolFileOptions`.
    """
    content, parsed = _opened(source, SymbolFileOptions.parse(options))
    lengths, format = _lengths_of(length), parsed.format or ""
    if format == "sigmf" or (not format and is_sigmf(content)):
        found = Values(load_sigmf(source, limits), None)
    else:
        as_real = parsed.model_copy(update={"format": raw.CAPTURE_TYPES.get(format, parsed.format)})
        found = read_values(content, as_real, lengths, limits, "symbols")
        if found.array.dtype.kind != "c":
            values = np.atleast_2d(found.array)
            values = twos_complement(values, found.width) if found.width and values.ndim == 2 else values
            # An RTL-SDR's unsigned bytes have 0 in the middle of their range.
            values = values - 127.5 if format == "cu8" else values.astype(np.float64)
            found = found._replace(array=_paired(values, lengths, must_pair=format in raw.CAPTURE_TYPES))
    frames = _as_frames(
        found, lengths, parsed.frames_in, "; each must be one symbol, with no header or pilot"
    )
    refuse(frames, ~np.isfinite(frames), "is not a finite symbol")
    return np.require(frames, np.complex128, ["C", "W"])


def _lengths_of(length: Lengths) -> list[int]:
    return [] if length is None else sorted(set(np.atleast_1d(length).tolist()))


def format_of_name(name: str | os.PathLike[str], stated: str | None) -> str | None:
    """Only its name tells that a raw file is a capture, whether or not its type of number is stated."""
    named = _CAPTURE_ENDINGS.get(Path(name).suffix.lower())
    return named if named and stated in (None, raw.CAPTURE_TYPES.get(named)) else stated


def _opened(source: Source, options: FileOptions) -> tuple[bytes, FileOptions]:
    if not isinstance(source, str | os.PathLike):
        return source, options
    return Path(source).read_bytes(), options.model_copy(
        update={"format": format_of_name(source, options.format)}
    )


def _as_frames(found: Values, lengths: list[int], frames_in: str | None, otherwise: str = "") -> Array:
    """A row for each frame. `otherwise` is advice for values that make no whole frames."""
    array = found.array
    if array.ndim not in (1, 2) or array.size == 0:
        raise InputError(f"frames are a vector or a matrix, not an array of shape {array.shape}")
    wanted = " or ".join(map(str, lengths))
    if array.ndim == 1 or (array.shape[1] == 1 and frames_in is None):
        fitting = [size for size in lengths if size > 0 and array.size % size == 0]
        if not lengths or array.size in lengths:
            return array.reshape(1, -1)
        if len(fitting) != 1:
            advice = "either way; pass one length" if fitting else "evenly"
            verb = "split" if fitting else "do not split"
            raise InputError(
                f"the file's {array.size:,} values {verb} into frames of {wanted} {advice}"
                + (length_hint(lengths, array.size) or otherwise),
                code="wrong_length",
            )
        return array.reshape(-1, fitting[0])
    height, width = array.shape
    if found.from_matlab and frames_in is None and height in lengths and height > 1:
        if width in lengths:
            raise InputError(
                f"the frames of a {height} × {width} matrix can lie either way; "
                'pass frames_in="rows" or "columns"'
            )
        frames_in = "columns"
    frames = array.T if frames_in == "columns" else array
    if lengths and frames.shape[1] not in lengths:
        advice = (
            '; if each column is a frame, pass frames_in="columns"'
            if height in lengths and not frames_in
            else ""
        )
        raise InputError(
            f"the file's frames have {frames.shape[1]:,} values, not {wanted}{advice}"
            + (length_hint(lengths, frames.shape[1]) or otherwise),
            code="wrong_length",
        )
    return frames


@np.errstate(invalid="ignore")
def _paired(values: Array, lengths: list[int], must_pair: bool) -> Array:
    """Real numbers as I and Q. Those that make frames only singly are real symbols, as BPSK's may be."""
    if values.shape[-1] == 2 and values.shape[:-1] != (1,):
        return values[..., 0] + 1j * values[..., 1]
    if values.ndim == 2 and len(values) == 2 and values.shape[1] / 2 not in lengths:
        return np.asarray(values[0] + 1j * values[1])
    if 1 in values.shape:
        values = values.ravel()
    if not must_pair and any(values.shape[-1] % (2 * size) == size for size in lengths if size > 0):
        return values
    if values.shape[-1] % 2:
        raise InputError(f"{values.shape[-1]:,} real values are no whole number of pairs of I and Q")
    return values[..., ::2] + 1j * values[..., 1::2]
