"""Guards around other libraries' readers, which trust their input."""

import os
import re
import subprocess
import sys
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from decoder_core.base.errors import InputError, LimitError, quoted
from decoder_core.base.limits import SizeLimits
from decoder_core.files import converter

MOST_VARIABLES = 1000


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """On a damaged file those readers raise errors of a dozen kinds. All are the file's fault."""
    try:
        yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"not a readable {kind} file: {quoted(str(error), 120)}") from None


def inflate(data: bytes | memoryview, limits: SizeLimits, spent: int = 0) -> bytes:
    """Unpack one zlib or gzip stream, to no more than the limit leaves after `spent` bytes."""
    unpacker = zlib.decompressobj(wbits=zlib.MAX_WBITS | 32)
    room = max(limits.max_bytes - spent, 0)
    with reading("compressed"):
        unpacked = unpacker.decompress(data, room + 1)
    if len(unpacked) > room:
        raise _too_large(limits)
    if not unpacker.eof or unpacker.unused_data.strip(b"\0"):
        raise InputError("the compressed data is cut short, or more follows it")
    return unpacked


def converted(kind: str, data: bytes, limits: SizeLimits) -> bytes:
    """What `converter` makes of a file, in a process of its own."""
    command = [sys.executable, "-P", converter.__file__, kind, str(limits.max_bytes)]
    environment = os.environ | {
        "OPENBLAS_NUM_THREADS": "1",
        "HDF5_PLUGIN_PRELOAD": "::",
        "RUST_BACKTRACE": "0",
    }
    seconds = min(45 + len(data) // 2**15, 120)
    try:
        run = subprocess.run(command, input=data, capture_output=True, env=environment, timeout=seconds)
    except subprocess.TimeoutExpired:
        raise InputError(f"the {kind} file was not read after {seconds} s; is it damaged?") from None
    if run.returncode == converter.TOO_LARGE or re.search(
        rb"memory allocation of|limit exceeded", run.stderr
    ):
        raise _too_large(limits)
    if run.returncode:
        reason = run.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"not a readable {kind} file: {quoted(reason or 'it is damaged', 120)}")
    return run.stdout


def _too_large(limits: SizeLimits) -> LimitError:
    return LimitError(f"once unpacked, the file is over the limit max_bytes = {limits.max_bytes:,}")


def checked_sparse(matrix: Any) -> Any:
    """The matrix as coordinates. SciPy's conversions follow index pointers without looking at them."""
    if matrix.ndim != 2 or matrix.dtype.kind not in "biuf":
        raise InputError("the sparse matrix must have two dimensions and real entries")
    if matrix.format == "dia":
        if np.abs(matrix.offsets.astype(float)).max(initial=0) > max(matrix.shape):
            raise InputError("the sparse matrix has a diagonal outside it")
    elif matrix.format != "coo":
        pointers = matrix.indptr
        if pointers[0] != 0 or (pointers[1:] < pointers[:-1]).any() or pointers[-1] > len(matrix.indices):
            raise InputError("the sparse matrix's index pointers are out of order")
        matrix.check_format(full_check=True)
    return matrix.tocoo()
