"""The names of the standard codes. In `family-N-K`, N is the bits sent and K the message bits."""

import re
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from decoder_core.base.errors import InputError
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.codes.standards import ccsds, dvbs2, ieee, nr
from decoder_core.codes.standards.segmentation import BASE_GRAPHS, LIFTINGS
from decoder_core.sparse.parity_checks import ParityChecks, Parts

RATE_MATCHED = re.compile(
    r"nr-(?P<sent>N)-(?P<k>N)(?:-bg(?P<bg>N))?(?:-rv(?P<rv>N))?(?:-q(?P<q>N))?".replace(
        "N", "0|[1-9][0-9]{0,17}"
    )
)


class Member(NamedTuple):
    n: int
    m: int
    """The size of H, by which an uploaded matrix finds the few that it might equal."""
    build: Callable[[], Parts]


class Family(NamedTuple):
    name: str
    pattern: str
    description: str
    example: str
    members: dict[str, Member]
    """Empty if there are too many to list."""
    rule: str = "where the bits sent come before the message bits"
    """What to tell someone who got a name wrong."""

    def to_json(self) -> dict[str, Any]:
        labels = {name: getattr(self, name) for name in ("name", "pattern", "description", "example")}
        return labels | {"names": list(self.members)}


_WIFI = {
    f"wifi-{n}-{k}": Member(n, n - k, partial(ieee.wifi, n, k))
    for n in (648, 1296, 1944)
    for k in (n // 2, n * 2 // 3, n * 3 // 4, n * 5 // 6)
}
_WIMAX = {
    f"wimax-{n}-{n * top // bottom}{letter}{ending}": Member(
        n, n // bottom, partial(ieee.wimax, n, f"{top}/{bottom}{letter}", bool(ending))
    )
    for n in range(576, 2305, 96)
    for top, bottom, letters in ((1, 2, [""]), (2, 3, ["a", "b"]), (3, 4, ["a", "b"]), (5, 6, [""]))
    for letter in letters
    for ending in (("", "-alt") if top == 5 else ("",))
}
_CCSDS = {
    f"ccsds-{n}-{k}": Member(n, n - k, partial(ccsds.ccsds, n, k))
    for n, k in ((128, 64), (256, 128), (512, 256), (8176, 7154))
} | {"ccsds-8160-7136": Member(8176, 1022, ccsds.c2_as_sent)}
_AR4JA = {
    f"ar4ja-{k + 2 * size}-{k}": Member(k + 3 * size, 3 * size, partial(ccsds.ar4ja, k + 2 * size, k))
    for k in (1024, 4096, 16384)
    for size in (k // 2, k // 4, k // 8)
}
_NR = {
    f"nr-bg{number}-z{z}": Member(
        graph.columns * z, (graph.columns - graph.message_columns) * z, partial(nr.whole_matrix, number, z)
    )
    for number, graph in BASE_GRAPHS.items()
    for z in LIFTINGS
}

_NR_BLOCKS = Family(
    "nr", "nr-E-K[-bgB][-rvR][-qQ]", "5G NR: a code block of K bits, rate-matched to E", "nr-1000-500", {}
)
_DVB = Family(
    "dvbs2",
    "dvbs2-N-K[-qQ]",
    "DVB-S2 without its outer BCH code; -q3, -q4 or -q5 adds the bit interleaver",
    "dvbs2-64800-32400",
    {f"dvbs2-{n}-{k}": Member(n, n - k, partial(dvbs2.dvbs2, n, k)) for n, k in dvbs2.RATES},
    "with K the bits of the BCH codeword, and Q 3, 4 or 5 (QPSK has no interleaver)",
)
FAMILIES = (
    _NR_BLOCKS,
    Family(
        "nr-bg",
        "nr-bgB-zZ",
        "5G NR: a whole base graph, its first 2Z bits punctured",
        "nr-bg1-z384",
        _NR,
        "with B 1 or 2, and Z = a·2^j up to 384 for a = 2, 3, 5, 7, ..., 15",
    ),
    Family("wifi", "wifi-N-K", "Wi-Fi, IEEE 802.11n", "wifi-1944-972", _WIFI),
    Family("wimax", "wimax-N-K[a|b|-alt]", "WiMAX, IEEE 802.16e", "wimax-576-288", _WIMAX),
    Family(
        "ccsds", "ccsds-N-K", "CCSDS telecommand, and C2 for near-Earth telemetry", "ccsds-128-64", _CCSDS
    ),
    Family("ar4ja", "ar4ja-N-K", "CCSDS deep-space telemetry, punctured", "ar4ja-2048-1024", _AR4JA),
    _DVB,
)
MEMBERS = {name: member for family in FAMILIES for name, member in family.members.items()}


def family_of(name: str) -> Family | None:
    """None unless the name has the form of a standard code's. A 5G size may still be impossible."""
    if name in MEMBERS:
        return next(family for family in FAMILIES if name in family.members)
    if dvbs2.nominal_rate(name):
        return _DVB
    return _NR_BLOCKS if RATE_MATCHED.fullmatch(name) else None


def standard_parts(name: str, limits: SizeLimits = DEFAULT_LIMITS) -> Parts:
    if (match := RATE_MATCHED.fullmatch(name) or dvbs2.NAME.fullmatch(name)) is None:
        return MEMBERS[name].build()
    sizes = {field: int(value) for field, value in match.groupdict().items() if value}
    if match.re is dvbs2.NAME:
        return dvbs2.dvbs2(**sizes)
    limits.require(bits=sizes["sent"])
    try:
        return nr.rate_matched(**sizes)
    except InputError as error:
        raise type(error)(f"{name} is no 5G code: {error.message}") from None


def name_of_matrix(code: ParityChecks) -> str | None:
    """The listed code that has the same H, whatever is sent of it."""
    if ccsds.generator_checks(code) is not None:
        return "ccsds-8160-7136"
    for name, member in MEMBERS.items():
        if (member.n, member.m) == (code.n, code.m):
            parts = member.build()
            if np.array_equal(parts.row_start, code.row_start) and np.array_equal(
                parts.edge_bit, code.edge_bit
            ):
                return name
    return None
