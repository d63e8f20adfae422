"""What an RQ worker runs: compute one piece, hand in its outcome, and tally the job if no one else is."""

import logging
import threading
import time
from contextlib import suppress
from datetime import UTC, datetime
from functools import partial
from typing import Any

import orjson
from redis import RedisError
from rq import get_current_job

from decoder_core.base.budget import Budget
from worker import graphs, records
from worker.atomic import WriteTooLargeError, sending
from worker.job import Materials
from worker.jobs import JobStore
from worker.kinds import kind_of
from worker.scheduling import tally
from worker.store import key, require_format
from worker.turns import Turns

ROUND_TRIPS_PER_PIECE = 25
SECONDS_BETWEEN_LOOKS = 0.5
# The lock only saves work: `JobStore.change` is safe without it. Outcomes are tallied 3% at a time.
_HAND_IN_AND_TRY_LOCK = """
if ARGV[1] and redis.call('HEXISTS', KEYS[1], ARGV[1]) == 1 then
    redis.call('HSETNX', KEYS[2], ARGV[1], ARGV[2])
end
return 32 * redis.call('HLEN', KEYS[2]) > redis.call('HLEN', KEYS[1])
    and redis.call('SET', KEYS[3], 1, 'NX', 'EX', 5)
"""

log = logging.getLogger(__name__)
_codes, _turns = graphs.CodeCache(), Turns()


def run_piece(job_id: str, number: str) -> None:
    task: Any = get_current_job()
    redis, loading = task.connection, (datetime.now(UTC) - task.started_at).total_seconds()
    keys = [key("job", job_id, name) for name in ("pieces", "outcomes", "lock")]
    try:
        if (outcome := _compute(redis, job_id, number)) is None:
            return
        began, written = time.monotonic(), orjson.dumps(outcome)
        with sending(redis, len(written)):
            has_lock = redis.eval(_HAND_IN_AND_TRY_LOCK, 3, *keys, number, written)
        overhead = loading + ROUND_TRIPS_PER_PIECE * (time.monotonic() - began)
        while has_lock:
            tally(redis, job_id, overhead=overhead)
            has_lock = redis.pipeline().delete(keys[2]).eval(_HAND_IN_AND_TRY_LOCK, 3, *keys).execute()[1]
    except RedisError as error:
        task.retries_left += not isinstance(error, WriteTooLargeError)  # An outage is no fault of the piece.
        raise


def _compute(redis: Any, job_id: str, number: str) -> Any | None:
    require_format(redis)
    store = JobStore(redis)
    pieces, done, unwanted = key("job", job_id, "pieces"), threading.Event(), threading.Event()
    stored = records.read(redis, job_id)
    if stored is None or number not in stored.pieces:
        return None
    if (job := stored.job()).status == "queued":
        store.change(job_id, lambda job, *_: job.start())

    def watch() -> None:
        while not done.wait(SECONDS_BETWEEN_LOOKS):
            with suppress(RedisError):
                if not redis.hexists(pieces, number):
                    unwanted.set()

    def is_cancelled() -> bool:
        wait_for_a_turn()
        return unwanted.is_set()

    log.debug("job=%s piece=%s", job_id, number)
    threading.Thread(target=watch, daemon=True).start()
    materials = Materials(partial(store.code, job, _codes), partial(redis.hget, key("job", job_id, "input")))
    try:
        with _turns.joined() as wait_for_a_turn:
            return kind_of(job).run(
                orjson.loads(stored.pieces[number]), materials, Budget(cancelled=is_cancelled)
            )
    except Exception:
        if redis.hexists(pieces, number):  # Or else its materials have just been deleted.
            raise
        return None
    finally:
        done.set()
