"""The options of a simulation: one model for the library, jobs and the command line."""

import secrets
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from decoder_core.base.errors import InputError
from decoder_core.base.options import DecoderOptions, Level, Number, Options, Whole, as_list

MAX_FRAMES = 10**15
"""Counts up to here are exact in every JSON reader."""


def _points(lowest: float, highest: float) -> Any:
    return Annotated[
        tuple[Annotated[Number, Field(ge=lowest, le=highest)], ...],
        Field(min_length=1, max_length=10_000),
        BeforeValidator(as_list, json_schema_input_type=float | list[float]),
    ]


class Channel(Options):
    """`awgn` is BPSK, and takes `ebn0_db` or `sigma`. `bsc` and `bec` take `p`."""

    type: Literal["awgn", "bsc", "bec"]
    ebn0_db: _points(-50, 100) | None = None  # type: ignore[valid-type]
    """At the true rate, k over the bits sent."""
    sigma: _points(1e-6, 1e6) | None = None  # type: ignore[valid-type]
    p: _points(0, 1) | None = None  # type: ignore[valid-type]
    dither: Annotated[Number, Field(ge=0, le=0.5)] = 0.0
    """On the BSC, spread the LLRs' magnitudes by this fraction, which keeps β = 1 from stalling in ties."""

    @model_validator(mode="after")
    def _require_its_own_parameter(self) -> Self:
        valid = ("ebn0_db", "sigma") if self.type == "awgn" else ("p",)
        given = [name for name in ("ebn0_db", "sigma", "p") if getattr(self, name) is not None]
        if len(given) != 1 or given[0] not in valid:
            culprit = next((name for name in given if name not in valid), valid[0])
            raise InputError(f"{self.type} takes {' or else '.join(valid)}, and nothing else", (culprit,))
        if self.type == "bsc" and max(self.parameters) > 0.5:
            raise InputError("a BSC's p is at most 0.5", ("p",))
        if self.dither and self.type != "bsc":
            raise InputError(f"applies to bsc, not to {self.type}", ("dither",))
        return self

    @property
    def parameters(self) -> tuple[float, ...]:
        return tuple(self.ebn0_db or self.sigma or self.p or ())


class Until(Options):
    """A point ends at the first of these."""

    frame_errors: Annotated[Whole, Field(ge=1, le=MAX_FRAMES)] = 100
    """Tested after every 64 frames at first, and later after every 3 to 6% more."""
    max_frames: Annotated[Whole, Field(ge=1, le=MAX_FRAMES)] = 1_000_000
    max_seconds: Annotated[Number, Field(gt=0)] | None = None
    """Of computing on one point, summed over the workers. With it, counts no longer repeat."""


class SimulationOptions(Options):
    channel: Channel
    decoder: DecoderOptions = DecoderOptions(stop="codeword")
    certify: Level = "none"
    until: Until = Until()
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = Field(default_factory=lambda: secrets.randbelow(2**31))
    work_per_frame: Annotated[Whole, Field(ge=1, le=10**10)] = 5_000_000
    """What a solver may spend on one frame. A unit is about a microsecond, but is counted, not timed."""

    @model_validator(mode="before")
    @classmethod
    def _null_seed_is_no_seed(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and values.get("seed", 0) is None:
            return {name: value for name, value in values.items() if name != "seed"}
        return values

    @field_validator("decoder", mode="before")
    @classmethod
    def _stop_at_a_codeword(cls, decoder: Any) -> Any:
        return {"stop": "codeword", **decoder} if isinstance(decoder, Mapping) else decoder

    @model_validator(mode="after")
    def _refuse_proofs_about_another_channel(self) -> Self:
        if self.channel.dither and self.level != "none":
            raise InputError(
                "would change which word is ML, so it cannot go with proofs", ("channel", "dither")
            )
        return self

    @property
    def level(self) -> Level:
        """The costliest proof that a frame may get."""
        return self.decoder.traits.solver or self.certify
