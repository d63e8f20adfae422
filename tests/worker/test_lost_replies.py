"""Each reply of each operation is lost in turn, after Redis has done the work. Nothing may show it."""

from contextlib import suppress
from itertools import count

import pytest
from redis import RedisError

from decoder_core import simulate
from tests.service import DECODE, SHORT, refusal
from worker.scheduling import tally
from worker.store import TRIES_TO_SEND, key

FRAMES = DECODE | {"llr": [DECODE["llr"]] * 2}
MORE = {"until": {"max_frames": 900}}
STORED = {"n": 3, "checks": [[0, 1], [1, 2]]}


@pytest.fixture
def losing(relay, redis):
    """Yields a function that runs an operation, until that has lost each of its replies."""

    def each_reply():
        for number in count(1):
            redis.flushall()
            replies = []

            def run(operation, *arguments, number=number, replies=replies, **options):
                relay.reset(dropped=[number])
                try:
                    return operation(*arguments, **options)
                finally:
                    replies.append(relay.replies)
                    relay.reset()

            yield run
            if replies[0] < number:
                assert number > 2
                return

    return each_reply()


def keys_left(redis):
    return {name.decode() for name in redis.keys("ldpc*") + redis.keys("rq:job:*")} - {key("format")}


@pytest.mark.parametrize("headers", [{}, {"Idempotency-Key": "k"}])
def test_a_submission(service, losing, headers):
    expected = service.ask("POST", "/decode", FRAMES).json()["results"]
    for run in losing:
        path = run(service.ask, "POST", "/decodings", FRAMES, headers=headers).headers["Location"]
        service.work()
        assert service.ask("GET", "/decodings").json()["total"] == 1
        assert service.ask("GET", path).json()["results"] == expected


def test_a_submission_that_arrives_again_late_does_not_reset_its_job(service, redis, monkeypatch):
    send, sent = service.redis.eval, []
    monkeypatch.setattr(service.redis, "eval", lambda *words: sent.append(words) or send(*words))
    path = service.submit("decodings", FRAMES)
    service.work()
    finished = service.ask("GET", path).json()
    for words in sent[:]:
        redis.eval(*words)
    assert service.ask("GET", path).json() == finished
    assert not redis.exists(key("unfinished"))


def test_a_continuation(service, losing):
    expected = simulate(**SHORT | MORE, threads=1)["points"]
    for run in losing:
        path = service.submit("simulations", SHORT)
        service.work()
        assert run(service.ask, "POST", f"{path}/continue", MORE).status_code == 202
        service.work()
        assert service.ask("GET", path).json()["points"] == expected


def test_a_continuation_that_the_client_repeats_under_its_key(service):
    path, headers = service.submit("simulations", SHORT), {"Idempotency-Key": "k"}
    service.work()
    for _ in range(2):
        assert service.ask("POST", f"{path}/continue", MORE, headers=headers).status_code == 202
    assert "is queued" in refusal(service.ask("POST", f"{path}/continue", MORE), 409)["msg"]
    assert "different" in refusal(service.ask("POST", f"{path}/continue", {}, headers=headers), 409)["msg"]


def test_a_cancellation(service, losing, redis):
    for run in losing:
        path = service.submit("simulations", SHORT)
        assert run(service.ask, "POST", f"{path}/cancel").json()["status"] == "cancelled"
        assert not redis.keys("rq:job:*")


def test_a_deletion(service, losing, redis):
    for run in losing:
        path = service.ask("POST", "/decodings", FRAMES, headers={"Idempotency-Key": "k"}).headers["Location"]
        assert run(service.ask, "DELETE", path).status_code == 204
        assert not keys_left(redis)


def test_storing_and_deleting_a_code(service, losing, redis):
    def store_and_delete():
        path = service.ask("POST", "/codes", STORED).headers["Location"]
        return [service.ask(method, path).status_code for method in ("GET", "DELETE", "GET")]

    for run in losing:
        assert run(store_and_delete) == [200, 204, 404]
        assert not keys_left(redis)


def test_a_tally(service, losing, redis):
    expected = service.ask("POST", "/decode", FRAMES).json()["results"]
    for run in losing:
        job_id = service.submit("decodings", FRAMES).rpartition("/")[2]
        redis.set(lock := key("job", job_id, "lock"), 1)
        service.work(recovering=False)
        run(tally, service.redis, job_id)
        redis.delete(lock)
        assert redis.llen("rq:queue:ldpc-witness") == 1
        service.work()
        assert service.ask("GET", f"/decodings/{job_id}").json()["results"] == expected


@pytest.mark.slow
def test_all_that_a_worker_and_the_monitor_do(service, losing):
    expected = simulate(**SHORT, threads=1)["points"]
    for run in losing:
        path = service.submit("simulations", SHORT)
        with suppress(RedisError):  # A real worker would be replaced.
            run(service.work)
        job_id = path.rpartition("/")[2]
        service.redis.delete(key("job", job_id, "lock"))  # It would expire.
        service.work()
        job = service.ask("GET", path).json()
        assert (job["status"], job["points"]) == ("finished", expected)


def test_when_every_reply_is_lost_the_answer_is_503(service, relay):
    service.submit("simulations", SHORT)
    relay.reset(dropped=range(3, 10**6))
    refusal(service.ask("POST", "/simulations", SHORT), 503)
    assert relay.connections <= TRIES_TO_SEND**2


@pytest.mark.parametrize("path", ["/decodings", "/codes"])
def test_a_write_that_redis_always_hangs_up_on(service, relay, redis, path):
    code = {"construction": "regular", "n": 20_000, "dv": 3, "dc": 6}
    relay.reset(largest_write=100_000)
    answer = service.ask("POST", path, code if path == "/codes" else {"code": code, "llr": [1] * 20_000})
    assert "client-query-buffer-limit" in refusal(answer, 503)["msg"]
    assert relay.connections <= TRIES_TO_SEND + 1
    assert not keys_left(redis)


def test_an_outcome_that_redis_always_hangs_up_on_fails_its_job(service, relay, redis):
    asked = {"code": "regular-1008", "llr": [1.5] * 1008, "include": ["trace"]}
    path = service.submit("decodings", asked | {"decoder": {"stop": "never", "max_iterations": 1500}})
    relay.reset(largest_write=2**16)
    service.work()
    assert "client-query-buffer-limit" in service.ask("GET", path).json()["error"]
