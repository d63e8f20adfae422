"""Decode LDPC codes, and prove when the word is the maximum-likelihood one."""

from importlib import import_module
from typing import TYPE_CHECKING

_MODULE_OF = {
    "Code": "codes.code",
    "DecodeResult": "decoding.result",
    "Decoder": "decoding.api",
    "InputError": "base.errors",
    "LimitError": "base.errors",
    "Report": "simulation.report",
    "TransportBlock": "decoding.transport_block",
    "decode": "decoding.api",
    "demap": "simulation.modulation",
    "modulate": "simulation.modulation",
    "simulate": "simulation.local",
    "verify": "decoding.api",
}

if TYPE_CHECKING:
    from decoder_core.base.errors import InputError as InputError
    from decoder_core.base.errors import LimitError as LimitError
    from decoder_core.codes.code import Code as Code
    from decoder_core.decoding.api import Decoder as Decoder
    from decoder_core.decoding.api import decode as decode
    from decoder_core.decoding.api import verify as verify
    from decoder_core.decoding.result import DecodeResult as DecodeResult
    from decoder_core.decoding.transport_block import TransportBlock as TransportBlock
    from decoder_core.simulation.local import simulate as simulate
    from decoder_core.simulation.modulation import demap as demap
    from decoder_core.simulation.modulation import modulate as modulate
    from decoder_core.simulation.report import Report as Report
else:
    __all__ = list(_MODULE_OF)

    def __getattr__(name: str) -> object:
        """Each name loads on first use, so that --help can read the options without waiting for numba."""
        if name not in _MODULE_OF:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module(f"{__name__}.{_MODULE_OF[name]}"), name)
        return globals()[name]

    def __dir__() -> list[str]:
        return sorted({*globals(), *_MODULE_OF})
