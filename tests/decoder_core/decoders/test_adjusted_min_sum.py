import numpy as np
import pytest

from decoder_core import Code, decode, simulate

ADJUSTED = {"algorithm": "adjusted_min_sum"}


def tanh_rule(values):
    return 2 * np.arctanh(np.prod(np.tanh(np.asarray(values) / 2)))


@pytest.mark.parametrize(("precision", "tolerance"), [("float64", 1e-9), ("int16", 0.2), ("int8", 0.7)])
@pytest.mark.parametrize("degree", [2, 5, 9, 26])
def test_one_checks_replies_are_the_tanh_rules_damped(precision, tolerance, degree):
    rng = np.random.default_rng(degree)
    llr = (
        np.rint(3 * rng.normal(np.log(degree) + 1, 1.2, (70, degree))) / 3 * rng.choice([-1, 1], (70, degree))
    )
    if precision != "int8":
        llr += rng.uniform(-0.1, 0.1, llr.shape)
    options = {"precision": precision, "max_iterations": 1, "include": ["messages"], "certify": "none"}
    result = decode(Code.from_matrix([[1] * degree]), llr, **ADJUSTED, **options)
    for frame, replies in zip(llr, result.messages, strict=True):
        for bit, reply in enumerate(replies):
            others = np.delete(frame, bit)
            is_own = degree <= 6 or abs(frame[bit]) == abs(frame).min()
            size = abs(tanh_rule(others if is_own else frame))
            damped = np.sign(others).prod() * (size - 0.18 * max(size - 4 / 3, 0))
            if precision == "float64" or degree <= 6 or abs(frame[bit]) > abs(frame).min() + 0.1:
                assert reply == pytest.approx(damped, abs=tolerance)


def test_its_defaults_are_layered_int8_whatever_the_llrs():
    result = decode("paper-12", np.full(12, 1e300), include=["posterior"], **ADJUSTED)
    assert (result.decoder.schedule, result.decoder.precision) == ("layered", "int8")
    assert result.posterior.max() <= 127 / 2


@pytest.mark.parametrize("precision", ["int8", "int16", "float32"])
def test_known_bits_are_kept_and_passed_on(precision):
    chain = Code.from_checks(5, [[0], [0, 1], [1, 2], [3, 4], []])
    llr = [-3, -2, -9, "-inf", 50]
    result = decode(chain, llr, precision=precision, stop="never", include=["posterior"], **ADJUSTED)
    assert result.posterior.tolist() == [[np.inf] * 3 + [-np.inf] * 2]


def block_errors(name, ebn0_db, frames, **decoder):
    until = {"block_errors": frames, "max_frames": frames}
    channel = {"type": "awgn", "ebn0_db": ebn0_db}
    options = {"schedule": "layered", "max_iterations": 20, "seed": 1, **decoder}
    return simulate(name, channel=channel, until=until, **options)["points"][0]["message_errors"]


@pytest.mark.parametrize(("name", "ebn0_db"), [("nr-bg2-z40", 0.3), ("wifi-648-324", 1.5)])
def test_it_is_within_a_tenth_of_a_db_of_sum_product(name, ebn0_db):
    errors = block_errors(name, ebn0_db, 2048, **ADJUSTED)
    assert 50 < errors < block_errors(name, ebn0_db - 0.1, 2048, algorithm="sum_product")


@pytest.mark.slow
def test_it_has_no_floor_where_sum_product_loses_twice_min_sums_frames():
    decoders = (ADJUSTED, {"precision": "int16"})
    adjusted, min_sum = (block_errors("wimax-576-288", 3.1, 3_000_000, **decoder) for decoder in decoders)
    assert 30 < adjusted < 1.5 * min_sum
