"""One iteration of message passing, flooding or layered."""

from decoder_core.kernels.graph import LOOKAHEAD, Graph, checks_of_run
from decoder_core.kernels.rules import RULES, Weights, parity_of
from decoder_core.kernels.state import CHANGED, OFFSET, TOLERANCE, UNSETTLED, State, Variant, posteriors
from decoder_core.simd.emitter import Emitter, Index, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel


@Kernel
def begin_iteration(emit: Emitter, variant: Variant, state: State, slots: Lanes, fresh_frames: Lanes) -> None:
    """Start the fresh frames from γ. Flooding also sets the last posterior aside, and starts a new sum."""
    channel = variant.memory(emit, state.channel)
    posterior, previous = posteriors(emit, variant, state)
    fresh = variant.lanes_of(fresh_frames)
    for bit in emit.range(0, slots, variant.width if variant.circulant else 1):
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
    sources, targets = (emit.memory(table, "int32") for table in (graph.sources, graph.targets))
    rows_done = Variable(emit.index(0))

    def last_message(edge: Lanes) -> Lanes:
        return (to_bit[edge].as_integers() & keep).view(variant.dtype) if variant.refills else to_bit[edge]

    def incoming(position: Index) -> Lanes:
        if variant.prefetches:
            previous.prefetch(check.edge_bit[check.edge(position) + LOOKAHEAD])
        read = sources[check.edge(position)] if variant.circulant and variant.layered else bits[position]
        return arithmetic.subtract(previous[read], last_message(check.edge(position)))

    for check in checks_of_run(emit, graph, run, variant.degree, state.scratch):
        flip = flips[check.index].from_mask(width).to(keep.dtype) if variant.syndrome else keep.like(0)
        bits = check.bits()
        to_check = check.each(incoming)
        parity = parity_of(check, to_check, flip)
        rule = RULES[variant.rule](check, weights, to_check, parity)
        # Negative where the check is broken, or a magnitude is zero.
        unsettled.value |= parity | rule.weakest.as_integers() - 1

        for position in check.edges():
            edge = check.edge(position)
            source, target = (sources[edge], targets[edge]) if variant.circulant else [bits[position]] * 2
            message = rule.reply(position)
            before = to_check[position] if variant.layered else posterior[source]
            after = arithmetic.add(before, message)
            posterior[target] = after
            if variant.layered and not after.is_float:
                # Keep only what got past saturation, so that the next iteration takes back no more.
                message = arithmetic.landed(message, before, after)
            if variant.tracks_change:
                changed.value |= abs(message - last_message(edge)) > tolerance
            to_bit[edge] = message
        if variant.circulant:
            rows_done.value += width
            with emit.when(rows_done.value >= graph.lifting):
                # This was the layer's first vector, which each of its columns repeats after its end.
                rows_done.value = emit.index(0)
                for position in emit.range(0, check.degree):
                    start = emit.index(targets[check.edge(position)])
                    posterior[start + graph.lifting] = posterior[start]

    found = emit.memory(state.found, "int64")
    found[UNSETTLED] |= variant.frames_with(unsettled.value < 0)
    found[CHANGED] |= variant.frames_with(changed.value)
