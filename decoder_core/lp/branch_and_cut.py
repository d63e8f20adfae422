"""Branch and cut, lowest bound first. A node is closed only by a dual whose exact bound rules it out."""

import heapq
import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Array, Floats
from decoder_core.base.budget import Budget
from decoder_core.certificates.bound import FREE, leaf_bound
from decoder_core.certificates.certificate import MAX_DEPTH
from decoder_core.certificates.check import is_codeword
from decoder_core.certificates.exact_sums import exact_sum, nearest_float, step_of
from decoder_core.codes.frames import Frame
from decoder_core.lp import duals
from decoder_core.lp.branching import choose_bit
from decoder_core.lp.incumbent import Incumbent
from decoder_core.lp.objective import MARGIN, VISIBLE_BITS, Objective, around, exponent_for
from decoder_core.lp.relaxation import Cutting, fractional, relax, solver_for
from decoder_core.lp.solver import Status
from decoder_core.lp.tree import Node, Tree

MOST_BYTES = 2**28
"""For the leaves and the open nodes together."""


class Search:
    def __init__(self, frame: Frame, best: Incumbent, budget: Budget, stop_at_better: bool) -> None:
        self.frame, self.best, self.budget = frame, best, budget
        known = np.isinf(frame.llr)
        self.gamma = np.where(known, 0.0, frame.llr)
        self.step = step_of(frame)
        self.tree = Tree()
        self.seeks_unique = False
        self.tolerant: list[Node] = []
        """Closed nodes that may hold a word which ties with the best."""
        self._stop_at_better = stop_at_better and best.word is not None
        self._pushed = ~known
        self._open: list[tuple[float, int, Node]] = []
        self._held = 0
        fixed = np.where(known, frame.llr < 0, FREE).astype(np.int8)
        self.root = Node(0, fixed, self._exact(duals.without_checks(self.gamma, fixed), fixed).bound)
        self.reopen(self.root)

    @property
    def finished(self) -> bool:
        return not self._open

    @property
    def out_of_budget(self) -> bool:
        return self.budget.exhausted or self.tree.size + self._held > MOST_BYTES + 24 * self.frame.code.edges

    @property
    def must_stop(self) -> bool:
        refuted = self._stop_at_better and self.best.improvements > 0
        return refuted or (self.seeks_unique and self.best.tied) or self.out_of_budget

    @property
    def lowest_bound(self) -> Fraction | float:
        """Of the open nodes."""
        return min((node.bound for key, _, node in self._open if key == self._open[0][0]), default=math.inf)

    def reopen(self, node: Node) -> None:
        self._held += node.size
        heapq.heappush(self._open, (nearest_float(node.bound), -node.number, node))

    def seek_unique(self) -> None:
        """Go back to the nodes that may hold a tie."""
        self.seeks_unique = True
        self._pushed = np.isfinite(self.frame.llr)
        for node in self.tolerant:
            self._held -= node.size
            if node.bound <= self.best.cost:
                self.reopen(replace(node, objective=None))
        self.tolerant = []

    def advance(self, cutting: Cutting, may_branch: bool) -> bool:
        """Work on the open node with the lowest bound. Returns whether it was closed or split."""
        node = heapq.heappop(self._open)[2]
        self._held -= node.size
        point = self._tighten(node, cutting)
        if point is None:
            return True
        bit = None
        if may_branch and not self.must_stop and node.depth < MAX_DEPTH:
            assert node.objective is not None
            assert node.centre is not None
            bit = choose_bit(self.gamma, node.fixed, node.objective, node.centre, point)
        if bit is None:
            self.reopen(node)
            return False
        for child in self.tree.split(node, bit):
            self.reopen(child)
        return True

    def _tighten(self, node: Node, cutting: Cutting) -> Floats | None:
        """Raise the node's bound. Returns the LP's point, or None if the node is closed."""
        frame, best, budget, gamma = self.frame, self.best, self.budget, self.gamma
        floor = self._exact(duals.without_checks(gamma, node.fixed), node.fixed)
        stops_early = True
        while not self._close(node, floor):
            budget.spend(400 + len(gamma) / 5 + frame.code.edges / 50)
            room = None if best.word is None else best.cost - Fraction(floor.bound)
            objective = self._objective(node, room)
            cutoff = self._cutoff(node, objective, room) if stops_early and room is not None else math.inf
            solver = solver_for(objective.costs, node.fixed, node.start, budget)
            status, _ = relax(frame, solver, objective.costs, cutoff, cutting, budget)
            node.start = basis = solver.basis()
            if status == Status.INFEASIBLE:
                rise = exact_sum(np.abs(gamma)) if room is None else room
                empty = duals.from_ray(gamma, node.fixed, *solver.ray(), rise)
                if empty is not None and self._close(node, empty):
                    return None
            dual = duals.rounded(gamma, node.fixed, basis.rows, basis.multipliers, objective.exponent)
            if self._close(node, dual := self._exact(dual, node.fixed)):
                return None
            before = best.improvements
            solve_again = status == Status.OPTIMAL and self._learn(node, solver.point, objective)
            if best.improvements > before:
                if self._close(node, dual):
                    return None
                solve_again |= node.holds(best.word)
            if status == Status.CUT_OFF:  # Rounding lost what the solver had gained.
                stops_early, solve_again = False, True
            if self.must_stop or not solve_again:
                return solver.point
        return None

    def _exact(self, dual: duals.Dual, fixed: Array) -> duals.Dual:
        """`gamma` holds rounded sums where bits are repeated, and a bound on those is not yet one."""
        if self.frame.sent is None:
            return dual
        bound = leaf_bound(self.frame, fixed, duals.to_leaf(self.frame.code, dual))
        return replace(dual, bound=bound.value, strict=bound.strict)

    def _cutoff(self, node: Node, objective: Objective, room: Fraction) -> float:
        """The solver's value at which its dual closes the node. `room` is from τ = 0 to the best word."""
        hard = np.where(node.fixed == FREE, self.gamma < 0, node.fixed == 1)
        needed = (room - (0 if self.seeks_unique else self.step)) / Fraction(2) ** objective.exponent
        return float(objective.costs[hard].sum()) + nearest_float(needed) + 3 * MARGIN * len(hard)

    def _objective(self, node: Node, room: Fraction | None) -> Objective:
        """The parent's if it still suits, since its basis is then the best start."""
        if node.centre is not self.best.word and node.holds(self.best.word):
            node.centre, node.objective = self.best.word, None
        if node.centre is None:
            node.centre = (self.gamma < 0).view(np.uint8)
        exponent = exponent_for(self.gamma[node.fixed == FREE], room)
        if node.objective is None or not -4 < node.objective.exponent - exponent < VISIBLE_BITS - 2:
            node.objective = around(self.gamma, exponent, node.centre, self._pushed)
        return node.objective

    def _learn(self, node: Node, point: Floats, objective: Objective) -> bool:
        """Look for codewords near an optimum that closed nothing. Returns whether the objective changed."""
        assert node.centre is not None
        if fractional(point).any():
            self.best.reprocess_near(point, objective.costs, self.budget)
        else:
            word = (point > 0.5).view(np.uint8)
            self.best.offer(word)
            if not node.holds(node.centre) or not is_codeword(self.frame, node.centre):
                # With its margin around its own best word, a node's bound is exactly that word's cost.
                node.centre, node.objective = word, None
                return True
        disputed = np.abs(point - node.centre) > 1e-6
        if not self.seeks_unique and not self.gamma[disputed].any() and self._pushed[disputed].any():
            # Erased bits can hold any number of ties, so do without a margin there.
            self._pushed = self._pushed & ~disputed
            node.objective = None
            return True
        return False

    def _close(self, node: Node, dual: duals.Dual) -> bool:
        """Close the node if `dual` rules it out, as the exact check will judge."""
        node.bound = max(node.bound, dual.bound)
        cost = self.best.cost
        if self.best.word is None:
            alone = enough = dual.bound == math.inf
        else:
            alone = dual.bound > cost or (dual.bound == cost and dual.strict and node.holds(self.best.word))
            enough = alone or (
                not self.seeks_unique and (dual.bound == cost or dual.bound > cost - self.step)
            )
        if enough:
            self.tree.close(node, duals.to_leaf(self.frame.code, dual))
        if enough and not alone:
            node.bound = dual.bound
            self.tolerant.append(node)
            self._held += node.size
        return enough
