"""The options of a simulation: one model for the library, jobs and the command line."""

import math
import secrets
from collections.abc import Mapping
from typing import Annotated, Any, Literal, NamedTuple, Self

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


class ChannelTraits(NamedTuple):
    label: str
    """Its name in a plot."""
    parameters: Mapping[str, str]
    """The fields that can hold its points, each with its name on an axis."""
    takes: tuple[str, ...] = ()
    """Its other fields."""
    highest: float = math.inf
    """The largest value of a point."""


CHANNELS = {
    "awgn": ChannelTraits("AWGN", {"ebn0_db": "Eb/N₀ (dB)", "sigma": "AWGN deviation σ"}),
    "bsc": ChannelTraits("BSC", {"p": "BSC crossover probability p"}, ("dither",), highest=0.5),
    "bec": ChannelTraits("BEC", {"p": "BEC erasure probability p"}),
}
"""What each channel takes. What it does is in `channels.MODELS`, under the same name."""
PARAMETERS = tuple(dict.fromkeys(name for traits in CHANNELS.values() for name in traits.parameters))


class Channel(Options):
    """`awgn` is BPSK, and takes `ebn0_db` or `sigma`. `bsc` and `bec` take `p`."""

    type: Literal[tuple(CHANNELS)]  # type: ignore[valid-type]
    ebn0_db: _points(-50, 100) | None = None  # type: ignore[valid-type]
    """At the true rate, k over the bits sent."""
    sigma: _points(1e-6, 1e6) | None = None  # type: ignore[valid-type]
    p: _points(0, 1) | None = None  # type: ignore[valid-type]
    dither: Annotated[Number, Field(ge=0, le=0.5)] = 0.0
    """On the BSC, spread the LLRs' magnitudes by this fraction, which keeps β = 1 from stalling in ties."""

    @model_validator(mode="after")
    def _require_its_own_fields(self) -> Self:
        traits = CHANNELS[self.type]
        valid = list(traits.parameters)
        given = [name for name in PARAMETERS if getattr(self, name) is not None]
        if len(given) != 1 or given[0] not in valid:
            culprit = next((name for name in given if name not in valid), valid[0])
            raise InputError(f"{self.type} takes {' or else '.join(valid)}, and nothing else", (culprit,))
        if max(self.parameters) > traits.highest:
            raise InputError(f"a {traits.label}'s {given[0]} is at most {traits.highest}", (given[0],))
        for name in self.model_dump(exclude_defaults=True):
            if name not in ("type", *given, *traits.takes):
                takers = " and ".join(each for each, other in CHANNELS.items() if name in other.takes)
                raise InputError(f"applies to {takers}, not to {self.type}", (name,))
        return self

    @property
    def swept(self) -> str:
        """The field that holds the points."""
        return next(name for name in PARAMETERS if getattr(self, name) is not None)

    @property
    def parameters(self) -> tuple[float, ...]:
        return tuple(getattr(self, self.swept))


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
