"""`precision="fixed"` against its plain definition."""

import numpy as np
import pytest

from decoder_core import Code, InputError, decode
from decoder_core.kernels.schedules import update_checks
from tests.decoder_core import fixed_point
from tests.support import noisy_frames

IRREGULAR = Code.from_checks(
    30, [[0], [0, 1, 2], [], list(range(1, 29)), [2, 3], *([3, 4, j] for j in range(5, 12))]
)


def assert_exact(code, llr, iterations=4, **options):
    posterior, messages = fixed_point.decode(code.checks, code.receive(llr), iterations=iterations, **options)
    ours = {"precision": "fixed", "stop": "never", "max_iterations": iterations, "certify": "none", **options}
    for rows in (slice(None), slice(1)):
        for include in (["posterior"], ["posterior", "messages"]):
            result = decode(code, llr[rows], include=include, **ours)
            np.testing.assert_array_equal(result.posterior, posterior[rows])
        np.testing.assert_array_equal(result.messages, messages[rows])
        np.testing.assert_array_equal(result.word, posterior[rows] < 0)
        assert result.posterior.dtype.kind == result.messages.dtype.kind == "i"


@pytest.mark.parametrize("schedule", ["flooding", "layered"])
@pytest.mark.parametrize("code", [IRREGULAR, "array-289"], ids=["irregular", "quasi-cyclic"])
def test_any_widths_give_the_definitions_integers_and_compile_nothing_new(code, schedule):
    rng, code = np.random.default_rng(0), Code.builtin(code) if isinstance(code, str) else code
    compiled = set()
    for posterior_bits in (2, 5, 8, 11, 15, 15):
        llr_bits, message_bits = np.maximum(posterior_bits - rng.integers(0, 3, 2), 2).tolist()
        step = float(rng.choice([1, 0.25, 0.1, 3]))
        # Halves of a step, where the rounding shows.
        llr = rng.normal(0.7, 1, (20, code.n)) * 2 ** (llr_bits - 1) // 1 * step / 2
        llr[1, :3] = np.inf, -np.inf, 0
        widths = {"llr_bits": llr_bits, "message_bits": message_bits, "posterior_bits": posterior_bits}
        weights = {"beta": int(rng.integers(40, 65)) / 64, "offset": int(rng.integers(1, 3)) * step}
        assert_exact(code, llr, llr_step=step, schedule=schedule, **widths, **weights)
        compiled.add(len(update_checks._addresses))
    assert len(compiled) == 1


def test_punctured_bits_start_at_zero_and_shortened_ones_at_the_largest_llr():
    code = Code.builtin("nr-100-30")
    llr = code.send(np.zeros((20, code.n), int)) + np.random.default_rng(0).normal(2, 2, (20, 100))
    widths = {"llr_bits": 5, "message_bits": 4, "posterior_bits": 7}
    assert_exact(
        code, llr.astype(np.float32), llr_step=0.5, beta=0.75, offset=0, schedule="layered", **widths
    )


def test_a_word_that_overrules_a_known_bit_is_no_codeword():
    result = decode(Code.from_checks(3, [[0, 1], [0, 2]]), [np.inf, -31, -31], precision="fixed", beta=1)
    assert result.word.tolist() == [[1, 1, 1]]
    assert (result.is_codeword[0], result.ml_certified[0]) == (False, False)


def test_the_result_says_what_ran_and_its_words_are_proven_on_the_llrs_as_given():
    code = Code.builtin("tanner-155")
    sent, llr = noisy_frames(code, 4.0, 20)
    result = decode(code, llr, precision="fixed", llr_step=0.5, message_bits=5)
    assert (result.decoder.beta, result.decoder.llr_bits, result.decoder.posterior_bits) == (51 / 64, 6, 8)
    assert result.ml_certified.all()
    np.testing.assert_allclose(result.cost, (llr * sent).sum(axis=1))


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"llr_bits": 9, "posterior_bits": 8}, "llr_bits: is 9, wider than posterior_bits"),
        ({"message_bits": 9, "posterior_bits": 8}, "message_bits: is 9, wider than posterior_bits"),
        ({"llr_bits": 1}, "greater than or equal to 2"),
        ({"posterior_bits": 16}, "less than or equal to 15"),
        ({"beta": 0.8}, "multiple of 1/64, such as 0.796875 or 0.8125"),
        ({"offset": 0.3, "llr_step": 0.25}, "multiple of llr_step = 0.25, such as 0.25 or 0.5"),
        ({"precision": "int8", "llr_bits": 6}, 'until you pass precision="fixed"'),
        ({"algorithm": "adjusted_min_sum"}, "applies to wms"),
    ],
)
def test_options_that_make_no_sense_are_refused_with_the_reason(options, reason):
    with pytest.raises(InputError, match=reason):
        decode("paper-12", np.ones(12), **{"precision": "fixed"} | options)
