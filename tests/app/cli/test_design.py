from pathlib import Path

import pytest

from app.reports.job_plots import job_figure
from app.schemas.design import DistanceJob
from app.schemas.jobs import ThresholdJob
from ldpc_witness import Code, lift, thresholds

AR4JA = "0 0 1 0 2\n1 1 0 1 3\n1 2 0 2 1\n"
COARSE = "--levels 64 --tolerance 0.05"


def test_from_a_protograph_to_a_distance(run, anywhere):
    Path("ar4ja.txt").write_text(AR4JA + "punctured 4\n")
    ran = run("threshold --protograph ar4ja.txt --channel awgn")
    assert [float(cell) for cell in ran.out.splitlines()[2].split()[2:]] == pytest.approx(
        [0.628, 0.441, 0.5], abs=0.01
    )
    assert "approximation" in ran.out

    assert "0 of length 4" in run("lift ar4ja.txt code.alist --n 160 --seed 3").out
    code = lift(AR4JA, n=160, punctured=[4], seed=3)
    run("lift ar4ja.txt code.qc --n 160 --seed 3")
    assert Code.from_file("code.alist").id == Code.from_file("code.qc").id == code.id

    job = run("threshold code.alist --channel bec --json").json
    ThresholdJob.model_validate(job | {"id": ""})
    assert job["best"] == thresholds(code=code, channel="bec")["best"]

    job = run("distance code.alist --max-seconds 0.3 --json --csv d.csv").json
    DistanceJob.model_validate(job | {"id": ""})
    assert not code.syndrome(job["word"]).any()
    assert (job["status"], job["at_most"]) == ("finished", code.send(job["word"]).sum())
    assert Path("d.csv").read_text().splitlines()[1].startswith(f"{job['at_least']},{job['at_most']},")


def test_a_proven_distance_says_so(run, anywhere):
    assert run("distance golay-23").out.startswith("The minimum distance is 7, proven.\n")
    assert run("distance golay-23 --punctured 0").out.startswith("The minimum distance is 6, proven.\n")


def test_no_threshold_says_why(run):
    ran = run(f"threshold --lambda 2:0.3,3:0.7 --dc 6 --channel awgn {COARSE}")
    assert "No threshold: the many bits of degree 2" in ran.out


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("threshold --channel awgn", "give one of CODE"),
        ("threshold tanner-155 --dv 3 --dc 6 --channel awgn", "give one of CODE"),
        (
            "threshold --dv 3 --dc 6 --punctured 0 --channel awgn",
            "--punctured: applies to CODE or --protograph",
        ),
        ("threshold ar4ja.txt --channel awgn", "goes after --protograph"),
        ("threshold --protograph ar4ja.txt --punctured 5 --channel awgn", "--punctured: "),
        ("threshold --protograph ar4ja.txt --channel awgn --csv ar4ja.txt", "already an input"),
        ("lift ar4ja.txt --n 2561", "nearest length that can be had is 2560"),
        ("lift gone.txt --n 2560", "gone.txt: No such file"),
        ("lift '3 3; 3' --n 60", "row 1 has 1 entries"),
        ("lift ar4ja.txt code.txt --n 2560", "must be one of json"),
        ("distance golay-23 --max-seconds 0", "--max-seconds: "),
    ],
)
def test_refusals(run, line, message):
    Path("ar4ja.txt").write_text(AR4JA)
    ran = run(line)
    assert (ran.status, ran.out) == (2, "")
    assert message in ran.err


def test_an_interrupted_sweep_names_no_highest(run, monkeypatch):
    line = f"threshold --dv 3 --dc 6 --channel bsc --beta 0.6:0.9:0.1 {COARSE} --threads 1"
    assert "The highest" in run(line).out
    monkeypatch.setattr(
        "app.cli.terminal.Watch.progress", lambda watch, done: done < 0.5 or watch.on_interrupt()
    )
    ran = run(line)
    assert (ran.status, len(ran.out.splitlines()), "highest" in ran.out) == (130, 4, False)


def test_the_plot_tells_ensembles_apart_and_has_no_axis_for_a_weight_that_there_is_not(run):
    subjects = (
        "--lambda 3:0.5,4:0.5 --dc 7",
        "--lambda 3:0.6,4:0.4 --dc 7",
        "--protograph '3 3'",
        "wifi-648-324",
    )
    jobs = [run(f"threshold {subject} --channel bec --json").json for subject in subjects]
    figure = job_figure("thresholds", jobs)
    assert figure.axes[0].get_xlabel() == "Threshold: BEC erasure probability"
    assert [text.get_text().lower() for text in figure.legends[0].get_texts()] == [
        "sum-product, dc 7, λ 3:0.5 4:0.5",
        "sum-product, dc 7, λ 3:0.6 4:0.4",
        "sum-product, protograph 3 3",
        "wifi-648-324 sum-product",
        "capacity",
    ]
