"""A 5G transport block's sizes, from its modulation and coding scheme (3GPP TS 38.214 §5.1.3).

The tables were compared with those in github.com/NVlabs/sionna (Apache-2.0).
"""

import math
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.base.errors import InputError
from decoder_core.base.options import Options, Whole
from decoder_core.codes.standards.segmentation import LargestSize, Layers, Segmentation

_RATES: dict[int, dict[int, tuple[float, ...]]] = {
    1: {
        2: (120, 157, 193, 251, 308, 379, 449, 526, 602, 679),
        4: (340, 378, 434, 490, 553, 616, 658),
        6: (438, 466, 517, 567, 616, 666, 719, 772, 822, 873, 910, 948),
    },
    2: {
        2: (120, 193, 308, 449, 602),
        4: (378, 434, 490, 553, 616, 658),
        6: (466, 517, 567, 616, 666, 719, 772, 822, 873),
        8: (682.5, 711, 754, 797, 841, 885, 916.5, 948),
    },
    3: {
        2: (30, 40, 50, 64, 78, 99, 120, 157, 193, 251, 308, 379, 449, 526, 602),
        4: (340, 378, 434, 490, 553, 616),
        6: (438, 466, 517, 567, 616, 666, 719, 772),
    },
}
"""Tables 5.1.3.1-1 to -3: for each Q, the rates in 1024ths. The MCS counts through them."""
_SCHEMES = {table: [(q, rate / 1024) for q in by_q for rate in by_q[q]] for table, by_q in _RATES.items()}
_SMALL_SIZES = (
    *range(24, 192, 8), *range(192, 384, 16), *range(384, 576, 24), *range(576, 768, 32),
    *range(768, 929, 40), 984, 1032, 1064, *range(1128, 1352, 32), *range(1352, 1929, 64),
    *range(2024, 2281, 64), *range(2408, 2857, 64), 2976, 3104, *range(3240, 3753, 128), 3824,
)  # fmt: skip
"""Table 5.1.3.2-1."""
_MOST_COUNTED_SYMBOLS = 156


class Allocation(Options):
    """What a scheduler grants, from which a transport block's sizes follow."""

    mcs: Whole
    """The index of the modulation and coding scheme: from 0 to 28, or to 27 in table 2."""
    table: Whole = 1
    """The MCS table of TS 38.214 §5.1.3.1: 1 goes up to 64-QAM, 2 to 256-QAM, and 3 has the low rates."""
    prbs: Annotated[Whole, Field(ge=1, le=275)]
    """The physical resource blocks, from 1 to 275."""
    symbols_per_prb: Annotated[Whole, Field(ge=1, le=168)]
    """The resource elements that carry data in each, of its 12 × 14. At most 156 count towards the size."""
    layers: Layers = 1
    tbs_lbrm: LargestSize = None

    @model_validator(mode="after")
    def _require_scheme(self) -> Self:
        if self.table not in _SCHEMES:
            raise InputError("the MCS table is 1, 2 or 3", ("table",))
        if not 0 <= self.mcs < (count := len(_SCHEMES[self.table])):
            raise InputError(
                f"table {self.table} gives a size for MCS 0 to {count - 1}. {count} to 31 are reserved for "
                "retransmissions, which keep the first block and change only its bits and bits_per_symbol",
                ("mcs",),
            )
        return self

    @property
    def segmentation(self) -> Segmentation:
        q, rate = _SCHEMES[self.table][self.mcs]
        step = self.prbs * q * self.layers
        size = _size(min(self.symbols_per_prb, _MOST_COUNTED_SYMBOLS) * step * rate, rate)
        sizes = {"size": size, "bits": self.symbols_per_prb * step, "rate": rate, "bits_per_symbol": q}
        return Segmentation.parse(sizes | {"layers": self.layers, "tbs_lbrm": self.tbs_lbrm})


def _size(information: float, rate: float) -> int:
    """§5.1.3.2, from N_info. The rates are binary fractions, so nothing here is rounded by accident."""
    if information <= _SMALL_SIZES[-1]:
        step = 1 << max(3, int(information).bit_length() - 7)
        return next(size for size in _SMALL_SIZES if size >= information // step * step)
    step = 1 << int(information - 24).bit_length() - 6
    with_crc = max(3840, step * math.floor((information - 24) / step + 0.5)) + 24
    count = (
        math.ceil(with_crc / 3816) if rate <= 0.25 else 1 if with_crc <= 8448 else math.ceil(with_crc / 8424)
    )
    return 8 * count * math.ceil(with_crc / (8 * count)) - 24


def sizes_of(fields: Any) -> Segmentation:
    """From the fields of either `Segmentation` or `Allocation`."""
    if isinstance(fields, Mapping) and fields.keys() & {"mcs", "table", "prbs", "symbols_per_prb"}:
        return Allocation.parse(fields).segmentation
    return Segmentation.parse(fields)


Block = Annotated[Segmentation, BeforeValidator(sizes_of, json_schema_input_type=Segmentation | Allocation)]
BLOCK_FIELDS = list(Segmentation.model_fields | Allocation.model_fields)
