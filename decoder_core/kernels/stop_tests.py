"""What the stop rules ask after an iteration. Each test gives a mask of frames."""

from decoder_core.kernels.addressing import rotated
from decoder_core.kernels.graph import LOOPED, Graph, checks_of_run
from decoder_core.kernels.state import PROBES, TOLERANCE, State, Variant, arithmetic_of, posteriors
from decoder_core.simd.emitter import Emitter, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel


@Kernel
def decide_bits(emit: Emitter, variant: Variant, state: State, n: Lanes) -> None:
    """x_i = [p_i < 0]. Circulants read their posteriors in place of these signs."""
    if variant.circulant:
        return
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
def find_broken_rows(
    emit: Emitter, variant: Variant, graph: Graph, state: State, run: Lanes, already: Lanes
) -> Lanes:
    """The same for the one frame of a circulant layout."""
    (posterior, _), flips = posteriors(emit, variant, state), emit.memory(state.flips, "int64")
    for check in checks_of_run(emit, graph, run, LOOPED):
        parity, bits = Variable(flips[check.index]), check.bits()
        for position in check.edges():
            ones = (rotated(variant, graph, posterior, bits[position]) < 0).to_mask()
            parity.value ^= ones & ~_missing(emit, variant, graph, check.edge(position))
        with emit.when(~parity.value.equals(0)):
            emit.leave(emit.index(-1))
    return already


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
        belief = rotated(variant, graph, posterior, edge_bit[edge])
        signs = belief.as_integers() ^ to_bit[edge].as_integers()
        is_missing = _missing(emit, variant, graph, edge).from_mask(variant.width)
        differs.value |= (~is_missing).select(signs, 0) | belief.equals(0).to(signs.dtype)
    return variant.frames_with(differs.value < 0)


@Kernel
def find_overruled_leaves(emit: Emitter, variant: Variant, graph: Graph, state: State) -> Lanes:
    """The frames whose word cannot become consistent: a bit of degree 1 only ever sends its own LLR."""
    channel, (posterior, _) = variant.memory(emit, state.channel), posteriors(emit, variant, state)
    overruled = Variable(emit.constant(0, "bool", variant.width))
    for leaf in emit.range(0, emit.index(graph.leaf_count)):
        bit = emit.memory(graph.leaves, "int32")[leaf]
        llr, belief = channel[bit], posterior[bit]
        differs = llr.equals(0) | (llr < 0) ^ (belief < 0)
        is_known = arithmetic_of(emit, variant, state).is_certain(belief)
        overruled.value |= differs & ~is_known if variant.known_bits else differs
    return variant.frames_with(overruled.value)


@Kernel
def find_restless(
    emit: Emitter, variant: Variant, graph: Graph, state: State, fresh_frames: Lanes, at_landmark: Lanes
) -> Lanes:
    """The frames that a few edges show to be neither where they were last, nor at their landmark.

    One that is so after every iteration is not converged or in a cycle, and needs no replay to tell.
    """
    to_bit, probes, settings = (
        emit.memory(address, variant.dtype, variant.width)
        for address in (state.to_bit, state.probes, state.settings)
    )
    fresh, renewed = variant.lanes_of(fresh_frames), variant.lanes_of(at_landmark)
    zero, margin = settings[TOLERANCE].like(0), settings[TOLERANCE] + settings[TOLERANCE]
    moved, is_away = (Variable(emit.constant(0, "bool", variant.width)) for _ in range(2))
    for probe in emit.range(0, PROBES):
        message = to_bit[probe * graph.edges // PROBES]
        last, landmark = (fresh.select(zero, probes[probe * 2 + which]) for which in range(2))
        moved.value |= abs(message - last) > margin
        is_away.value |= abs(message - landmark) > margin
        probes[probe * 2], probes[probe * 2 + 1] = message, renewed.select(message, landmark)
    return variant.frames_with(moved.value) & variant.frames_with(is_away.value)


def _missing(emit: Emitter, variant: Variant, graph: Graph, edge: Lanes) -> Lanes:
    return emit.memory(graph.missing, "int64")[edge] if variant.joint else emit.index(0)
