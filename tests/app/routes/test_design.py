import pytest

from decoder_core.base.budget import Budget
from decoder_core.design.options import DistanceOptions
from ldpc_witness import Client, Code, Distance, lift, minimum_distance, thresholds
from tests.service import refusal
from worker.job import Materials
from worker.kinds.distances import Distance as DistanceKind
from worker.kinds.distances import new_distance

AR4JA = {"protograph": [[0, 0, 1, 0, 2], [1, 1, 0, 1, 3], [1, 2, 0, 2, 1]], "punctured": [4]}


def test_a_lifted_code_is_stored_and_has_its_protographs_threshold(server):
    stored = server.post("/codes", AR4JA | {"n": 640, "seed": 5}, 201)
    assert stored["id"] == lift(n=640, seed=5, **AR4JA).id
    path = server.submit("thresholds", {"code": stored["id"], "channel": "awgn"})
    assert server.finished(path)["best"] == pytest.approx(thresholds(ensemble=AR4JA, channel="awgn")["best"])
    assert "Weight" not in server.http.get(f"{path}/plot.svg").text
    assert "gap_db" in server.http.get(f"{path}/results.csv").text


def test_a_client_gets_the_local_results(server):
    with Client(server.url) as client:
        remote = client.minimum_distance("bch-31-16", seed=1)
        assert client.thresholds(code="nr-bg2-z8", channel="bec") == thresholds(
            code="nr-bg2-z8", channel="bec"
        )
    assert isinstance(remote, Distance)
    assert (
        repr(remote) == repr(minimum_distance("bch-31-16")) == "Distance(at_most=7, at_least=7, proven=True)"
    )


@pytest.mark.parametrize(
    ("path", "body", "field"),
    [
        ("/codes", AR4JA | {"n": 2561}, "n"),
        ("/thresholds", {"code": "regular-1008", "channel": "awgn"}, "code"),
        ("/thresholds", {"channel": "awgn"}, "ensemble"),
        ("/distances", {"code": "dvbs2-64800-32400"}, "code"),
        ("/distances", {"code": "golay-23", "max_seconds": 1e12}, "max_seconds"),
    ],
)
def test_refusals_come_at_once(server, path, body, field):
    answer = server.http.post(path, json=body)
    assert answer.status_code in (413, 422)
    assert refusal(answer, answer.status_code)["loc"] == ["body", field]


def test_every_worker_gets_a_piece_until_the_time_is_given_out():
    code = Code.builtin("tanner-155")
    job = new_distance(code, DistanceOptions(max_seconds=1))
    kind, materials, rounds = DistanceKind(job), Materials(lambda: code, bytes), []
    while kind.progress < 1:
        pieces = [piece for _ in range(8) if (piece := kind.claim(1.2))]
        rounds.append(len(pieces))
        for piece in pieces:
            kind.record(piece, kind.run(piece, materials, Budget()))
    assert rounds[0] == 8
    assert 1 <= kind.report({})["compute_seconds"] < 2
    assert kind.report({})["at_most"] == 20
