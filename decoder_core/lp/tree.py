"""The tree of a branch-and-cut search, which becomes the certificate."""

from dataclasses import dataclass, replace
from fractions import Fraction

from decoder_core.base.arrays import Array, Bits
from decoder_core.certificates.certificate import Branch, Certificate, Leaf
from decoder_core.lp.objective import Objective
from decoder_core.lp.solver import Basis


@dataclass(eq=False)
class Node:
    """The codewords that have the `fixed` bits, while they are still to be ruled out."""

    number: int
    fixed: Array
    bound: Fraction | float
    start: Basis | None = None
    objective: Objective | None = None
    centre: Bits | None = None
    """The word that the objective's margin surrounds."""
    depth: int = 0

    @property
    def size(self) -> int:
        """In bytes, at most."""
        rows = 0 if self.start is None else 5 * len(self.start.rows.bit) + 24 * len(self.start.bits)
        return 1500 + 10 * len(self.fixed) + rows

    def holds(self, word: Bits | None) -> bool:
        return word is not None and not (self.fixed == 1 - word).any()


class Tree:
    """What has become of each node, by its number. Node 0 is the root."""

    def __init__(self) -> None:
        self._fates: list[Leaf | tuple[int, int] | None] = [None]
        self.size = 0
        """In bytes."""

    def close(self, node: Node, leaf: Leaf) -> None:
        self._fates[node.number] = leaf
        self.size += 300 + leaf.tau.nbytes + sum([64 + 8 * len(rows) for rows in leaf.extra_checks])

    def split(self, node: Node, bit: int) -> list[Node]:
        """Returns the children, in which `bit` is 0 and 1."""
        first = len(self._fates)
        self._fates[node.number] = (bit, first)
        self._fates += [None, None]
        children = []
        for value in (0, 1):
            fixed = node.fixed.copy()
            fixed[bit] = value
            children.append(replace(node, number=first + value, fixed=fixed, depth=node.depth + 1))
        return children

    def certificate(self) -> Certificate | None:
        """None while any node is open."""
        built: dict[int, Certificate] = {}
        for number, fate in reversed(list(enumerate(self._fates))):
            if fate is None:
                return None
            if isinstance(fate, Leaf):
                built[number] = fate
            else:
                bit, first = fate
                built[number] = Branch(bit, built.pop(first), built.pop(first + 1))
        return built[0]
