"""A set of lanes, ready to decode one code with one choice of options."""

from typing import NamedTuple, get_args

import numpy as np

from decoder_core.base.budget import Budget, iterations_between_looks
from decoder_core.base.options import DecoderOptions, StopRule
from decoder_core.codes.code import Code
from decoder_core.kernels import driver, schedules, transposing
from decoder_core.kernels.arithmetic import TYPICAL_LLR, has_room
from decoder_core.kernels.graph import Layout, by_degree, in_row_order
from decoder_core.kernels.state import CACHE_BYTES, Variant, new_state
from decoder_core.simd.compiling import undispatched

TOLERANCE = {"float32": 2.0**-20, "float64": 2.0**-40}
"""Converged means that no message moved by more than this share of the largest LLR. Integers: none moved."""
_run = undispatched(driver.run)


class Setup(NamedTuple):
    options: DecoderOptions
    takes: int
    width: int
    llr_dtype: str
    syndrome: bool

    @property
    def dtype(self) -> str:
        return dtype_for(self.options, self.takes)


def dtype_for(options: DecoderOptions, takes: int) -> str:
    return "float64" if takes == driver.NEEDS_FLOAT64 else options.precision


def layout_for(code: Code, options: DecoderOptions) -> Layout:
    return code.derived(in_row_order if options.schedule == "layered" else by_degree)


class Engine:
    def __init__(self, code: Code, setup: Setup) -> None:
        options, width = setup.options, setup.width
        self.layout = layout_for(code, options)
        self.graph = self.layout.graph
        vector_bytes = width * np.dtype(setup.dtype).itemsize
        variant = Variant(
            setup.dtype,
            width,
            layered=options.schedule == "layered",
            known_bits=setup.takes != driver.WAITING or bool((code.check_degrees == 1).any()),
            rule=options.traits.rule,
            offset=options.offset != 0,
            syndrome=setup.syndrome,
            tracks_change=options.stop == "converged",
            refills=options.stop != "never",
            prefetches=2 * code.n * vector_bytes > CACHE_BYTES,
            roomy=has_room(setup.dtype, int(code.bit_degrees.max())),
        )
        self.program = _program(self.layout, variant, setup)
        self.state = new_state(self.graph, variant)
        self.state.beta[0] = options.beta if "beta" in options.traits.takes else 1.0
        self.slots = driver.Slots(
            frame=np.zeros(width, np.int64),
            iterations=np.zeros(width, np.int64),
            numbers=np.zeros((width, transposing.LANE_NUMBERS)),
            masks=np.zeros(2, np.int64),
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
                driver.abandon(self.program, self.graph, self.state, self.slots, batch)
                return


def _program(layout: Layout, variant: Variant, setup: Setup) -> driver.Program:
    options, plain = setup.options, variant.for_bits()
    transfer = transposing.Transfer(plain, setup.llr_dtype)
    has_consistency = "consistent" in options.traits.gives or options.traits.solver is not None
    stop = "codeword" if options.stop == "consistent" and not has_consistency else options.stop
    only_masks = Variant("int8", variant.width)
    in_float64 = "float64" in (variant.dtype, setup.llr_dtype)
    return driver.Program(
        survey=transposing.survey_row.address(setup.llr_dtype),
        load=transposing.load_lane.address(transfer),
        transpose=transposing.fill_lanes.address(plain),
        begin=schedules.begin_iteration.address(plain),
        update=layout.addresses(lambda d: schedules.update_checks.address(variant._replace(degree=d))),
        decide=schedules.decide_bits.address(plain),
        find_broken=layout.addresses(
            lambda d: schedules.find_broken_checks.address(only_masks._replace(degree=d))
        ),
        find_dissent=schedules.find_dissent.address(plain),
        store_word=transposing.store_word.address(transfer),
        store_beliefs=transposing.store_beliefs.address(plain),
        takes=setup.takes,
        known_bits=setup.takes != driver.WAITING,
        is_float32=variant.dtype == "float32",
        layered=variant.layered,
        has_consistency=has_consistency,
        stop=get_args(StopRule).index(stop),
        max_iterations=options.max_iterations,
        offset=float(options.offset),
        tolerance=TOLERANCE.get(variant.dtype, 0.0),
        typical_llr=TYPICAL_LLR.get(variant.dtype, 0.0),
        max_scale=1.0 if options.traits.needs_true_scale else 2.0**1023 if in_float64 else 2.0**126,
    )
