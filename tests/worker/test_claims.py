"""Claims and turns against a real Redis, with the test in the workers' place."""

import pytest

from decoder_core import Code, simulate
from decoder_core.base.budget import Budget
from decoder_core.codes.constructions import random_regular
from decoder_core.simulation.options import SimulationOptions
from tests.service import SystemRedis
from worker.claims import MAX_FAILURES, WORKERS, Claims, announce
from worker.job import Materials
from worker.jobs import JobStore
from worker.kinds import kind_of
from worker.kinds.simulations import new_simulation
from worker.store import connect, key
from worker.turns import work_on_a_piece

CODE = Code.builtin("paper-12")
OPTIONS = {"channel": {"type": "bsc", "p": [0.1]}, "until": {"frame_errors": 2000}, "seed": 3}


@pytest.fixture(scope="module")
def system_redis(tmp_path_factory):
    with SystemRedis(tmp_path_factory.mktemp("redis")) as running:
        yield running


@pytest.fixture
def redis(system_redis):
    with connect(system_redis.url) as client:
        client.flushall()
        for worker in "abc":
            announce(client, worker)
        yield client


def submit(redis, code=CODE):
    return JobStore(redis).submit(new_simulation(code, SimulationOptions.parse(OPTIONS)), code).id


def outcome_of(assignment):
    return kind_of(assignment.job).run(assignment.piece, Materials(lambda: CODE, None), Budget())


def finish(redis, job_id):
    while work_on_a_piece(redis, "c"):
        pass
    return JobStore(redis).find(job_id)


def points(redis, job_id):
    return JobStore(redis).report(JobStore(redis).find(job_id))["points"]


def test_a_batch_that_two_workers_ran_is_recorded_once(redis):
    job_id, claims = submit(redis), Claims(redis)
    first = claims.take("a")
    redis.zadd(WORKERS, {"a": 1})
    second = claims.take("b")
    assert second.piece == first.piece
    claims.record(second, outcome_of(second))
    once = redis.get(key("job", job_id))
    claims.record(first, outcome_of(first))
    assert redis.get(key("job", job_id)) == once
    assert finish(redis, job_id).status == "finished"
    assert points(redis, job_id) == simulate(CODE, **OPTIONS)["points"]


def test_a_living_workers_batch_stays_its_own_and_may_come_in_late(redis):
    job_id, claims = submit(redis), Claims(redis)
    slow, quick = claims.take("a"), claims.take("b")
    assert quick.piece["start"] == slow.piece["stop"]
    claims.record(quick, outcome_of(quick))
    assert points(redis, job_id)[0]["frames"] == 0
    claims.record(slow, outcome_of(slow))
    finish(redis, job_id)
    assert points(redis, job_id) == simulate(CODE, **OPTIONS)["points"]


@pytest.mark.parametrize("ending", [JobStore.cancel, JobStore.delete])
def test_a_late_outcome_does_not_revive_a_job(redis, ending):
    job_id, claims = submit(redis), Claims(redis)
    late = claims.take("a")
    ending(JobStore(redis), "simulations", job_id)
    ended = redis.get(key("job", job_id))
    assert not claims.is_wanted(late)
    claims.record(late, outcome_of(late))
    assert redis.get(key("job", job_id)) == ended


def test_jobs_take_turns(redis):
    ids = [submit(redis), submit(redis)]
    assert [Claims(redis).take(worker).job.id for worker in "abc"] == [*ids, ids[0]]


def test_a_batch_that_keeps_killing_workers_fails_its_job_and_keeps_the_results(redis):
    job_id, claims = submit(redis), Claims(redis)
    work_on_a_piece(redis, "a")
    so_far = points(redis, job_id)
    for _ in range(MAX_FAILURES):
        assert claims.take("a")
        claims.retire("a", "its worker was killed")
    job = finish(redis, job_id)
    assert (job.status, "its worker was killed" in job.error) == ("failed", True)
    assert points(redis, job_id) == so_far
    assert so_far[0]["frames"]


def test_a_batch_that_keeps_raising_fails_only_its_own_job(redis):
    code = random_regular(16, 3, 4, seed=11)
    broken, sound = submit(redis, code), submit(redis)
    redis.delete(key("graph", code.id))
    assert finish(redis, sound).status == "finished"
    assert f"the graph of code {code.id} is missing" in JobStore(redis).find(broken).error


def test_a_job_that_cannot_be_cut_up_does_not_block_the_others(redis):
    broken, sound = submit(redis), submit(redis)
    JobStore(redis).change(broken, lambda job, _: job.state["points"][0].pop("handed_out"))
    assert finish(redis, sound).status == "finished"
    assert JobStore(redis).find(broken).status == "failed"
