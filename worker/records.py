"""A job in Redis: a short record, which lists read, and its state in fields that change one by one."""

from collections.abc import Mapping
from itertools import count, takewhile
from typing import Any, NamedTuple

import orjson

from worker.job import Job, Json
from worker.keys import key

_READ = "return {redis.call('GET', KEYS[1]), redis.call('HGETALL', KEYS[2]), redis.call('HGETALL', KEYS[3])}"


class Stored(NamedTuple):
    record: bytes
    fields: Mapping[str, bytes]
    pieces: Mapping[str, bytes]

    def job(self) -> Job:
        """Formats 1 and 2 kept the request and the state in the record, and format 1 its claims too."""
        state: Json = {}
        for field, value in self.fields.items():
            if field.startswith("state."):
                name = field.removeprefix("state.")
                items = takewhile(bool, (self.fields.get(f"{name}[{index}]", b"") for index in count()))
                state[name] = list(map(orjson.loads, items)) or orjson.loads(value)
        values = {"request": orjson.loads(self.fields.get("request", b"{}")), "state": state}
        values |= orjson.loads(self.record)
        return Job(**{name: value for name, value in values.items() if "claims" not in name})


NOTHING = Stored(b"", {}, {})


def read(redis: Any, job_id: str) -> Stored | None:
    """All as it was at one moment. A full Redis would refuse MULTI."""
    record, *hashes = redis.eval(
        _READ, 3, *(key("job", job_id, *part) for part in ([], ["state"], ["pieces"]))
    )
    fields, pieces = (dict(zip(map(bytes.decode, flat[::2]), flat[1::2], strict=True)) for flat in hashes)
    return Stored(record, fields, pieces) if record else None


def headings(redis: Any, job_ids: list[str]) -> list[Job]:
    """The jobs without their state."""
    reads = redis.pipeline(transaction=False)
    for job_id in job_ids:
        reads.hget(key("job", job_id, "state"), "request").get(key("job", job_id))
    found = reads.execute()
    pairs = zip(found[::2], found[1::2], strict=True)
    return [Stored(record, {"request": request}, {}).job() for request, record in pairs if request and record]


def write(commands: Any, job: Job, before: Stored) -> None:
    """What differs from `before`. If there are any commands, the record changes too, for `unchanged`."""
    fields = {name: orjson.dumps(value) for name, value in _fields(job).items()}
    for name, value in fields.items():
        if value != before.fields.get(name):
            commands.hset(key("job", job.id, "state"), name, value)
    for name in before.fields.keys() - fields.keys():
        commands.hdel(key("job", job.id, "state"), name)
    if len(commands) or _record(job) != before.record:
        job.revision += 1
        commands.set(key("job", job.id), _record(job))


def write_parts(commands: Any, job: Job, parts: Mapping[str, bytes]) -> None:
    for name, part in parts.items():
        commands.hset(key("job", job.id, "parts"), name, part)
        job.parts_bytes += len(part)


def _record(job: Job) -> bytes:
    return orjson.dumps(
        {name: value for name, value in vars(job).items() if name not in ("request", "state")}
    )


def _fields(job: Job) -> Json:
    """A list of objects, such as a simulation's points, has a field for each."""
    fields: Json = {"request": job.request}
    for name, value in job.state.items():
        is_split = isinstance(value, list) and any(isinstance(item, dict) for item in value)
        fields[f"state.{name}"] = [] if is_split else value
        fields |= {f"{name}[{index}]": item for index, item in enumerate(value if is_split else ())}
    return fields
