"""One short piece of the search for a minimum distance: a look for light codewords, and a part of a proof.

A proof goes in stages. Each is a tree, and once all of it has been seen, so has every word under some weight.
"""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import islice
from typing import Literal, TypedDict

import numpy as np

from decoder_core.base.arrays import Array, Bits
from decoder_core.base.budget import Budget
from decoder_core.codes.code import Code
from decoder_core.decoding.api import decode
from decoder_core.design.clusters import Clusters
from decoder_core.design.information_sets import DisjointSets, InformationSet, work_of_a_set
from decoder_core.simd.compiling import working_clock

Method = Literal["information_sets", "clusters"]
Path = list[int]
"""A branch of a tree, by its number at each fork. It stands for the later branches of its last fork too."""
Explore = Callable[[Array, int, int], tuple[Bits | None, Array]]

STEPS_BETWEEN_LOOKS = 10**7
_FRAMES = 8


class Piece(TypedDict):
    seed: list[int]
    seconds: float
    to_beat: int
    method: Method
    stage: int
    paths: list[Path]


class Outcome(TypedDict):
    seconds: float
    weight: int
    ones: list[int] | None
    """The bits of a codeword of that weight, if one beat the piece's `to_beat`."""
    paths: list[Path]
    """What is left of the piece's."""
    proves: int
    """Once the whole stage is done, no word that it did not see is lighter."""


def run_piece(code: Code, piece: Piece, budget: Budget) -> Outcome:
    """However little time there is, it looks for a word once."""
    began = working_clock()
    whole_code = code if code.extra_checks is None else code.derived(_with_extra_checks)
    outcome = Outcome(seconds=0, weight=piece["to_beat"], ones=None, paths=list(piece["paths"]), proves=0)

    def run(explore: Explore, path: Path, steps: int) -> Path:
        word, stop = explore(np.array(path), steps, outcome["weight"])
        if word is not None:
            assert not whole_code.syndrome(word).any()
            outcome["weight"], outcome["ones"] = int(code.send(word).sum()), np.flatnonzero(word).tolist()
        return list(stop.tolist())

    whole, half = budget.share(piece["seconds"]), budget.share(piece["seconds"] / 2)
    paths = outcome["paths"]
    for bits in _random_sets(code, whole_code, np.random.default_rng(piece["seed"])):
        run(partial(bits.explore, 1), [0], 2**62)
        run(partial(bits.explore, 2), [0], min(work_of_a_set(code) // 4, 10 * STEPS_BETWEEN_LOOKS))
        if (half if paths else whole).exhausted:
            break
    if paths and not budget.exhausted:
        explore, outcome["proves"] = _stage(whole_code, piece["method"], piece["stage"])
        while paths:
            path = paths.pop()
            stop = run(explore, path, STEPS_BETWEEN_LOOKS)
            paths += [
                [begun - 1 for begun in stop[:fork]] + [stop[fork]]
                for fork in range(len(path) - 1, len(stop))
            ]
            if whole.exhausted:
                break
    outcome["seconds"] = working_clock() - began
    return outcome


def _stage(code: Code, method: Method, stage: int) -> tuple[Explore, int]:
    disjoint = code.derived(DisjointSets)
    step = 2 if disjoint.sets[0].is_even else 1
    if method == "clusters":
        return partial(code.derived(Clusters).explore, step * (stage + 1)), step * (stage + 2)
    bits, ones, bound = next(islice(disjoint.stages(), stage, None))
    return partial(bits.explore, ones), bound + bound % step


def _random_sets(code: Code, whole_code: Code, rng: np.random.Generator) -> Iterator[InformationSet]:
    """Told of a 1 in a noisy zero word, a decoder doubts the bits of light words. The sets avoid those."""
    while True:
        llr = (1 + rng.uniform(0.05, 0.6) * rng.standard_normal((_FRAMES, code.n))).astype(np.float32)
        llr[:, code.punctured] -= 1
        llr[:, code.shortened] = 1000
        llr[np.arange(_FRAMES), rng.choice(code.sent_bits, _FRAMES)] = -1000
        found = decode(
            code.derived(_all_sent), llr, beta=rng.uniform(0.75, 1), max_iterations=int(rng.integers(5, 60)),
            stop="never", certify="none", include=("posterior",), threads=1,
        )  # fmt: skip
        for order in np.argsort(np.asarray(found.posterior)):
            yield InformationSet(whole_code, order)


def _with_extra_checks(code: Code) -> Code:
    rows = Code.from_matrix(code.extra_checks)
    row_start = np.append(code.row_start, code.edges + rows.row_start[1:])
    edge_bit = np.append(code.edge_bit, rows.edge_bit)
    return Code(code.n, row_start, edge_bit, code.punctured, code.shortened, code.sent_order)


def _all_sent(code: Code) -> Code:
    return Code(code.n, code.row_start, code.edge_bit)
