"""The keywords of `simulate`, for editors and type checkers. A test holds them equal to the models."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, TypedDict

from numpy.typing import ArrayLike

from decoder_core.base.algorithms import Algorithm
from decoder_core.base.channel_types import Demapper, Modulation
from decoder_core.base.options import (
    DecoderKeywords,
    DecoderOptions,
    Level,
    OsdMethod,
    Precision,
    Schedule,
    StopRule,
)
from decoder_core.codes.standards.segmentation import Segmentation
from decoder_core.simulation.options import Channel, Until

Weight = float | Literal["critical", "auto"] | None
Decoder = DecoderKeywords | DecoderOptions | Mapping[str, Any]


class ChannelKeywords(TypedDict, total=False):
    type: str
    ebn0_db: ArrayLike | None
    esn0_db: ArrayLike | None
    sigma: ArrayLike | None
    p: ArrayLike | None
    tables: ArrayLike | None
    modulation: Modulation | None
    constellation: ArrayLike | None
    ring_ratios: ArrayLike | None
    demapper: Demapper
    dither: float


class UntilKeywords(TypedDict, total=False):
    frame_errors: int | None
    block_errors: int | None
    ml_errors: int | None
    first_errors: int | None
    max_frames: int
    max_seconds: float | None
    min_fer: float | None


class SimulationKeywords(TypedDict, total=False):
    algorithm: Algorithm
    schedule: Schedule
    precision: Precision
    stop: StopRule
    osd_method: OsdMethod
    rho: ArrayLike | None
    offset: ArrayLike
    llr_step: ArrayLike | None
    llr_bits: ArrayLike | None
    message_bits: ArrayLike | None
    posterior_bits: ArrayLike | None
    max_iterations: ArrayLike
    osd_order: ArrayLike | None
    channel: ChannelKeywords | Channel | Mapping[str, Any]
    beta: Weight | Sequence[Weight] | ArrayLike
    decoder: Decoder
    decoders: Sequence[Decoder | Callable[[Any], ArrayLike]] | None
    block: Segmentation | Mapping[str, Any] | None
    rv: ArrayLike | None
    certify: Level
    until: UntilKeywords | Until | Mapping[str, Any]
    seed: int | None
    work_per_frame: int
    keep_failures: int
