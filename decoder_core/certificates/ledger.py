"""What is proven about a batch. Only `Ledger._record` sets `certified`, and only from a check's verdict."""

import math
import sys
from fractions import Fraction

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags
from decoder_core.base.budget import Budget
from decoder_core.base.options import LEVELS, Level
from decoder_core.certificates.certificate import Certificate, level_of
from decoder_core.certificates.check import Verdict, check
from decoder_core.certificates.exact_sums import exact_cost, nearest_float
from decoder_core.certificates.local_check import LocalWitnesses, check_local
from decoder_core.codes.frames import Frames


class Ledger:
    def __init__(self, frames: Frames, words: Bits, *, keep_certificates: bool = False) -> None:
        self.frames = frames
        self.words = words
        self.keep_certificates = keep_certificates
        flags = np.zeros((4, len(frames)), np.bool_)
        self.certified, self.unique, self.tried, self.out_of_time = flags[0], flags[1], flags[2], flags[3]
        self.level = np.zeros(len(frames), np.int8)
        """An index into `LEVELS`."""
        self.certificates: dict[int, Certificate] = {}
        self.better_words: dict[int, Bits] = {}
        self.gaps: dict[int, float] = {}
        """How much cheaper than the word a codeword could still be."""

    def submit(
        self, row: int, certificate: Certificate, level: Level | None, budget: Budget | None = None
    ) -> Verdict:
        """Without a `level`, the certificate's shape tells which could have found it."""
        level = level or level_of(certificate)
        verdict = check(self.frames.one(row), self.words[row], certificate, budget)
        self._record(np.array([row]), np.array([verdict.proven]), np.array([verdict.unique]), level)
        if verdict.proven and self.keep_certificates:
            self.certificates[row] = certificate
        return verdict

    def submit_local(self, rows: Array, witnesses: LocalWitnesses, level: Level) -> Flags:
        proven, unique = check_local(self.frames.take(rows), self.words[rows], witnesses)
        self._record(rows, proven, unique, level)
        if self.keep_certificates:
            for index, row in zip(np.flatnonzero(proven), rows[proven].tolist(), strict=True):
                self.certificates[row] = witnesses.leaf(self.frames.code, int(index), self.words[row])
        return proven

    def _record(self, rows: Array, proven: Flags, unique: Flags, level: Level) -> None:
        proven_rows = rows[proven]
        self.certified[proven_rows] = self.unique[rows[unique]] = True
        self.level[proven_rows] = LEVELS.index(level)

    def replace_word(self, row: int, word: Bits) -> None:
        """What was known about the old word says nothing about the new one."""
        if not np.array_equal(word, self.words[row]):
            self.words[row] = word
            self.forget(row)

    def forget(self, row: int) -> None:
        self.certified[row] = self.unique[row] = False
        self.level[row] = 0
        self.certificates.pop(row, None)
        self.gaps.pop(row, None)

    def is_cheaper(self, row: int, codeword: Bits) -> bool:
        llr = self.frames.one(row).llr
        return exact_cost(llr, codeword) < exact_cost(llr, self.words[row])

    def note_bound(self, row: int, bound: float) -> None:
        """No codeword costs less than `bound`, nor than the channel's own word."""
        llr = self.frames.one(row).llr
        floor = exact_cost(llr, (llr < 0).view(np.uint8))
        exact = exact_cost(llr, self.words[row]) - (
            max(floor, Fraction(bound)) if math.isfinite(bound) else floor
        )
        gap = max(nearest_float(exact), 0.0)
        if gap < exact and gap < sys.float_info.max:
            gap = math.nextafter(gap, math.inf)
        self.gaps[row] = min(gap, self.gaps.get(row, gap))
