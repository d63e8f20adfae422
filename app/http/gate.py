"""Admission: how many requests compute at once, and how much memory they hold."""

import asyncio
import math
import threading
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass, field
from typing import Self, TypeVar

from app.http.errors import BusyError, ClosingError, TooLargeError
from app.settings import Settings
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.limits import SizeLimits
from decoder_core.simd.compiling import working_clock

LONGEST_WAIT_SECONDS = 10
BYTES_PER_EDGE_READ, BYTES_PER_BIT_READ = 40, 48

Result = TypeVar("Result")


class Gate:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings
        self.open = asyncio.Event()
        """Set once the kernels are warm. Requests wait for it, so that compiling is not on their clock."""
        self.closes_at = math.inf
        """Once the server is told to stop, when the work in progress is cut short."""
        self.admitted = 0
        self.held_bytes = 0
        self._ledger = threading.Lock()
        self._threads = ThreadPoolExecutor(settings.max_concurrent_decodes, "decode")
        self.builders = ThreadPoolExecutor(settings.max_concurrent_decodes, "build")
        self._turns = asyncio.Semaphore(settings.max_concurrent_decodes)

    def ticket(self) -> "Ticket":
        return Ticket(self)

    def take_memory(self, size: int) -> None:
        """A negative size gives some back."""
        with self._ledger:
            if size > 0 and self.held_bytes + size > self.settings.max_memory_bytes:
                limit = f"max_memory_bytes = {self.settings.max_memory_bytes:,}"
                raise BusyError(f"other requests hold too much of the limit {limit}; try again shortly")
            self.held_bytes += size

    async def run(self, work: Callable[[], Result]) -> Result:
        """In a thread, when one is free."""
        running, waiting = self.settings.max_concurrent_decodes, self.settings.max_waiting_decodes
        if self.admitted >= running + waiting:
            raise self._busy()
        self.admitted += 1
        try:
            await self.open.wait()
            await self._wait_for_a_turn()
            try:
                self._require_open()
                return await asyncio.get_running_loop().run_in_executor(self._threads, work)
            finally:
                self._turns.release()
                self._require_open()
        finally:
            self.admitted -= 1

    def is_closed(self) -> bool:
        return time.monotonic() >= self.closes_at

    def _require_open(self) -> None:
        if self.is_closed():
            raise ClosingError("the server is shutting down, and this was not finished; send it again")

    async def _wait_for_a_turn(self) -> None:
        if not self._turns.locked():
            await self._turns.acquire()
            return
        try:
            await asyncio.wait_for(self._turns.acquire(), LONGEST_WAIT_SECONDS)
        except TimeoutError:
            raise self._busy() from None

    def _busy(self) -> BusyError:
        return BusyError(
            f"the server is at its limits max_concurrent_decodes = {self.settings.max_concurrent_decodes} "
            f"and max_waiting_decodes = {self.settings.max_waiting_decodes}; try again shortly"
        )


class Ticket:
    """One request's share of the time, and of the memory, which it claims before it allocates."""

    def __init__(self, gate: Gate) -> None:
        self.gate = gate
        self.settings = gate.settings
        self._held: dict[str, int] = {}
        self.is_abandoned = False
        """Its client has hung up."""
        self._began = 0.0

    def begin(self) -> None:
        """Its turn has come."""
        self._began = working_clock()
        if self.is_abandoned:
            raise ClosingError("the client has hung up")

    def effort(self, seconds: float) -> Effort:
        """What is left of so many seconds since its turn came. A request that is alone gets every thread."""
        budget = Budget.of_seconds(seconds - (working_clock() - self._began))
        budget.cancelled = lambda: self.is_abandoned or self.gate.is_closed()
        return Effort(budget, max(1, self.settings.threads // max(self.gate.admitted, 1)))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.gate.take_memory(-sum(self._held.values()))

    def within(self, seconds: float, build: Callable[[SizeLimits], Result]) -> Result | None:
        """For work that cannot be stopped. If the request cannot wait, it ends alone, on its own ticket."""

        def work() -> Result:
            with self.gate.ticket() as own:
                return build(own.size_limits)

        budget, future = self.effort(seconds).budget, self.gate.builders.submit(work)
        while not wait([future], 0.05).done:
            if budget.exhausted:
                future.cancel()
                return None
        return future.result()

    def hold(self, purpose: str, size: int, advice: str = "send less at a time") -> None:
        """In place of what was held for that purpose before."""
        more, limit = size - self._held.get(purpose, 0), self.settings.max_memory_bytes
        if (total := sum(self._held.values()) + more) > limit:
            raise TooLargeError(
                f"this needs {total:,} bytes or more, over the limit max_memory_bytes = {limit:,}; {advice}"
            )
        self.gate.take_memory(more)
        self._held[purpose] = size

    def hand_over(self, size: int) -> "Ticket":
        """A ticket that takes over up to `size` of what this one holds, and can outlast it."""
        heir, size = Ticket(self.gate), min(size, sum(self._held.values()))
        self._held["handed over"], heir._held["inherited"] = -size, size
        return heir

    @property
    def size_limits(self) -> SizeLimits:
        settings = self.settings
        return _HeldLimits(settings.max_bits, settings.max_edges, settings.max_body_bytes, ticket=self)


@dataclass(frozen=True)
class _HeldLimits(SizeLimits):
    """Readers ask before they allocate, which is just when the memory should be claimed."""

    ticket: Ticket = field(kw_only=True, compare=False)

    def require(self, *, bits: int = 0, checks: int = 0, edges: int = 0, unpacked_bytes: int = 0) -> None:
        super().require(bits=bits, checks=checks, edges=edges)
        if unpacked_bytes > self.max_bytes:
            limit = f"max_body_bytes = {self.max_bytes:,}"
            raise TooLargeError(f"{unpacked_bytes:,} bytes once unpacked is over the limit {limit}")
        memory = self.ticket.settings.max_memory_bytes
        if bits:
            self.ticket.hold("bits", min(bits * BYTES_PER_BIT_READ, memory // 8))
        if edges:
            self.ticket.hold("graph", min(edges * BYTES_PER_EDGE_READ, memory // 2))
        if unpacked_bytes:
            self.ticket.hold("unpacked", unpacked_bytes)
