"""A job as it is stored, and what each kind of job must provide."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Protocol

from decoder_core import Code
from decoder_core.base.budget import Budget

Json = dict[str, Any]
Status = Literal["queued", "running", "finished", "failed", "cancelled"]


@dataclass
class Job:
    kind: str
    request: Json
    """As resolved: every default filled in, and the code named by its id."""
    state: Any
    """The kind's own bookkeeping, a JSON object. It is read for every piece, so it should stay small."""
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
    pieces_made: int = 0
    overheads: list[float] = field(default_factory=list)
    """The seconds that the last few pieces cost beside their computing."""
    parts_bytes: int = 0
    """The size of the results that are kept apart from the state."""
    revision: int = 0
    """How often it has been written."""
    continuations: dict[str, str] = field(default_factory=dict)
    """The last few requests to go on, so that a repeat is known: the hash of each one's key, and its own."""

    @property
    def is_over(self) -> bool:
        return self.status not in ("queued", "running")

    def start(self) -> None:
        self.status = self.status if self.is_over else "running"

    def cancel(self) -> None:
        self.status = self.status if self.is_over else "cancelled"

    def fail(self, cause: str) -> None:
        self.status, self.error = "failed", f"{cause}. The results so far are kept"


@dataclass
class Materials:
    """What a piece may need from the store."""

    code: Callable[[], Code]
    input: Callable[[str], bytes]


class Kind(Protocol):
    """One job's work, cut into pieces. Pieces and outcomes are JSON. The state is in `job.state`."""

    def __init__(self, job: Job) -> None: ...

    @property
    def progress(self) -> float:
        """1 only once the job is finished."""

    def claim(self, seconds: float) -> Any | None:
        """A new piece, about so long if it can be cut at will. None if those handed out may be enough."""

    def describe(self, piece: Any) -> str: ...

    def wants(self, piece: Any) -> bool:
        """Whether a piece that was handed out still matters."""
        return True

    def run(self, piece: Any, materials: Materials, budget: Budget) -> Any | None:
        """The outcome, or None if the budget was cancelled. This alone computes, and it changes no state.

        It must look at the budget every second or so. It may be paused there, to give other jobs a turn, so
        it tells the time only by `budget.share` and `working_clock`, which stand still meanwhile.
        """

    def record(self, piece: Any, outcome: Any) -> Mapping[str, bytes]:
        """Take in an outcome, once for each piece. Returns any results too large for the state, by name."""

    def report(self, parts: Mapping[str, bytes]) -> Json:
        """The results so far. `parts` holds all that `record` returned."""
