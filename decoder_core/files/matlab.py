"""MATLAB's .mat files, versions 5 to 7.

SciPy reads them, but it crashes or allocates on what a damaged file declares. So it is handed one numeric
variable at a time, unpacked, and only after each of its tags has been checked.
"""

import io
import math
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any

from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.foreign import MOST_VARIABLES, checked_sparse, inflate, reading

_HEADER_BYTES = 128
_INT8, _INT32, _UINT32, _MATRIX, _COMPRESSED = 1, 5, 6, 14, 15
_NUMBER_TYPES = (1, 2, 3, 4, 5, 6, 7, 9, 12, 13)
_SPARSE_CLASS, _DENSE_CLASSES, _COMPLEX_FLAG = 5, range(6, 16), 0x800


def load_mat(data: bytes, limits: SizeLimits) -> dict[str, Any]:
    """The real matrices, dense or sparse, by name."""
    from scipy.io import loadmat

    order = {b"\0\1IM": "<", b"\1\0MI": ">"}.get(data[124:_HEADER_BYTES])
    if order is None:
        raise InputError("only .mat files of versions 5 to 7 can be read; in MATLAB, use save(..., '-v7')")
    variables: dict[str, Any] = {}
    unpacked = 0
    with reading(".mat"):
        for count, (kind, body) in enumerate(_elements(memoryview(data)[_HEADER_BYTES:], order)):
            if count == MOST_VARIABLES:
                raise InputError(f"the file holds more than {MOST_VARIABLES} variables")
            if kind == _COMPRESSED:
                kind, body = next(_elements(memoryview(inflate(body, limits, unpacked)), order))
                unpacked += len(body)
            if kind == _MATRIX and (name := _checked_name(body, order, limits)):
                tag = struct.pack(order + "II", _MATRIX, len(body))
                alone: Any = io.BytesIO(b"".join((b"MATLAB".ljust(124), data[124:_HEADER_BYTES], tag, body)))
                value = loadmat(alone, spmatrix=False)[name]
                variables[name] = checked_sparse(value) if hasattr(value, "tocoo") else value
    return variables


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the content of each tagged element."""
    offset = 0
    while offset < len(data):
        kind, size = struct.unpack_from(order + "II", data, offset)
        start, step = offset + 8, 8 + (size if kind == _COMPRESSED else -(-size // 8) * 8)
        if kind >> 16:  # a small element, which shares eight bytes with its tag
            kind, size, start, step = kind & 0xFFFF, kind >> 16, offset + 4, 8
        if start + size > min(len(data), offset + step):
            raise InputError(f"the .mat file declares an element of {size:,} bytes, but is cut short")
        yield kind, data[start : start + size]
        offset += step


def _checked_name(body: memoryview, order: str, limits: SizeLimits) -> str | None:
    """The name of a variable that is safe to read, or None for text, cells, structures and the like."""
    if not body:
        return None
    parts = list(islice(_elements(body, order), 7))
    kinds = [kind for kind, _ in parts]
    flags, _ = struct.unpack(order + "II", parts[0][1])
    is_sparse = flags & 0xFF == _SPARSE_CLASS
    if flags & _COMPLEX_FLAG or not (is_sparse or flags & 0xFF in _DENSE_CLASSES):
        return None
    if (
        kinds[:3] != [_UINT32, _INT32, _INT8]
        or len(parts) != (6 if is_sparse else 4)
        or any(kind not in _NUMBER_TYPES for kind in kinds)
        or not 8 <= len(parts[1][1]) <= (8 if is_sparse else 128)
    ):
        raise InputError("a variable in the .mat file is damaged: its parts are not those of a matrix")
    shape = [size for (size,) in struct.iter_unpack(order + "I", parts[1][1])]
    if is_sparse:
        limits.require(checks=shape[0], bits=shape[1])
    elif math.prod(shape) > len(parts[3][1]):
        raise InputError("a variable in the .mat file declares more entries than it holds")
    return bytes(parts[2][1]).decode("latin-1")
