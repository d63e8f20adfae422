"""What is proven about a batch. Only `Ledger._record` writes a verdict, and only that of an exact check."""

import copy
import math
import sys
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from types import MappingProxyType
from typing import TypeVar

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.budget import Budget
from decoder_core.base.options import LEVELS, Level
from decoder_core.certificates.bound import FREE, leaf_bound
from decoder_core.certificates.certificate import Certificate, Leaf, level_of
from decoder_core.certificates.check import check, is_codeword, is_never_sent
from decoder_core.certificates.exact_sums import cost_in, nearest_float
from decoder_core.certificates.local_check import LocalWitnesses, check_local
from decoder_core.codes.frames import Frames
from decoder_core.simd.float_mode import in_standard_float_mode

Value = TypeVar("Value")


class Ledger:
    """It checks its own copies of the frames, the graph and the words, which no decoder or search is handed.

    Compiled code ignores read-only flags, so nothing less would do. Make it before a decoder has the frames.
    """

    def __init__(self, frames: Frames, words: Bits | None = None, *, keep_certificates: bool = False) -> None:
        self._frames = frames.exact_copy(frames.code.derived(copy.copy))
        # The searches aim at the very sums that will be checked.
        self._shown = frames.as_floats() if frames.sent is None else frames.exact_copy(frames.code)
        self._keeps_certificates = keep_certificates
        self.begin(np.empty((0, frames.code.n), np.uint8) if words is None else words)

    def begin(self, words: Bits) -> None:
        """Take a word for each frame, of which nothing is known yet."""
        self._words = np.not_equal(words, 0, order="C").view(np.uint8)
        self._shown_words = self._words.copy()
        self._levels = np.zeros(len(words), np.int8)
        self._unique = np.zeros(len(words), np.bool_)
        self._certificates: dict[int, Certificate] = {}
        self._better_words: dict[int, Bits] = {}
        self.tried = np.zeros(len(words), np.bool_)
        self.out_of_time = np.zeros(len(words), np.bool_)
        self.gaps: dict[int, float] = {}
        """How much cheaper than the word a codeword could still be. Like the two above, it is no verdict."""

    @property
    def frames(self) -> Frames:
        """For the searches, like `words`. Writing to either can lose a proof, but not forge one."""
        return self._shown

    @property
    def words(self) -> Bits:
        return _read_only(self._shown_words.view())

    def checked(self) -> tuple[Frames, Bits]:
        """The frames and words that the verdicts are about, for the result, once the searches are over."""
        return replace(self._frames, code=self._shown.code), self._words

    @property
    def certified(self) -> Flags:
        return _read_only(self._levels != 0)

    @property
    def unique(self) -> Flags:
        return _read_only(self._unique.copy())

    @property
    def proofs(self) -> list[Level | None]:
        return [LEVELS[level] if level else None for level in self._levels.tolist()]

    @property
    def certificates(self) -> Mapping[int, Certificate]:
        return MappingProxyType(self._certificates)

    @property
    def better_words(self) -> Mapping[int, Bits]:
        return MappingProxyType(self._better_words)

    def is_certified(self, row: int) -> bool:
        return bool(self._levels[row])

    @in_standard_float_mode
    def submit(
        self, row: int, certificate: Certificate, level: Level | None = None, budget: Budget | None = None
    ) -> None:
        """Without a `level`, the certificate's shape tells which could have found it."""
        verdict = check(self._frames.one(row), self._words[row], certificate, budget)
        if verdict.proven:
            self._record(row, verdict.unique, level or level_of(certificate))
            if self._keeps_certificates:
                self._certificates[row] = certificate

    @in_standard_float_mode
    def submit_local(self, rows: Array, witnesses: LocalWitnesses, level: Level) -> Flags:
        """Returns which of the rows their witnesses proved."""
        frames, words = self._frames.take(rows), self._words[rows]
        proven, unique = check_local(frames, words, witnesses)
        for index in frames.code.never_sent(words).nonzero()[0].tolist():
            proven[index] &= not is_never_sent(frames.one(index), words[index])
        self._record(rows[proven], unique[proven], level)
        if self._keeps_certificates:
            for index, row in zip(np.flatnonzero(proven).tolist(), rows[proven].tolist(), strict=True):
                self._certificates[row] = witnesses.leaf(self._frames.code, index, self._words[row])
        return proven

    def _record(self, rows: int | Array, unique: bool | Flags, level: Level) -> None:
        self._levels[rows] = LEVELS.index(level)
        self._unique[rows] |= unique

    def for_copies(self, frames: Frames, rows: Array) -> "Ledger":
        """The ledger of `frames`, which are this one's `rows` over again, with one prior."""
        copied = copy.copy(self)
        copied._frames, copied._shown = self._frames.take(rows), frames
        if not np.array_equal(frames.syndrome_rows, copied._frames.syndrome_rows):
            raise ValueError("a verdict holds only for the frame that was checked")
        copied.begin(self._words[rows])
        for name in ("_levels", "_unique", "tried", "out_of_time"):
            setattr(copied, name, getattr(self, name)[rows])
        for name in ("_certificates", "_better_words", "gaps"):
            setattr(copied, name, for_copies(getattr(self, name), rows))
        return copied

    def replace_word(self, row: int, word: Bits) -> None:
        """What was known about the old word says nothing about the new one."""
        if not np.array_equal(word, self._words[row]):
            self.forget(row)
            self._words[row] = self._shown_words[row] = word != 0

    def forget(self, row: int) -> None:
        self._levels[row], self._unique[row] = 0, False
        for by_row in (self._certificates, self._better_words, self.gaps):
            by_row.pop(row, None)

    @in_standard_float_mode
    def is_cheaper(self, row: int, codeword: Bits) -> bool:
        frame = self._frames.one(row)
        return cost_in(frame, codeword) < cost_in(frame, self._words[row]) and not is_never_sent(
            frame, codeword
        )

    @in_standard_float_mode
    def refute(self, row: int, rival: Bits) -> bool:
        """Whether `rival` is a codeword that costs less than the word. If so, it is kept."""
        if refutes := self.is_cheaper(row, rival) and is_codeword(self._frames.one(row), rival):
            self._better_words[row] = rival.copy()
        return refutes

    @in_standard_float_mode
    def note_bound(self, row: int, bound: float) -> None:
        """No codeword costs less than `bound`, nor than the channel's own word."""
        frame = self._frames.one(row)
        floor = leaf_bound(frame, np.full(frame.code.n, FREE), Leaf(np.zeros(frame.code.edges))).value
        exact = cost_in(frame, self._words[row]) - (
            max(floor, Fraction(bound)) if math.isfinite(bound) else floor
        )
        gap = max(nearest_float(exact), 0.0)
        if gap < exact and gap < sys.float_info.max:
            gap = math.nextafter(gap, math.inf)
        self.gaps[row] = min(gap, self.gaps.get(row, gap))


def for_copies(by_row: dict[int, Value], rows: Array) -> dict[int, Value]:
    return {copy: by_row[row] for copy, row in enumerate(rows.tolist() if by_row else ()) if row in by_row}


def _read_only(array: Array) -> Array:
    array.setflags(write=False)
    return array
