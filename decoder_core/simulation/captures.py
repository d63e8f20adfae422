"""Tell from a request's options whether its file holds complex symbols."""

from collections.abc import Mapping
from typing import Any

from decoder_core.base.errors import InputError
from decoder_core.simulation.symbol_options import DemapOptions


def capture_options(stated: Mapping[str, Any]) -> DemapOptions | None:
    """`stated` are those of the `DemapOptions` that were given. None means a file of LLRs."""
    if stated and not stated.keys() & {"modulation", "constellation"}:
        raise InputError("applies to complex symbols; pass modulation", tuple(stated)[:1])
    return DemapOptions.parse(stated) if stated else None
