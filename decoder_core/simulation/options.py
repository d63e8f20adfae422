"""The options of a simulation: one model for the library, jobs and the command line."""

import secrets
from collections.abc import Mapping
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, ValidationInfo, field_validator, model_validator

from decoder_core.base.channel_types import CHANNELS, MODULATIONS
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
from decoder_core.codes.standards.mcs import Block
from decoder_core.simulation.channel_options import Channel as Channel
from decoder_core.simulation.compared import MOST_DECODERS, OwnDecoder, sharing, variants

MAX_FRAMES = 10**15
"""Counts up to here are exact in every JSON reader."""
ERROR_COUNTS = {
    "frame_errors": "frame_errors",
    "block_errors": "message_errors",
    "ml_errors": "ml_errors_at_least",
    "first_errors": "errors_after_1",
}
"""The count that each of `Until`'s targets is about."""

Ending = Literal["frame_errors", "block_errors", "ml_errors", "first_errors", "max_frames", "max_seconds"]
Count = Annotated[Whole, Field(ge=1, le=MAX_FRAMES)]
_Decoder = SerializeAsAny[DecoderOptions]


def _versions(rv: Any) -> list[int]:
    from decoder_core.decoding.transport_block import redundancy_versions  # It loads numba.

    try:
        return redundancy_versions(rv)
    except InputError as error:
        raise InputError(error.message, code=error.code) from None  # The model adds the field's name.


class Until(Options):
    """A point ends at its count of errors, of one kind, or at a limit."""

    frame_errors: Count | None = 100
    """Frames with any wrong bit. It is tested every 64 frames at first, and later every 3 to 6%."""
    block_errors: Count | None = None
    """In place of frame errors: frames with a wrong message bit."""
    ml_errors: Count | None = None
    """In place of frame errors: frames on which every ML decoder errs. It needs proofs."""
    first_errors: Count | None = None
    """In place of frame errors: transport blocks that are wrong after their first transmission. With
    several `rv` and no `until`, a point ends at 100 of these."""
    max_frames: Count = 1_000_000
    """A point ends at exactly so many frames, if it has not before."""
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
    block: Block | None = None
    """In place of a code: a 5G transport block, by its sizes or by its MCS. Its Q gives the modulation."""
    rv: Annotated[tuple[int, ...], BeforeValidator(_versions)] | None = None
    """The redundancy version of each of a block's transmissions, which go on while its CRC fails. By default
    it is sent once, as version 0."""
    channel: Channel
    """What the bits go through, and the values of its parameter to try."""
    decoders: Annotated[tuple[_Decoder, ...], Field(min_length=1, max_length=MOST_DECODERS)] | None = None
    """In place of `decoder`: several to compare, on the same frames. In Python, one may be a function from a
    batch of LLRs to a batch of words."""
    decoder: _Decoder = DecoderOptions(stop="codeword")
    """As in a decode, but it stops at a codeword. A list for a numeric option compares those values."""
    certify: Level = "none"
    """The costliest level of proof to try. With one, the ML rate is bracketed."""
    until: Until = Until()
    """When a point ends."""
    seed: Annotated[Whole, Field(ge=0, lt=2**64)] = Field(default_factory=lambda: secrets.randbelow(2**31))
    """The same seed gives the same counts. By default, a random one."""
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
            with located("decoder"):  # A fault is then reported where the user wrote it.
                values["decoder"], *others = found = variants(values["decoder"])
                if others:
                    if values.get("decoders"):
                        raise InputError("cannot hold lists beside decoders; put them there")
                    values["decoders"] = [DecoderOptions.parse(each) for each in found]
        if values.get("decoders") and isinstance(values["decoders"], list | tuple):
            decoders = []
            for index, decoder in enumerate(values["decoders"][: MOST_DECODERS + 1]):
                with located("decoders", index):
                    decoders += variants(decoder)
            values = {"decoder": decoders[0], **values, "decoders": decoders}
        if len(as_list(values.get("rv"))) > 1 and values.get("until", {}) == {}:
            values["until"] = {"first_errors": 100}  # Errors that outlast HARQ may never come.
        return values

    @field_validator("channel")
    @classmethod
    def _take_the_blocks_modulation(cls, channel: Channel, info: ValidationInfo) -> Channel:
        if not (block := info.data.get("block")) or "modulation" not in CHANNELS[channel.type].takes:
            return channel
        own = next(name for name, size in MODULATIONS.items() if size == block.bits_per_symbol)
        if "modulation" not in channel.model_fields_set:
            return channel.model_copy(update={"modulation": own})
        if channel.bits_per_symbol != block.bits_per_symbol:
            raise InputError(
                f"has {channel.bits_per_symbol} bits a symbol, and the block {block.bits_per_symbol}; "
                f"leave it out for {own}",
                ("modulation" if channel.modulation else "constellation",),
            )
        return channel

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
        for loc, value in ((("rv",), self.rv), (("until", "first_errors"), self.until.first_errors)):
            if value and not self.block:
                raise InputError("applies to a transport block, not to a code", loc)
        if self.block and (any(has_proofs) or self.functions):
            raise InputError(
                "is judged by its CRC, so it takes no proofs, solver or function; for those, simulate the "
                "code of one of its code blocks",
                ("block",),
            )
        return self

    @classmethod
    def of_keywords(cls, keywords: Mapping[str, Any]) -> Self:
        """A decoder's options may stand among the others, and then hold for each of the `decoders` that does
        not say otherwise."""
        if keywords.get("decoders") and "decoder" in keywords:  # As in a report's request.
            return cls.parse(keywords)
        if callable(keywords.get("decoder")):
            raise InputError("a function goes in the list decoders", ("decoder",), "wrong_type")
        values = nest_decoder_options(keywords, cls)
        variants(values["decoder"])  # A list that is empty or too long is refused under its own name.
        if values.get("decoders") and isinstance(values["decoders"], list | tuple):
            values["decoders"] = sharing(values.pop("decoder"), values["decoders"])
        return cls.parse(values)

    @classmethod
    def of_request(cls, request: Mapping[str, Any]) -> Self:
        """From the `request` of a report or a job. A function among its decoders has only its name."""
        values = {name: value for name, value in request.items() if name != "code"}
        if isinstance(listed := values.get("decoders"), list) and any(map(_names_a_function, listed)):
            values["decoders"] = [
                OwnDecoder.parse(each) if _names_a_function(each) else each for each in listed
            ]
            values.pop("decoder", None)
        return cls.parse(values)

    @property
    def functions(self) -> list[OwnDecoder]:
        return [decoder for decoder in self.curves if isinstance(decoder, OwnDecoder)]

    def refuse_functions(self, cause: str = "cannot go to a server; call simulate on this machine") -> None:
        for decoder in self.functions:
            raise InputError(f"the Python function {decoder.function} {cause}", ("decoders",))

    @property
    def versions(self) -> tuple[int, ...]:
        """Of a block's transmissions."""
        return self.rv or (0,)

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


def _names_a_function(decoder: Any) -> bool:
    return isinstance(decoder, Mapping) and "function" in decoder
