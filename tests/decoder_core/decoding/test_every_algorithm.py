"""What every row of the table of algorithms promises."""

from typing import get_args

import numpy as np
import pytest

from decoder_core import Code, InputError, decode
from decoder_core.base.algorithms import ALGORITHMS, Algorithm
from tests.support import judge, noisy_frames

CODE = Code.builtin("paper-12")
WORDS = (np.arange(2**12)[:, None] >> np.arange(12) & 1).astype(np.uint8)
UNUSUAL = {"rho": 0.5, "offset": 0.5, "schedule": "layered", "precision": "int16", "osd_order": 1}
each_algorithm = pytest.mark.parametrize("algorithm", ALGORITHMS)


def test_the_table_has_every_name():
    assert tuple(ALGORITHMS) == get_args(Algorithm)


@each_algorithm
def test_its_claims_hold_against_enumeration(algorithm):
    rng = np.random.default_rng(0)
    sent = rng.integers(0, 2, (40, 12), dtype=np.uint8)
    llr, syndrome = rng.normal(3, 2.4, sent.shape) * (1 - 2.0 * sent), CODE.syndrome(sent)
    llr[::4, 0], llr[1::4, 1] = np.inf * (1 - 2.0 * sent[::4, 0]), 0
    result = decode(CODE, llr, syndrome, algorithm=algorithm, include=["certificate"])
    np.testing.assert_array_equal(result.is_codeword, (CODE.syndrome(result.word) == syndrome).all(axis=1))
    np.testing.assert_allclose(result.cost, (np.where(np.isinf(llr), 0, llr) * result.word).sum(axis=1))
    assert result.ml_certified.sum() >= 30
    for row in np.flatnonzero(result.ml_certified):
        rivals, costs = WORDS[(CODE.syndrome(WORDS) == syndrome[row]).all(axis=1)], llr[row].clip(-99, 99)
        assert result.word[row].tolist() == rivals[np.argmin(rivals @ costs)].tolist()
        assert judge()(**result.claim(row))


@each_algorithm
def test_it_gives_the_fields_in_its_row_and_no_others(algorithm):
    result = decode(CODE, np.ones(12), algorithm=algorithm, include=["posterior", "messages"])
    given = {
        name
        for name in ("posterior", "trace", "trajectory", "consistent", "messages")
        if getattr(result, name) is not None
    }
    assert given | ({"lp_value"} if result.lp_value != [None] else set()) == set(ALGORITHMS[algorithm].gives)


@each_algorithm
@pytest.mark.parametrize("option", UNUSUAL)
def test_it_takes_the_options_in_its_row_and_refuses_the_rest(algorithm, option):
    options = {"algorithm": algorithm, option: UNUSUAL[option]}
    if option in ALGORITHMS[algorithm].takes:
        assert decode(CODE, np.ones(12), **options).ml_certified[0]
    else:
        with pytest.raises(InputError, match=f"not to {algorithm}"):
            decode(CODE, np.ones(12), **options)


@each_algorithm
def test_a_frame_gives_the_same_alone_and_nan_is_refused(algorithm):
    llr = noisy_frames(CODE, 1.0, 20)[1]
    together = decode(CODE, llr, algorithm=algorithm).to_json()["results"]
    assert together[7] == decode(CODE, llr[7], algorithm=algorithm).to_json()["results"][0]
    llr[3, 2] = np.nan
    with pytest.raises(InputError, match="NaN"):
        decode(CODE, llr, algorithm=algorithm)
