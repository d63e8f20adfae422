import numpy as np
import pytest

from decoder_core import Code, decode
from decoder_core.codes.frames import Frames
from decoder_core.witnesses.pseudo_codewords import are_beaten
from tests.support import noisy_frames


@pytest.mark.parametrize(("name", "ebn0_db"), [("nr-100-20", 3.5), ("nr-128-64", 1)])
def test_a_beaten_word_is_one_that_the_lp_has_a_cheaper_point_than(name, ebn0_db):
    code = Code.builtin(name)
    sent, llr = noisy_frames(code, ebn0_db, 40)
    llr = np.rint(4 * llr[:, code.sent_bits])
    beaten, frames = are_beaten(Frames(code, code.receive(llr)), sent), Frames(code, code.receive(llr))
    assert 5 < beaten.sum() < 40
    optima = np.array(decode(code, llr[beaten], algorithm="lp").lp_value)
    assert (optima < frames.cost_of(sent)[beaten] - 1e-6).all()
