"""A job as it is stored, and what each kind of job must provide."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, Protocol

import orjson

from decoder_core import Code
from decoder_core.base.budget import Budget

Json = dict[str, Any]
Status = Literal["queued", "running", "finished", "failed", "cancelled"]


@dataclass
class Claim:
    """A piece of a job that has been handed out, and not yet recorded."""

    piece: Any
    worker: str | None
    """None while it waits for another worker."""
    strikes: int = 0


@dataclass
class Job:
    kind: str
    request: Json
    """As resolved: every default filled in, and the code named by its id."""
    state: Any
    """The kind's own bookkeeping."""
    code: Json | None = None
    name: str | None = None
    warnings: list[str] = field(default_factory=list)
    id: str = ""
    status: Status = "queued"
    progress: float = 0.0
    error: str | None = None
    created: float = 0.0
    ended: float | None = None
    idempotency: str | None = None
    """The hash of its Idempotency-Key."""
    claims: dict[str, Claim] = field(default_factory=dict)
    claims_made: int = 0
    parts_bytes: int = 0
    """The size of the results that are kept apart from the state."""

    @property
    def is_over(self) -> bool:
        return self.status not in ("queued", "running")

    def encoded(self) -> bytes:
        return orjson.dumps({each.name: getattr(self, each.name) for each in fields(self)})

    @classmethod
    def decoded(cls, stored: bytes) -> "Job":
        values = orjson.loads(stored)
        return cls(
            **values | {"claims": {number: Claim(**claim) for number, claim in values["claims"].items()}}
        )


@dataclass
class Materials:
    """What a piece may need from the store."""

    code: Callable[[], Code]
    input: Callable[[str], bytes]


class Kind(Protocol):
    """One job's work, cut into pieces. Pieces are JSON, and the methods keep their state in `job.state`."""

    def __init__(self, job: Job) -> None: ...

    @property
    def progress(self) -> float:
        """1 only once the job is finished."""

    def claim(self) -> Any | None:
        """A new piece, or None if those handed out may be enough."""

    def wants(self, piece: Any) -> bool:
        """Whether a piece that was handed out still matters."""

    def run(self, piece: Any, materials: Materials, budget: Budget) -> Any | None:
        """The outcome, or None if the budget was cancelled. This alone computes, and it changes no state."""

    def record(self, piece: Any, outcome: Any) -> Mapping[str, bytes]:
        """Take in an outcome, once for each piece. Returns any results too large for the state, by name."""

    def report(self, parts: Callable[[list[str]], list[bytes | None]]) -> Json:
        """The results so far. `parts` fetches those that `record` returned."""
