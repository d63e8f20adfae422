"""Jobs in Redis, as users see them: submit, poll, list, cancel, delete."""

import hashlib
import logging
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from decoder_core import Code
from decoder_core.base.errors import quoted
from worker import graphs
from worker.errors import ConflictError, NotFoundError, TooManyJobsError
from worker.job import Job, Json, Status
from worker.kinds import kind_of
from worker.store import key, now, require_format

UNFINISHED = key("unfinished")
"""The ids of the jobs that need workers. The lowest score is served next."""

Result = TypeVar("Result")

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Idempotency:
    """A client's key, and a hash of the request that it came with."""

    given: str
    fingerprint: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.given.encode()).hexdigest()


class JobStore:
    def __init__(self, redis: Any) -> None:
        self.redis = redis

    def submit(
        self,
        job: Job,
        code: Code | None = None,
        inputs: Mapping[str, bytes] | None = None,
        *,
        idempotency: Idempotency | None = None,
        max_unfinished: int = 1000,
    ) -> Job:
        """Store the job and all that it needs in one step. A repeated submission gives the earlier job."""
        require_format(self.redis)
        job.id, job.created = secrets.token_hex(12), now(self.redis)
        job.idempotency = idempotency.digest if idempotency else None

        def store(transaction: Any) -> Job:
            if idempotency and (earlier := self.submitted_before(idempotency)):
                return earlier
            if transaction.zcard(UNFINISHED) >= max_unfinished:
                raise TooManyJobsError(f"the limit max_unfinished_jobs = {max_unfinished:,} is reached")
            transaction.multi()
            transaction.incr(key("submissions"))
            transaction.set(key("job", job.id), job.encoded())
            transaction.zadd(key("jobs", job.kind), {job.id: job.created})
            # Ahead of every job that has had a turn, whose score is the time of that turn.
            transaction.zadd(UNFINISHED, {job.id: job.created / 2})
            if code is not None:
                graphs.keep(transaction, code, job.id)
            if inputs:
                transaction.hset(key("job", job.id, "input"), mapping=inputs)
            if idempotency:
                transaction.set(key("idempotency", idempotency.digest), f"{job.id} {idempotency.fingerprint}")
            return job

        submitted: Job = self.redis.transaction(store, key("submissions"), value_from_callable=True)
        return submitted

    def submitted_before(self, idempotency: Idempotency) -> Job | None:
        stored = self.redis.get(key("idempotency", idempotency.digest))
        if stored is None:
            return None
        job_id, fingerprint = stored.decode().split()
        if fingerprint != idempotency.fingerprint:
            message = f"this Idempotency-Key was used for a different request, job {job_id}"
            raise ConflictError(message, ("header", "idempotency-key"))
        return self.find(job_id)

    def find(self, job_id: str) -> Job | None:
        stored = self.redis.get(key("job", job_id)) if job_id.isalnum() else None
        return None if stored is None else Job.decoded(stored)

    def get(self, kind: str, job_id: str) -> Job:
        require_format(self.redis)
        job = self.find(job_id)
        if job is None or job.kind != kind:
            raise NotFoundError(f"no job under /{kind} has the id {quoted(job_id)}", ("id",))
        return job

    def report(self, job: Job) -> Json:
        return kind_of(job).report(lambda names: list(self.redis.hmget(key("job", job.id, "parts"), names)))

    def page(self, kind: str, offset: int, limit: int) -> tuple[list[Job], int]:
        """The newest first, and how many there are in all."""
        require_format(self.redis)
        ids = self.redis.zrevrange(key("jobs", kind), offset, offset + limit - 1)
        return self.find_all(ids), self.redis.zcard(key("jobs", kind))

    def find_all(self, ids: list[bytes]) -> list[Job]:
        stored = self.redis.mget([key("job", job_id.decode()) for job_id in ids]) if ids else []
        return [Job.decoded(job) for job in stored if job]

    def cancel(self, kind: str, job_id: str) -> Job:
        """The results so far stay. A job that is over is left as it is."""
        self.get(kind, job_id)
        self.change(job_id, lambda job, transaction: self.end(job, "cancelled", transaction))
        return self.get(kind, job_id)

    def delete(self, kind: str, job_id: str) -> None:
        job = self.get(kind, job_id)
        with self.redis.pipeline() as transaction:
            transaction.delete(key("job", job_id), key("job", job_id, "input"), key("job", job_id, "parts"))
            transaction.zrem(key("jobs", kind), job_id)
            transaction.zrem(UNFINISHED, job_id)
            if job.code:
                graphs.release(transaction, job.code["id"], job_id)
            if job.idempotency:
                transaction.delete(key("idempotency", job.idempotency))
            transaction.execute()

    def change(self, job_id: str, edit: Callable[[Job, Any], Result]) -> Result | None:
        """Edit an unfinished job, atomically with the commands that `edit` adds to the transaction.

        If someone else changes the job meanwhile, `edit` runs again. None if the job is over or gone.
        """

        def attempt(transaction: Any) -> tuple[Job, Result] | None:
            stored = transaction.get(key("job", job_id))
            transaction.multi()
            if stored is None or (job := Job.decoded(stored)).is_over:
                return None
            result = edit(job, transaction)
            if (edited := job.encoded()) != stored:
                transaction.set(key("job", job_id), edited)
            return job, result

        changed: tuple[Job, Result] | None = self.redis.transaction(
            attempt, key("job", job_id), value_from_callable=True
        )
        if changed is None:
            return None
        job, result = changed
        if job.is_over:
            log.info("job=%s %s", job_id, job.status)
        return result

    def end(self, job: Job, status: Status, transaction: Any) -> None:
        job.status, job.ended, job.claims = status, now(self.redis), {}
        transaction.zrem(UNFINISHED, job.id)
        transaction.delete(key("job", job.id, "input"))
