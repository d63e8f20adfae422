"""Bring an older store up to date. Any number of processes may do so at once, and be killed at any moment."""

from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

import orjson

from worker import records
from worker.atomic import commit, unchanged
from worker.keys import UNFINISHED, key
from worker.queue import rq_queue

_FORMAT = key("format")
_ROUNDED_SUMS = (
    "an earlier version stored the rounded sums of repeated bits, so the proofs are about those sums; "
    "submit the frames again for proofs about the values as sent"
)


def _from_1(redis: Any) -> None:
    """In one atomic step. The claims become pieces, which `scheduling.recover` then enqueues."""
    commands, conditions = redis.pipeline(transaction=False), [unchanged(_FORMAT, b"1")]
    for job_id in map(bytes.decode, redis.zrange(UNFINISHED, 0, -1)):
        stored = redis.get(key("job", job_id)) or b""
        conditions.append(unchanged(key("job", job_id), stored))
        job = orjson.loads(stored or b"{}")
        if (claims := job.pop("claims", None)) is not None:
            job["pieces_made"] = job.pop("claims_made")
            if job["kind"] == "simulations" and _has_unsound_int8_counts(redis, job):
                claims, job["state"]["k"] = {}, job["code"]["k"]
                for point in job["state"]["points"]:
                    point["counts"] = dict.fromkeys([*point["counts"], "message_bit_errors"], 0)
                    point.update(
                        waiting={}, handed_out=0, handed_back=[], running=0, seconds=0, ended_by=None
                    )
            commands.set(key("job", job_id), orjson.dumps(job)).zadd(UNFINISHED, {job_id: len(claims)})
            for number, claim in claims.items():
                commands.hset(key("job", job_id, "pieces"), number, orjson.dumps(claim["piece"]))
    queue = rq_queue(redis)  # The old tasks carried nothing: they only woke a worker.
    for name in (key("workers"), queue.key, *map(queue.job_class.key_for, queue.job_ids)):
        commands.delete(name)
    commit(redis, commands.set(_FORMAT, 2), *conditions)


def _has_unsound_int8_counts(redis: Any, job: Mapping[str, Any]) -> bool:
    """Version 0.1's int8 could not correct a bit of degree 1. Adding to its counts would mix two decoders."""
    is_int8 = job["request"]["decoder"]["precision"] == "int8"
    return is_int8 and 1 in _times_listed(redis, job["code"], "edge_bit")


def _times_listed(redis: Any, code: Mapping[str, Any], array: str) -> set[int]:
    bits = redis.hget(key("graph", code["id"]), array) or b""
    return set(Counter(memoryview(bits).cast("i")).values())


def _from_2(redis: Any) -> None:
    """First shut out the older version, which could not read a store that is half done."""
    commit(redis, redis.pipeline().set(_FORMAT, "2 to 3"), unchanged(_FORMAT, b"2"))


def _finish_3(redis: Any) -> None:
    """A job at a time, since all the records together may be larger than Redis takes in one write."""
    for kind in ("simulations", "thresholds", "decodings"):
        for job_id in map(bytes.decode, redis.zrange(key("jobs", kind), 0, -1)):
            if (stored := records.read(redis, job_id)) and not stored.fields:
                job, commands = stored.job(), redis.pipeline()
                is_decoding = kind == "decodings" and not job.is_over
                if is_decoding and _times_listed(redis, job.code or {}, "sent_order") - {1}:
                    job.warnings.append(_ROUNDED_SUMS)
                records.write(commands, job, stored)
                if commit(redis, commands, unchanged(key("job", job_id), stored.record)):
                    return  # Someone else was quicker, perhaps a worker of the older version. Look again.
    commit(redis, redis.pipeline().delete(key("submissions")).set(_FORMAT, 3), unchanged(_FORMAT, b"2 to 3"))


MIGRATIONS: dict[bytes, Callable[[Any], None]] = {b"1": _from_1, b"2": _from_2, b"2 to 3": _finish_3}
"""The next step, by what the key `format` holds."""
