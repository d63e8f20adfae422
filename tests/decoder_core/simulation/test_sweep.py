import json

import numpy as np
import pytest
from scipy import stats

from decoder_core import Code, decode
from decoder_core.base.budget import Budget
from decoder_core.simulation.batch import count_names, run_batch
from decoder_core.simulation.counts import exact_interval
from decoder_core.simulation.options import SimulationOptions, Until
from decoder_core.simulation.source import Source
from decoder_core.simulation.sweep import Sweep, new_state

CODE = Code.builtin("tanner-155")
OPTIONS = SimulationOptions.parse(
    {
        "channel": {"type": "awgn", "ebn0_db": [1, 3]},
        "until": {"frame_errors": 60, "max_frames": 3001},
        "seed": 5,
    }
)


def erratic_run(seed):
    """Many workers of wild speeds, which end in any order, with the state passing through JSON."""
    rng, state, running = np.random.default_rng(seed), new_state(CODE, OPTIONS), []
    while not (sweep := Sweep(OPTIONS, state)).finished:
        if (not running or rng.random() < 0.6) and (batch := sweep.claim()):
            running.append(batch)
        else:
            batch = running.pop(rng.integers(len(running)))
            outcome = run_batch(CODE, OPTIONS, batch | {"seconds": rng.choice([0, 9])}, Budget())
            sweep.record(batch, outcome | {"seconds": rng.uniform(0.01, 2)})
        state = json.loads(json.dumps(state))
    return sweep.report()["points"]


def test_the_counts_do_not_depend_on_how_the_frames_are_shared_out():
    first, *others = map(erratic_run, range(4))
    assert others == [first] * 3
    assert [point["ended_by"] for point in first] == ["frame_errors", "max_frames"]
    assert first[1]["frames"] == 3001


def test_the_counts_are_those_of_decoding_the_same_frames():
    for index, point in enumerate(erratic_run(0)):
        sent, frames = Source(CODE, OPTIONS.channel, 5, index).frames(0, point["frames"])
        result = decode(CODE, frames.llr, stop="codeword", certify="none")
        errors = result.word != sent
        assert point["frame_errors"] == errors.any(axis=1).sum()
        assert point["message_errors"] == errors[:, CODE.information_positions].any(axis=1).sum()
        assert point["undetected_errors"] == (errors.any(axis=1) & result.is_codeword).sum()
        assert (point["bit_errors"], point["ber"]) == (errors.sum(), pytest.approx(errors.mean()))
        in_message = errors[:, CODE.information_positions]
        assert (point["message_bit_errors"], point["message_ber"]) == (in_message.sum(), in_message.mean())
        assert point["bler"] == in_message.any(axis=1).mean()
        assert point["failed_frames"] == np.flatnonzero(errors.any(axis=1))[:20].tolist()
        assert point["mean_iterations"] == pytest.approx(result.iterations.mean())


@pytest.mark.parametrize(("errors", "frames"), [(0, 10), (3, 10), (10, 10), (100, 10**6)])
def test_intervals_are_the_exact_binomial_ones(errors, frames):
    assert exact_interval(errors, frames) == pytest.approx(stats.binomtest(errors, frames).proportion_ci())


def test_a_missing_batch_holds_up_no_other_and_the_state_stays_small():
    options = OPTIONS.model_copy(update={"until": Until(max_frames=10**12)})
    sweep = Sweep(options, state := new_state(CODE, options))
    missing = [sweep.claim(), sweep.claim()]
    assert [batch["point"] for batch in missing] == [0, 1]
    for _ in range(2000):
        batch = sweep.claim(seconds=10)
        counts = dict.fromkeys(count_names(options), 0) | {"frames": batch["stop"] - batch["start"]}
        sweep.record(batch, {"segments": [counts], "seconds": counts["frames"] / 101})
    assert counts["frames"] == pytest.approx(1010, abs=1)
    assert len(json.dumps(state)) < 10_000
