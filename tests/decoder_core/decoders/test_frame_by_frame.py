"""What AMP and TRMP must both do, with WMS on the SIMD kernels as the reference for AMP."""

from itertools import count

import numpy as np
import pytest

from decoder_core import Code, InputError, simulate
from decoder_core.base.budget import Budget
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.frames import Frames
from decoder_core.decoders import frame_by_frame
from decoder_core.decoders.amp import decode_amp
from decoder_core.decoders.min_sum import decode_on_lanes
from decoder_core.decoders.trmp import decode_trmp
from decoder_core.decoders.weights import resolved
from tests.support import noisy_frames

PAPER = Code.builtin("paper-12")
DECODERS = {"amp": decode_amp, "trmp": decode_trmp}
both = pytest.mark.parametrize("algorithm", DECODERS)


def run(algorithm, code, llr, syndrome=None, budget=None, **options):
    frames = Frames(code, np.atleast_2d(np.asarray(llr, float)), syndrome)
    options = resolved(DecoderOptions(algorithm=algorithm, **options), code)
    return DECODERS[algorithm](frames, options, budget or Budget(), posterior=True)


@pytest.mark.parametrize("stop", ["consistent", "codeword", "converged", "never"])
@pytest.mark.parametrize("beta", [0.4, 0.8])
def test_amps_differences_are_the_wms_messages_under_every_stop_rule(stop, beta):
    rng = np.random.default_rng(0)
    llr, options = rng.normal(1, 1.2, (300, 12)), {"beta": beta, "stop": stop, "max_iterations": 40}
    shifts = rng.integers(0, 2, llr.shape, dtype=np.uint8)
    llr, syndrome = llr * (1 - 2.0 * shifts), PAPER.syndrome(shifts)
    amp = run("amp", PAPER, llr, syndrome, precision="float64", **options)
    wms = decode_on_lanes(
        Frames(PAPER, llr, syndrome), DecoderOptions(precision="float64", **options), Budget(), posterior=True
    )
    for field in ("word", "is_codeword", "consistent", "iterations"):
        assert np.array_equal(getattr(amp, field), getattr(wms, field)), field
    assert amp.posterior == pytest.approx(wms.posterior)
    assert set(amp.consistent) == {True, False}


@both
def test_a_syndrome_shifts_the_word(algorithm):
    llr = noisy_frames(PAPER, 2, 50)[1]
    shifts = np.random.default_rng(1).integers(0, 2, llr.shape, dtype=np.uint8)
    plain, shifted = (
        run(algorithm, PAPER, llr),
        run(algorithm, PAPER, llr * (1 - 2.0 * shifts), PAPER.syndrome(shifts)),
    )
    assert np.array_equal(shifted.word, plain.word ^ shifts)
    assert np.array_equal(shifted.is_codeword, plain.is_codeword)


@both
@pytest.mark.parametrize("scale", [2.0**-1000, 2.0**1000])
def test_the_scale_does_not_matter(algorithm, scale):
    llr = noisy_frames(PAPER, 2, 20)[1]
    plain, scaled = run(algorithm, PAPER, llr), run(algorithm, PAPER, llr * scale)
    assert np.array_equal(scaled.posterior, plain.posterior * scale)


@pytest.mark.parametrize(("algorithm", "weight"), [("amp", {"beta": 1}), ("trmp", {"rho": 1})])
def test_messages_stay_finite_in_a_long_run(algorithm, weight):
    decoded = run(algorithm, PAPER, [50] * 12, stop="never", max_iterations=5000, **weight)
    assert np.isfinite(decoded.posterior).all()
    assert (decoded.posterior > 0).all()


@both
@pytest.mark.parametrize(
    ("matrix", "llr", "word", "is_codeword"),
    [
        ([[1, 1, 1]], [np.inf, -np.inf, 0.5], [0, 1, 1], True),
        ([[1, 1, 1]], [np.inf, np.inf, -np.inf], [0, 0, 1], False),
        ([[1, 1, 0], [0, 1, 1]], [np.inf, -1, -np.inf], [0, 0, 1], False),
        ([[1, 1, 0], [0, 1, 1]], [-np.inf, 0, 9], [1, 1, 1], True),
        ([[1, 1, 1]], [0, 0, 0], [0, 0, 0], True),
        ([[1, 0, 0, 0], [0, 0, 0, 0], [0, 1, 1, 0]], [-5, -1, 2, -3], [0, 0, 0, 1], True),
    ],
)
def test_known_bits_zeros_and_nodes_of_low_degree(algorithm, matrix, llr, word, is_codeword):
    decoded = run(algorithm, Code.from_matrix(matrix), llr, stop="never", max_iterations=20)
    assert (decoded.word[0].tolist(), decoded.is_codeword[0]) == (word, is_codeword)
    assert not np.isnan(decoded.posterior).any()


@both
def test_slices_and_parts_do_not_change_the_results(algorithm, monkeypatch):
    llr = noisy_frames(PAPER, 1, 30)[1]
    whole = run(algorithm, PAPER, llr)
    monkeypatch.setattr(frame_by_frame, "iterations_between_looks", lambda size: 5)
    monkeypatch.setattr(frame_by_frame, "_BITS_PER_PART", 50)
    pieces = run(algorithm, PAPER, llr)
    assert np.array_equal(pieces.posterior, whole.posterior)
    assert np.array_equal(pieces.iterations, whole.iterations)
    assert not pieces.timed_out.any()


@both
def test_when_time_runs_out_each_frame_has_its_latest_word(algorithm):
    llr, looks = noisy_frames(PAPER, 1, 6)[1], count()
    budget = Budget(cancelled=lambda: next(looks) >= 1)
    cut = run(algorithm, PAPER, llr, budget=budget, stop="never", max_iterations=30_000)
    assert cut.timed_out.tolist() == [False] + [True] * 5
    latest = run(algorithm, PAPER, llr[1], stop="never", max_iterations=cut.iterations[1])
    assert np.array_equal(cut.posterior[1], latest.posterior[0])
    assert np.array_equal(cut.word[2:], llr[2:] < 0)
    assert np.array_equal(cut.is_codeword, ~PAPER.syndrome(cut.word).any(axis=1))


@both
def test_nan_is_refused(algorithm):
    with pytest.raises(InputError, match="NaN"):
        run(algorithm, PAPER, [np.nan] * 12)


@both
def test_a_simulation_certifies_its_words_and_brackets_the_ml_errors(algorithm):
    setup = {
        "channel": {"type": "awgn", "ebn0_db": [3]},
        "until": {"max_frames": 300},
        "seed": 1,
        "threads": 1,
    }
    point = simulate(PAPER, algorithm=algorithm, certify="search", **setup)["points"][0]
    ml_errors = simulate(PAPER, algorithm="ml", **setup)["points"][0]["frame_errors"]
    lp_proves = simulate(PAPER, algorithm="lp", **setup)["points"][0]["ml_certified"]
    assert 0.95 * lp_proves <= point["ml_certified"] <= lp_proves
    assert point["ml_errors_at_least"] <= ml_errors <= point["ml_errors_at_most"]
