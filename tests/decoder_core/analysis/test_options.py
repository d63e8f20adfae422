import json
import subprocess
import sys

import numpy as np
import pytest

from decoder_core import InputError
from decoder_core.analysis.options import ThresholdOptions

REGULAR = {"dv": 3, "dc": 6}
IRREGULAR = {"lambda": {"2": 0.2, "3": 0.3, "5": 0.5}, "rho": {"7": 0.5, "8": 0.5}}


def parse(**changes):
    return ThresholdOptions.parse({"ensemble": REGULAR, "channel": "bsc", **changes})


@pytest.mark.parametrize(
    ("changes", "points"),
    [
        ({}, [0.8]),
        ({"beta": 1}, [1.0]),
        ({"beta": ["critical", 0.75]}, [0.5, 0.75]),
        ({"beta": np.array([0.5, 0.75])}, [0.5, 0.75]),
        ({"analysis": "skinny_tree"}, [0.5]),
        ({"analysis": "sum_product", "ensemble": IRREGULAR}, [None]),
        ({"beta": "critical", "ensemble": IRREGULAR}, [0.25]),
        ({"analysis": "skinny_tree", "ensemble": {"lambda": {3: 1, 9: 0}, "rho": IRREGULAR["rho"]}}, [0.5]),
    ],
)
def test_points_survive_a_trip_through_json(changes, points):
    options = parse(**changes)
    again = ThresholdOptions.parse(json.loads(json.dumps(options.model_dump(mode="json", by_alias=True))))
    assert again == options
    assert again.points == points


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"analysis": "skinny_tree", "ensemble": IRREGULAR}, "analysis: .*all bits have one degree"),
        ({"analysis": "sum_product", "beta": 0.8}, "beta: sum_product has no weight"),
        ({"ensemble": {"dv": 3}}, "exactly one of dc and rho"),
        ({"ensemble": {**REGULAR, "lambda": {3: 1}}}, "exactly one of dv and lambda"),
        ({"ensemble": {"lambda": {2: 0.5, 3: 0.4}, "dc": 6}}, "ensemble.lambda: .*sum to 1, not 0.9"),
        ({"ensemble": {"lambda": {}, "dc": 6}}, "sum to 1, not 0"),
        ({"ensemble": {"lambda": {1: 0.5, 3: 0.5}, "dc": 6}}, "greater than or equal to 2"),
        ({"ensemble": {"dv": 6, "dc": 3}}, "design rate is -1"),
        ({"ensemble": {"dv": 10**9, "dc": 6}}, "ensemble.dv: .*less than or equal to 64"),
        ({"ensemble": {"lambda_": {3: 1}, "dc": 6}}, "valid ones are dv, dc, lambda, rho"),
        ({"beta": []}, "at least 1 item"),
        ({"beta": [0.5, float("nan")]}, "beta.1: must be a number from 0 to 1"),
        ({"beta": True}, "must be a number from 0 to 1"),
        ({"channel": "bec", "beta": 0.8}, "on the BEC every weight"),
        ({"levels": 2048, "max_iterations": 100_000}, "over the limit"),
    ],
)
def test_refusals_name_the_cause(changes, message):
    with pytest.raises(InputError, match=message):
        parse(**changes)


def test_the_default_resolution_allows_the_largest_degrees():
    widest = {"dv": 64, "rho": dict.fromkeys(range(241, 257), 1 / 16)}
    assert parse(analysis="sum_product", ensemble=widest).ensemble.rate == pytest.approx(0.7424, abs=1e-4)


def test_validating_a_request_does_not_load_the_numerics():
    script = "import sys, decoder_core.analysis.options; sys.exit('scipy.fft' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
