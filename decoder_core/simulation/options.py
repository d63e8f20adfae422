"""The options of a simulation: one model for the library, jobs and the command line."""

import secrets
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from decoder_core.base.algorithms import ALGORITHMS
from decoder_core.base.errors import InputError, located
from decoder_core.base.options import (
    DecoderOptions,
    Level,
    Number,
    Options,
    Whole,
    as_list,
    nest_decoder_options,
)
from decoder_core.simulation.channel_options import Channel as Channel

MAX_FRAMES = 10**15
"""Counts up to here are exact in every JSON reader."""
ERROR_COUNTS = {
    "frame_errors": "frame_errors",
    "block_errors": "message_errors",
    "ml_errors": "ml_errors_at_least",
}
"""The count that each of `Until`'s targets is about."""

Ending = Literal["frame_errors", "block_errors", "ml_errors", "max_frames", "max_seconds"]
Count = Annotated[Whole, Field(ge=1, le=MAX_FRAMES)]


class Until(Options):
    """A point ends at its count of errors, of one kind, or at a limit."""

    frame_errors: Count | None = 100
    """Tested after every 64 frames at first, and later after every 3 to 6% more."""
    block_errors: Count | None = None
    """In place of frame errors: frames with a wrong message bit."""
    ml_errors: Count | None = None
    """In place of frame errors: frames on which every ML decoder errs. It needs proofs."""
    max_frames: Count = 1_000_000
    max_seconds: Annotated[Number, Field(gt=0)] | None = None
    """Of computing on one point, summed over the workers. With it, counts no longer repeat."""
    min_fer: Annotated[Number, Field(gt=0, le=1)] | None = None
    """Leave out the points after the first with an FER below this; with block errors, a BLER."""

    @model_validator(mode="before")
    @classmethod
    def _another_count_replaces_the_default(cls, values: Any) -> Any:
        if isinstance(values, Mapping) and any(values.get(name) is not None for name in ERROR_COUNTS):
            return {"frame_errors": None, **values}
        return values

    @model_validator(mode="after")
    def _require_one_count(self) -> Self:
        given = [name for name in ERROR_COUNTS if getattr(self, name) is not None]
        if len(given) != 1:
            raise InputError(f"give just one of {', '.join(ERROR_COUNTS)}", (["frame_errors", *given][-1],))
        return self

    @property
    def target(self) -> tuple[str, int]:
        """The name of the count of errors that was asked for, and its value."""
        return next((name, wanted) for name in ERROR_COUNTS if (wanted := getattr(self, name)))


class SimulationOptions(Options):
    channel: Channel
    decoders: Annotated[tuple[DecoderOptions, ...], Field(min_length=1, max_length=100)] | None = None
    """In place of `decoder`: several to compare, on the same frames."""
    decoder: DecoderOptions = DecoderOptions(stop="codeword")
    certify: Level = "none"
    until: Until = Until()
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = Field(default_factory=lambda: secrets.randbelow(2**31))
    work_per_frame: Annotated[Whole, Field(ge=1, le=10**10)] = 5_000_000
    """What a solver may spend on one frame. A unit is about a microsecond, but is counted, not timed."""
    keep_failures: Annotated[Whole, Field(ge=0, le=10_000)] = 20
    """How many failed frames to list for each point and decoder, so that they can be rebuilt."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in(cls, values: Any) -> Any:
        if not isinstance(values, Mapping):
            return values
        values = {name: value for name, value in values.items() if name != "seed" or value is not None}
        if "decoder" in values:
            values["decoder"] = _stopping_at_a_codeword(values["decoder"])
        if values.get("decoders") and isinstance(values["decoders"], list | tuple):
            values["decoders"] = [_stopping_at_a_codeword(decoder) for decoder in values["decoders"]]
            values.setdefault("decoder", values["decoders"][0])
        return values

    @model_validator(mode="after")
    def _refuse_contradictions(self) -> Self:
        if self.decoder != self.curves[0]:
            raise InputError("is in place of decoder, so give only one of them", ("decoders",))
        has_proofs = [self.alone(curve).level != "none" for curve in range(len(self.curves))]
        if self.channel.dither and any(has_proofs):
            raise InputError(
                "would change which word is ML, so it cannot go with proofs", ("channel", "dither")
            )
        if self.until.ml_errors and not all(has_proofs):
            raise InputError('are counted only with proofs; pass certify="search"', ("until", "ml_errors"))
        return self

    @classmethod
    def of_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """A decoder's options may stand among the others, and then hold for each of the `decoders` that does
        not say otherwise. A list for `beta` makes a decoder for each value."""
        if keywords.get("decoders") and "decoder" in keywords:  # As in a report's request.
            return cls.parse(keywords)
        values = nest_decoder_options(keywords, cls)
        shared, decoders = values["decoder"], values.get("decoders")
        weights = as_list(shared.get("beta"))
        if not weights:
            raise InputError("must have at least one value", ("beta",))
        if "beta" in shared:
            shared["beta"] = weights[0]
        if decoders is None and len(weights) > 1:
            decoders = [{}]
            with located("decoder"):  # A fault is then reported where the user wrote it.
                for weight in weights:
                    DecoderOptions.parse(shared | {"beta": weight})
        if decoders and isinstance(decoders, list | tuple):
            del values["decoder"]
            values["decoders"] = [each for own in decoders for each in _variants(shared, own, weights)]
        return cls.parse(values)

    @classmethod
    def of_request(cls, request: Mapping[str, Any]) -> Self:
        """From the `request` of a report or a job."""
        return cls.parse({name: value for name, value in request.items() if name != "code"})

    @property
    def curves(self) -> tuple[DecoderOptions, ...]:
        return self.decoders or (self.decoder,)

    def alone(self, curve: int) -> Self:
        """The simulation of just one of the decoders."""
        return self.model_copy(update={"decoder": self.curves[curve], "decoders": None})

    @property
    def level(self) -> Level:
        """The costliest proof that a frame may get from `decoder`."""
        return self.decoder.traits.solver or self.certify


class Continuation(Options):
    """What changes when a simulation goes on."""

    until: Until | None = None
    """It replaces the old one whole."""
    channel: dict[str, Any] | None = None
    """The channel with further values: after the old ones, or by themselves."""

    @classmethod
    def of_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        for name in keywords.keys() - cls.valid_names():
            raise InputError("cannot be given to a continued run, which keeps the report's own", (name,))
        channel = keywords.get("channel")
        return cls.parse({**keywords, "channel": dict(channel) if isinstance(channel, Channel) else channel})


def _stopping_at_a_codeword(decoder: Any) -> Any:
    return {"stop": "codeword", **decoder} if isinstance(decoder, Mapping) else decoder


def _variants(shared: Mapping[str, Any], own: Any, weights: list[Any]) -> list[Any]:
    own = own.model_dump(exclude_unset=True) if isinstance(own, DecoderOptions) else own
    if not isinstance(own, Mapping):
        return [own]
    decoder = {**shared, **own}
    algorithm = next((traits for name, traits in ALGORITHMS.items() if name == own.get("algorithm")), None)
    if "beta" in own or "beta" not in shared:
        return [decoder]
    if algorithm and "beta" not in algorithm.takes:
        return [{name: value for name, value in decoder.items() if name != "beta"}]
    return [decoder | {"beta": weight} for weight in weights]
