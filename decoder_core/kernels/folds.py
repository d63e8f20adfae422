"""Ways to combine the values on a check's edges."""

from collections.abc import Callable
from functools import reduce

from decoder_core.kernels.graph import Check, PerEdge
from decoder_core.simd.emitter import Index, Variable
from decoder_core.simd.lanes import Lanes

Combine = Callable[[Lanes, Lanes], Lanes]


class Smallest:
    """The `count` smallest values on a check's edges, ascending. `padding` stands in for any it lacks."""

    def __init__(self, check: Check, count: int, padding: Lanes, *, unsigned: bool = False) -> None:
        self._count = count
        self._padding = padding
        self._unsigned = unsigned
        self._kept = [] if isinstance(check.degree, int) else [Variable(padding) for _ in range(count)]

    def add(self, value: Lanes) -> None:
        for kept in self._kept:
            other = kept.value
            kept.value = other.min(value, unsigned=self._unsigned)
            value = other.max(value, unsigned=self._unsigned)
        if len(self._kept) < self._count:
            self._kept.append(Variable(value))

    @property
    def values(self) -> list[Lanes]:
        return [kept.value for kept in self._kept] + [self._padding] * (self._count - len(self._kept))


def all_but_one(
    check: Check, values: PerEdge, combine: Combine, start: Lanes | None
) -> tuple[PerEdge, Lanes]:
    """For each edge, `start` combined with the other edges' values; and all the values combined.

    Only a looped check needs a `start`.
    """
    if isinstance(values, dict):
        listed = list(values.values())
        return dict(enumerate(_others(listed, combine, start))), _total(listed, combine)

    assert start is not None
    total = Variable(start)

    def take_in(position: Index) -> Lanes:
        so_far = total.value
        total.value = combine(so_far, values[position])
        return so_far

    others = check.each(take_in, backwards=True)
    before = Variable(start)
    for position in check.edges():
        others[position] = combine(before.value, others[position])
        before.value = combine(before.value, values[position])
    return others, total.value


def least_and_rest(check: Check, values: PerEdge, combine: Combine, nothing: Lanes) -> tuple[Lanes, Lanes]:
    """The least value, and all the others combined. `nothing` changes no value that it is combined with."""

    def by_halves(listed: list[Lanes]) -> tuple[Lanes, list[Lanes]]:
        if len(listed) == 1:
            return listed[0], []
        (left, left_rest), (right, right_rest) = map(by_halves, _halves(listed))
        return left.min(right), [reduce(combine, [*left_rest, *right_rest, left.max(right)])]

    if isinstance(values, dict):
        smallest, (others,) = by_halves(list(values.values()))
        return smallest, others
    least, rest = Variable(nothing), Variable(nothing)
    for position in check.edges():
        value, so_far = values[position], least.value
        least.value, rest.value = so_far.min(value), combine(rest.value, so_far.max(value))
    return least.value, rest.value


def _halves(values: list[Lanes]) -> tuple[list[Lanes], list[Lanes]]:
    return values[: len(values) // 2], values[len(values) // 2 :]


def _others(values: list[Lanes], combine: Combine, outside: Lanes | None) -> list[Lanes]:
    """By halves, which keeps the chains of dependent instructions short. LLVM merges the repeated totals."""
    if len(values) == 1:
        assert outside is not None
        return [outside]
    halves = _halves(values)
    totals = [_total(half, combine) for half in halves[::-1]]
    beyond = totals if outside is None else [combine(outside, total) for total in totals]
    return [*_others(halves[0], combine, beyond[0]), *_others(halves[1], combine, beyond[1])]


def _total(values: list[Lanes], combine: Combine) -> Lanes:
    half = len(values) // 2
    return combine(_total(values[:half], combine), _total(values[half:], combine)) if half else values[0]
