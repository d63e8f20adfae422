import csv
import io
import json
import os
import signal
from pathlib import Path

import numpy as np
import pytest

from app.cli.terminal import Watch
from app.schemas.jobs import ThresholdJob
from app.schemas.simulations import SimulationJob
from decoder_core import simulate

OF_ONE_RUN = ("id", "created_at", "ended_at", "compute_seconds")
COARSE = "--levels 64 --tolerance 0.01 --threads 1"
ENDLESS = "simulate paper-12 --ebn0 2 --frame-errors 1e12 --max-frames 1e12 --threads 1"


def repeatable(job):
    return {name: value for name, value in job.items() if name not in OF_ONE_RUN}


@pytest.fixture
def ctrl_c_once_under_way(monkeypatch):
    def progress(watch, done, doing=None):
        if done > 0 and not watch.interrupted:
            os.kill(os.getpid(), signal.SIGINT)

    monkeypatch.setattr(Watch, "progress", progress)


@pytest.mark.parametrize(
    ("line", "shape"),
    [
        (
            "simulate paper-12 --ebn0 -1:1 --certify search --max-frames 300 --seed 4 --threads 1",
            SimulationJob,
        ),
        ("simulate paper-12 --channel bec --p 0.4 --punctured 3 --seed 1 --threads 1", SimulationJob),
        ("simulate --mcs 5 --prbs 1 --symbols-per-prb 99 --rv 0,2 --esn0 -2 --seed 1", SimulationJob),
        (f"threshold --dv 3 --dc 6 --channel bsc --beta 0.4,critical --name mine {COARSE}", ThresholdJob),
        (f"threshold --lambda 3:0.5,4:0.5 --dc 7 --channel awgn {COARSE}", ThresholdJob),
    ],
)
def test_a_server_gives_the_same_job(run, server, line, shape):
    here, there = run(line, "--json"), run(line, "--json", "--url", server.url)
    assert (here.status, here.err, here.json["status"]) == (0, "", "finished")
    assert here.json.keys() == shape.model_fields.keys()
    assert repeatable(here.json) == repeatable(there.json)
    assert (
        run(line, "--csv").out == server.http.get(f"/{here.json['kind']}/{there.json['id']}/results.csv").text
    )


def test_the_table_shows_the_librarys_counts(run):
    ran = run("simulate paper-12 --ebn0 -2,-.5 --ebn0 3 --beta 0.6 --frame-errors 20 --seed 9 --threads 1")
    channel = {"type": "awgn", "ebn0_db": [-2, -0.5, 3]}
    report = simulate("paper-12", channel=channel, beta=0.6, until={"frame_errors": 20}, seed=9, threads=1)
    shown = [
        [float(cell.replace(",", "")) for cell in line.split()[:3]] for line in ran.out.splitlines()[2:-1]
    ]
    assert shown == [[p["parameter"], p["frames"], p["frame_errors"]] for p in report["points"]]
    assert "seed 9" in ran.out


def test_a_comparison_is_saved_continued_and_plotted(run):
    start = "simulate paper-12 --decoders algorithm=sum_product --decoders schedule=layered --beta 0.6,0.7"
    assert run(f"{start} --ebn0 1 --frame-errors 20 --max-frames 900 --seed 1 --save a.json").status == 0
    ran = run("simulate paper-12 --continue a.json --save a.json --ebn0 3 --block-errors 90 --json")
    direct = run(f"{start} --ebn0 1,3 --block-errors 90 --max-frames 900 --seed 1 --json --csv b.csv")
    assert repeatable(ran.json) == repeatable(direct.json)
    assert json.loads(Path("a.json").read_text()) == ran.json
    assert run("simulate paper-12 --continue a.json --save-failures f.npz").status == 0
    assert np.load("f.npz")["llr"].shape == (3 * 2 * 20, 12)
    assert run("plot a.json b.csv --plot both.svg").status == 0
    assert "b: WMS, β = 0.7, layered" in Path("both.svg").read_text()
    assert "already an input" in run("simulate paper-12 --continue a.json --csv a.json").err
    assert "b.csv: is not the JSON report" in run("simulate paper-12 --continue b.csv").err


def test_a_servers_job_is_continued_there_or_here(run, server):
    start = "simulate nr-128-64-q4 --modulation 16qam --ebn0 3 --block-errors 20 --seed 1 --save a.json"
    first = run(start, "--json", "--url", server.url)
    line = "simulate nr-128-64-q4 --continue a.json --block-errors 60 --ebn0 4 --json"
    here, there = run(line), run(line, "--url", server.url)
    assert there.json["id"] == first.json["id"]
    assert repeatable(here.json) == repeatable(there.json)
    assert [point["ended_by"] for point in here.json["points"]] == ["block_errors"] * 2


def test_the_papers_threshold_and_a_name_that_stays_text(run):
    line = f"threshold --dv 3 --dc 6 --channel bsc --beta 0.4,0.5 {COARSE} --csv t.csv --plot t.svg"
    ran = run(line, "--name", "[/b] <i> $x^$")
    without, critical = (line.split() for line in ran.out.splitlines()[2:4])
    assert without[:2] == ["0.4", "none"]
    assert float(critical[1]) == pytest.approx(0.055, abs=0.002)
    assert "[/b] &lt;i&gt; $x^$" in Path("t.svg").read_text()
    assert Path("t.csv").read_text().startswith("beta,threshold,resolution\n0.4,,\n")


def test_ctrl_c_keeps_the_counts_so_far(run, anywhere, ctrl_c_once_under_way, server):
    ran = run(ENDLESS, "--json", "--csv", "kept.csv")
    assert (ran.status, ran.json["status"]) == (130, "cancelled")
    kept = next(csv.DictReader(io.StringIO(Path("kept.csv").read_text())))
    assert int(kept["frames"]) == ran.json["points"][0]["frames"] > 0
    if ran.json["id"]:
        assert server.http.get(f"/simulations/{ran.json['id']}").json()["status"] == "cancelled"


def test_ctrl_c_keeps_the_thresholds_so_far(run, ctrl_c_once_under_way):
    ran = run(f"threshold --dv 3 --dc 6 --channel bsc --beta 0.5:1:0.1 {COARSE} --json")
    assert (ran.status, [point["beta"] for point in ran.json["points"]]) == (130, [0.5])


def test_ctrl_c_keeps_the_experiments_so_far(run, ctrl_c_once_under_way):
    assert run("reproduce out --quick --threads 1").status == 130
    assert Path("out/report.md").read_text().startswith("# The paper's experiments, with few frames")


def test_a_job_that_someone_else_cancels_is_no_success(run, server, monkeypatch):
    def cancel(watch, text):
        server.http.post(f"{text.split()[-1]}/cancel")

    monkeypatch.setattr(Watch, "remark", cancel)
    ran = run(ENDLESS, "--url", server.url)
    assert ran.status == 3
    assert "cancelled on the server" in ran.err


@pytest.mark.slow
def test_reproduce_prints_the_path_of_its_report(run):
    ran = run("reproduce --quick --threads 1")
    assert ran.status == 0
    assert Path(ran.out.strip()).read_text().count("\n## ") >= 7


def test_a_block_is_simulated_by_its_mcs_or_its_sizes_and_continued(run):
    link = "--rv 0,2 --esn0 -1 --seed 1 --max-iterations 9"
    assert (
        "throughput"
        in run(f"simulate --mcs 5 --prbs 1 --symbols-per-prb 100 {link} --max-frames 9 --save a.json").out
    )
    longer = json.loads(run("simulate --continue a.json --max-frames 30 --json").out)
    sizes = "--size 72 --bits 200 --rate 0.37 --bits-per-symbol 2"
    assert (
        json.loads(run(f"simulate {sizes} {link} --max-frames 30 --json").out)["points"] == longer["points"]
    )
    assert "either a CODE or" in run(f"simulate hamming-7 {sizes} {link}").err


def test_tables_points_and_lists_of_numbers_are_read_and_tabled_together(run):
    Path("reads.txt").write_text("# Two tables\n0.9 0.1\n0.2, 0.8\n\n0.9 0.1 0\n0 0.1 0.9\n")
    run("simulate hamming-7 --tables reads.txt --max-frames 9 --save a.json")
    points = "--constellation [[0,0],[2,0]] --esn0 3"
    run(f"simulate hamming-7 {points} --precision fixed --message-bits 3:4 --max-frames 9 --save b.json")
    rows = list(csv.DictReader(run("plot a.json b.json --csv -").out.splitlines()))
    assert [row["raw_ber"][:4] for row in rows] == ["0.15", "0.05", "", ""]
    assert "4-bit messages" in rows[3]["label"]
    assert rows[3]["channel"] == "AWGN, own 2 points"
