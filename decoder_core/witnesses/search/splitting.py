"""The second stage: Douglas–Rachford steps between the checks' cones K and the set Σ_j σ_ij = c_i − ε.

With σ the projection of z on K, a step is z ← z + λ(σ − z + d_i), where the correction d_i is the same on all
the edges of bit i. It is known only once every check has been seen, so the next step's checks add it.
"""

from decoder_core.kernels.folds import Smallest
from decoder_core.kernels.graph import Graph, checks_of_run
from decoder_core.simd.emitter import Emitter, Index, Memory, Variable
from decoder_core.simd.lanes import Lanes
from decoder_core.simd.machine_code import Kernel
from decoder_core.witnesses.search.state import MARGIN, MAX_COST, PRICE, WEIGHT, State, Variant, unless_fresh

RELAXATION = 1.8
"""λ."""
SORTED = 5
"""The projection looks at so many of a check's smallest values. More rarely matter; σ is in K anyway."""


def _sums(emit: Emitter, state: State, width: int) -> list[Memory]:
    """For each bit: λd_i, Σ_j σ_ij and Σ_j z_ij."""
    return [emit.memory(state.sums + 4 * width * part, "float32", width, 3 * width) for part in range(3)]


@Kernel
def update_checks(
    emit: Emitter, variant: Variant, graph: Graph, state: State, run: Lanes, fresh: Lanes
) -> None:
    """Project on K: the smallest entry a becomes −t, and each other at least t.

    t is the mean of −a and the other entries below t, which is the least such mean.
    """
    _, shares, _ = state.vectors(emit, variant.width)
    iterate = emit.memory(state.iterate, "float32", variant.width)
    correction, spent, _ = _sums(emit, state, variant.width)
    padding = emit.constant(MAX_COST * 1024, "float32", variant.width)

    def corrected(position: Index) -> Lanes:
        value = unless_fresh(fresh, iterate[check.edge(position)] + correction[bits[position]])
        smallest.add(value)
        return value

    for check in checks_of_run(emit, graph, run, variant.degree, state.scratch):
        bits, smallest = check.bits(), Smallest(check, SORTED, padding)
        values = check.each(corrected)
        least, *others = smallest.values
        level = total = -least
        for count, other in enumerate(others, 2):
            total = total + other
            level = level.min(total * (1 / count))
        level = level.max(0)
        for position in check.edges():
            value = values[position]
            share = value.max(value.equals(least).select(-level, level))
            shares[check.edge(position)] = share
            spent[bits[position]] += share
            iterate[check.edge(position)] = value + (share - value) * RELAXATION


@Kernel
def update_bits(emit: Emitter, variant: Variant, state: State, n: Lanes, fresh: Lanes) -> Lanes:
    """Work out the corrections. Returns the lanes in which no bit is overdrawn.

    σ − z lies in the dual of K, so its mean at each bit tends to the LP's cheapest pseudo-codeword ω.
    """
    costs, _, per_lane = state.vectors(emit, variant.width)
    correction, spent, iterates = _sums(emit, state, variant.width)
    margin = per_lane[MARGIN]
    least_spare, price, weight = (Variable(margin.like(0)) for _ in range(3))
    for bit in emit.range(0, n):
        degree = emit.memory(state.degree, "float32")[bit].max(1)
        per_edge = degree.like(1) / degree
        cost, before = costs[bit], unless_fresh(fresh, iterates[bit])
        spare, pushed = cost - spent[bit], spent[bit] - before
        least_spare.value = least_spare.value.min(spare)
        price.value += cost * (pushed * per_edge)
        weight.value += pushed * per_edge
        correction[bit] = (spare - margin - pushed) * (per_edge * RELAXATION)
        in_a_check = emit.memory(state.degree, "float32")[bit].min(1)
        iterates[bit] = before + (spare - margin) * (in_a_check * RELAXATION)
        spent[bit] = margin.like(0)
    per_lane[PRICE], per_lane[WEIGHT] = price.value, weight.value
    return (least_spare.value >= 0).to_mask()
