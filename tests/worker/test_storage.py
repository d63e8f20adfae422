"""The stored format: data that earlier versions wrote, data from a newer version, and backups."""

import json
import re
import subprocess

import pytest

from tests.service import (
    COMMAND,
    DECODE,
    ENDLESS,
    FIXTURES,
    SHORT,
    Process,
    Server,
    SystemRedis,
    clean_environment,
    frames_done,
    refusal,
)  # fmt: skip
from tests.support import ROOT
from worker.embedded_redis import embedded_redis
from worker.queue import rq_queue
from worker.scheduling import tally
from worker.store import connect, key, require_format

FORMAT_1, FORMAT_2 = (json.loads((FIXTURES / f"format-{number}.json").read_text()) for number in (1, 2))
"""Redis's keys, and what the server that wrote them answered. Later versions must open them as they are."""


def load(redis, keys):
    with redis.pipeline() as transaction:
        for name, typed in keys.items():
            match typed:
                case {"string": text}:
                    transaction.set(name, text)
                case {"json": document}:
                    transaction.set(name, json.dumps(document))
                case {"set": members}:
                    transaction.sadd(name, *members)
                case {"zset": scores}:
                    transaction.zadd(name, scores)
                case {"hash": fields}:
                    for field, value in fields.items():
                        content = bytes.fromhex(value["hex"]) if isinstance(value, dict) else value
                        transaction.hset(name, field, content)
        transaction.execute()


def contents(redis):
    readers = {b"hash": redis.hgetall, b"set": redis.smembers}
    return {name: readers.get(redis.type(name), redis.dump)(name) for name in redis.scan_iter()}


def narrowed(new, old):
    """Without the fields that have been added since."""
    if isinstance(old, dict):
        return {name: narrowed(new[name], old[name]) for name in old}
    return [narrowed(*pair) for pair in zip(new, old, strict=True)] if isinstance(old, list) else new


def test_format_1_opens_whole(server):
    load(server.store(), FORMAT_1["keys"])
    answers = FORMAT_1["answers"]
    finished = {old["kind"]: old for old in answers.values() if old.get("status") == "finished"}
    assert finished.keys() == {"simulations", "thresholds", "decodings"}
    for path, old in answers.items():
        if old.get("status") != "running":
            assert narrowed(server.http.get(path).json(), old) == old
            continue
        # Its finished twin had the same request.
        job, twin = server.finished(path), finished[old["kind"]]
        if job["kind"] == "simulations":
            assert frames_done(old) < frames_done(job) == frames_done(twin)
            assert narrowed(job["points"], twin["points"]) == twin["points"]
        elif job["kind"] == "thresholds":
            found, expected = ([point["threshold"] for point in each["points"]] for each in (job, twin))
            assert found == pytest.approx(expected, rel=0.1)
        else:
            assert [row["word"] for row in job["results"]] == [row["word"] for row in twin["results"]]
    path, more = f"/simulations/{finished['simulations']['id']}", {"until": {"frame_errors": 200}}
    server.post(f"{path}/continue", more, 202)
    assert server.finished(path)["points"][0]["frame_errors"] >= 200
    refusal(server.http.post("/simulations", json=SHORT, headers={"Idempotency-Key": "simulations"}), 409)
    for path in answers:
        assert server.http.delete(path).status_code == 204
    assert not server.store().exists(*(name for name in FORMAT_1["keys"] if re.search("[0-9a-f]{24}", name)))


def test_format_2_opens_whole(server):
    """Jobs 1 and 4 have an offset, and keep the weight that "auto" gave them. Job 4's code repeats bits."""
    load(server.store(), FORMAT_2["keys"])
    answers = FORMAT_2["answers"]
    twins = {old["name"]: old for old in answers.values()}
    for path, old in answers.items():
        if old.get("status") != "running":
            assert narrowed(server.http.get(path).json(), old) == old
            continue
        job, twin = server.finished(path), twins[old["name"].removeprefix("un")]
        for field in twin.keys() & {"request", "points", "decoder"}:
            assert narrowed(job[field], twin[field]) == twin[field]
        for rows in zip(job.get("results", ()), twin.get("results", ()), strict=True):
            assert len({(str(row["word"]), row["iterations"], row["ml_certified"]) for row in rows}) == 1
        assert ("rounded sums" in str(job["warnings"])) == (old["name"] == "unfinished 4")
    first, more = twins["finished 0"], {"until": {"frame_errors": 300}}
    assert first["request"] in [job["request"] for job in server.http.get("/simulations").json()["items"]]
    server.post(f"/simulations/{first['id']}/continue", more, 202)
    fresh = server.finished(server.submit("simulations", first["request"] | more))
    assert server.finished(f"/simulations/{first['id']}")["curves"] == fresh["curves"]
    refusal(server.http.post("/simulations", json=SHORT, headers={"Idempotency-Key": "key 0"}), 409)
    for path in (*answers, f"/simulations/{fresh['id']}"):
        assert server.http.delete(path).status_code == 204
    assert not [name for path in answers for name in server.store().keys(f"ldpc*{path.rpartition('/')[2]}*")]


def test_a_tally_that_comes_before_the_migration_loses_no_claim(service, redis):
    load(redis, FORMAT_1["keys"])
    runs = {old["status"]: old["id"] for path, old in FORMAT_1["answers"].items() if "/simulations/" in path}
    tally(redis, runs["running"])
    service.work()
    assert service.ask("GET", f"/simulations/{runs['running']}").json()["status"] == "finished"


def test_int8_counts_of_version_0_1_are_not_added_to(server):
    """The fixture's code has bits of degree 1. Its runs are relabelled as int8."""
    keys = json.loads(json.dumps(FORMAT_1["keys"]).replace('"precision": "float32"', '"precision": "int8"'))
    runs = {old["status"]: path for path, old in FORMAT_1["answers"].items() if "/simulations/" in path}
    unfinished = keys[key("job", runs["running"].rpartition("/")[2])]["json"]
    unfinished["state"]["points"][0]["counts"]["bit_errors"] += 10**6
    load(server.store(), keys)
    job = server.finished(runs["running"])
    fresh = server.finished(server.submit("simulations", job["request"]))
    assert narrowed(fresh["points"], job["points"]) == job["points"]
    more = {"until": {"frame_errors": 200}}
    assert "version 0.1 scaled int8" in server.http.post(f"{runs['finished']}/continue", json=more).text
    server.post(f"{runs['running']}/continue", more, 202)
    for path in FORMAT_1["answers"]:
        server.http.delete(path)


def test_a_migration_cut_at_any_point_is_done_again(tmp_path):
    (tmp_path / "FORMAT").write_text("1\n")
    with embedded_redis(tmp_path) as url, connect(url) as redis:
        load(redis, FORMAT_1["keys"])
        old_task = rq_queue(redis).enqueue("worker.turns.take_turn")
        (log,) = tmp_path.glob("appendonlydir/*.incr.aof")
        before = log.stat().st_size
        require_format(redis)
        assert not rq_queue(redis).count
        assert not redis.exists(old_task.key)
        migrated, written = contents(redis), log.read_bytes()
    assert (tmp_path / "FORMAT").read_text() == "3\n"
    for end in (*range(before + 20, len(written), (len(written) - before) // 5), len(written) - 1):
        log.write_bytes(written[:end])
        with embedded_redis(tmp_path) as url, connect(url) as redis:
            assert redis.get(key("format")) != b"3"
            require_format(redis)
            assert contents(redis) == migrated


@pytest.mark.parametrize("torn", [b"", b"*", b"*3\r\n$3\r\nSET\r\n$1\r\na\r\n$9\r\nlo"])
def test_a_file_that_ends_in_zeros_is_repaired_and_a_copy_kept(tmp_path, torn):
    with embedded_redis(tmp_path) as url, connect(url) as redis:
        redis.set("a", b"answered\0")
    (log,) = tmp_path.glob("appendonlydir/*.incr.aof")
    log.write_bytes(damaged := log.read_bytes() + torn + bytes(5000))
    with embedded_redis(tmp_path) as url, connect(url) as redis:
        assert redis.get("a") == b"answered\0"
    assert [copy.read_bytes() for copy in tmp_path.glob("*.damaged-*")] == [damaged]


def test_a_folder_in_a_newer_format_is_refused_untouched(tmp_path):
    (folder := tmp_path / "data").mkdir()
    (folder / "FORMAT").write_text("4\n")
    with Process(tmp_path, COMMAND, "serve", "--port", 0, "--data-dir", folder) as refused:
        assert "format '4'" in refused.last_words()
    assert [(file.name, file.read_text()) for file in folder.iterdir()] == [("FORMAT", "4\n")]


@pytest.mark.parametrize("command", [["serve", "--port", 0], ["worker"]])
def test_a_redis_in_a_newer_format_is_refused_untouched(tmp_path, command):
    with SystemRedis(tmp_path) as redis:
        load(redis.client, FORMAT_1["keys"] | {key("format"): {"string": "4"}})
        changes = redis.client.info()["rdb_changes_since_last_save"]
        with Process(tmp_path, COMMAND, *command, "--redis-url", redis.url) as refused:
            assert "format '4'" in refused.last_words()
        assert redis.client.info()["rdb_changes_since_last_save"] == changes


@pytest.mark.slow
@pytest.mark.parametrize("section", ["Stopped", "Running"])
def test_backup_and_restore_as_documented(tmp_path, section):
    page = (ROOT / "docs/storage.md").read_text().split(f"### {section}")[1]
    backup, restore = re.findall(r"```shell\n(.*?)```", page, re.S)[:2]

    def run(script, data):
        environment = clean_environment(DATA=str(data))
        subprocess.run(["sh", "-ec", script], cwd=tmp_path, env=environment, check=True)

    with Server(tmp_path / "a") as first:
        code = first.post("/codes", {"n": 3, "checks": [[0, 1]]}, 201)
        done = first.finished(first.submit("decodings", DECODE))
        path = first.submit("simulations", ENDLESS)
        frames = frames_done(first.job_when(path, frames_done))
        if section == "Running":
            run(backup, first.data_dir)
    if section == "Stopped":
        run(backup, first.data_dir)
    run(restore, tmp_path / "b" / "data")
    with Server(tmp_path / "b") as second:
        assert second.http.get(f"/codes/{code['id']}").json() == code
        assert second.http.get(f"/decodings/{done['id']}").json() == done
        restored = frames_done(second.http.get(path).json())
        assert restored >= frames
        second.job_when(path, lambda job: frames_done(job) > restored, seconds=30)
