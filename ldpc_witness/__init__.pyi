from decoder_core.analysis.thresholds import thresholds as thresholds
from decoder_core.base.errors import InputError as InputError
from decoder_core.base.errors import LimitError as LimitError
from decoder_core.base.limits import DEFAULT_LIMITS as DEFAULT_LIMITS
from decoder_core.base.limits import SizeLimits as SizeLimits
from decoder_core.base.options import DecoderOptions as DecoderOptions
from decoder_core.certificates import checker as checker
from decoder_core.codes.code import Code as Code
from decoder_core.codes.constructions import peg as peg
from decoder_core.codes.constructions import random_regular as random_regular
from decoder_core.decoding.api import Decoder as Decoder
from decoder_core.decoding.api import decode as decode
from decoder_core.decoding.api import verify as verify
from decoder_core.decoding.result import DecodeResult as DecodeResult
from decoder_core.decoding.transport_block import TransportBlock as TransportBlock
from decoder_core.files import read_llrs as read_llrs
from decoder_core.files import read_words as read_words
from decoder_core.quantum import ErrorModel as ErrorModel
from decoder_core.quantum import SinterDecoder as SinterDecoder
from decoder_core.quantum import sinter_decoders as sinter_decoders
from decoder_core.simulation.local import simulate as simulate
from decoder_core.simulation.modulation import demap as demap
from decoder_core.simulation.modulation import modulate as modulate
from decoder_core.simulation.report import Report as Report
from decoder_core.warmup import warm_up as warm_up

__version__: str
