"""Bound a code's minimum distance: from above by a codeword, and from below by an exhaustive search."""

import threading
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, get_args

import numpy as np

from decoder_core.base.arrays import Bits
from decoder_core.base.budget import Budget
from decoder_core.base.describing import takes_options
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.progress import Progress, reporter
from decoder_core.base.threads import in_threads, thread_count
from decoder_core.codes.code import Code
from decoder_core.decoding.api import as_code
from decoder_core.design.distance_pieces import Method, Outcome, Piece, run_piece
from decoder_core.design.information_sets import MOST_WORK, work_of_a_set
from decoder_core.design.options import DistanceOptions

Json = dict[str, Any]

_LOCAL_SECONDS = 0.2


@dataclass(frozen=True, eq=False)
class Distance:
    """A word's weight is the ones that it sends: none for a punctured bit, and one for each repeat."""

    word: Bits = field(repr=False)
    """The lightest codeword found, but for zero. It has all n bits."""
    at_most: int
    """Its weight."""
    at_least: int
    """No codeword but zero is lighter. This is proven."""
    proven: bool
    """Whether the bounds meet, so that they are the minimum distance."""

    @classmethod
    def of(cls, job: Mapping[str, Any]) -> "Distance":
        if job["word"] is None:
            raise InputError("the job has found no codeword yet")
        return cls(np.array(job["word"], np.uint8), job["at_most"], job["at_least"], job["proven"])


@takes_options(DistanceOptions)
def minimum_distance(
    code: Code | str, *, threads: int | None = None, progress: bool | Progress | None = None, **keywords: Any
) -> Distance:
    """The least weight of a codeword other than zero, or bounds on it when the time ends first.

    `progress=True` shows a bar, and a function gets the share of the time that is spent.

    >>> minimum_distance("golay-23")
    Distance(at_most=7, at_least=7, proven=True)
    """
    options, tell = DistanceOptions.parse(keywords), reporter(progress, "Searching")
    return Distance.of(search_here(as_code(code), options, thread_count(threads), Budget(), tell))


def search_here(code: Code, options: DistanceOptions, threads: int, budget: Budget, tell: Progress) -> Json:
    heading, turn = distance_heading(code, options), threading.Lock()
    search, timed = DistanceSearch(options.seed, new_state(code)), budget.share(options.max_seconds)

    def spent() -> float:
        return min(max(1 - timed.seconds_left / options.max_seconds, 0.0), 1.0)

    def work(shared: Budget) -> None:
        while True:
            with turn:
                piece = search.claim(_LOCAL_SECONDS)
            outcome = run_piece(code, piece, shared)
            with turn:
                search.record(piece, outcome)
                if search.is_proven or shared.exhausted:
                    return
                tell(min(spent(), 0.99))

    in_threads(threads, work, timed)
    done = 1.0 if search.is_proven else spent()
    tell(done)
    return {"progress": done, **heading, **search.report()}


def distance_heading(code: Code, options: DistanceOptions) -> Json:
    """What a job says of its request. A code that cannot be searched is refused here."""
    if (work := work_of_a_set(code)) > MOST_WORK:
        raise LimitError(
            f"is too large to search: n × (m² / 64 + 16 × bits sent) is {work:,}, "
            f"over the limit of {MOST_WORK:,}",
            ("code",),
        )
    if code.k == 0:
        raise InputError("has no codeword but zero, and so no distance", ("code",))
    return {
        "code": {"id": code.id, "n": code.n, "m": code.m, "k": code.k, "rate": code.rate},
        "request": {"code": code.standard or code.id, **options.model_dump(mode="json")},
        "warnings": list(code.warnings),
    }


def new_state(code: Code) -> Json:
    is_all_sent = not len(code.punctured)
    proofs = {
        method: {"stage": 0, "paths": [[0]], "out": 0, "seconds": 0, "since": 0, "proven": int(is_all_sent)}
        for method in get_args(Method)
        if is_all_sent or method != "clusters"
    }
    return {"n": code.n, "ones": None, "weight": code.sent_length + 1, "pieces": 0, "proofs": proofs}


class DistanceSearch:
    """Hands out pieces and adds up their outcomes, for threads and for workers. The state is JSON."""

    def __init__(self, seed: int, state: Json) -> None:
        self._seed, self._state = seed, state
        self._proofs: dict[Method, Json] = state["proofs"]

    @property
    def seconds(self) -> float:
        return float(sum(proof["seconds"] for proof in self._proofs.values()))

    @property
    def at_least(self) -> int:
        """A lighter word would have been seen, and would be the lightest."""
        return int(min(self._state["weight"], max(proof["proven"] for proof in self._proofs.values())))

    @property
    def is_proven(self) -> bool:
        return bool(self.at_least == self._state["weight"])

    def claim(self, seconds: float) -> Piece:
        """The method that has proven more gets most of the time. A piece without paths only seeks words."""

        def lateness(method: Method) -> tuple[bool, float]:
            proof = self._proofs[method]
            return not proof["paths"], proof["seconds"] / (4 if proof["proven"] >= self.at_least else 1)

        method = min(self._proofs, key=lateness)
        proof = self._proofs[method]
        # The shortest paths hold the most work, and each piece should get some of them.
        proof["paths"].sort(key=len)
        paths = proof["paths"][::4]
        del proof["paths"][::4]
        proof["out"] += bool(paths)
        self._state["pieces"] += 1
        # Pieces start short and grow, since many stages take no time, and a small code has no others.
        spent = proof["seconds"] - proof["since"] if paths else self.seconds / 2
        return Piece(
            seed=[self._seed, self._state["pieces"]],
            seconds=min(seconds, max(spent / 2, seconds / 16)),
            to_beat=self._state["weight"],
            method=method,
            stage=proof["stage"],
            paths=paths,
        )

    def record(self, piece: Piece, outcome: Outcome) -> None:
        if outcome["weight"] < self._state["weight"]:
            self._state.update(weight=outcome["weight"], ones=outcome["ones"])
        proof = self._proofs[piece["method"]]
        proof["seconds"] += outcome["seconds"]
        proof["paths"] += outcome["paths"]
        proof["out"] -= bool(piece["paths"])
        if piece["paths"] and not proof["paths"] and not proof["out"]:
            proof.update(
                proven=outcome["proves"], stage=proof["stage"] + 1, paths=[[0]], since=proof["seconds"]
            )

    def report(self) -> Json:
        ones = self._state["ones"]
        return {
            "at_least": self.at_least,
            "at_most": ones and self._state["weight"],
            "proven": self.is_proven,
            "word": ones and np.bincount(ones, minlength=self._state["n"]).tolist(),
            "compute_seconds": self.seconds,
        }
