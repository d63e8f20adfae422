import numpy as np
import pytest

from decoder_core import Code, decode, simulate
from decoder_core.base.options import DecoderOptions
from decoder_core.codes.builtin import BUILTIN_NAMES
from decoder_core.decoders.weights import auto_beta, resolved


def block_errors(name, ebn0_db, beta):
    until = {"block_errors": 10**6, "max_frames": 1500}
    report = simulate(name, channel={"type": "awgn", "ebn0_db": ebn0_db}, until=until, seed=1, beta=beta)
    return report["points"][0]["message_errors"]


@pytest.mark.parametrize(
    ("name", "ebn0_db", "rival"),
    [("nr-bg2-z20", 1.2, 0.8), ("nr-220-200", 5.0, 0.7), ("wifi-648-324", 1.8, 0.7)],
)
def test_no_one_weight_suits_every_code_but_auto_does(name, ebn0_db, rival):
    assert block_errors(name, ebn0_db, auto_beta(Code.builtin(name))) < 0.6 * block_errors(
        name, ebn0_db, rival
    )


def test_only_a_standard_name_changes_the_default():
    named, unset = Code.builtin("nr-bg2-z20"), DecoderOptions.model_construct(beta=None)
    equal = Code.from_matrix(named.matrix, punctured=named.punctured)
    assert equal.id == named.id
    assert [resolved(unset, code).beta for code in (equal, Code.builtin("tanner-155"))] == [0.8, 0.8]
    auto = DecoderOptions.model_construct(beta="auto")
    assert resolved(unset, named).beta == resolved(auto, equal).beta < 0.7


def test_any_code_gets_a_weight():
    odd = [
        Code.from_checks(3, []),
        Code.from_matrix([[1, 1]], punctured=[0]),
        Code.from_matrix([[1] * 3] * 99),
    ]
    assert all(0.5 <= auto_beta(code) <= 0.95 for code in (*odd, *map(Code.builtin, BUILTIN_NAMES)))


@pytest.mark.parametrize(("offset", "share"), [(0.25, 0.5), (0.5, 1), (3, 1)])
def test_auto_leaves_to_the_offset_what_that_takes_off(offset, share):
    alone, with_offset = (decode("nr-128-64", np.ones(128), offset=each).decoder.beta for each in (0, offset))
    assert with_offset == pytest.approx(alone + (1 - alone) * share, abs=0.0051)
    assert decode("nr-128-64", np.ones(128), offset=offset, beta=0.7).decoder.beta == 0.7
