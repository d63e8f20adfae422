"""A binary linear code, given by its parity-check matrix H."""

import hashlib
import os
import threading
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from decoder_core.base.arrays import Array, Bits, Flags, Indices
from decoder_core.base.describing import takes_options
from decoder_core.base.errors import InputError, LimitError
from decoder_core.base.limits import DEFAULT_LIMITS, SizeLimits
from decoder_core.base.read_options import ReadOptions
from decoder_core.codes.cycles import count_cycles
from decoder_core.codes.encoder import Encoder, syndromes
from decoder_core.codes.girth import shortest_cycle
from decoder_core.codes.names import is_code_name, parts_of, unknown_name
from decoder_core.codes.receiver import Receiver
from decoder_core.codes.standards.ccsds import generator_checks
from decoder_core.codes.standards.families import family_of, name_of_matrix
from decoder_core.files.formats import read_code, write_code
from decoder_core.sparse.edges import graph_of_checks
from decoder_core.sparse.lifting import largest_lifting
from decoder_core.sparse.matrices import bit_rows, graph_of_matrix
from decoder_core.sparse.parity_checks import ParityChecks
from decoder_core.sparse.puncturing import Punctured

Derived = TypeVar("Derived")


class Code(ParityChecks):
    """H, and what follows from it.

    A code never changes, so do not write to its arrays. The rank, the encoder and the girth are computed
    when first asked for.
    """

    standard: str | None = None
    """The name that a standard code was asked for by."""

    def __init__(
        self,
        n: int,
        row_start: Array,
        edge_bit: Array,
        punctured: Punctured = (),
        shortened: Punctured = (),
        sent_order: Punctured | None = None,
    ) -> None:
        super().__init__(n, row_start, edge_bit, punctured, shortened, sent_order)
        parts = (self.row_start, self.edge_bit, self.punctured, self.shortened, self.sent_order)
        self._as_built = tuple(None if part is None else part.tobytes() for part in parts)
        self._derived: dict[Callable[[Code], Any], Any] = {}
        self._locks: dict[Callable[[Code], Any], threading.Lock] = {}

    @classmethod
    def from_matrix(
        cls,
        matrix: Any,
        /,
        *,
        punctured: Punctured = (),
        shortened: Punctured = (),
        limits: SizeLimits = DEFAULT_LIMITS,
    ) -> "Code":
        """From H, with a row for each check: an array, nested lists or a `scipy.sparse` matrix."""
        return cls(*graph_of_matrix(matrix, limits), punctured, shortened)

    @classmethod
    def from_checks(
        cls,
        n: int,
        checks: Sequence[Sequence[int]] | Array,
        *,
        punctured: Punctured = (),
        shortened: Punctured = (),
        limits: SizeLimits = DEFAULT_LIMITS,
    ) -> "Code":
        """From the bits of each check, counted from 0."""
        return cls(*graph_of_checks(n, checks, limits), punctured, shortened)

    @staticmethod
    @takes_options(ReadOptions)
    def from_bytes(data: bytes | str, *, limits: SizeLimits = DEFAULT_LIMITS, **options: Any) -> "Code":
        """From a file's content, which also tells its format. The options are those of `ReadOptions`."""
        return read_code(Code, data, options, limits)

    @staticmethod
    @takes_options(ReadOptions)
    def from_file(
        path: str | os.PathLike[str], *, limits: SizeLimits = DEFAULT_LIMITS, **options: Any
    ) -> "Code":
        """`from_bytes` of the file at `path`."""
        return Code.from_bytes(Path(path).read_bytes(), limits=limits, **options)

    @staticmethod
    def builtin(name: str) -> "Code":
        """A textbook code such as "golay-24", or a standard's such as "wifi-648-324" or "nr-1000-500"."""
        return _named(name) if isinstance(name, str) else Code.from_name(name)

    @staticmethod
    def from_name(name: str, *, limits: SizeLimits = DEFAULT_LIMITS) -> "Code":
        """As `builtin`, but built anew and held to `limits`, for a caller with a cache of its own."""
        if not is_code_name(name):
            raise InputError(unknown_name(name), code="unknown_name")
        code = Code(*parts_of(name, limits))
        code.standard = name if family_of(name) else None
        return code

    def export(self, format: str) -> bytes:
        """The content of a `json`, `alist`, `mtx`, `npz` or `qc` file that reads back to the same id."""
        return write_code(self, format)

    def derived(self, build: Callable[["Code"], Derived]) -> Derived:
        """`build(self)`, computed once, by one thread, and kept for as long as the code lives."""
        if build not in self._derived:
            with self._locks.setdefault(build, threading.Lock()):
                if build not in self._derived:
                    self._derived[build] = build(self)
        return cast(Derived, self._derived[build])

    def __reduce__(self) -> tuple[Any, ...]:
        """Copies, and other processes, get the code as it was built, whatever was written to its arrays."""
        parts = (None if part is None else np.frombuffer(part, np.int32) for part in self._as_built)
        return Code, (self.n, *parts), {"warnings": self.warnings, "standard": self.standard}

    def __repr__(self) -> str:
        return f"<Code {self.id}: n={self.n}, m={self.m}, edges={self.edges}>"

    @cached_property
    def id(self) -> str:
        digest = hashlib.sha256(np.array([self.n, self.m, self.edges], "<i8").tobytes())
        for part in (self.row_start, self.edge_bit, self.punctured):
            digest.update(part.astype("<i4").tobytes())
        for mark, bits in ((-1, self.shortened), (-2, self.sent_order)):
            if bits is not None and len(bits):
                digest.update(np.append(mark, bits).astype("<i4").tobytes())
        return digest.hexdigest()[:24]

    @property
    def encoder(self) -> Encoder:
        return self.derived(_encoder)

    @property
    def k(self) -> int:
        return self.encoder.k

    @property
    def rank(self) -> int:
        """Of H without its shortened columns."""
        return (
            self.n
            - len(self.shortened)
            - self.k
            - (0 if self.extra_checks is None else len(self.extra_checks))
        )

    @property
    def rate(self) -> float:
        """k over the number of bits sent."""
        return self.k / self.sent_length

    @property
    def information_positions(self) -> Indices:
        """Where `encode` puts the message, ascending."""
        return self.encoder.information_positions

    @property
    def girth(self) -> int | None:
        """The length of the shortest cycle, or None if there is no cycle."""
        return self.derived(_girth)

    @property
    def lifting(self) -> int | None:
        """The largest Z over 1 for which H is made of Z × Z circulants, or None."""
        return self.derived(largest_lifting)

    @property
    def extra_checks(self) -> Bits | None:
        """Dense rows beyond H that each word sent also passes. Only "ccsds-8160-7136" has any."""
        return self.derived(generator_checks)

    def never_sent(self, words: Bits) -> Flags:
        """For one word, or each row, whether it fails one of the `extra_checks`."""
        if (checks := self.extra_checks) is None:
            return np.zeros(words.shape[:-1], bool)
        return np.asarray(np.bitwise_xor.reduce(words[..., None, :] & checks, axis=-1).any(axis=-1))

    def cycles(self, longest: int = 8) -> dict[int, int]:
        """How many cycles the Tanner graph has of each length from 4 to `longest`."""
        return count_cycles(self, longest, self.lifting or 1)

    def encode(self, messages: Any) -> Bits:
        """(frames, k) bits to (frames, n) codewords, unsent bits included. One message gives one row."""
        return self.encoder.encode(messages)

    def send(self, words: Any) -> Bits:
        """One word of n bits, or a row for each, to the bits that go on the channel, in order."""
        sent = bit_rows(words, self.n, "word").take(self.sent_bits, axis=1)
        return cast(Bits, sent[0]) if np.ndim(words) == 1 else sent

    def receive(self, values: Any) -> Array:
        """The LLRs of one frame as it was sent, or a row for each, to the n LLRs of H.

        A punctured bit gets 0, a shortened one +inf, and a repeated one the sum. A frame of n LLRs, where
        `frame_lengths` allows it, changes only at shortened bits. float32 stays float32.
        """
        return self.derived(Receiver).receive(values)

    def as_received(self, llr: Array) -> Array:
        """Rows of n LLRs that came from `receive`, as frames from which it gives them again."""
        return llr if self.sent_order is None else self.derived(Receiver).undo(llr)

    def syndrome(self, words: Any) -> Bits:
        """Hx mod 2 of one word, (m,), or of each row, (frames, m)."""
        result = syndromes(bit_rows(words, self.n, "word"), self.row_start, self.edge_bit)
        return cast(Bits, result[0]) if np.ndim(words) == 1 else result

    def summary(self, analyse: bool = True) -> dict[str, Any]:
        """The code's figures, ready for JSON.

        `rank`, `k`, `rate` and `girth` are None when over a limit, which a warning then names, and, without
        `analyse`, until they have been computed.
        """
        figures: dict[str, Any] = dict.fromkeys(("rank", "k", "rate", "girth"))
        warnings = list(self.warnings)
        for build, names in ((_encoder, ("rank", "k", "rate")), (_girth, ("girth",))):
            if analyse or build in self._derived:
                try:
                    figures.update({name: getattr(self, name) for name in names})
                except LimitError as error:
                    warnings.append(error.message)
        return {
            "id": self.id,
            "n": self.n,
            "m": self.m,
            "edges": self.edges,
            **figures,
            "bit_degrees": _counts(self.bit_degrees),
            "check_degrees": _counts(self.check_degrees),
            "punctured": self.punctured.tolist(),
            "shortened": self.shortened.tolist(),
            "sent_length": self.sent_length,
            "lifting": self.lifting,
            "standard": self.standard or self.derived(name_of_matrix),
            "warnings": warnings,
        }


@lru_cache(maxsize=48)
def _named(name: str) -> Code:
    """The same object each time, so that its encoder and kernels are prepared once."""
    return Code.from_name(name)


def _encoder(code: Code) -> Encoder:
    if code.extra_checks is None:
        return Encoder(code.n, code.row_start, code.edge_bit, code.shortened)
    # They take the places of C2's dependent rows, the last of each block row, so the message stays first.
    checks = code.checks
    checks[code.m // 2 - 1], checks[-1] = (np.flatnonzero(row).tolist() for row in code.extra_checks)
    whole = Code.from_checks(code.n, checks)
    return Encoder(code.n, whole.row_start, whole.edge_bit, code.shortened)


def _girth(code: Code) -> int | None:
    return shortest_cycle(code.n, code.row_start, code.edge_bit, code.lifting or 1)


def _counts(degrees: Indices) -> dict[str, int]:
    """The keys are text, as JSON has them."""
    counts = np.bincount(degrees)
    return {str(degree): int(counts[degree]) for degree in np.flatnonzero(counts)}
