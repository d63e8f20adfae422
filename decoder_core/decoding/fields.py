"""The one list of a result's fields. JSON, arrays, OpenAPI and help() are all made from it."""

import textwrap
from collections.abc import Callable
from dataclasses import dataclass
from operator import methodcaller
from typing import Annotated, Any, Generic, Literal, TypeVar

import numpy as np
import pydantic

from decoder_core.base.arrays import Array, Bits, Flags, Floats, Indices
from decoder_core.base.options import Level
from decoder_core.decoders.tracing import Trajectory

Reason = Literal["not_a_codeword", "not_attempted", "not_found", "time_limit", "better_word"]
Llr = float | Literal["inf", "-inf"]
Word = list[Annotated[int, pydantic.Field(ge=0, le=1)]]
Json = dict[str, Any]
Value = TypeVar("Value")


@dataclass(repr=False)
class Field(Generic[Value]):
    """A result that was not given this field works it out when it is first read."""

    json_type: Any
    """Of one frame's entry."""
    description: str
    dtype: type | None = None
    """Of its array, or of each array in its list."""
    shown: Literal["always", "where_known", "on_request"] = "always"
    otherwise: Callable[[Any], Any] | None = None
    """Works it out from the result. By default, the result's method `_find_NAME` does."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name, FIELDS[name] = name, self
        self.__doc__ = textwrap.fill(self.description, 90)
        self._find = self.otherwise or methodcaller(f"_find_{name}")

    def __repr__(self) -> str:
        return "<field>"

    def __get__(self, result: Any, owner: type | None = None) -> Value:
        if result is None:
            return self  # type: ignore[return-value]
        value: Value = self._find(result)
        result.__dict__[self.name] = value
        return value


FIELDS: dict[str, Field[Any]] = {}


def _flags(description: str) -> Field[Flags]:
    return Field(bool, description, np.bool_, otherwise=lambda result: np.zeros(len(result), np.bool_))


def _nothing(result: Any) -> None:
    return None


def _none_for_each(result: Any) -> list[None]:
    return [None] * len(result)


class ResultFields:
    word = Field[Bits](Word, "The decision on each of the n bits.", np.uint8)
    is_codeword = _flags("The word satisfies every check and known bit.")
    consistent = Field[Flags | None](
        bool | None,
        "Each bit's posterior and messages are nonzero and of one sign. By itself that proves nothing. "
        "Only decoders with this notion give it.",
        np.bool_,
    )
    ml_certified = _flags("No codeword is more likely, and a witness of that has passed the exact check.")
    proof = Field[list[Level | None]](
        Level | None, "The level that proved the word, if any did.", otherwise=_none_for_each
    )
    reason = Field[list[Reason | None]](Reason | None, "Why `ml_certified` is false.")
    iterations = Field[Indices](int, "The iterations of message passing that ran.", np.int32)
    cost = Field[Floats](
        float, "The sum of the LLRs at the word's ones, known bits aside. The ML word has the least.", float
    )
    unique = _flags("The witness also shows that no other codeword is as likely.")
    timed_out = _flags("Time cut short the decoder, or the search for a proof.")
    reprocessed = _flags("Message passing found no codeword, and ordered-statistics decoding took over.")
    infeasible = _flags("Ordered statistics showed that no word has the frame's syndrome and known bits.")
    trajectory = Field[list[Trajectory] | None](
        Trajectory,
        "Where the messages of `wms` or `amp` were heading. "
        "Unless it is in `include`, a frame that stopped early at a word is `undecided`.",
        shown="on_request",
    )
    better_word = Field[list[Bits | None]](
        Word, "A more likely codeword, where one was found.", np.uint8, "where_known", _none_for_each
    )
    gap = Field[list[float | None]](
        float,
        "How much cheaper a codeword could still be, where a solver neither proved nor refuted the word.",
        shown="where_known",
        otherwise=_none_for_each,
    )
    pseudo_codeword = Field[list[Floats | None]](
        list[float], "The optimum of `lp`, where it is fractional.", float, "where_known", _none_for_each
    )
    lp_value = Field[list[float | None]](
        float, "The cost of the optimum of `lp`, whole or fractional.", None, "where_known", _none_for_each
    )
    certificate = Field[list[Json | None]](
        Json, "The witness of a proven word. It needs `include`.", None, "on_request", _none_for_each
    )
    posterior = Field[Array | None](
        list[int | Llr],
        "Each bit's LLR after message passing, in whole units if the precision is `fixed`. "
        "It needs `include`.",
        float,
        "on_request",
        _nothing,
    )
    messages = Field[Array | None](
        list[int | Llr],
        "The last check-to-bit message on each edge, in the order of H's rows and in the units of "
        "`posterior`. It needs `include`.",
        float,
        "on_request",
        _nothing,
    )
    trace = Field[list[list[Json]] | None](
        list[dict[str, float | None]],
        "For each iteration: `unsatisfied_checks`, `inconsistent_bits`, `smallest_message` and "
        "`largest_change`. The frame is decoded again to find it.",
        shown="on_request",
    )
    local_optimality = Field[list[Json | None]](
        dict[str, bool | float],
        "The skinny-tree test at the decoder's β, to a depth of `max_iterations`: `locally_optimal`, `depth` "
        "and `margin`. It rounds, so it is no proof.",
        shown="on_request",
    )
    message = Field[Bits](
        Word, "The word's bits at the code's `information_positions`.", np.uint8, "on_request"
    )
