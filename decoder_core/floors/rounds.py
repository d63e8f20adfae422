"""The course of an estimate: rounds that find sets and tune the mixture, and a last that only measures."""

from itertools import accumulate
from typing import Any

import numpy as np

from decoder_core.base.budget import Budget
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.decoders.osd import reaches_of
from decoder_core.decoders.weights import resolved
from decoder_core.floors.estimates import COLUMNS, LATE_SETS, NO_SETS, Estimate, as_point, doubts, estimate_of
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.piece import MOST_NEW_SETS, Findings, Outcome, run_piece, sigmas_of
from decoder_core.floors.sets import energy_of, rank_of

Json = dict[str, Any]

SHARES = (0.2, 0.1, 0.1, 0.1, 0.5)
"""Each round's share of the work."""
MOST_SETS, MOST_COPIES, LISTED_SETS = 2000, 20_000, 100
UNKNOWN_RATE = 1e-9
"""What a descent prepares for, until there is an estimate."""
HEAVIEST_SHARE = 0.03
"""Of the estimate, the most that one frame of the last round may carry."""


def started(code: Code, options: FloorOptions) -> tuple[Json, Json]:
    """The heading of the report, and the state of `Rounds`."""
    if code.k == 0:
        raise InputError("has no information bits, so there is nothing to send", ("code",))
    decoder, points = resolved(options.decoder, code), len(options.ebn0_db)
    if decoder.osd_order is not None:
        reaches_of(code, decoder)  # An order that would run for ever is refused now.
    # A piece takes a second or two, or else as long as a descent by splitting needs.
    if options.max_seconds:
        pieces = options.max_seconds / max(1.5, 3e-5 * code.edges * min(decoder.max_iterations, 100))
    else:
        pieces = (options.max_frames or 0) / max(150_000, 4e8 / (code.edges + code.n))
    request = options.model_copy(update={"decoder": decoder}).model_dump(mode="json", exclude_none=True)
    heading = {
        "code": {"id": code.id, "n": code.n, "m": code.m, "k": code.k, "rate": code.rate},
        "request": {"code": code.standard or code.id, **request},
        "warnings": list(code.warnings),
    }
    findings = Findings(traps=[], shares=[], caps=[1.0] * points, expected=[UNKNOWN_RATE] * points)
    counts = [min(max(round(pieces * share), 2), 256) for share in SHARES]
    state = {"pieces": counts, "handed_out": 0, "round": 0, "findings": findings}
    return heading, state | {"tallies": [], "votes": [], "found": [], "caps": [findings["caps"]]}


class Rounds:
    """All that it knows is in `state`, which is JSON. The order of a round's outcomes changes nothing."""

    def __init__(self, code: Json, request: Json, state: Json) -> None:
        self._options = FloorOptions.parse({name: request[name] for name in request.keys() - {"code"}})
        self._code, self._state = code, state
        self._ends = list(accumulate(state["pieces"]))

    @property
    def progress(self) -> float:
        return float(len(self._state["tallies"]) / self._ends[-1])

    def claim(self) -> int | None:
        """The next piece, or None until the round's others are recorded."""
        if (number := self._state["handed_out"]) == self._ends[self._state["round"]]:
            return None
        self._state["handed_out"] += 1
        return int(number)

    def run(self, code: Code, number: int, budget: Budget) -> Outcome | None:
        state, searches = self._state, number < self._ends[-2]
        share = SHARES[state["round"]] / state["pieces"][state["round"]]
        return run_piece(code, self._options, state["findings"], number, share, searches, budget)

    def record(self, outcome: Outcome) -> None:
        state = self._state
        state["tallies"].append({"round": state["round"], "points": outcome["points"]})
        state["votes"] = [old + new for old, new in zip(state["votes"], outcome["votes"], strict=True)]
        worst_last = sorted(state["found"] + outcome["found"], key=rank_of, reverse=True)
        distinct = {tuple(trap["bits"]): trap for trap in worst_last}
        state["found"] = sorted(distinct.values(), key=rank_of)[:MOST_NEW_SETS]
        if len(state["tallies"]) == self._ends[state["round"]] < self._ends[-1]:
            self._begin_next_round()

    def report(self, warnings: list[str]) -> Json:
        """Only the latest round counts: its mixture was fixed before it began, which keeps it unbiased."""
        state, ebn0_db, traps = self._state, self._options.ebn0_db, self._state["findings"]["traps"]
        latest = state["tallies"][-1]["round"] if state["tallies"] else 0
        estimates = self.estimates(latest)
        points = [as_point(*pair, bool(traps and latest)) for pair in zip(ebn0_db, estimates, strict=True)]
        shares = np.array(state["votes"]) / max(sum(state["votes"]), 1) * (points[-1]["on_sets"] or 0)
        sets = [
            {name: traps[index][name] for name in ("bits", "odd_checks", "copies")}
            | {"share": float(shares[index])}
            for index in np.argsort(-shares, kind="stable")[:LISTED_SETS]
            if shares[index]
        ]
        if self.progress < 1:
            found = ["the work is unfinished, so the estimate may be far too low"]
        elif traps:
            found = list(doubts(ebn0_db, estimates, self.estimates(latest - 1)))
            late = shares[[trap["round"] == latest - 1 for trap in traps]].sum()
            found += [LATE_SETS.format(late)] if late > 0.2 else []
        else:
            found = [NO_SETS]
        return {"points": points, "sets": sets, "warnings": [*warnings, *found]}

    def estimates(self, round: int) -> list[Estimate]:
        tallies = np.array([each["points"] for each in self._state["tallies"] if each["round"] == round])
        tallies = tallies.reshape(-1, len(self._options.ebn0_db), COLUMNS)
        return [estimate_of(tallies[:, point], cap) for point, cap in enumerate(self._state["caps"][round])]

    def _begin_next_round(self) -> None:
        state, last = self._state, self._state["round"]
        new = [trap | {"round": last} for trap in state["found"]]
        traps, votes = state["findings"]["traps"] + new, np.array(state["votes"] + [0] * len(new))
        # Each set's rate at each point, if its push were all that mattered.
        copies, energies = np.array([(trap["copies"], energy_of(trap)) for trap in traps]).reshape(-1, 2).T
        sigmas = np.array(sigmas_of(self._code["rate"], self._options))[:, None]
        guesses = copies * np.maximum(np.exp(-energies / (2 * sigmas**2)), 1e-300)
        guessed = (guesses / guesses.sum(axis=1, keepdims=True)).mean(axis=0)
        shares = np.maximum(0.2 * guessed + votes / max(votes.sum(), 1), 1e-12)
        order = np.argsort(-shares / copies, kind="stable")[:MOST_SETS]
        order = order[np.cumsum(copies[order]) <= MOST_COPIES + 4 * self._code["n"]]
        findings = Findings(
            traps=[traps[index] for index in order], shares=shares[order].tolist(), caps=[], expected=[]
        )
        for estimate, guess in zip(self.estimates(last), guesses.sum(axis=1).tolist(), strict=True):
            rate = min(estimate.rate if estimate.on_sets else max(estimate.rate, guess) or UNKNOWN_RATE, 1)
            samples = estimate.samples * SHARES[-1] / SHARES[last] or 1e5
            findings["expected"].append(rate)
            # The root lies between the weight of a frame on a set, near the rate, and that of others, 1.
            findings["caps"].append(min(rate**0.5, rate * samples * HEAVIEST_SHARE))
        state |= {"round": last + 1, "findings": findings, "votes": [0] * len(order), "found": []}
        state["caps"] = [*state["caps"], findings["caps"]]
