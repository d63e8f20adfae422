"""The course of an estimate: rounds that find sets and tune the mixture, and a last that only measures."""

import math
from itertools import accumulate
from typing import Any

import numpy as np

from decoder_core.base.budget import Budget
from decoder_core.base.errors import InputError
from decoder_core.codes.code import Code
from decoder_core.decoders.osd import reaches_of
from decoder_core.decoders.weights import resolved
from decoder_core.floors.estimates import NO_SETS, UNSEEN_SETS, Estimate, as_point, doubts, estimate_of
from decoder_core.floors.mixture import mean_push
from decoder_core.floors.options import FloorOptions
from decoder_core.floors.piece import Aim, Outcome, run_piece, sigmas_of

Json = dict[str, Any]

TENTHS = (2, 1, 1, 1, 5)
"""Each round's share of the work."""
MOST_SETS, MOST_COPIES, LISTED_SETS = 2000, 20_000, 100
HEAVIEST_SHARE = 0.01
"""Of the estimate, the most that one frame of the last round may carry."""


def started(code: Code, options: FloorOptions) -> tuple[Json, Json]:
    """The heading of the report, and the state of `Rounds`."""
    if code.k == 0:
        raise InputError("has no information bits, so there is nothing to send", ("code",))
    decoder, points = resolved(options.decoder, code), len(options.ebn0_db)
    if decoder.osd_order is not None:
        reaches_of(code, decoder)  # An order that would run for ever is refused now.
    # A piece takes a second or two, or else as long as a few descents by splitting need.
    if options.max_seconds:
        pieces = options.max_seconds / max(1.5, 1e-5 * code.edges * decoder.max_iterations)
    else:
        pieces = (options.max_frames or 0) / max(150_000, 4e8 / (code.edges + code.n))
    request = options.model_copy(update={"decoder": decoder}).model_dump(mode="json", exclude_none=True)
    heading = {
        "code": {"id": code.id, "n": code.n, "m": code.m, "k": code.k, "rate": code.rate},
        "request": {"code": code.standard or code.id, **request},
        "warnings": list(code.warnings),
    }
    aim = Aim(traps=[], chances=[], caps=[1.0] * points, negligible=[1e-15] * points)
    state = {"tenth": min(math.ceil(pieces / 10), 100), "handed_out": 0, "round": 0, "aim": aim}
    return heading, state | {"tallies": [], "votes": [], "found": {}, "caps": [aim["caps"]]}


class Rounds:
    """All that it knows is in `state`, which is JSON. The order of a round's outcomes changes nothing."""

    def __init__(self, code: Json, request: Json, state: Json) -> None:
        self._options = FloorOptions.parse({name: request[name] for name in request.keys() - {"code"}})
        self._code, self._state = code, state
        self._ends = [state["tenth"] * end for end in accumulate(TENTHS)]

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
        aim, searches = self._state["aim"], number < self._ends[-2]
        return run_piece(code, self._options, aim, number, self._ends[-1], searches, budget)

    def record(self, outcome: Outcome) -> None:
        state = self._state
        state["tallies"].append({"round": state["round"], "points": outcome["points"]})
        state["votes"] = [old + new for old, new in zip(state["votes"], outcome["votes"], strict=True)]
        for trap in outcome["found"]:
            known = state["found"].setdefault(str(trap["bits"]), trap | {"finds": 0})
            known |= {"finds": known["finds"] + 1, "push": min(known["push"], trap["push"])}
        if len(state["tallies"]) == self._ends[state["round"]] < self._ends[-1]:
            self._aim_anew()

    def report(self, warnings: list[str]) -> Json:
        """Only the latest round counts: its mixture was fixed before it began, which keeps it unbiased."""
        state, ebn0_db, traps = self._state, self._options.ebn0_db, self._state["aim"]["traps"]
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
            unseen = sum(share for share, trap in zip(shares, traps, strict=True) if trap["finds"] == 1)
            found += [UNSEEN_SETS.format(unseen)] * bool(unseen > 0.4)
        else:
            found = [NO_SETS]
        return {"points": points, "sets": sets, "warnings": [*warnings, *found]}

    def estimates(self, round: int) -> list[Estimate]:
        tallies = np.array([each["points"] for each in self._state["tallies"] if each["round"] == round])
        tallies = tallies.reshape(-1, len(self._options.ebn0_db), 7)
        return [estimate_of(tallies[:, point], cap) for point, cap in enumerate(self._state["caps"][round])]

    def _aim_anew(self) -> None:
        from scipy.special import softmax

        state, sigmas = self._state, np.array(sigmas_of(self._code["rate"], self._options))
        votes = {
            str(trap["bits"]): votes
            for trap, votes in zip(state["aim"]["traps"], state["votes"], strict=True)
        }
        names = sorted(state["found"])
        traps = [state["found"][name] for name in names]
        copies = np.array([trap["copies"] for trap in traps])
        squares = np.array([trap["sent"] * mean_push(trap) ** 2 for trap in traps])
        logarithms = np.log(copies) - squares / (2 * sigmas[:, None] ** 2)
        measured = np.array([votes.get(name, 0) for name in names])
        chances = np.zeros(0)
        if traps:
            guessed = softmax(logarithms * 0.5 + 0.5 * np.log(copies), axis=1).mean(axis=0)
            chances = guessed + measured / max(measured.sum(), 1)
        order = np.argsort(-chances / copies, kind="stable")[:MOST_SETS]
        order = order[np.cumsum(copies[order]) <= MOST_COPIES + 4 * self._code["n"]]
        chances = np.maximum(chances[order], 1e-9) ** 0.75
        estimates = self.estimates(state["round"])
        guesses = np.exp(logarithms).sum(axis=1) / 100
        rates = [
            each.rate if each.on_sets else max(each.rate, guess, 1e-300)
            for each, guess in zip(estimates, guesses.tolist(), strict=True)
        ]
        samples = [each.samples * TENTHS[-1] / TENTHS[state["round"]] or 1e5 for each in estimates]
        caps = [
            min(rate**0.5, rate * count * HEAVIEST_SHARE) for rate, count in zip(rates, samples, strict=True)
        ]
        kept = [traps[index] for index in order]
        aim = Aim(traps=kept, chances=chances.tolist(), caps=caps, negligible=[rate / 1000 for rate in rates])
        state |= {"round": state["round"] + 1, "aim": aim, "votes": [0] * len(kept)}
        state["found"] = {str(trap["bits"]): dict(trap) for trap in kept}
        state["caps"] = [*state["caps"], caps]
