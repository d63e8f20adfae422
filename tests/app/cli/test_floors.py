"""The command `floor`, and the job behind it."""

from functools import cache

import pytest

from ldpc_witness import error_floor
from tests.service import Server, kill, refusal

ASKED = {"code": "array-49", "ebn0_db": [6, 9], "max_frames": 200_000, "seed": 3}
RESULTS = ("points", "sets", "warnings", "request")


@cache
def local(**changes):
    return error_floor(**ASKED | changes, threads=1, max_iterations=10)


def test_the_command_gives_what_python_gives(run, anywhere, folder):
    flags = "--ebn0 6,9 --max-frames 200000 --seed 3 --max-iterations 10"
    ran = run(f"floor array-49 {flags} --json --save floor.json --draw set.svg --plot floor.svg")
    assert ran.status == 0
    assert [ran.json[name] for name in RESULTS] == [local()[name] for name in RESULTS]
    assert "odd check" in (folder / "set.svg").read_text()
    assert "estimate" in (folder / "floor.svg").read_text()
    assert run("simulate array-49 --ebn0 3 --save run.json").status == 0
    assert run("plot run.json floor.json --plot both.svg").status == 0


def test_a_picture_of_another_kind_is_refused_before_the_work(run):
    assert "--draw: the file's name must end in" in run("floor array-49 --ebn0 6 --draw set.pdf").err


def test_the_server_draws_a_set_and_the_floor_on_a_simulation(server):
    sweep = {"code": "array-49", "channel": {"type": "awgn", "ebn0_db": 3}}
    with server.running("error-floors", ASKED) as path, server.running("simulations", sweep) as simulation:
        job, _ = server.finished(path), server.finished(simulation)
        assert f">{job['sets'][0]['bits'][-1]}<" in server.http.get(f"{path}/sets/0.svg").text
        assert server.http.get(f"{path}/sets/100.svg").status_code == 422
        assert "estimate" in server.http.get(f"{simulation}/plot.svg", params={"overlay": job["id"]}).text
    assert "max_job_seconds" in str(
        refusal(
            server.http.post("/error-floors", json=ASKED | {"max_frames": None, "max_seconds": 10**6}), 422
        )
    )
    assert "max_job_work" in str(
        refusal(server.http.post("/error-floors", json=ASKED | {"max_frames": 10**13}), 422)
    )


@pytest.mark.slow
def test_a_job_survives_the_kill_of_its_worker(tmp_path):
    with Server(tmp_path, "--max-job-seconds", 5) as victim:
        with victim.running("error-floors", ASKED | {"max_frames": None}) as path:
            assert victim.http.get(path).json()["request"]["max_seconds"] == 5
        path = victim.submit("error-floors", ASKED | {"max_frames": 10**6, "decoder": {"max_iterations": 10}})
        assert victim.job_when(path, lambda job: job["progress"] > 0.1)["status"] == "running"
        kill(*victim.workers())
        job = victim.finished(path, 300)
    assert [job[name] for name in RESULTS] == [local(max_frames=10**6)[name] for name in RESULTS]
