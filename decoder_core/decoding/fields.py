"""The fields of a result."""

from collections.abc import Mapping
from typing import Any, Literal, TypeVar

import numpy as np

from decoder_core.base.arrays import Bits, Flags, Floats, Indices
from decoder_core.base.budget import Budget
from decoder_core.base.lazy import lazy
from decoder_core.base.options import DecoderOptions, Extra, Level
from decoder_core.certificates.certificate import to_json
from decoder_core.certificates.exact_sums import exact_cost, nearest_float
from decoder_core.certificates.ledger import Ledger
from decoder_core.codes.code import Code
from decoder_core.codes.frames import Frames
from decoder_core.decoders.interface import Decoded
from decoder_core.decoders.tracing import History, Tracer, Trajectory
from decoder_core.decoding.optimal import Fractional
from decoder_core.decoding.warnings import input_warnings, time_ran_out
from decoder_core.witnesses.local_optimality import local_optimality

Reason = Literal["not_a_codeword", "not_attempted", "not_found", "time_limit", "better_word"]
Value = TypeVar("Value")

_OF_SOME_ALGORITHMS = ("posterior", "trace", "trajectory", "lp_value")
_OF_VERIFY = DecoderOptions(beta=0.8)
"""Stands in where `verify` has no decoder."""


class ResultFields:
    """The properties are worked out when first read, from frames that nobody else holds."""

    def __init__(
        self,
        frames: Frames,
        decoded: Decoded,
        ledger: Ledger | None,
        decoder: DecoderOptions | None,
        include: tuple[Extra, ...],
        budget: Budget,
        fractional: Mapping[int, Fractional] | None = None,
    ) -> None:
        self.code: Code = frames.code
        self.decoder = decoder
        """With numbers for `beta` and `rho`. None from `verify`."""
        self.include = include
        self.word: Bits = decoded.word
        self.is_codeword: Flags = decoded.is_codeword
        self.consistent: Flags | None = decoded.consistent
        """None for a decoder without that notion."""
        self.iterations: Indices = decoded.iterations
        self.posterior: Floats | None = decoded.posterior
        self._frames, self._decoded, self._budget, self._fractional = (
            frames,
            decoded,
            budget,
            fractional or {},
        )
        self._ledger = ledger
        """None if no proof was asked for."""

    def __len__(self) -> int:
        return len(self.word)

    def __repr__(self) -> str:
        counts = f"{self.is_codeword.sum()} codewords, {self.ml_certified.sum()} proven ML"
        return f"<DecodeResult: {len(self)} frames, {counts}>"

    def has(self, extra: str) -> bool:
        """Whether this decoder can give that field."""
        return extra not in _OF_SOME_ALGORITHMS or (
            self.decoder is not None and extra in self.decoder.traits.gives
        )

    @lazy
    def ml_certified(self) -> Flags:
        """No codeword is more likely, and a witness of that has passed the exact check."""
        return self._flags(self._ledger.certified if self._ledger else None)

    @lazy
    def unique(self) -> Flags:
        """The witness also shows that no other codeword is as likely."""
        return self._flags(self._ledger.unique if self._ledger else None)

    @lazy
    def reprocessed(self) -> Flags:
        """Message passing found no codeword, and OSD took over."""
        return self._flags(self._decoded.reprocessed)

    @lazy
    def infeasible(self) -> Flags:
        """OSD has shown that no word has the frame's syndrome and known bits."""
        return self._flags(self._decoded.infeasible)

    @lazy
    def cost(self) -> Floats:
        """Σ γ_i x_i, held to the range of float64."""
        frames = self._frames
        cost = frames.cost_of(self.word) if self._decoded.cost is None else self._decoded.cost
        for row in (~np.isfinite(cost)).nonzero()[0].tolist():
            cost[row] = nearest_float(exact_cost(frames.one(row).llr, self.word[row]))
        return cost

    @lazy
    def timed_out(self) -> Flags:
        """The decoder or the search for a proof was cut short."""
        unproven_in_time = self._ledger.out_of_time & ~self.ml_certified if self._ledger else False
        return np.asarray(self._decoded.timed_out | unproven_in_time)

    @lazy
    def proof(self) -> list[Level | None]:
        return self._ledger.proofs if self._ledger else [None] * len(self)

    @lazy
    def reason(self) -> list[Reason | None]:
        """Why `ml_certified` is false."""
        return [
            None if proven else self._reason(row) for row, proven in enumerate(self.ml_certified.tolist())
        ]

    def _reason(self, row: int) -> Reason:
        if self._ledger and row in self._ledger.better_words:
            return "better_word"
        if self.timed_out[row]:
            return "time_limit"
        if not self.is_codeword[row]:
            return "not_a_codeword"
        return "not_found" if self._ledger and self._ledger.tried[row] else "not_attempted"

    @lazy
    def certificate(self) -> list[dict[str, Any] | None]:
        """Kept only with `include=["certificate"]`."""
        kept = self._ledger.certificates if self._ledger else {}
        return self._for_each_frame({row: to_json(certificate) for row, certificate in kept.items()})

    @lazy
    def better_word(self) -> list[Bits | None]:
        return self._for_each_frame(self._ledger.better_words if self._ledger else {})

    @lazy
    def gap(self) -> list[float | None]:
        """How much cheaper a codeword could still be, where a solver neither proved nor refuted the word."""
        gaps = self._ledger.gaps if self._ledger else {}
        return self._for_each_frame(
            {row: gaps[row] for row in gaps if self.reason[row] not in (None, "better_word")}
        )

    @lazy
    def pseudo_codeword(self) -> list[Floats | None]:
        return self._for_each_frame({row: found.point for row, found in self._fractional.items()})

    @lazy
    def lp_value(self) -> list[float | None]:
        """The optimum of the `lp` algorithm, whole or fractional."""
        whole = np.flatnonzero(self.is_codeword).tolist() if self.has("lp_value") else []
        values = {row: float(self.cost[row]) for row in whole}
        return self._for_each_frame(values | {row: found.value for row, found in self._fractional.items()})

    @lazy
    def message(self) -> Bits:
        """The word's bits at the code's `information_positions`."""
        return self.word.take(self.code.information_positions, axis=1)

    @lazy
    def trace(self) -> list[list[dict[str, Any]]] | None:
        return [history.trace for history in self._histories] if self.has("trace") else None

    @lazy
    def trajectory(self) -> list[Trajectory] | None:
        """Where the messages were heading. A frame that stopped at a word is looked at only on request."""
        if self.decoder is None or not self.has("trajectory"):
            return None
        if "trace" in self.include:
            return [history.trajectory for history in self._histories]
        always = "trajectory" in self.include or self.decoder.stop == "converged"
        replayed = self.iterations == self.decoder.max_iterations
        if self._decoded.restless is not None:
            replayed &= ~self._decoded.restless
        return [
            self._replay(row).trajectory if always or is_replayed else "undecided"
            for row, is_replayed in enumerate(replayed.tolist())
        ]

    @lazy
    def local_optimality(self) -> list[dict[str, Any] | None]:
        """The skinny-tree test at the decoder's β, to a depth of `max_iterations`; None once time is up."""
        decoder, frames = self.decoder or _OF_VERIFY, self._frames
        return [
            None
            if self._budget.exhausted
            else local_optimality(frames.one(row), word, decoder.weight, decoder.max_iterations, self._budget)
            for row, word in enumerate(self.word)
        ]

    @lazy
    def warnings(self) -> list[str]:
        return [
            *self.code.warnings,
            *self.input_warnings,
            *time_ran_out(self.timed_out.tolist().count(True), len(self)),
        ]

    @lazy
    def input_warnings(self) -> list[str]:
        """The warnings about the request itself."""
        found = input_warnings(
            self._frames.as_floats(), self.decoder or _OF_VERIFY, self.word, self.is_codeword
        )
        if count := np.count_nonzero(self.infeasible):
            found = [
                f"no word at all has the syndrome and known bits of {count} of {len(self)} frames",
                *found,
            ]
        source = self.decoder.algorithm if self.decoder else "verify"
        return found + [f"{source} has no {extra}" for extra in self.include if not self.has(extra)]

    @lazy
    def _histories(self) -> list[History]:
        return [self._replay(row) for row in range(len(self))]

    @lazy
    def _tracer(self) -> Tracer:
        assert self.decoder is not None
        # The differences of AMP's pairs are the messages of min-sum.
        as_wms = {"algorithm": "wms", "precision": "float64"} if self.decoder.traits.runs != "lanes" else {}
        return Tracer(self._frames, self.decoder.model_copy(update=as_wms))

    def _replay(self, row: int) -> History:
        if self._budget.exhausted:
            return History(np.empty((0, 0)), "undecided")
        return self._tracer.replay(row, int(self.iterations[row]), self._budget)

    def _flags(self, flags: Flags | None) -> Flags:
        return np.zeros(len(self), np.bool_) if flags is None else flags.copy()

    def _for_each_frame(self, by_row: Mapping[int, Value]) -> list[Value | None]:
        return [by_row.get(row) for row in range(len(self))]
