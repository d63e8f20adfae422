"""The first stage: layered sweeps, in which each check shares out the deficit of its poorest bit."""

from decoder_core.kernels.folds import Smallest
from decoder_core.kernels.graph import Graph, checks_of_run
from decoder_core.simd.emitter import Emitter, Index, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.witnesses.search.state import MARGIN, MAX_COST, State, Variant, unless_fresh


@Kernel
def update_checks(
    emit: Emitter, variant: Variant, graph: Graph, state: State, run: Lanes, fresh: Lanes
) -> None:
    """Let a ≤ b be the least that a check's bits have to spare, without its own σ.

    If a < ε, that bit gets σ = −t and the others +t, with t = (b − a)/2.
    """
    spare, shares, per_lane = state.vectors(emit, variant.width)
    margin = per_lane[MARGIN]

    def without_this_check(position: Index) -> Lanes:
        value = spare[bits[position]] + unless_fresh(fresh, shares[check.edge(position)])
        smallest.add(value)
        return value

    for check in checks_of_run(emit, graph, run, variant.degree, state.scratch):
        bits, smallest = check.bits(), Smallest(check, 2, margin.like(MAX_COST))
        available = check.each(without_this_check)
        least, second = smallest.values
        transfer = (least < margin).select((second - least) * 0.5, 0)
        for position in check.edges():
            share = available[position].equals(least).select(-transfer, transfer)
            shares[check.edge(position)] = share
            spare[bits[position]] = available[position] - share


@Kernel
def update_bits(emit: Emitter, variant: Variant, state: State, n: Lanes, fresh: Lanes) -> Lanes:
    """The lanes in which no bit is overdrawn."""
    spare, _, _ = state.vectors(emit, variant.width)
    signs = Variable(emit.constant(0, "int32", variant.width))
    for bit in emit.range(0, n):
        signs.value |= spare[bit].as_integers()
    return (signs.value >= 0).to_mask()
