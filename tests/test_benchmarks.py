"""The benchmarks are not run here, but they must load, and read an error rate off a curve rightly."""

import math
import sys

import pytest
from scipy.stats import norm

from benchmarks import speed
from benchmarks.decoders import ebn0_for


@pytest.mark.parametrize("length", [128, 1000, 26112])
def test_the_ebn0_for_an_error_rate_is_that_of_a_known_curve(length):
    width = 12 / math.sqrt(length)

    def count(ebn0_db, errors, most_frames):
        bler = norm.sf(ebn0_db, 2.0, width)
        frames = most_frames if bler * most_frames < errors else math.ceil(errors / bler)
        return round(bler * frames), frames

    expected = norm.isf([0.1, 0.01], 2.0, width)
    assert ebn0_for((0.1, 0.01), count, length) == pytest.approx(expected, abs=0.03 * width)


def test_an_unknown_table_is_named(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", ["speed", "chosing"])
    with pytest.raises(SystemExit):
        speed.main()
    assert "unknown part chosing" in capsys.readouterr().err
