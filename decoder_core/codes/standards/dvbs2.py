"""The LDPC codes of DVB-S2 and their bit interleaver (ETSI EN 302 307-1, §5.3.2 and §5.3.3)."""

import re

import numpy as np

from decoder_core.codes.standards.shifts import tables
from decoder_core.sparse.edges import graph_of_pairs
from decoder_core.sparse.parity_checks import Parts

LIFTING = 360
_LONG = (16200, 21600, 25920, 32400, 38880, 43200, 48600, 51840, 54000, 57600, 58320)
_SHORT = (3240, 5400, 6480, 7200, 9720, 10800, 11880, 12600, 13320, 14400)
_LABELS = ("1/4", "1/3", "2/5", "1/2", "3/5", "2/3", "3/4", "4/5", "5/6", "8/9", "9/10")
RATES = {
    (n, k): rate
    for n, sizes in ((64800, _LONG), (16200, _SHORT))
    for k, rate in zip(sizes, _LABELS, strict=False)
}
"""The rate that the standard calls each (N, K) by. Five of the short codes have a lower one."""
NAME = re.compile(r"dvbs2-(?P<n>64800|16200)-(?P<k>[1-9][0-9]{3,4})(?:-q(?P<q>[345]))?")


def nominal_rate(name: str | None) -> str | None:
    """Such as "3/4", which chooses the ratios of the APSK rings. None unless `name` is a DVB-S2 code's."""
    sizes = NAME.fullmatch(name or "")
    return RATES.get((int(sizes["n"]), int(sizes["k"]))) if sizes else None


def dvbs2(n: int, k: int, q: int | None = None) -> Parts:
    """The message comes first, and check j holds parity bits j − 1 and j. `q` is the bits of a symbol."""
    m = n - k
    block_rows, block_columns, shifts = tables("dvbs2")[f"{n}-{k}"].T[..., None]
    inside, checks = np.arange(LIFTING), np.arange(m)
    rows = block_rows + m // LIFTING * inside
    columns = block_columns * LIFTING + (inside + shifts) % LIFTING
    graph = graph_of_pairs(
        m,
        n,
        np.concatenate((rows.ravel(), checks, checks[1:])),
        np.concatenate((columns.ravel(), k + checks, k + checks[:-1])),
    )
    if q is None:
        return Parts(*graph)
    written = np.arange(n).reshape(q, -1)
    is_read_backwards = q == 3 and RATES[n, k] == "3/5"
    return Parts(*graph, sent_order=(written[::-1] if is_read_backwards else written).T.ravel())
