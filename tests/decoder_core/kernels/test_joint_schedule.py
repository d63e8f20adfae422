"""DVB-S2 and C2 update a whole block row from the same posteriors."""

import numpy as np
import pytest

from decoder_core import Code, decode
from tests.support import noisy_frames

DVB, C2 = "dvbs2-16200-10800", "ccsds-8160-7136"


def plain_joint(code, llr, layers, beta, iterations, schedule):
    """Min-sum in float64. `layers` lists the rows of H that are updated together."""
    posterior, to_bit = llr.copy(), np.zeros(code.edges)
    for _ in range(iterations):
        for rows in layers if schedule == "layered" else [np.arange(code.m)]:
            before = posterior.copy()
            for degree in np.unique(code.check_degrees[rows]):
                edges = code.row_start[rows[code.check_degrees[rows] == degree], None] + np.arange(degree)
                incoming = before[code.edge_bit[edges]] - to_bit[edges]
                least = np.sort(abs(incoming), axis=1)
                sizes = np.where(abs(incoming) == least[:, :1], least[:, 1:2], least[:, :1])
                replies = beta * sizes * np.sign(incoming) * np.sign(incoming).prod(axis=1, keepdims=True)
                np.add.at(posterior, code.edge_bit[edges], replies - to_bit[edges])
                to_bit[edges] = replies
    return posterior, to_bit


@pytest.mark.parametrize(
    ("name", "schedule"),
    [(DVB, "layered"), (DVB, "flooding"), ("dvbs2-16200-14400", "layered"), (C2, "layered")],
)
def test_it_follows_its_definition(name, schedule):
    code = Code.builtin(name)
    llr = noisy_frames(code, 2.0, 1)[1][0, code.sent_bits]
    rows = np.arange(code.m)
    layers = rows.reshape(2, -1) if name == C2 else rows.reshape(360, -1).T
    options = {"beta": 0.75, "schedule": schedule, "stop": "never", "max_iterations": 3, "certify": "none"}
    result = decode(code, llr, precision="float64", include=["posterior", "messages"], **options)
    posterior, to_bit = plain_joint(code, code.receive(llr), layers, 0.75, 3, schedule)
    np.testing.assert_allclose(result.posterior[0], posterior, atol=1e-9)
    np.testing.assert_allclose(result.messages[0], to_bit, atol=1e-9)


@pytest.mark.parametrize(("name", "ebn0_db"), [(DVB, 2.9), (C2, 4.0)])
@pytest.mark.parametrize("options", [{"precision": "int8"}, {"algorithm": "adjusted_min_sum"}], ids=str)
def test_a_frame_gives_the_same_bits_alone_and_in_a_batch(name, ebn0_db, options):
    code = Code.builtin(name)
    sent, llr = noisy_frames(code, ebn0_db, 70)
    options = {
        "schedule": "layered",
        "stop": "codeword",
        "certify": "none",
        "include": ["posterior"],
        **options,
    }
    batch, alone = (decode(code, llr[rows][..., code.sent_bits], **options) for rows in (slice(None), 69))
    np.testing.assert_array_equal(batch.word, sent)
    assert batch.is_codeword.all()
    np.testing.assert_array_equal(batch.posterior[69], alone.posterior[0])


def test_syndromes_consistency_and_traces_mind_the_missing_edge():
    code = Code.builtin(DVB)
    sent = np.random.default_rng(0).integers(0, 2, (2, code.n), np.uint8)
    sent[:, -1] = 0, 1
    llr = (1 - 2.0 * sent) * np.random.default_rng(1).normal(12, 4, sent.shape)
    result = decode(code, llr, code.syndrome(sent), schedule="layered", include=["trace"])
    np.testing.assert_array_equal(result.word, sent)
    assert result.consistent.all()
    assert result.ml_certified.all()
    assert [trace[-1]["unsatisfied_checks"] for trace in result.trace] == [0, 0]


def test_the_same_matrix_without_its_name_keeps_the_schedule_of_single_rows():
    named = Code.builtin("ccsds-8176-7154")
    llr = noisy_frames(named, 3.0, 1)[1][0]
    options = {
        "beta": 0.75,
        "schedule": "layered",
        "stop": "never",
        "max_iterations": 1,
        "precision": "float64",
    }
    posterior, _ = plain_joint(named, llr, np.arange(named.m)[:, None], 0.75, 1, "layered")
    for code in (named, Code(named.n, named.row_start, named.edge_bit)):
        np.testing.assert_allclose(
            decode(code, llr, include=["posterior"], **options).posterior[0], posterior
        )
