"""Jobs in Redis, as users see them: submit, poll, list, cancel, delete."""

import hashlib
import logging
import secrets
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import orjson
from redis import WatchError

from decoder_core import Code
from decoder_core.base.errors import quoted
from worker import graphs, records
from worker.atomic import absent, commit, fewer, present, unchanged
from worker.errors import ConflictError, NotFoundError, TooManyJobsError
from worker.job import Job, Json
from worker.keys import UNFINISHED, key
from worker.kinds import kind_of
from worker.queue import withdraw
from worker.store import now, require_format

TRIES_TO_CHANGE = 50

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Idempotency:
    """A client's key, and a hash of the request that it came with."""

    given: str
    fingerprint: str

    @property
    def digest(self) -> str:
        return hashlib.sha256(self.given.encode()).hexdigest()

    def require_same(self, fingerprint: str, job_id: str) -> None:
        if fingerprint != self.fingerprint:
            message = f"this Idempotency-Key was used for a different request, job {job_id}"
            raise ConflictError(message, ("header", "idempotency-key"))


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
        commands, conditions = self.redis.pipeline(), [absent(key("job", job.id))]
        records.write(commands, job, records.NOTHING)
        commands.zadd(key("jobs", job.kind), {job.id: job.created}).zadd(UNFINISHED, {job.id: 0})
        if code is not None:
            graphs.keep(commands, code, job.id)
        for name, content in (inputs or {}).items():
            commands.hset(key("job", job.id, "input"), name, content)
        if idempotency:
            conditions.append(absent(key("idempotency", idempotency.digest)))
            commands.set(key("idempotency", idempotency.digest), f"{job.id} {idempotency.fingerprint}")
        unmet = commit(
            self.redis, commands, *conditions, fewer(UNFINISHED, max_unfinished), even_if_full=False
        )
        if unmet in (None, key("job", job.id)):  # The second is this very write, whose reply was lost.
            return job
        if unmet == UNFINISHED:
            raise _too_many(max_unfinished)
        if earlier := idempotency and self.submitted_before(idempotency):
            return earlier
        raise WatchError("the job that had this key has just been deleted")

    def require_fewer_unfinished(self, limit: int) -> None:
        if self.redis.zcard(UNFINISHED) >= limit:
            raise _too_many(limit)

    def submitted_before(self, idempotency: Idempotency) -> Job | None:
        stored = self.redis.get(key("idempotency", idempotency.digest))
        if stored is None:
            return None
        job_id, fingerprint = stored.decode().split()
        idempotency.require_same(fingerprint, job_id)
        return self.find(job_id)

    def find(self, job_id: str) -> Job | None:
        stored = records.read(self.redis, job_id) if job_id.isalnum() else None
        return stored.job() if stored else None

    def get(self, kind: str, job_id: str, other_kinds: tuple[str, ...] = ()) -> Job:
        require_format(self.redis)
        job = self.find(job_id)
        if job is None or job.kind not in (kind, *other_kinds):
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
        """The newest first, without their state, and how many there are in all."""
        require_format(self.redis)
        ids = self.redis.zrevrange(key("jobs", kind), offset, offset + limit - 1)
        return records.headings(self.redis, list(map(bytes.decode, ids))), self.redis.zcard(key("jobs", kind))

    def cancel(self, kind: str, job_id: str) -> Job:
        """The results so far stay. A job that is over is left as it is."""
        self.get(kind, job_id)
        self.change(job_id, lambda job, *_: job.cancel())
        return self.get(kind, job_id)

    def delete(self, kind: str, job_id: str) -> None:
        job, commands = self.get(kind, job_id), self.redis.pipeline()
        self._drop_its_work(commands, job_id)
        commands.delete(key("job", job_id), key("job", job_id, "state"), key("job", job_id, "parts"))
        commands.zrem(key("jobs", kind), job_id)
        if job.code:
            graphs.release(commands, job.code["id"], job_id)
        if job.idempotency:
            commands.delete(key("idempotency", job.idempotency))
        commit(self.redis, commands, present(key("job", job_id)))

    def change(self, job_id: str, edit: Callable[[Job, Json, Any], None]) -> None:
        """`edit` gets the job, its pieces by number, and a pipeline. All that it does to them is atomic.

        If someone else changes the job meanwhile, or the reply is lost, `edit` runs again on the job as it
        is then. So it must be able to tell that its work is done.
        """
        out, outcomes = key("job", job_id, "pieces"), key("job", job_id, "outcomes")
        for _ in range(TRIES_TO_CHANGE):
            if (stored := records.read(self.redis, job_id)) is None:
                return
            if not stored.fields:  # An older backup has just been restored under us.
                require_format(self.redis)
                continue
            job, commands = stored.job(), self.redis.pipeline()
            pieces = {number: orjson.loads(piece) for number, piece in stored.pieces.items()}
            was_over = job.is_over
            edit(job, pieces, commands)
            if was_over and job.is_over:
                return
            job.ended = now(self.redis) if job.is_over else None
            if job.is_over:
                self._drop_its_work(commands, job_id)
            elif was_over or pieces.keys() != stored.pieces.keys():
                commands.zadd(UNFINISHED, {job_id: len(pieces)})
                for number in stored.pieces.keys() - pieces.keys():
                    commands.hdel(out, number).hdel(outcomes, number)
                for number in pieces.keys() - stored.pieces.keys():
                    commands.hset(out, number, orjson.dumps(pieces[number]))
            records.write(commands, job, stored)
            if not len(commands) or not commit(
                self.redis, commands, unchanged(key("job", job_id), stored.record)
            ):
                if job.is_over:
                    log.info("job=%s %s", job_id, job.status)
                return
        raise WatchError("others keep changing the job")

    def _drop_its_work(self, commands: Any, job_id: str) -> None:
        withdraw(self.redis, commands, job_id)
        commands.zrem(UNFINISHED, job_id)
        commands.delete(*(key("job", job_id, name) for name in ("pieces", "outcomes", "input")))


def _too_many(limit: int) -> TooManyJobsError:
    return TooManyJobsError(f"the limit max_unfinished_jobs = {limit:,} is reached")
