"""The decoders that a simulation compares: lists of values for their options, and a user's own functions."""

import math
import threading
from collections.abc import Callable, Mapping, Sequence
from itertools import product
from typing import Annotated, Any, Self

from pydantic import Field, PrivateAttr, model_serializer

from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.base.describing import is_numeric, members
from decoder_core.base.errors import InputError
from decoder_core.base.options import FIXED_POINT_OPTIONS, DecoderOptions, StopRule, as_list

MOST_DECODERS = 100
_CALLING = threading.RLock()
"""A user's function need not be safe for threads."""


NUMERIC = [
    name for name, field in DecoderOptions.model_fields.items() if is_numeric(members(field.annotation))
]
"""The options that may be lists."""


class OwnDecoder(DecoderOptions):
    """A Python function in the place of a decoder. A report holds only its name."""

    function: Annotated[str, Field(max_length=200)]
    """Its name."""
    stop: StopRule = "codeword"
    """It tells nothing of consistency."""
    _call: Callable[[Any], Any] | None = PrivateAttr(None)

    @classmethod
    def of(cls, call: Callable[[Any], Any]) -> Self:
        named = getattr(call, "func", call)  # As in a `partial`.
        decoder = cls(function=str(getattr(named, "__name__", type(named).__name__))[:200])
        decoder._call = call
        return decoder

    @model_serializer
    def _by_name(self) -> dict[str, str]:
        return {"function": self.function}

    def run(self, llr: Any) -> Any:
        assert self._call
        with _CALLING:
            return self._call(llr)


def variants(decoder: Any) -> list[Any]:
    """A decoder for each combination of the values that are listed. Each stops at a codeword by default."""
    if callable(decoder):
        return [OwnDecoder.of(decoder)]
    if not isinstance(decoder, Mapping):
        return [decoder]
    given = {name: decoder[name] for name in NUMERIC if name in decoder}
    lists = {name: value if isinstance(value, range) else as_list(value) for name, value in given.items()}
    for name, values in lists.items():
        if not values:
            raise InputError("must have at least one value", (name,))
    if (count := math.prod(map(len, lists.values()))) > MOST_DECODERS:
        longest = max(lists, key=lambda name: len(lists[name]))
        raise InputError(
            f"would make {count:,} decoders, and a run compares at most {MOST_DECODERS}", (longest,)
        )
    return [
        {"stop": "codeword", **decoder, **dict(zip(lists, row, strict=True))}
        for row in product(*lists.values())
    ]


def sharing(shared: Mapping[str, Any], decoders: Sequence[Any]) -> list[Any]:
    """Each decoder with the shared options that it does not set. A number goes only to those that take it."""
    owns = [own.model_dump(exclude_unset=True) if type(own) is DecoderOptions else own for own in decoders]
    merged = [{**shared, **own} if isinstance(own, Mapping) else own for own in owns]
    for name in shared.keys() & NUMERIC:
        heirs = [
            whole
            for whole, own in zip(merged, owns, strict=True)
            if isinstance(own, Mapping) and name not in own
        ]
        refusing = [decoder for decoder in heirs if not _takes(decoder, name)]
        if name == "beta" or len(refusing) < len(heirs):  # Otherwise the refusal is for the user to see.
            for decoder in refusing:
                del decoder[name]
    return merged


def _takes(decoder: Mapping[str, Any], name: str) -> bool:
    if name in FIXED_POINT_OPTIONS:
        return decoder.get("precision") == "fixed"
    takers = [algorithm for algorithm, traits in ALGORITHMS.items() if name in traits.takes]
    return not takers or decoder.get("algorithm", "wms") in takers
