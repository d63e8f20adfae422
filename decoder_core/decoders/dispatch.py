"""The function behind each `runs` in the table of algorithms."""

from decoder_core.decoders.amp import decode_amp
from decoder_core.decoders.interface import DecoderFunction
from decoder_core.decoders.min_sum import decode_on_lanes
from decoder_core.decoders.osd import hard_decisions
from decoder_core.decoders.trmp import decode_trmp

DECODERS: dict[str, DecoderFunction] = {
    "lanes": decode_on_lanes,
    "amp": decode_amp,
    "trmp": decode_trmp,
    "hard_decisions": hard_decisions,
}
