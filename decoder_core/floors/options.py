"""The options of an error floor's estimate: one model for the library, jobs and the command line."""

import secrets
from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, model_validator

from decoder_core.base.errors import InputError
from decoder_core.base.options import DecoderOptions, Number, Options, Whole, as_list, nest_decoder_options


class FloorOptions(Options):
    """Where to estimate the frame error rate of which decoder, and with how much work."""

    ebn0_db: Annotated[
        tuple[Annotated[Number, Field(ge=-10, le=30)], ...],
        Field(min_length=1, max_length=32),
        BeforeValidator(as_list, json_schema_input_type=float | list[float]),
    ]
    """Eb/N0 in dB, on AWGN with BPSK, at the rate k over the bits sent. The points share the work."""
    decoder: DecoderOptions = DecoderOptions(stop="codeword")
    """A decoder that passes messages. As in a simulation, it stops at a codeword by default."""
    max_seconds: Annotated[Number, Field(gt=0, le=1e7)] | None = None
    """Of computing in all, summed over the threads or workers. By default 60."""
    max_frames: Annotated[Whole, Field(ge=10_000, le=10**13)] | None = None
    """In place of a time: the work in all, counted in frames. With a seed, the result repeats exactly."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = Field(default_factory=lambda: secrets.randbelow(2**31))
    """Of the random numbers. By default, a random one."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        values = {name: value for name, value in values.items() if value is not None}
        if isinstance(values.get("decoder"), Mapping):
            values["decoder"] = {"stop": "codeword", **values["decoder"]}
        return values if "max_frames" in values else {"max_seconds": 60, **values}

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        if self.max_frames and self.max_seconds:
            raise InputError("is in place of max_seconds, so give only one of them", ("max_frames",))
        if "posterior" not in self.decoder.traits.gives:
            message = f"must be a decoder that passes messages, not {self.decoder.algorithm}"
            raise InputError(message, ("decoder", "algorithm"))
        return self

    @classmethod
    def of_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """The decoder's options may stand among the others."""
        return cls.parse(nest_decoder_options(keywords, cls))
