"""One iteration of message passing, flooding or layered, and the tests of its word."""

from decoder_core.kernels.graph import LOOKAHEAD, Graph, checks_of_run
from decoder_core.kernels.rules import RULES, Weights, parity_of
from decoder_core.kernels.state import CHANGED, OFFSET, TOLERANCE, UNSETTLED, State, Variant, posteriors
from decoder_core.simd.emitter import Emitter, Index, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel


@Kernel
def begin_iteration(emit: Emitter, variant: Variant, state: State, n: Lanes, fresh_lanes: Lanes) -> None:
    """Start the fresh lanes from γ. Flooding also sets the last posterior aside, and starts a new sum."""
    channel = emit.memory(state.channel, variant.dtype, variant.width)
    posterior, previous = posteriors(emit, variant, state)
    fresh = fresh_lanes.from_mask(variant.width)
    for bit in emit.range(0, n):
        llr = channel[bit]
        last = fresh.select(llr, posterior[bit])
        previous[bit] = last
        if not variant.layered:
            posterior[bit] = (
                variant.arithmetic.is_certain(last).select(last, llr) if variant.known_bits else llr
            )


@Kernel
def update_checks(
    emit: Emitter, variant: Variant, graph: Graph, state: State, run: Lanes, fresh_lanes: Lanes
) -> None:
    """For each check of a run: μ_{i→j} = p_i − β μ_{i←j}; the rule's replies; and those added to p_i."""
    arithmetic, width = variant.arithmetic, variant.width
    posterior, previous = posteriors(emit, variant, state)
    to_bit = emit.memory(state.to_bit, variant.dtype, width)
    settings = emit.memory(state.settings, variant.dtype, width)
    beta = arithmetic.weight(emit.memory(state.beta, "float64")[0], width)
    weights = Weights(arithmetic, beta, settings[OFFSET] if variant.offset else None)
    tolerance, flips = settings[TOLERANCE], emit.memory(state.flips, "int64")
    keep = (~fresh_lanes).from_mask(width).to(tolerance.as_integers().dtype)
    unsettled = Variable(keep.like(0))
    changed = Variable(emit.constant(0, "bool", width))

    def last_message(edge: Lanes) -> Lanes:
        return (to_bit[edge].as_integers() & keep).view(variant.dtype) if variant.refills else to_bit[edge]

    def incoming(position: Index) -> Lanes:
        if variant.prefetches:
            previous.prefetch(check.edge_bit[check.edge(position) + LOOKAHEAD])
        return arithmetic.subtract(previous[bits[position]], last_message(check.edge(position)))

    for check in checks_of_run(emit, graph, run, variant.degree, state.scratch):
        flip = flips[check.index].from_mask(width).to(keep.dtype) if variant.syndrome else keep.like(0)
        bits = check.bits()
        to_check = check.each(incoming)
        parity = parity_of(check, to_check, flip)
        rule = RULES[variant.rule](check, weights, to_check, parity)
        # Negative where the check is broken, or a magnitude is zero.
        unsettled.value |= parity | rule.weakest.as_integers() - 1

        for position in check.edges():
            edge, bit = check.edge(position), bits[position]
            message = rule.reply(position)
            before = to_check[position] if variant.layered else posterior[bit]
            after = arithmetic.add(before, message)
            posterior[bit] = after
            if variant.layered and not after.is_float:
                # Keep only what got past saturation, so that the next iteration takes back no more.
                message = arithmetic.landed(message, before, after)
            if variant.tracks_change:
                changed.value |= abs(message - last_message(edge)) > tolerance
            to_bit[edge] = message

    found = emit.memory(state.found, "int64")
    found[UNSETTLED] |= (unsettled.value < 0).to_mask()
    found[CHANGED] |= changed.value.to_mask()


@Kernel
def decide_bits(emit: Emitter, variant: Variant, state: State, n: Lanes) -> None:
    """x_i = [p_i < 0]."""
    posterior, _ = posteriors(emit, variant, state)
    signs = emit.memory(state.signs, variant.mask_dtype)
    for bit in emit.range(0, n):
        signs[bit] = (posterior[bit] < 0).to_mask().to(variant.mask_dtype)


@Kernel
def find_broken_checks(
    emit: Emitter, variant: Variant, graph: Graph, state: State, run: Lanes, already: Lanes
) -> Lanes:
    """Add to the mask `already` the lanes whose word breaks a check of this run."""
    signs, flips = emit.memory(state.signs, variant.mask_dtype), emit.memory(state.flips, "int64")
    broken = Variable(already.to(variant.mask_dtype))
    for check in checks_of_run(emit, graph, run, variant.degree, state.scratch):
        parity = Variable(flips[check.index].to(variant.mask_dtype))
        bits = check.bits()
        for position in check.edges():
            parity.value ^= signs[bits[position]]
        broken.value |= parity.value
        with emit.when(broken.value.equals(-1)):
            emit.leave(emit.index(-1))
    return broken.value.to("int64")


@Kernel
def find_dissent(emit: Emitter, variant: Variant, graph: Graph, state: State) -> Lanes:
    """The lanes in which some p_i is zero, or differs in sign from one of its μ_{i←j}.

    That completes the test of consistency: where no check is `UNSETTLED`, μ_{i→j} has the sign of μ_{i←j}.
    """
    posterior, _ = posteriors(emit, variant, state)
    to_bit = emit.memory(state.to_bit, variant.dtype, variant.width)
    edge_bit = emit.memory(graph.edge_bit, "int32")
    differs = Variable(emit.constant(0, variant.dtype, variant.width).as_integers())
    for edge in emit.range(0, emit.index(graph.edges)):
        belief = posterior[edge_bit[edge]]
        signs = belief.as_integers() ^ to_bit[edge].as_integers()
        differs.value |= signs | belief.equals(0).to(signs.dtype)
    return (differs.value < 0).to_mask()
