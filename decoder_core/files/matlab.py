"""MATLAB's .mat files, versions 5 to 7.3.

SciPy's reader crashes or allocates on what a damaged file declares, so every tag would have to be checked
first. A checked tag is all that NumPy needs to view the numbers.
"""

import math
import struct
from collections.abc import Iterator
from itertools import islice
from typing import Any

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.cells import sheet_of
from decoder_core.files.foreign import MOST_VARIABLES, checked_sparse, converted, inflate, reading

_HEADER_BYTES = 128
_MATRIX, _COMPRESSED = 14, 15
_TYPES = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_TYPES |= {16: "u1", 17: "u2", 18: "u4"}  # UTF-8, UTF-16 and UTF-32
_CELL, _STRUCTURE, _TEXT, _SPARSE, _DENSE = 1, 2, 4, 5, range(6, 16)
_LOGICAL_FLAG, _COMPLEX_FLAG = 0x200, 0x800
_DEEPEST, _MOST_PARTS = 16, 200_000


def load_mat(data: bytes, limits: SizeLimits) -> dict[str, Any]:
    """The matrices, dense or sparse, by names such as H, code.H and codes{2}."""
    if data.startswith(b"\x89HDF") or data[512:516] == b"\x89HDF":
        data = converted("MATLAB 7.3", data, limits)
    order = {b"\0\1IM": "<", b"\1\0MI": ">"}.get(data[124:_HEADER_BYTES])
    if order is None:
        raise InputError("this is not a whole .mat file of a version from 5 to 7.3")
    parser, unpacked = _Parser(order, limits), 0
    variables: dict[str, Any] = {}
    with reading(".mat"):
        for count, (kind, body) in enumerate(parser.elements(memoryview(data)[_HEADER_BYTES:])):
            if count == MOST_VARIABLES:
                raise InputError(f"the file holds more than {MOST_VARIABLES} variables")
            if kind == _COMPRESSED:
                kind, body = next(parser.elements(memoryview(inflate(body, limits, unpacked))))
                unpacked += len(body)
            name, value = parser.variable(body, 0) if kind == _MATRIX else ("", None)
            if name:
                variables.update(_matrices(name, value))
    return variables


def _matrices(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if isinstance(value, dict):
        for field, inner in value.items():
            yield from _matrices(name + field, inner)
    elif value is not None and not isinstance(value, str):
        yield name, value


class _Parser:
    def __init__(self, order: str, limits: SizeLimits) -> None:
        self._order, self._limits, self._parts_left = order, limits, _MOST_PARTS

    def elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        """The type and the content of each tagged element."""
        offset = 0
        while offset < len(data):
            kind, size = struct.unpack_from(self._order + "II", data, offset)
            start, step = offset + 8, 8 + (size if kind == _COMPRESSED else -(-size // 8) * 8)
            if kind >> 16:  # a small element, which shares eight bytes with its tag
                kind, size, start, step = kind & 0xFFFF, kind >> 16, offset + 4, 8
            if start + size > min(len(data), offset + step):
                raise InputError(f"the .mat file declares an element of {size:,} bytes, but is cut short")
            yield kind, data[start : start + size]
            offset += step

    def variable(self, body: memoryview, depth: int) -> tuple[str, Any]:
        """A name and a matrix, text, a sheet, or more of those by the ends of their names. Otherwise None."""
        self._parts_left -= 1
        if not body:
            return "", np.zeros((0, 0))
        parts = self.elements(body)
        flags = int(self._numbers(next(parts))[0])
        kind = flags & 0xFF
        if kind not in (_DENSE if flags & _COMPLEX_FLAG else (_CELL, _STRUCTURE, _TEXT, _SPARSE, *_DENSE)):
            return "", None
        shape, name = self._numbers(next(parts))[:32].tolist(), bytes(next(parts)[1]).decode("latin-1")
        if min(shape) < 0:
            raise InputError("a variable in the .mat file has a negative size")
        if kind == _SPARSE:
            return name, self._sparse(parts, shape, flags)
        if kind in (_CELL, _STRUCTURE):
            return name, self._container(parts, shape, kind, depth) if depth < _DEEPEST else None
        values = self._numbers(next(parts, (2, body[:0])))
        if kind == _TEXT:
            return name, "".join(map(chr, values[:100].clip(32, 127))) + "…" * (len(values) > 100)
        if math.prod(shape) > len(values):
            raise InputError("a variable in the .mat file declares more entries than it holds")
        if flags & _COMPLEX_FLAG:
            self._limits.require(unpacked_bytes=16 * len(values))
            values = values + 1j * self._numbers(next(parts))
        return name, values.reshape(shape, order="F")

    def _numbers(self, element: tuple[int, memoryview]) -> Array:
        kind, content = element
        if kind not in _TYPES:
            raise InputError("a variable in the .mat file is damaged: its parts are not those of a matrix")
        return np.require(np.frombuffer(content, self._order + _TYPES[kind]), _TYPES[kind], "A")

    def _sparse(self, parts: Iterator[tuple[int, memoryview]], shape: list[int], flags: int) -> Any:
        from scipy.sparse import csc_array

        m, n = shape
        self._limits.require(checks=m, bits=n)
        rows, starts = self._numbers(next(parts)), self._numbers(next(parts))
        (kind, content), count = next(parts), int(starts[n])
        # MATLAB writes a byte for each logical value, whatever the tag says.
        values = self._numbers((2 if flags & _LOGICAL_FLAG and len(content) <= len(rows) else kind, content))
        if rows.dtype.kind == "f" or starts.dtype.kind == "f":
            raise InputError("a sparse matrix in the .mat file has indices that are not whole numbers")
        return checked_sparse(csc_array((values[:count], rows[:count], starts[: n + 1]), shape=(m, n)))

    def _container(
        self, parts: Iterator[tuple[int, memoryview]], shape: list[int], kind: int, depth: int
    ) -> Any:
        count, fields = math.prod(shape), [""]
        if kind == _STRUCTURE:
            width = int(self._numbers(next(parts))[0])
            names = np.frombuffer(next(parts)[1], f"S{width}")[: self._parts_left + 1].tolist()
            fields = ["." + name.split(b"\0")[0].decode("latin-1") for name in names]
        if count * len(fields) > self._parts_left:
            return InputError(f"the cells and structures of the file have over {_MOST_PARTS:,} parts")
        values = [self.variable(body, depth + 1)[1] for _, body in islice(parts, count * len(fields))]
        if kind == _CELL and len(shape) == 2 and len(values) == count > 1 and all(map(_is_list, values)):
            cells = [value if isinstance(value, str) else value.ravel().tolist() for value in values]
            if min(shape) > 1:
                return sheet_of([cells[row :: shape[0]] for row in range(shape[0])])
            if not any(isinstance(cell, str) for cell in cells):
                return sheet_of(cells)
        index = "{{{}}}" if kind == _CELL else "({})" if count > 1 else ""
        ends = (
            index.format(number + 1) + field for number in range(count if fields else 0) for field in fields
        )
        return dict(zip(ends, values, strict=True))


def _is_list(value: Any) -> bool:
    """Cells of these make a table: a shift or two in each, or the bits of a check in each."""
    is_real = isinstance(value, np.ndarray) and value.dtype.kind != "c"
    return isinstance(value, str) or (is_real and value.size in (0, *value.shape))
