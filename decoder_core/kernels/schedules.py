"""One iteration of message passing, flooding or layered."""

from decoder_core.kernels.addressing import FrameLanes, RowLanes
from decoder_core.kernels.graph import Graph, checks_of_run
from decoder_core.kernels.rules import RULES, Weights, parity_of
from decoder_core.kernels.state import (
    CHANGED,
    LONE_REPLY,
    OFFSET,
    TOLERANCE,
    UNSETTLED,
    State,
    Variant,
    arithmetic_of,
    posteriors,
)
from decoder_core.simd.emitter import Emitter, Index, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel


@Kernel
def begin_iteration(emit: Emitter, variant: Variant, state: State, slots: Lanes, fresh_frames: Lanes) -> None:
    """Start the fresh frames from γ. Flooding also sets the last posterior aside, and starts a new sum."""
    channel = variant.memory(emit, state.channel)
    posterior, previous = posteriors(emit, variant, state)
    fresh, arithmetic = variant.lanes_of(fresh_frames), arithmetic_of(emit, variant, state)
    for bit in emit.range(0, slots, variant.width if variant.circulant else 1):
        llr = channel[bit]
        last = fresh.select(llr, posterior[bit])
        previous[bit] = last if variant.layered else arithmetic.settled(last)
        if not variant.layered:
            posterior[bit] = arithmetic.is_certain(last).select(last, llr) if variant.known_bits else llr


@Kernel
def update_checks(
    emit: Emitter, variant: Variant, graph: Graph, state: State, run: Lanes, fresh_lanes: Lanes
) -> None:
    """For each check of a run: μ_{i→j} = p_i − β μ_{i←j}; the rule's replies; and those added to p_i."""
    arithmetic, width = arithmetic_of(emit, variant, state), variant.width
    bits = (RowLanes if variant.circulant else FrameLanes)(emit, variant, graph, state)
    to_bit = emit.memory(state.to_bit, variant.dtype, width)
    settings = emit.memory(state.settings, variant.dtype, width)
    beta = arithmetic.weight(emit.memory(state.beta, "float64")[0], width)
    lone_reply = settings[LONE_REPLY] if variant.format.is_fixed else None
    weights = Weights(arithmetic, beta, settings[OFFSET] if variant.offset else None, lone_reply)
    tolerance, flips = settings[TOLERANCE], emit.memory(state.flips, "int64")
    keep = (~fresh_lanes).from_mask(width).to(tolerance.as_integers().dtype)
    unsettled = Variable(keep.like(0))
    changed = Variable(emit.constant(0, "bool", width))

    def last_message(edge: Lanes) -> Lanes:
        return (to_bit[edge].as_integers() & keep).view(variant.dtype) if variant.refills else to_bit[edge]

    def incoming(position: Index) -> Lanes:
        message = arithmetic.subtract(bits.read(position), last_message(check.edge(position)))
        return bits.unless_missing(position, message, message.like(arithmetic.certain))

    for check in checks_of_run(emit, graph, run, variant.degree, state.scratch):
        flip = flips[check.index].from_mask(width).to(keep.dtype) if variant.syndrome else keep.like(0)
        bits.visit(check)
        to_check = check.each(incoming)
        parity = parity_of(check, to_check, flip)
        rule = RULES[variant.rule](check, weights, to_check, parity)
        # Negative where the check is broken, or a magnitude is zero.
        unsettled.value |= parity | rule.weakest.as_integers() - 1

        for position in check.edges():
            edge, message = check.edge(position), rule.reply(position)
            before = to_check[position] if variant.layered else bits.current(position)
            after = arithmetic.add(before, message)
            bits.write(position, bits.unless_missing(position, after, bits.current(position)))
            if variant.layered and not after.is_float:
                # Keep only what got past saturation, so that the next iteration takes back no more.
                message = arithmetic.landed(message, before, after)
            message = bits.unless_missing(position, message, message.like(0))
            if variant.tracks_change:
                changed.value |= abs(message - last_message(edge)) > tolerance
            to_bit[edge] = message
        bits.leave()

    found = emit.memory(state.found, "int64")
    found[UNSETTLED] |= variant.frames_with(unsettled.value < 0)
    found[CHANGED] |= variant.frames_with(changed.value)
