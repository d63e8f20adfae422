"""Pieces as RQ jobs on a real Redis, run one at a time by an RQ worker in the test's own process."""

import time
from statistics import median

import orjson
import pytest
from rq import SimpleWorker
from rq.serializers import JSONSerializer

from decoder_core import Code, simulate
from decoder_core.codes.constructions import random_regular
from decoder_core.simulation.options import SimulationOptions
from tests.service import ENDLESS
from worker.jobs import JobStore
from worker.kinds.simulations import new_simulation
from worker.queue import TRIES, retire, rq_queue
from worker.scheduling import recover, tally
from worker.store import key

CODE = Code.builtin("paper-12")
OPTIONS = {"channel": {"type": "bsc", "p": [0.1]}, "until": {"frame_errors": 2000}, "seed": 3}


def new_worker(redis):
    worker = SimpleWorker([rq_queue(redis)], connection=redis, serializer=JSONSerializer)
    worker.register_birth()
    return worker


def start_next(worker):
    """Take a task as RQ does, without running it yet."""
    task, queue = worker.dequeue_job_and_maintain_ttl(None)
    execution = worker.prepare_execution(task)
    worker.prepare_job_execution(task, remove_from_intermediate_queue=True)
    return lambda: worker.perform_job(task, queue, execution)


def submit(redis, code=CODE, **options):
    job = JobStore(redis).submit(new_simulation(code, SimulationOptions.parse(OPTIONS | options)), code)
    tally(redis, job.id)
    return job.id


def look_twice(redis):
    recover(redis, recover(redis, set()))


def finish(redis, job_id):
    worker = new_worker(redis)
    while rq_queue(redis).count:
        start_next(worker)()
    look_twice(redis)
    return JobStore(redis).find(job_id)


def points(redis, job_id):
    return JobStore(redis).report(JobStore(redis).find(job_id))["points"]


def pieces(redis, job_id):
    return [orjson.loads(piece) for piece in redis.hvals(key("job", job_id, "pieces"))]


def test_each_piece_is_an_rq_job_that_says_what_it_is(redis):
    new_worker(redis), new_worker(redis)
    job_id = submit(redis)
    assert [task.description for task in rq_queue(redis).jobs] == [
        f"simulations/{job_id}: point 0, frames {frames}" for frames in ("0 to 256", "256 to 512")
    ]


def test_a_piece_that_two_workers_ran_counts_once(redis):
    job_id = submit(redis)
    late = start_next(new_worker(redis))
    redis.zadd(
        running := rq_queue(redis).started_job_registry.key, dict.fromkeys(redis.zrange(running, 0, -1), 1)
    )
    recover(redis, set())
    (retried,) = [task for task in rq_queue(redis).jobs if task.id == f"{job_id}-1"]
    assert retried.retries_left == TRIES - 2
    start_next(new_worker(redis))()
    once = points(redis, job_id)
    late()
    assert points(redis, job_id) == once
    assert once[0]["frames"] == 256
    assert finish(redis, job_id).status == "finished"
    assert points(redis, job_id) == simulate(CODE, **OPTIONS)["points"]


def test_outcomes_are_added_in_order_even_if_the_tallying_worker_dies(redis):
    workers = new_worker(redis), new_worker(redis)
    job_id = submit(redis)
    slow, quick = map(start_next, workers)
    quick()
    assert points(redis, job_id)[0]["frames"] == 0
    redis.set(lock := key("job", job_id, "lock"), 1)
    slow()
    assert points(redis, job_id)[0]["frames"] == 0
    look_twice(redis)
    assert points(redis, job_id)[0]["frames"] == 512
    redis.delete(lock)
    finish(redis, job_id)
    assert points(redis, job_id) == simulate(CODE, **OPTIONS)["points"]


@pytest.mark.parametrize("loss", [lambda queue: queue.empty(), lambda q: q.lmove(q.connection, q.key, None)])
def test_a_task_that_rq_lost_is_enqueued_again(redis, loss):
    job_id = submit(redis)
    loss(rq_queue(redis))
    missing = recover(redis, set())
    assert not rq_queue(redis).count
    recover(redis, missing)
    assert finish(redis, job_id).status == "finished"
    assert points(redis, job_id) == simulate(CODE, **OPTIONS)["points"]


@pytest.mark.parametrize("ending", [JobStore.cancel, JobStore.delete])
def test_an_ended_job_leaves_rq_and_a_late_outcome_does_not_revive_it(redis, ending):
    worker, _ = new_worker(redis), new_worker(redis)
    job_id = submit(redis)
    late = start_next(worker)
    ending(JobStore(redis), "simulations", job_id)
    ended = redis.get(key("job", job_id))
    assert not rq_queue(redis).count
    assert late()
    assert redis.get(key("job", job_id)) == ended
    left = {name.decode() for name in redis.keys(f"*{job_id}*")}
    assert left == ({key("job", job_id), key("job", job_id, "state")} if ended else set())


def test_a_job_alone_gets_every_worker_and_a_new_one_half_of_them_at_once(redis):
    workers = [new_worker(redis) for _ in range(16)]
    old = submit(redis, until=ENDLESS["until"])
    assert len(pieces(redis, old)) == 18
    new = submit(redis, until=ENDLESS["until"])
    assert len(pieces(redis, new)) == 9
    assert rq_queue(redis).job_ids[0] == f"{new}-1"
    start_next(workers[0])
    start_next(workers[1])()
    assert len(pieces(redis, old)) == 17


def test_a_stream_of_new_jobs_leaves_an_old_one_its_share(redis):
    worker, old = new_worker(redis), submit(redis, until=ENDLESS["until"])
    small, served = {"max_frames": 64}, []
    for _ in range(3):
        submit(redis, until=small)
    for _ in range(20):
        served.append(job_id := rq_queue(redis).job_ids[0].partition("-")[0])
        if job_id == old:  # Its real pieces would take a second each.
            rq_queue(redis).push_job_id(rq_queue(redis).pop_job_id())
        else:
            start_next(worker)()
            submit(redis, until=small)
    assert served.count(old) >= 3


@pytest.mark.parametrize(
    ("workers", "overhead", "age", "seconds"),
    [(8, 0.01, 99, 1.2), (8, 0.5, 99, 12.5), (8, 0.5, 4, 4), (1, 0.5, 99, 2), (1000, 0.01, 99, 25)],
)
def test_pieces_grow_with_the_overhead_the_workers_and_the_age(redis, workers, overhead, age, seconds):
    job_id = submit(redis, until=ENDLESS["until"])

    def mature(job, out, _):
        job.created, job.state["points"][0]["frames_per_second"] = time.time() - age, 1e6
        out.clear()

    redis.sadd(f"rq:workers:{rq_queue(redis).name}", *range(workers))
    JobStore(redis).change(job_id, mature)
    tally(redis, job_id, overhead=overhead)
    sizes = [piece["stop"] - piece["start"] for piece in pieces(redis, job_id)]
    assert len(sizes) >= workers
    assert median(sizes) == pytest.approx(seconds * 1e6, rel=0.4)


def test_a_piece_that_keeps_killing_workers_fails_its_job_but_a_restart_costs_no_try(redis):
    job_id = submit(redis)
    start_next(first := new_worker(redis))()
    retire(redis, first.key)
    so_far = points(redis, job_id)
    for fault in [None] * TRIES + ["its worker was killed"] * TRIES:
        start_next(worker := new_worker(redis))
        retire(redis, worker.key, fault)
    job = finish(redis, job_id)
    assert (job.status, "its worker was killed" in job.error) == ("failed", True)
    assert points(redis, job_id) == so_far
    assert so_far[0]["frames"]


def test_a_piece_that_keeps_raising_fails_only_its_own_job(redis):
    code = random_regular(16, 3, 4, seed=11)
    broken, sound = submit(redis, code), submit(redis)
    redis.delete(key("graph", code.id))
    assert finish(redis, sound).status == "finished"
    assert f"the graph of code {code.id} is missing" in JobStore(redis).find(broken).error
    (failed,) = rq_queue(redis).failed_job_registry.get_job_ids()
    assert "Traceback" in rq_queue(redis).fetch_job(failed).latest_result().exc_string


def test_a_job_that_cannot_be_cut_up_does_not_block_the_others(redis):
    broken, sound = submit(redis), submit(redis)
    JobStore(redis).change(broken, lambda job, *_: job.state["points"][0].pop("handed_out"))
    assert finish(redis, sound).status == "finished"
    assert JobStore(redis).find(broken).status == "failed"
