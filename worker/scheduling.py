"""Add up the outcomes of a job's pieces, and keep its share of the workers supplied with more."""

import logging
import random
import time
from collections.abc import Collection
from statistics import median
from typing import Any

import orjson
from redis import RedisError
from rq.worker_registration import WORKERS_BY_QUEUE_KEY, clean_worker_registry

from worker.job import Job, Json, Kind
from worker.jobs import UNFINISHED, JobStore
from worker.kinds import kind_of
from worker.queue import QUEUE, TRIES, enqueue, last_failure, rq_queue
from worker.store import key

SHORTEST_SECONDS, LONGEST_SECONDS = 1.2, 30
WORK_TO_OVERHEAD = 25
PIECES_PER_SECOND = 40
"""What all the workers together should ask of Redis."""
WAIT_SECONDS = 2
"""Some worker should come free this often, for a new job."""

log = logging.getLogger(__name__)


def tally(redis: Any, job_id: str, *, overhead: float | None = None, lost: Collection[str] = ()) -> None:
    """`overhead` is what a piece just cost beside its computing. `lost` are pieces that RQ no longer has."""

    def edit(job: Job, pieces: Json, commands: Any) -> None:
        if job.is_over:
            return
        reads = redis.pipeline().hgetall(key("job", job_id, "outcomes")).time()
        reads.zrange(UNFINISHED, 0, -1, withscores=True).scard(WORKERS_BY_QUEUE_KEY % QUEUE)
        outcomes, (now, _), pieces_out, workers = reads.execute()
        kind, is_new = kind_of(job), job.status == "queued" and not pieces
        job.overheads = job.overheads if overhead is None else [*job.overheads[-4:], overhead]
        _record(job, kind, pieces, outcomes, commands)
        to_enqueue = [number for number in lost if number in pieces]
        if cause := last_failure(redis, [f"{job_id}-{number}" for number in to_enqueue]):
            job.fail(f"a piece failed {TRIES} times; the last time: {cause[:300]}")
        if job.is_over:
            return
        # An equal share, or all that the other jobs leave.
        others = [int(count) for other, count in pieces_out if other.decode() != job_id]
        share = max(-(-_room(workers) // (len(others) + 1)), _room(workers) - sum(others))
        while len(pieces) < share and (piece := kind.claim(_piece_seconds(job, now, workers))) is not None:
            job.pieces_made += 1
            pieces[str(job.pieces_made)] = piece
            to_enqueue.append(str(job.pieces_made))
        for place, number in enumerate(to_enqueue):
            description = f"{job.kind}/{job_id}: {kind.describe(pieces[number])}"
            enqueue(redis, commands, job_id, number, description, number in lost or (is_new and not place))

    try:
        JobStore(redis).change(job_id, edit)
    except RedisError:
        raise
    except Exception as error:
        log.exception("job=%s cannot be tallied", job_id)
        cause = f"its work could not be shared out: {type(error).__name__}: {str(error)[:200]}"
        JobStore(redis).change(job_id, lambda job, *_: job.fail(cause))


def _record(job: Job, kind: Kind, pieces: Json, outcomes: dict[bytes, bytes], commands: Any) -> None:
    for number in sorted(pieces.keys() & map(bytes.decode, outcomes), key=int):
        if parts := kind.record(pieces.pop(number), orjson.loads(outcomes[number.encode()])):
            commands.hset(key("job", job.id, "parts"), mapping=parts)
            job.parts_bytes += sum(map(len, parts.values()))
    for number in [number for number in pieces if not kind.wants(pieces[number])]:
        del pieces[number]
    job.progress = kind.progress
    job.status = "finished" if job.progress == 1 else job.status


def _room(workers: int) -> int:
    """A piece for each worker, and a few in the queue for those that come free during a tally."""
    return max(1, workers + workers // 8)


def _piece_seconds(job: Job, now: float, workers: int) -> float:
    efficient = max(WORK_TO_OVERHEAD * median(job.overheads or [0]), workers / PIECES_PER_SECOND)
    seconds = max(
        SHORTEST_SECONDS, min(efficient, now - job.created, WAIT_SECONDS * workers, LONGEST_SECONDS)
    )
    return seconds * random.uniform(0.7, 1.3)  # So that the workers do not all come free together.


def recover(redis: Any, missing_before: set[str]) -> set[str]:
    """Do what no worker's tally will: see to pieces that are lost or have failed, and to idle workers.

    Returns the tasks that are missing now. It takes two looks to tell a lost one from one on its way.
    """
    queue, reads = rq_queue(redis), redis.pipeline(transaction=False)
    running = queue.started_job_registry
    clean_worker_registry(queue)
    if running.get_expired_job_ids():
        running.cleanup()
    pieces_out = {job.decode(): count for job, count in redis.zrange(UNFINISHED, 0, -1, withscores=True)}
    for job_id in pieces_out:
        reads.hkeys(key("job", job_id, "pieces"))
    *numbers, workers = reads.scard(WORKERS_BY_QUEUE_KEY % QUEUE).execute()
    alive = {*queue.job_ids, *map(running.parse_job_id, redis.zrangebyscore(running.key, time.time(), "inf"))}
    missing, has_room = set[str](), sum(pieces_out.values()) < _room(workers)
    for job_id, out in zip(pieces_out, numbers, strict=True):
        absent = {f"{job_id}-{number.decode()}" for number in out} - alive
        lost = [task_id.partition("-")[2] for task_id in absent & missing_before]
        missing |= absent - missing_before
        if lost or has_room or not out:
            tally(redis, job_id, lost=lost)
    return missing
