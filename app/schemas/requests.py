"""Request bodies. The arrays are left for `decoder_core` to validate, which is faster and says where."""

from typing import Annotated, Any, Self

from pydantic import Field, SkipValidation, model_validator

from app.schemas.codes import BitRows, CodeField, Labelled
from app.schemas.responses import Llr
from decoder_core.base.errors import InputError
from decoder_core.base.options import DecodeOptions, Number, Options, VerifyOptions
from decoder_core.simulation.options import SimulationOptions


class Received(Options):
    code: CodeField
    llr: SkipValidation[list[Llr] | list[list[Llr]]]
    """One frame or a list of frames. A positive LLR favours 0, and "inf" and "-inf" are known bits."""
    syndrome: BitRows | None = None
    """m bits, or a list of them for each frame."""


class DecodeRequest(DecodeOptions, Received):
    max_seconds: Annotated[Number, Field(gt=0)] | None = Field(None, description="By default 10.")


class DecodingRequest(Labelled, DecodeRequest):
    max_seconds: Annotated[Number, Field(gt=0)] | None = Field(
        None, description="Of computing, summed over the workers. By default 600."
    )


class VerifyRequest(VerifyOptions, Received):
    word: BitRows
    """The n bits to judge, or a list of them for each frame."""
    certificate: SkipValidation[dict[str, Any] | list[dict[str, Any] | None] | None] = None
    """Only check this certificate, or this list of one for each frame."""


class SimulationRequest(Labelled, SimulationOptions):
    code: CodeField | None = Field(None, description="As in a decode. Give either this or `block`.")

    @model_validator(mode="after")
    def _require_a_code_or_a_block(self) -> Self:
        if (self.code is None) == (self.block is None):
            raise InputError("give either this or block", ("code",))
        return self


def options_of(request: Options, model: type[Any]) -> Any:
    """The part of a validated request that `model` describes."""
    return model.model_construct(**{name: getattr(request, name) for name in model.model_fields})
