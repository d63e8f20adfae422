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

from worker.atomic import WriteTooLargeError
from worker.job import Job, Json, Kind
from worker.jobs import JobStore
from worker.keys import UNFINISHED, key
from worker.kinds import kind_of
from worker.queue import QUEUE, TRIES, enqueue, last_failure, overtake, rq_queue
from worker.records import write_parts

SHORTEST_SECONDS, LONGEST_SECONDS = 1.2, 30
WORK_TO_OVERHEAD = 25
PIECES_PER_SECOND = 40
"""What all the workers together should ask of Redis."""
WAIT_SECONDS = 2
"""Some worker should come free this often, for a new job."""
# These run in Redis, so that what is read does not grow with the number of jobs.
_DEMAND = """
local workers, pieces = redis.call('SCARD', KEYS[2]), 0
local busiest = redis.call('ZREVRANGE', KEYS[1], 0, 2 * workers + 1, 'WITHSCORES')
for at = 2, #busiest, 2 do pieces = pieces + busiest[at] end
return {workers, redis.call('ZCARD', KEYS[1]), pieces}
"""
"""The workers, the jobs, and the pieces that are out, or at least enough of them to fill the room."""
_ABSENT = """
local alive, absent = {}, {}
for _, task in ipairs(redis.call('LRANGE', KEYS[2], 0, -1)) do alive[task] = true end
for _, run in ipairs(redis.call('ZRANGEBYSCORE', KEYS[3], ARGV[2], 'inf')) do
    alive[run:match('[^:]*')] = true
end
for _, job in ipairs(redis.call('ZRANGE', KEYS[1], 0, -1)) do
    for _, number in ipairs(redis.call('HKEYS', ARGV[1]:format(job))) do
        if not alive[job .. '-' .. number] then absent[#absent + 1] = job .. '-' .. number end
    end
end
return absent
"""
"""The tasks of the pieces that are out, but neither waiting nor running."""

log = logging.getLogger(__name__)


def tally(redis: Any, job_id: str, *, overhead: float | None = None, lost: Collection[str] = ()) -> None:
    """`overhead` is what a piece just cost beside its computing. `lost` are pieces that RQ no longer has."""

    def edit(job: Job, pieces: Json, commands: Any) -> None:
        if job.is_over:
            return
        reads = redis.pipeline().hgetall(key("job", job_id, "outcomes")).time()
        reads.eval(_DEMAND, 2, UNFINISHED, WORKERS_BY_QUEUE_KEY % QUEUE)
        outcomes, (now, _), (workers, jobs, pieces_out) = reads.execute()
        others = pieces_out - len(pieces)
        kind, is_new = kind_of(job), job.status == "queued" and not pieces
        job.overheads = job.overheads if overhead is None else [*job.overheads[-4:], overhead]
        _record(job, kind, pieces, outcomes, commands)
        to_enqueue = [number for number in lost if number in pieces]
        if cause := last_failure(redis, [f"{job_id}-{number}" for number in to_enqueue]):
            job.fail(f"a piece failed {TRIES} times; the last time: {cause[:300]}")
        if job.is_over:
            return
        # An equal share, or all that the other jobs leave.
        share = max(-(-_room(workers) // max(jobs, 1)), _room(workers) - others)
        while len(pieces) < share and (piece := kind.claim(_piece_seconds(job, now, workers))) is not None:
            job.pieces_made += 1
            pieces[str(job.pieces_made)] = piece
            to_enqueue.append(str(job.pieces_made))
        for number in to_enqueue:
            description = f"{job.kind}/{job_id}: {kind.describe(pieces[number])}"
            enqueue(redis, commands, job_id, number, description, at_front=number in lost)
        if is_new and to_enqueue:
            overtake(redis, commands, f"{job_id}-{to_enqueue[0]}")

    try:
        JobStore(redis).change(job_id, edit)
    except Exception as error:
        if isinstance(error, RedisError) and not isinstance(error, WriteTooLargeError):
            raise
        log.exception("job=%s cannot be tallied", job_id)
        cause = f"its work could not be shared out: {type(error).__name__}: {str(error)[:200]}"
        JobStore(redis).change(job_id, lambda job, *_: job.fail(cause))


def _record(job: Job, kind: Kind, pieces: Json, outcomes: dict[bytes, bytes], commands: Any) -> None:
    for number in sorted(pieces.keys() & map(bytes.decode, outcomes), key=int):
        write_parts(commands, job, kind.record(pieces.pop(number), orjson.loads(outcomes[number.encode()])))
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
    queue = rq_queue(redis)
    running = queue.started_job_registry
    clean_worker_registry(queue)
    if running.get_expired_job_ids():
        running.cleanup()
    found = redis.eval(
        _ABSENT, 3, UNFINISHED, queue.key, running.key, key("job", "%s", "pieces"), time.time()
    )
    absent = set(map(bytes.decode, found))
    workers, _, pieces_out = redis.eval(_DEMAND, 2, UNFINISHED, WORKERS_BY_QUEUE_KEY % QUEUE)
    needy = redis.zrangebyscore(UNFINISHED, 0, "inf" if pieces_out < _room(workers) else 0)
    lost: dict[str, list[str]] = {job_id.decode(): [] for job_id in needy}
    for task_id in absent & missing_before:
        job_id, _, number = task_id.partition("-")
        lost.setdefault(job_id, []).append(number)
    for job_id, numbers in lost.items():
        tally(redis, job_id, lost=numbers)
    return absent - missing_before
