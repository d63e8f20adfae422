"""A program that rewrites a workbook as text, or a MATLAB 7.3 file as version 5: converter.py KIND MAX_BYTES.

The libraries for both trust their input: a small file can make them crash, or ask for any amount of memory.
So they run in this process, with its own limit on memory. It imports nothing of ours, to start quickly.
"""

import io
import json
import re
import sys
import zipfile
from contextlib import suppress
from typing import Any

TOO_LARGE = 3
"""The exit status for a file that unpacks to more than MAX_BYTES."""

_FAILED_CELLS = (
    # .xlsx: an error, then a formula that has no value and is not said to give text
    (rb'(<(?:\w+:)?c\b[^<>]*? t=)"e"', rb'\1"str"'),
    (
        rb'<((?:\w+:)?)c\b(?![^<>]* t="str")[^<>]*>\s*<\1f\b(?:[^<>]*/>|[^<]*</\1f>)'
        rb"\s*(?:<\1v\s*/>|<\1v>\s*</\1v>)?\s*</\1c>",
        rb'<\1c t="str"><\1v>#FORMULA!</\1v></\1c>',
    ),
    # .ods: the same two
    (
        rb'<table:table-cell(?=[^<>]*value-type="error"|[^<>]* table:formula=)'
        rb'(?![^<>]* office:value-type=(?![^<>]*"error"|[^<>]*>\s*<text:p>(?:#|Err:)))[^<>]*?(/?)>',
        rb'<table:table-cell office:value-type="string" office:string-value="#ERROR!"\1>',
    ),
)
_XLS_RECORDS = re.compile(
    rb"(?s)\x09\x08\x10\0\0\x06[\x10\x20\x40]\0"  # the start of a sheet
    rb"|\x05\x02\x08\0(..).\0...\x01"  # an error
    rb"|\x06\0.[\0-\x20](..).\0..[\x02\x03]\0.\0\0\0\xff\xff"  # a formula with an error, or with nothing
)


class Room:
    def __init__(self, size: int) -> None:
        self._left = size

    def take(self, size: int) -> None:
        self._left -= size
        if self._left < 0:
            raise MemoryError


def sheets_as_text(data: bytes, room: Room) -> bytes:
    """JSON with each sheet as lines of cells between semicolons. A row keeps its number."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    is_zipped = data.startswith(b"PK")
    workbook, texts = (
        CalamineWorkbook.from_filelike(_with_failures_shown(data) if is_zipped else io.BytesIO(data)),
        {},
    )
    failures = {} if is_zipped else _failures_of_xls(data)
    for number, about in enumerate(workbook.sheets_metadata):
        if about.typ == SheetTypeEnum.WorkSheet and (sheet := workbook.get_sheet_by_name(about.name)).start:
            room.take(8 * sheet.height * sheet.width + sheet.start[0])
            lines = [";".join(map(_cell_as_text, row)) for row in sheet.to_python()]
            for row in failures.get(number, ()):
                index = min(max(row - sheet.start[0], 0), len(lines) - 1)
                lines[index] = "#ERROR!"
            room.take(sum(map(len, lines)))
            texts[about.name] = [sheet.height, sheet.width, "\n" * sheet.start[0] + "\n".join(lines)]
    return json.dumps(texts).encode()


def _with_failures_shown(data: bytes) -> io.BytesIO:
    """The library reads an error cell, or a formula with no saved value, as empty. As text it is refused."""
    with zipfile.ZipFile(io.BytesIO(data)) as given, zipfile.ZipFile(stream := io.BytesIO(), "w") as changed:
        for name in given.namelist():
            content = given.read(name)
            if name.startswith("xl/worksheets/") or name == "content.xml":
                for pattern, shown in _FAILED_CELLS:
                    content = re.sub(pattern, shown, content)
            changed.writestr(name, content)
    stream.seek(0)
    return stream


def _failures_of_xls(data: bytes) -> dict[int, set[int]]:
    """The rows of each sheet that have such a cell, from the records that start a sheet or hold the cell."""
    failures: dict[int, set[int]] = {}
    sheet = -1
    for record in _XLS_RECORDS.finditer(data):
        if record.lastindex:
            failures.setdefault(sheet, set()).add(int.from_bytes(record[record.lastindex], "little"))
        else:
            sheet += 1
    return failures


def _cell_as_text(cell: Any) -> str:
    if isinstance(cell, int | float):
        return repr(cell + 0).removesuffix(".0")
    return " ".join(str(cell).replace(";", ", ").split())


def hdf5_as_mat(data: bytes, room: Room) -> bytes:
    import h5py
    from scipy.io import savemat

    with h5py.File(io.BytesIO(data)) as file:
        variables = _members(file, room)
    stream: Any = io.BytesIO()
    savemat(stream, variables, long_field_names=True)
    return bytes(stream.getvalue())


def _members(group: Any, room: Room) -> dict[str, Any]:
    return {name: _value(_member(group, name), room) for name in group if not name.startswith("#")}


def _member(group: Any, name: str) -> Any:
    import h5py

    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError("it links to other data")
    return group[name]


def _value(node: Any, room: Room) -> Any:
    """Empty for what is no number, text, cell or structure."""
    import numpy as np
    from scipy.sparse import csc_array

    room.take(256)
    kind = node.attrs.get("MATLAB_class", b"")
    kind = kind.decode() if isinstance(kind, bytes) else kind
    if "MATLAB_sparse" in node.attrs:
        values, rows, starts = (
            _array(_member(node, name), room).ravel() if name in node else np.zeros(0, int)
            for name in ("data", "ir", "jc")
        )
        if values.dtype.kind not in "biuf":
            return []
        matrix = csc_array((values, rows, starts), (int(node.attrs["MATLAB_sparse"]), len(starts) - 1))
        matrix.check_format(full_check=True)
        return matrix
    if not hasattr(node, "dtype"):
        return _members(node, room) or []
    if node.attrs.get("MATLAB_empty") or "MATLAB_object_decode" in node.attrs:
        return []
    array = _array(node, room)
    if array.dtype == object:  # references to the cells, or to one field of each structure
        return np.frompyfunc(lambda reference: _value(node.file[reference], room), 1, 1)(array)
    if not kind:
        raise ValueError("it is HDF5, but not as MATLAB writes it")
    if kind == "char":
        return "".join(map(chr, array.ravel()))
    if array.dtype.names == ("real", "imag"):
        return array["real"] + 1j * array["imag"]
    return array if array.dtype.kind in "biufc" else []


def _array(dataset: Any, room: Room) -> Any:
    if dataset.external or dataset.is_virtual:
        raise ValueError("it links to other data")
    if dataset.dtype.kind == "f" and dataset.dtype.itemsize > 8:
        raise ValueError("it holds values that float64 would round")
    room.take(dataset.size * dataset.dtype.itemsize)
    return dataset[...].T  # MATLAB stores by columns


def main(kind: str, max_bytes: int) -> None:
    with suppress(ImportError, ValueError):  # Not every system has this limit.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_DATA, (2**28 + 4 * max_bytes,) * 2)
    convert = sheets_as_text if kind == "workbook" else hdf5_as_mat
    try:
        sys.stdout.buffer.write(convert(sys.stdin.buffer.read(), Room(max_bytes)))
    except MemoryError:
        sys.exit(TOO_LARGE)
    except BaseException as error:  # A panic in Rust is no Exception.
        sys.exit(str(error))


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
