"""The codes of Wi-Fi (IEEE 802.11n) and WiMAX (IEEE 802.16e). All have 24 block columns."""

from decoder_core.codes.standards.shifts import tables
from decoder_core.sparse.edges import graph_of_circulants
from decoder_core.sparse.parity_checks import Parts

_WIMAX_TABLE_LIFTING = 96


def wifi(n: int, k: int) -> Parts:
    rows, columns, shifts = tables("wifi")[f"{n}-{k}"].T
    return Parts(*graph_of_circulants(rows, columns, shifts, n // 24))


def wimax(n: int, rate: str, is_alternative: bool = False) -> Parts:
    """Copies of the rate 5/6 table differ in the last row's first shift: 68, or the alternative 50."""
    rows, columns, shifts = tables("wimax")[rate].T.copy()
    if is_alternative:
        shifts[(rows == 3) & (columns == 0)] = 50
    lifting = n // 24
    scaled = shifts % lifting if rate == "2/3a" else shifts * lifting // _WIMAX_TABLE_LIFTING
    return Parts(*graph_of_circulants(rows, columns, scaled, lifting))
