import json
from itertools import count, islice

import numpy as np
import pytest

from decoder_core.analysis.min_sum import wms_trial
from decoder_core.analysis.options import ThresholdOptions
from decoder_core.analysis.thresholds import best_point, threshold_point, thresholds
from decoder_core.base.budget import Budget

REGULAR = {"dv": 3, "dc": 6}
# Richardson, Shokrollahi and Urbanke's rate-1/2 ensemble with bit degrees up to 4.
IRREGULAR = {"lambda": {2: 0.38354, 3: 0.04237, 4: 0.57409}, "rho": {5: 0.24123, 6: 0.75877}}
FEW_OF_DEGREE_TWO = {"lambda": {2: 0.05, 3: 0.45, 6: 0.5}, "rho": {7: 0.5, 8: 0.5}}


def point(ensemble, channel, analysis, beta=None, **more):
    return thresholds(ensemble=ensemble, channel=channel, analysis=analysis, beta=beta, **more)["points"][0]


def verdict(trial):
    return next((found for found in islice(trial, 5000) if found is not None), None)


@pytest.mark.parametrize(
    ("ensemble", "channel", "analysis", "beta", "published", "within"),
    [
        (REGULAR, "bsc", "wms", 0.5, 0.055, 0.001),
        (REGULAR, "bsc", "wms", 0.8, 0.083, 0.001),
        (REGULAR, "bsc", "skinny_tree", 0.5, 0.055, 0.001),
        (REGULAR, "awgn", "skinny_tree", 0.5, 0.751, 0.003),
        (REGULAR, "awgn", "wms", 0.8, 0.873, 0.001),
        (REGULAR, "awgn", "wms", 1.0, 0.822, 0.001),
        (REGULAR, "bsc", "sum_product", None, 0.084, 0.0005),
        (REGULAR, "awgn", "sum_product", None, 0.8809, 0.0005),
        (IRREGULAR, "awgn", "sum_product", None, 0.9114, 0.0005),
    ],
)
def test_known_thresholds(ensemble, channel, analysis, beta, published, within):
    assert point(ensemble, channel, analysis, beta)["threshold"] == pytest.approx(published, abs=within)


def test_wms_reaches_the_critical_threshold_without_the_skinny_trees_shortcut():
    options = ThresholdOptions.parse({"ensemble": REGULAR, "channel": "bsc"})
    assert verdict(wms_trial(options, 0.5, 0.054)) is True
    assert verdict(wms_trial(options, 0.5, 0.056)) is False


def sampled_error_rate(ensemble, beta, channel, noise, iterations=80, size=20_000):
    """WMS on a population of messages, with no grid."""
    rng = np.random.default_rng(0)

    def received():
        return (
            1 + noise * rng.standard_normal(size)
            if channel == "awgn"
            else 1 - 2.0 * (rng.random(size) < noise)
        )

    def inputs(messages, degrees, neutral):
        others = rng.choice(list(degrees), size, p=list(degrees.values())) - 1
        drawn = rng.choice(messages, (others.max(), size))
        return np.where(np.arange(others.max())[:, None] < others, drawn, neutral)

    to_check = received()
    for _ in range(iterations):
        drawn = inputs(to_check, ensemble["rho"], np.inf)
        to_bit = np.sign(drawn).prod(axis=0) * np.abs(drawn).min(axis=0)
        to_check = received() + beta * inputs(to_bit, ensemble["lambda"], 0.0).sum(axis=0)
    return np.mean(to_check <= 0)


@pytest.mark.parametrize(
    ("ensemble", "channel", "beta", "margin"),
    [(FEW_OF_DEGREE_TWO, "awgn", 0.8, 0.02), ({"lambda": {3: 1}, "rho": {6: 1}}, "bsc", 1.0, 0.1)],
    ids=["irregular", "ties"],
)
def test_sampled_messages_agree(ensemble, channel, beta, margin):
    threshold = point(ensemble, channel, "wms", beta)["threshold"]
    assert sampled_error_rate(ensemble, beta, channel, threshold * (1 - margin)) == 0
    assert sampled_error_rate(ensemble, beta, channel, threshold * (1 + margin)) > 0.03


def test_rounding_does_not_break_the_ties_of_min_sum_on_the_bsc():
    options = ThresholdOptions.parse({"ensemble": REGULAR, "channel": "bsc"})
    assert not any(islice(wms_trial(options, 1.0, 0.05), 300))


@pytest.mark.parametrize(
    ("ensemble", "analysis", "beta"),
    [
        (REGULAR, "wms", 0.499),
        (REGULAR, "wms", 0),
        (REGULAR, "skinny_tree", 0.49),
        ({"dv": 2, "dc": 4}, "wms", 0.99),
        (IRREGULAR, "wms", 0.9),
        (FEW_OF_DEGREE_TWO, "wms", "critical"),
        (FEW_OF_DEGREE_TWO, "wms", 0.4),
    ],
)
def test_bounded_messages_have_no_threshold(ensemble, analysis, beta):
    found = point(ensemble, "awgn", analysis, beta)
    assert (found["threshold"], found["resolution"], found["ebn0_db"]) == (None, None, None)


def test_a_cycle_code_reaches_the_known_closed_form():
    # Decreusefond and Zémor: p = (1 − √(1 − 1/(dc − 1)²))/2.
    assert point({"dv": 2, "dc": 3}, "bsc", "wms", 1)["threshold"] == pytest.approx(0.066987, abs=1e-6)


@pytest.mark.parametrize("dv", [3, 4, 5])
def test_the_skinny_tree_bound_is_best_at_the_critical_weight(dv):
    betas = [0.9 / (dv - 1), "critical", 1.1 / (dv - 1), 1]
    found = thresholds(ensemble={"dv": dv, "dc": 2 * dv}, channel="awgn", analysis="skinny_tree", beta=betas)
    assert found["best"] == found["points"][1]
    assert found["best"]["ebn0_db"] == pytest.approx(-20 * np.log10(found["best"]["threshold"]))
    assert json.loads(json.dumps(found)) == found
    assert {type(value) for value in found["best"].values()} == {float}
    assert best_point(found["points"][:1]) is None


def test_the_resolution_covers_a_much_finer_grid():
    coarse, fine = (point({"dv": 16, "dc": 32}, "awgn", "wms", 0.4, levels=levels) for levels in (192, 1536))
    assert 0.002 < abs(coarse["threshold"] - fine["threshold"]) <= coarse["resolution"]


@pytest.mark.parametrize("analysis", ["wms", "skinny_tree", "sum_product"])
def test_a_cancelled_point_gives_nothing(analysis):
    options = ThresholdOptions.parse({"ensemble": REGULAR, "channel": "bsc", "analysis": analysis})
    looks = count()
    assert threshold_point(options, 0, Budget(cancelled=lambda: next(looks) >= 20)) is None
    assert next(looks) == 21
