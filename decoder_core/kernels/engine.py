"""A set of lanes, ready to decode one code with one choice of options."""

from typing import NamedTuple, get_args

import numpy as np

from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.base.options import DecoderOptions, StopRule
from decoder_core.codes.code import Code
from decoder_core.kernels import driver, schedules, stop_tests, transposing
from decoder_core.kernels.arithmetic import has_room, integer_range
from decoder_core.kernels.circulants import circulant_layout, rotate_in, usable_lifting
from decoder_core.kernels.graph import Layout, by_degree, in_row_order
from decoder_core.kernels.state import BLOCK, CACHE_BYTES, Variant, new_state, width_for
from decoder_core.simd.compiling import undispatched
from decoder_core.simd.cpu import VECTOR_BYTES

TOLERANCE = {"float32": 2.0**-20, "float64": 2.0**-40}
"""Converged means that no message moved by more than this share of the largest LLR. Integers: none moved."""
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
    def dtype(self) -> str:
        return "float64" if self.takes == driver.NEEDS_FLOAT64 else self.options.precision


def batch_class(frames: int) -> int:
    return min(1 << (frames - 1).bit_length(), 256)


def layout_for(code: Code, options: DecoderOptions) -> Layout:
    return code.derived(in_row_order if options.schedule == "layered" else by_degree)


def _width_of_circulants(code: Code, setup: Setup, lanes: int, itemsize: int) -> int:
    """The rows to a vector, if that is faster than a frame to each of the `lanes`; otherwise 0."""
    lifting = 0 if setup.messages else code.derived(usable_lifting)
    if not lifting:
        return 0
    width = min(VECTOR_BYTES // itemsize, 1 << lifting.bit_length() - 1)
    rows_at_once = lifting / -(-lifting // width)
    is_out_of_cache = (code.edges + 2 * code.n) * lanes * itemsize > 4 * CACHE_BYTES
    return width if rows_at_once > min(setup.frames, lanes) * (0.7 if is_out_of_cache else 1.0) else 0


class Engine:
    def __init__(self, code: Code, setup: Setup) -> None:
        options, itemsize = setup.options, np.dtype(setup.dtype).itemsize
        layout, layered = layout_for(code, options), options.schedule == "layered"
        lanes = width = width_for(layout.graph, itemsize, setup.frames)
        if rows := _width_of_circulants(code, setup, lanes, itemsize):
            layout, lanes, width = circulant_layout(code, rows, layered), 1, rows
        self.graph = layout.graph
        variant = Variant(
            setup.dtype,
            width,
            layered,
            known_bits=bool(setup.takes != driver.WAITING or len(code.shortened) or 1 in code.check_degrees),
            rule=options.traits.rule,
            offset=options.offset != 0,
            syndrome=setup.syndrome,
            tracks_change=options.stop == "converged",
            refills=options.stop != "never" and not rows,
            prefetches=2 * code.n * width * itemsize > CACHE_BYTES and not rows,
            roomy=has_room(setup.dtype, int(code.bit_degrees.max())),
            circulant=bool(rows),
        )
        self.program = _program(code, layout, variant, setup)
        self.state = new_state(self.graph, variant)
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


def _program(code: Code, layout: Layout, variant: Variant, setup: Setup) -> driver.Program:
    options, plain = setup.options, variant.for_bits()
    transfer = transposing.Transfer(plain, setup.llr_dtype)
    has_consistency = "consistent" in options.traits.gives or options.traits.solver is not None
    stop = "codeword" if options.stop == "consistent" and not has_consistency else options.stop
    may_give_up = (
        stop == "consistent" and layout.graph.leaf_count and layout.graph.n > LONGEST_WITHOUT_SHORTCUT
    )
    spares_replays = stop in ("consistent", "codeword") and "trajectory" in options.traits.gives
    typical_llr, llr_ceiling = integer_range(
        variant.dtype, options.weight, float(np.mean(code.bit_degrees == 1))
    )
    only_masks = Variant("int8", variant.width)
    in_float64 = "float64" in (variant.dtype, setup.llr_dtype)
    return driver.Program(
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
        known_bits=variant.known_bits,
        is_float32=variant.dtype == "float32",
        layered=variant.layered,
        refills=variant.refills,
        block=layout.graph.n if variant.circulant else BLOCK,
        has_consistency=has_consistency,
        stop=get_args(StopRule).index(stop),
        max_iterations=options.max_iterations,
        offset=float(options.offset),
        tolerance=TOLERANCE.get(variant.dtype, 0.0),
        typical_llr=typical_llr,
        llr_ceiling=llr_ceiling,
        max_scale=1.0 if options.traits.needs_true_scale else 2.0**1023 if in_float64 else 2.0**126,
    )
