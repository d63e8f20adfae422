"""Radford Neal's .pchk: 32-bit integers. A mark, m, n, then −row and its columns from 1, and a closing 0."""

import numpy as np

from decoder_core.base.errors import InputError
from decoder_core.files.formats.request import Request
from decoder_core.sparse.edges import Graph
from decoder_core.sparse.matrices import graph_of_entries

MARK = b"\x80P\0\0"


def read(data: bytes, request: Request) -> Graph:
    if not data.startswith(MARK):
        raise InputError("the file does not start as a .pchk file does")
    if len(data) % 4 or len(data) < 16 or data[-4:] != bytes(4):
        raise InputError("the .pchk file lacks its closing 0; is it cut short?")
    numbers = np.frombuffer(data, "<i4")
    (m, n), body = numbers[1:3].tolist(), numbers[3:-1]
    if m < 0 or n < 1 or (body[:1] > 0).any() or not body.all():
        raise InputError("the .pchk file is damaged: it is not two sizes, then rows with their columns")
    is_column = body > 0
    request.limits.require(bits=n, checks=m, edges=int(np.count_nonzero(is_column)))
    rows = ~body[~is_column][np.cumsum(~is_column, dtype=np.int32)[is_column] - 1]  # ~x is −x − 1
    return graph_of_entries(m, n, rows, body[is_column] - 1, np.ones(len(rows), bool), request.limits)
