"""The one RQ task: claim a piece of some job, compute it, record it, and go on to the next."""

import logging
import time
from functools import partial
from typing import Any

from redis import RedisError
from rq import get_current_job

from decoder_core import Code
from decoder_core.base.budget import Budget
from worker import graphs
from worker.claims import Assignment, Claims, raised
from worker.job import Materials
from worker.kinds import kind_of
from worker.queue import wake_a_worker
from worker.store import key, require_format

SECONDS_BETWEEN_LOOKS = 0.25
TURN_SECONDS = 20
"""RQ's bookkeeping of a task takes many synced writes, so one task sees to many pieces, of any job."""

log = logging.getLogger(__name__)
_codes = graphs.CodeCache()


def take_turn() -> None:
    task = get_current_job()
    assert task is not None
    assert task.worker_name is not None
    deadline = time.monotonic() + TURN_SECONDS
    while work_on_a_piece(task.connection, task.worker_name) and time.monotonic() < deadline:
        pass


def work_on_a_piece(redis: Any, worker: str) -> bool:
    """False if no job had a piece to give."""
    require_format(redis)
    claims = Claims(redis)
    assignment = claims.take(worker)
    if assignment is None:
        return False
    wake_a_worker(redis)
    job, began = assignment.job, time.monotonic()
    materials = Materials(partial(_code, redis, job.code), partial(redis.hget, key("job", job.id, "input")))
    try:
        outcome = kind_of(job).run(
            assignment.piece, materials, Budget(cancelled=_Unwanted(claims, assignment))
        )
        if outcome is not None:
            claims.record(assignment, outcome)
            log.debug("job=%s piece=%s seconds=%.2f", job.id, assignment.number, time.monotonic() - began)
    except RedisError:
        claims.give_back(job.id, [worker], None)
        raise
    except Exception as error:
        if claims.is_wanted(assignment):
            log.exception("job=%s piece=%s failed", job.id, assignment.number)
            claims.give_back(job.id, [worker], raised(error))
    wake_a_worker(redis)
    return True


def _code(redis: Any, figures: dict[str, Any] | None) -> Code:
    assert figures is not None
    code = _codes.get(figures["id"]) or graphs.read(redis, figures["id"])
    if code is None:
        raise LookupError(f"the graph of code {figures['id']} is missing from Redis")
    return _codes.shared(code)


class _Unwanted:
    """Whether the piece's job has been cancelled, or has got by without it. Kernels ask very often."""

    def __init__(self, claims: Claims, assignment: Assignment) -> None:
        self._is_wanted = partial(claims.is_wanted, assignment)
        self._next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS
        self._unwanted = False

    def __call__(self) -> bool:
        if not self._unwanted and time.monotonic() >= self._next_look:
            try:
                self._unwanted = not self._is_wanted()
            except RedisError:
                log.debug("cannot ask Redis; computing on, since it may be back in time")
            self._next_look = time.monotonic() + SECONDS_BETWEEN_LOOKS
        return self._unwanted
