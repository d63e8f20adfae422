"""Jobs in Redis, as users see them: submit, poll, list, cancel, delete."""

import hashlib
import logging
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import orjson

from decoder_core import Code
from decoder_core.base.errors import quoted
from worker import graphs
from worker.errors import ConflictError, NotFoundError, TooManyJobsError
from worker.job import Job, Json
from worker.kinds import kind_of
from worker.queue import withdraw
from worker.store import commit, key, now, require_format

UNFINISHED = key("unfinished")
"""The ids of the jobs that need workers. Each one's score is the number of its pieces that are out."""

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
            self.require_fewer_unfinished(max_unfinished)
            transaction.multi()
            transaction.incr(key("submissions"))
            transaction.set(key("job", job.id), orjson.dumps(job))
            transaction.zadd(key("jobs", job.kind), {job.id: job.created})
            transaction.zadd(UNFINISHED, {job.id: 0})
            if code is not None:
                graphs.keep(transaction, code, job.id)
            if inputs:
                transaction.hset(key("job", job.id, "input"), mapping=inputs)
            if idempotency:
                transaction.set(key("idempotency", idempotency.digest), f"{job.id} {idempotency.fingerprint}")
            return job

        submitted: Job = self.redis.transaction(store, key("submissions"), value_from_callable=True)
        return submitted

    def require_fewer_unfinished(self, limit: int) -> None:
        if self.redis.zcard(UNFINISHED) >= limit:
            raise TooManyJobsError(f"the limit max_unfinished_jobs = {limit:,} is reached")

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
        parts = self.redis.hgetall(key("job", job.id, "parts"))
        return kind_of(job).report({name.decode(): part for name, part in parts.items()})

    def code(self, job: Job, cache: graphs.CodeCache) -> Code:
        code_id = (job.code or {})["id"]
        if (code := cache.get(code_id) or graphs.read(self.redis, code_id)) is None:
            raise LookupError(f"the graph of code {code_id} is missing from Redis")
        return cache.shared(code)

    def page(self, kind: str, offset: int, limit: int) -> tuple[list[Job], int]:
        """The newest first, and how many there are in all."""
        require_format(self.redis)
        ids = self.redis.zrevrange(key("jobs", kind), offset, offset + limit - 1)
        stored = self.redis.mget([key("job", job_id.decode()) for job_id in ids]) if ids else []
        return [Job.decoded(job) for job in stored if job], self.redis.zcard(key("jobs", kind))

    def cancel(self, kind: str, job_id: str) -> Job:
        """The results so far stay. A job that is over is left as it is."""
        self.get(kind, job_id)
        self.change(job_id, lambda job, *_: job.cancel())
        return self.get(kind, job_id)

    def delete(self, kind: str, job_id: str) -> None:
        job = self.get(kind, job_id)
        commands = self.redis.pipeline(transaction=False)  # A full Redis refuses MULTI, but not deleting.
        parts = (key("job", job_id, name) for name in ("input", "parts", "pieces", "outcomes"))
        commands.delete(key("job", job_id), *parts).zrem(key("jobs", kind), job_id).zrem(UNFINISHED, job_id)
        if job.code:
            graphs.release(commands, job.code["id"], job_id)
        if job.idempotency:
            commands.delete(key("idempotency", job.idempotency))
        commands.execute()
        withdraw(self.redis, job_id)

    def change(self, job_id: str, edit: Callable[[Job, Json, Any], None]) -> None:
        """`edit` gets the job, its pieces by number, and a pipeline. All that it does to them is atomic.

        If someone else changes the job meanwhile, `edit` runs again.
        """
        record, out, outcomes = (key("job", job_id, *name) for name in ([], ["pieces"], ["outcomes"]))
        while True:
            commands = self.redis.pipeline(transaction=False)
            stored, found = commands.get(record).hgetall(out).execute()
            if stored is None:
                return
            job, pieces = (
                Job.decoded(stored),
                {number.decode(): orjson.loads(found[number]) for number in found},
            )
            before, was_over = set(pieces), job.is_over
            edit(job, pieces, commands)
            if (was_over and job.is_over) or (orjson.dumps(job) == stored and not len(commands)):
                return
            job.ended = now(self.redis) if job.is_over else None
            commands.set(record, orjson.dumps(job))
            if job.is_over:
                commands.zrem(UNFINISHED, job_id).delete(out, outcomes, key("job", job_id, "input"))
            else:
                commands.zadd(UNFINISHED, {job_id: len(pieces)})
                for number in before - pieces.keys():
                    commands.hdel(out, number).hdel(outcomes, number)
                for number in pieces.keys() - before:
                    commands.hset(out, number, orjson.dumps(pieces[number]))
            if commit(commands, {record: stored}):
                if job.is_over:
                    log.info("job=%s %s", job_id, job.status)
                    withdraw(self.redis, job_id)
                return
