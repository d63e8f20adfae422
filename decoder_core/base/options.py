"""The options of a decode: one model for the library, HTTP, jobs and the command line."""

import math
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Annotated, Any, Literal, Self, TypedDict, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, ValidationError, model_validator
from pydantic_core import PydanticCustomError

from decoder_core.base.algorithms import ALGORITHMS, Algorithm, Traits
from decoder_core.base.errors import InputError, fault_code, quoted

Schedule = Literal["flooding", "layered"]
Precision = Literal["float32", "float64", "int16", "int8", "fixed"]
StopRule = Literal["consistent", "codeword", "converged", "never"]
OsdMethod = Literal["full", "sweep"]
Level = Literal["none", "messages", "search", "lp", "cuts", "exact"]
Extra = Literal["certificate", "posterior", "trace", "trajectory", "local_optimality", "message", "messages"]

LEVELS: tuple[Level, ...] = get_args(Level)
FIXED_POINT_OPTIONS = ("llr_step", "llr_bits", "message_bits", "posterior_bits")

_PLAINER = {"tuple_type": "must be a list", "model_type": "must be an object that holds its fields by name"}


def _not_a_flag(value: Any) -> Any:
    if isinstance(value, bool):
        raise PydanticCustomError("number_type", "Input should be a number, not true or false")
    return value


Number = Annotated[float, BeforeValidator(_not_a_flag)]
Whole = Annotated[int, BeforeValidator(_not_a_flag)]


def as_list(value: Any) -> Any:
    """Lets one number, or an array, stand for a list."""
    value = value.tolist() if hasattr(value, "tolist") else value
    return value if isinstance(value, list | tuple) else [value]


class Options(BaseModel):
    """The base of every model of options: frozen, finite, and strict about names."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, use_attribute_docstrings=True)

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_names(cls, values: Any) -> Any:
        if isinstance(values, Mapping):
            valid = cls.valid_names()
            for name in values:
                if name not in valid:
                    raise InputError(
                        f"unknown field {quoted(name)}; the valid ones are {', '.join(valid)}",
                        (str(name)[:40],),
                        "unknown_field",
                    )
        return values

    @classmethod
    def valid_names(cls) -> list[str]:
        return [field.alias or name for name, field in cls.model_fields.items()]

    @classmethod
    def parse(cls, values: Any) -> Self:
        """Validate `values`, raising `InputError` for the first fault."""
        try:
            return cls.model_validate(values)
        except ValidationError as error:
            first = error.errors(include_input=False)[0]
            cause = first.get("ctx", {}).get("error")
            if isinstance(cause, InputError):
                raise type(cause)(cause.message, (*first["loc"], *cause.loc), cause.code) from None
            raise InputError(
                _PLAINER.get(first["type"], first["msg"]), first["loc"], fault_code(first["type"])
            ) from None


def _weight(names: tuple[str, ...], value: Any) -> Any:
    """One message for a bad weight, where a union would give one for each of its members."""
    if isinstance(value, str) and value in names:
        return value
    try:
        if not isinstance(value, bool) and 0 <= float(value) <= 1:
            return abs(float(value))  # Or −0.0 would flip the sign of every message.
    except (TypeError, ValueError, OverflowError):
        pass
    named = " or ".join(f'"{name}"' for name in names)
    raise InputError(f"must be a number from 0 to 1, or {named}, not {quoted(value)}")


_Width = Annotated[Whole, Field(ge=2, le=15)]
_Fraction = Annotated[float, Field(ge=0, le=1)]
Weight = Annotated[_Fraction | Literal["critical"], BeforeValidator(partial(_weight, ("critical",)))]
WeightForCode = Annotated[
    _Fraction | Literal["critical", "auto"], BeforeValidator(partial(_weight, ("critical", "auto")))
]


class DecoderOptions(Options):
    """Which decoder runs, and when it stops."""

    algorithm: Algorithm = "wms"
    """`wms`, weighted min-sum, works on LLRs of any scale. `sum_product` errs less and `adjusted_min_sum`
    nearly as little, at min-sum's speed, but both need LLRs of true scale. `osd`, `lp` and `ml` suit short
    codes, and `ml` is exact. `amp` and `trmp` are the paper's other decoders."""
    beta: WeightForCode | None = None
    """The weight β of `wms` and `amp`. "critical" is 1/(dv − 1), for the largest bit degree dv. "auto" is
    a good weight for the code and the offset: the default for a standard code, where any other has 0.8."""
    rho: Annotated[Number, Field(gt=0, le=1)] | None = None
    """The edge weight ρ of `trmp`. By default the spanning-tree value (n + m − 1)/E."""
    offset: Annotated[Number, Field(ge=0)] = 0.0
    """Taken off each check's magnitude in `wms`, in LLR units. With β = 1 that is offset min-sum."""
    schedule: Schedule = "flooding"
    """`flooding` updates all checks at once. `layered` takes them in turn, needs about half the iterations,
    and is the default of `adjusted_min_sum`."""
    precision: Precision = "float32"
    """The numbers that messages are held in. Integers are faster, and `int8` is the default of
    `adjusted_min_sum`. `fixed` is `wms` bit for bit as a chip computes it, with the step and widths below."""
    llr_step: Annotated[Number, Field(ge=1e-30, le=1e30)] | None = None
    """For `fixed`: the LLR of one unit. By default 1, so that whole numbers go in unchanged."""
    llr_bits: _Width | None = None
    """For `fixed`: the width of the LLRs, with the sign. By default 6, or `posterior_bits` if less."""
    message_bits: _Width | None = None
    """For `fixed`: the width of the checks' messages, with the sign. By default as for `llr_bits`."""
    posterior_bits: _Width | None = None
    """For `fixed`: the width of the posteriors, with the sign. By default 2 more than the wider of the other
    two, and at least 8."""
    max_iterations: Annotated[Whole, Field(ge=1, le=2**31 - 2)] = 100
    """The most iterations that a frame gets."""
    stop: StopRule = "consistent"
    """When a frame ends early. `codeword`: once its word satisfies every check, which is the fastest.
    `consistent`: once every message also has the sign of its bit, as the paper's theorems ask; a decoder
    without that notion stops at a codeword. `converged`: once no message changes. `never`: it does not."""
    osd_order: Annotated[Whole, Field(ge=0, le=2**31 - 1)] | None = None
    """Reprocess each frame that is left without a codeword by ordered statistics, of this order."""
    osd_method: OsdMethod = "full"
    """`full` tries every pattern of up to `osd_order` flips. `sweep` tries every single flip, and the pairs
    among the `osd_order` least reliable bits of the basis."""

    @model_validator(mode="before")
    @classmethod
    def _fill_in_the_algorithms_defaults(cls, values: Any) -> Any:
        if not isinstance(values, Mapping) or values.get("algorithm") not in tuple(ALGORITHMS):
            return values
        defaults = ALGORITHMS[values["algorithm"]].defaults
        return {**values, **{name: value for name, value in defaults.items() if values.get(name) is None}}

    @model_validator(mode="after")
    def _refuse_options_without_effect(self) -> Self:
        for name, is_set in (
            ("rho", self.rho is not None),
            ("offset", self.offset != 0),
            ("schedule", self.schedule != "flooding"),
            ("precision", not self.precision.startswith("float")),
            ("osd_order", self.osd_order is not None),
        ):
            if is_set and name not in self.traits.takes:
                takers = " and ".join(each for each, traits in ALGORITHMS.items() if name in traits.takes)
                raise InputError(
                    f"{getattr(self, name)!r} applies to {takers}, not to {self.algorithm}", (name,)
                )
        if self.osd_method != "full" and self.osd_order is None:
            raise InputError("has no effect until you pass osd_order", ("osd_method",))
        return self

    @model_validator(mode="after")
    def _require_a_fixed_point_that_can_be_built(self) -> Self:
        if self.precision != "fixed":
            for name in FIXED_POINT_OPTIONS:
                if getattr(self, name) is not None:
                    raise InputError('has no effect until you pass precision="fixed"', (name,))
            return self
        if self.algorithm != "wms":
            raise InputError(f"'fixed' applies to wms, not to {self.algorithm}", ("precision",))
        *parts, posterior = self.widths
        for name, bits in zip(("llr_bits", "message_bits"), parts, strict=True):
            if bits > posterior:
                raise InputError(
                    f"is {bits}, wider than posterior_bits = {posterior}; a posterior must hold it", (name,)
                )
        step = self.llr_step or 1.0
        for name, value, unit, meaning in (
            ("beta", self.beta, 1 / 64, "1/64"),
            ("offset", self.offset, step, f"llr_step = {step:g}"),
        ):
            units = min(value / unit, 2.0**53) if isinstance(value, float) else 0
            if not math.isclose(units, round(units), rel_tol=1e-9):
                near = f"{math.floor(units) * unit:g} or {math.ceil(units) * unit:g}"
                raise InputError(f"in fixed point it is a multiple of {meaning}, such as {near}", (name,))
        return self

    @property
    def widths(self) -> tuple[int, int, int]:
        """`llr_bits`, `message_bits` and `posterior_bits`, with their defaults."""
        llr, message = (
            bits or min(6, self.posterior_bits or 6) for bits in (self.llr_bits, self.message_bits)
        )
        return llr, message, self.posterior_bits or min(max(llr + 2, message + 2, 8), 15)

    @property
    def weight(self) -> float:
        """β, once it has been `resolved` for a code."""
        if not isinstance(self.beta, float):
            raise TypeError("the weight must be resolved to a number")
        return self.beta

    @property
    def traits(self) -> Traits:
        return ALGORITHMS[self.algorithm]


class DecodeOptions(Options):
    """A decoder, the proof to look for, and what to return."""

    decoder: DecoderOptions = DecoderOptions()
    """Which decoder runs, and when it stops."""
    certify: Level = "search"
    """The costliest level of proof to try."""
    max_seconds: Annotated[Number, Field(gt=0)] | None = None
    """What is unfinished by then says so."""
    max_seconds_per_frame: Annotated[Number, Field(gt=0)] | None = None
    """The most that a solver may spend on one frame."""
    include: tuple[Extra, ...] = ()
    """Further fields of the result. `message` is a word's message bits, and `messages` the last check-to-bit
    messages, in the order of H's rows."""


class VerifyOptions(Options):
    """How hard to try to prove or refute a word."""

    certify: Level = "exact"
    """The costliest level of proof to try. Only `lp` and those above it can refute."""
    max_seconds: Annotated[Number, Field(gt=0)] | None = None
    """What is unfinished by then says so."""
    max_seconds_per_frame: Annotated[Number, Field(gt=0)] | None = None
    """The most that a solver may spend on one frame."""
    include: tuple[Extra, ...] = ()
    """Further fields of the result, such as `certificate`."""


class UnweightedKeywords(TypedDict, total=False):
    """This and the three below show the models to an editor, as keywords. A test holds them equal."""

    algorithm: Algorithm
    rho: float | None
    offset: float
    schedule: Schedule
    precision: Precision
    llr_step: float | None
    llr_bits: int | None
    message_bits: int | None
    posterior_bits: int | None
    max_iterations: int
    stop: StopRule
    osd_order: int | None
    osd_method: OsdMethod


class DecoderKeywords(UnweightedKeywords, total=False):
    beta: float | Literal["critical", "auto"] | None


class VerifyKeywords(TypedDict, total=False):
    certify: Level
    max_seconds: float | None
    max_seconds_per_frame: float | None
    include: Sequence[Extra]


class DecodeKeywords(DecoderKeywords, VerifyKeywords, total=False):
    decoder: DecoderOptions | DecoderKeywords


def nest_decoder_options(flat: Mapping[str, Any], model: type[Options]) -> dict[str, Any]:
    """Keywords or query parameters, with the decoder's own gathered under `decoder` as `model` has them."""
    inner = DecoderOptions.valid_names()
    outer = model.valid_names()
    for name in flat:
        if name not in inner and name not in outer:
            valid = ", ".join(name for name in (*inner, *outer) if name != "decoder")
            raise InputError(
                f"unknown option {quoted(name)}; the valid ones are {valid}", (name[:40],), "unknown_field"
            )
    given = flat.get("decoder", {})
    if isinstance(given, DecoderOptions):
        given = given.model_dump(exclude_unset=True)
    if not isinstance(given, Mapping):
        raise InputError("must hold the decoder's options by name", ("decoder",))
    decoder = {**given, **{name: flat[name] for name in inner if name in flat}}
    return {**{name: flat[name] for name in outer if name in flat}, "decoder": decoder}
