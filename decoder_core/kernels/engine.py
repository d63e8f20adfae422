"""A set of lanes, ready to decode one code with one choice of options."""

from typing import NamedTuple, get_args

import numpy as np

from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.base.options import DecoderOptions, StopRule
from decoder_core.codes.code import Code
from decoder_core.codes.standards.dvbs2 import nominal_rate
from decoder_core.kernels import driver, schedules, stop_tests, transposing
from decoder_core.kernels.circulants import block_order, circulant_layout, rotate_in, usable_lifting
from decoder_core.kernels.graph import Graph, Layout, by_degree, in_row_order
from decoder_core.kernels.number_formats import FIXED_TYPES, SCALED, NumberFormat, format_for
from decoder_core.kernels.state import (
    BLOCK,
    CACHE_BYTES,
    MESSAGE_CEILING,
    SETTINGS,
    Variant,
    new_state,
    width_for,
)
from decoder_core.simd.compiling import undispatched
from decoder_core.simd.cpu import VECTOR_BYTES
from decoder_core.simd.integers import PERMUTE_BYTES

_run = undispatched(driver.run)
LONGEST_WITHOUT_SHORTCUT = 64
"""On a code this short the decoder can leave one codeword for another, and iterations cost little."""


class Setup(NamedTuple):
    options: DecoderOptions
    takes: int
    frames: int
    """Their number, rounded up to a power of two: see `batch_class`."""
    llr_dtype: str
    syndrome: bool
    messages: bool = False
    """The messages will be read, so they must lie in a lane of their own."""

    @property
    def precision(self) -> str:
        return "float64" if self.takes == driver.NEEDS_FLOAT64 else self.options.precision


def batch_class(frames: int) -> int:
    return min(1 << (frames - 1).bit_length(), 256)


def layout_for(code: Code, options: DecoderOptions) -> Layout:
    return code.derived(in_row_order if options.schedule == "layered" else by_degree)


def is_joint(code: Code, options: DecoderOptions) -> bool:
    """Whether it always takes the joint schedule of `circulants.py`. Results with single rows stay so."""
    is_c2 = code.standard == "ccsds-8160-7136" or (
        code.standard == "ccsds-8176-7154" and options.algorithm == "adjusted_min_sum"
    )
    return (is_c2 or nominal_rate(code.standard) is not None) and options.precision != "fixed"


def _variant(code: Code, setup: Setup, format: NumberFormat) -> Variant:
    options, itemsize = setup.options, np.dtype(format.dtype).itemsize
    lanes = width_for(layout_for(code, options).graph, itemsize, setup.frames)
    has_known_bits = setup.takes != driver.WAITING or len(code.shortened) or 1 in code.check_degrees
    variant = Variant(
        format.compiled,
        lanes,
        layered=options.schedule == "layered",
        known_bits=bool(has_known_bits) and not format.is_fixed,
        rule=options.traits.rule,
        offset=options.offset != 0,
        syndrome=setup.syndrome,
        tracks_change=options.stop == "converged",
        refills=options.stop != "never",
        prefetches=2 * code.n * lanes * itemsize > CACHE_BYTES,
        roomy=format.compiled.has_room(int(code.bit_degrees.max())),
    )
    if joint := is_joint(code, options):
        lifting = code.derived(block_order).rows.shape[1]
    elif setup.messages or not (lifting := code.derived(usable_lifting)):
        return variant
    width = min(VECTOR_BYTES // itemsize, 1 << lifting.bit_length() - 1)
    permuted_vectors = 0
    if VECTOR_BYTES == PERMUTE_BYTES and VECTOR_BYTES // 2 < lifting * itemsize <= 2 * VECTOR_BYTES:
        width = VECTOR_BYTES // itemsize
        permuted_vectors = -(-lifting // width)
    rows_at_once = lifting / -(-lifting // width)
    is_out_of_cache = (code.edges + 2 * code.n) * lanes * itemsize > 4 * CACHE_BYTES
    if not joint and rows_at_once <= min(setup.frames, lanes) * (0.7 if is_out_of_cache else 1.0):
        return variant
    return variant._replace(
        width=width,
        refills=False,
        prefetches=False,
        circulant=True,
        joint=joint,
        permuted_vectors=permuted_vectors,
    )


class Engine:
    def __init__(self, code: Code, setup: Setup) -> None:
        options = setup.options
        format = format_for(options, code, setup.precision)
        for dtype in FIXED_TYPES[options.schedule] if format.is_fixed else ():
            if dtype != format.dtype:  # Compiled now, so that no later choice of widths has to wait.
                _program(code, setup, format._replace(dtype=dtype))
        variant, self.graph, self.program = _program(code, setup, format)
        self.state, lanes = new_state(self.graph, variant), 1 if variant.circulant else variant.width
        if format.is_fixed:
            lone_reply = max(2**20 - round(options.offset / format.step), 0) * options.weight
            limits = format.message_ceiling, format.posterior_ceiling, min(lone_reply, format.message_ceiling)
            self.state.settings.view(format.dtype).reshape(SETTINGS, -1)[MESSAGE_CEILING:].T[:] = limits
        self.state.beta[0] = options.weight if "beta" in options.traits.takes else 1.0
        self.slots = driver.Slots(
            frame=np.zeros(lanes, np.int64),
            iterations=np.zeros(lanes, np.int64),
            numbers=np.zeros((lanes, transposing.LANE_NUMBERS)),
            masks=np.zeros(driver.MASKS, np.int64),
            survey=np.zeros(transposing.SURVEY_SIZE),
        )
        self.bytes = sum(part.nbytes for part in self.state)
        self._slice = iterations_between_looks(code.edges + code.n)

    def advance(self, batch: driver.Batch, iterations: int) -> bool:
        return _run(self.program, self.graph, self.state, self.slots, batch, iterations)

    def decode(self, batch: driver.Batch, budget: Budget) -> None:
        """Take frames from the batch until it or the budget ends."""
        while not self.advance(batch, self._slice):
            if budget.exhausted:
                self.advance(batch, 0)
                return


def _program(code: Code, setup: Setup, format: NumberFormat) -> tuple[Variant, Graph, driver.Program]:
    options, variant = setup.options, _variant(code, setup, format)
    layout, plain = layout_for(code, options), variant.for_bits()
    if variant.circulant:
        layout = circulant_layout(code, variant, layout if setup.messages else None)
    transfer = transposing.Transfer(plain, setup.llr_dtype)
    has_consistency = "consistent" in options.traits.gives or options.traits.solver is not None
    stop = "codeword" if options.stop == "consistent" and not has_consistency else options.stop
    may_give_up = (
        stop == "consistent" and layout.graph.leaf_count and layout.graph.n > LONGEST_WITHOUT_SHORTCUT
    )
    spares_replays = stop in ("consistent", "codeword") and "trajectory" in options.traits.gives
    only_masks = Variant(SCALED["int8"], variant.width)
    in_float64 = "float64" in (variant.dtype, setup.llr_dtype)
    return (
        variant,
        layout.graph,
        driver.Program(
            survey=transposing.survey_row.address(setup.llr_dtype),
            load=transposing.load_lane.address(transfer),
            transpose=(rotate_in if variant.circulant else transposing.fill_lanes).address(plain),
            begin=schedules.begin_iteration.address(plain),
            update=layout.addresses(lambda d: schedules.update_checks.address(variant._replace(degree=d))),
            decide=stop_tests.decide_bits.address(plain),
            find_broken=layout.addresses(
                lambda d: (
                    stop_tests.find_broken_rows.address(plain)
                    if variant.circulant
                    else stop_tests.find_broken_checks.address(only_masks._replace(degree=d))
                )
            ),
            find_dissent=stop_tests.find_dissent.address(plain),
            find_overruled_leaves=stop_tests.find_overruled_leaves.address(plain) if may_give_up else 0,
            find_restless=stop_tests.find_restless.address(plain) if spares_replays else 0,
            store_word=transposing.store_word.address(transfer),
            store_beliefs=transposing.store_beliefs.address(plain),
            takes=setup.takes,
            known_bits=variant.known_bits or format.is_fixed,
            is_float32=variant.dtype == "float32",
            layered=variant.layered,
            refills=variant.refills,
            block=layout.graph.n if variant.circulant else BLOCK,
            has_consistency=has_consistency,
            stop=get_args(StopRule).index(stop),
            max_iterations=options.max_iterations,
            offset=float(options.offset),
            max_scale=2.0**1023 if in_float64 else 2.0**126,
            tolerance=format.tolerance,
            typical_llr=format.typical_llr,
            llr_ceiling=float(format.llr_ceiling),
            step=format.step,
        ),
    )
