"""The text that Octave's `save` writes: for each variable, lines such as "# rows: 3", then its numbers."""

import math
import re
from itertools import islice
from typing import Any

import numpy as np

from decoder_core.base.errors import InputError
from decoder_core.base.exact import refuse_rounded_integers
from decoder_core.base.limits import SizeLimits
from decoder_core.files.foreign import MOST_VARIABLES
from decoder_core.files.layout import Layout
from decoder_core.files.parsing import parse_rows, require_room
from decoder_core.files.table import Table
from decoder_core.files.text import without_comments

_VARIABLE = re.compile(rb"[#%] name: *(\S+)\s+[#%] type: *(?:global )?([^\n]*)")
_REAL_MATRIX = re.compile(rb"(sparse )?(bool |float |u?int\d+ )?matrix\s*")


def is_octave(text: bytes) -> bool:
    return _VARIABLE.search(text, 0, 4096) is not None


def load_octave(text: bytes, limits: SizeLimits) -> dict[str, Any]:
    """The real matrices by name. One that cannot be read is an `InputError`, raised if it is chosen."""
    require_room(text, limits)
    heads = list(islice(_VARIABLE.finditer(text), MOST_VARIABLES + 1))
    if len(heads) > MOST_VARIABLES:
        raise InputError(f"the file holds more than {MOST_VARIABLES} variables")
    variables: dict[str, Any] = {}
    line, counted = 1, 0
    for index, head in enumerate(heads):
        line, counted = line + text.count(b"\n", counted, head.start()), head.start()
        if kind := _REAL_MATRIX.fullmatch(head[2]):
            name = head[1].decode(errors="replace")
            name += f"@{line}" if name in variables else ""  # the fields of structures can share a name
            block = text[head.start() : heads[index + 1].start() if index + 1 < len(heads) else len(text)]
            try:
                variables[name] = _matrix(block, line, bool(kind[1]), limits)
            except InputError as error:
                variables[name] = error
    return variables


def _matrix(block: bytes, line: int, is_sparse: bool, limits: SizeLimits) -> Any:
    sizes = {key: int(size) for key, size in re.findall(rb"[#%] (\w+): *(\d{1,18})\s", block[:1024] + b"\n")}
    table = parse_rows(Layout(without_comments(block), b"\n", []), whole=False, first_line=line)
    if np.abs(table.values).max() >= 2.0**53:
        refuse_rounded_integers(without_comments(block))
    if table.widths[0] <= 3 and sizes.get(b"ndims") == table.widths[0] and not is_sparse:
        shape = [int(size) for size in np.clip(table.row(0), 0, 2**31)]
        return _counted(table.rows(1), *shape).values.reshape(shape, order="F")
    if not {b"rows", b"columns"} <= sizes.keys():
        raise InputError(f"line {line}: the variable does not give its rows and columns")
    m, n = sizes[b"rows"], sizes[b"columns"]
    if not is_sparse:
        return _counted(table, m, n).matrix().reshape(m, n)

    from scipy.sparse import coo_array

    limits.require(bits=n, checks=m)
    entries = _counted(table, sizes.get(b"nnz", len(table)), 3).values.reshape(-1, 3)
    wrong = (entries < 1) | (entries > (m, n, 0)) | (entries != np.rint(entries))
    table.refuse((wrong & (True, True, False)).ravel(), f"is not a row or column of a {m} × {n} matrix")
    rows, columns = entries[:, :2].T.astype(np.int64) - 1
    return coo_array((entries[:, 2], (rows, columns)), shape=(m, n))


def _counted(table: Table, *shape: int) -> Table:
    declared = math.prod(shape)
    if len(table.values) < declared:
        raise table.cut_short(f"after {len(table.values):,} of the variable's {declared:,} numbers")
    if len(table.values) > declared:
        raise table.fault(declared, f"more numbers than the {declared:,} that the variable declares")
    return table
