import json
import time
from itertools import product

import numpy as np
import pytest

from decoder_core import Code, InputError, LimitError
from decoder_core.base.budget import Budget
from decoder_core.design import distance_pieces
from decoder_core.design.distance import DistanceSearch, minimum_distance, new_state
from decoder_core.sparse.edges import graph_of_circulants


def enumerated(code):
    messages = np.array(list(product((0, 1), repeat=code.k))[1:])
    return int(code.send(code.encode(messages)).sum(axis=1).min())


def small_code(seed):
    """Dense, sparse or quasi-cyclic; sent whole, or with bits punctured, shortened or repeated."""
    rng = np.random.default_rng(seed)
    while True:
        if seed % 3 == 0:
            graph = graph_of_circulants(*np.nonzero(rng.random((3, 4, 7)) < 0.2), 7, (3, 4))
        else:
            plain = Code.from_matrix(rng.random((rng.integers(10, 22), 26)) < (0.2, 0.5)[seed % 2])
            graph = plain.n, plain.row_start, plain.edge_bit
        bits = rng.permutation(graph[0])
        unsent = [
            {},
            {"punctured": bits[:3]},
            {"shortened": bits[:3]},
            {"sent_order": np.resize(bits, 40)},
            {},
        ]
        if 0 < (code := Code(*graph, **unsent[seed % 5])).k <= 13:
            return code


def assert_proves_its_upper_bound(code, found):
    assert found.word.any()
    assert not code.syndrome(found.word).any()
    assert not found.word[code.shortened].any()
    assert code.send(found.word).sum() == found.at_most


@pytest.mark.parametrize("seed", range(30))
def test_small_codes_agree_with_enumeration(seed):
    code = small_code(seed)
    found = minimum_distance(code, seed=seed, threads=1 + seed % 2)
    assert (found.at_least, found.at_most, found.proven) == (enumerated(code), enumerated(code), True)
    assert_proves_its_upper_bound(code, found)


@pytest.mark.parametrize(("method", "steps"), [("information_sets", 400), ("clusters", 4000)])
def test_each_proof_finds_the_lightest_word_by_itself(method, steps, monkeypatch):
    """With no random search to help, cut into tiny pieces that come back in any order."""
    monkeypatch.setattr(distance_pieces, "STEPS_BETWEEN_LOOKS", steps)
    monkeypatch.setattr(distance_pieces, "_random_sets", lambda *_: iter(()))
    rng = np.random.default_rng(0)
    for code in map(small_code, range(45)):
        state, distance, out = new_state(code), enumerated(code), []
        if method not in state["proofs"]:
            continue
        state["proofs"] = {method: state["proofs"][method]}
        while not DistanceSearch(0, state).is_proven:
            search = DistanceSearch(0, state)
            out += [search.claim(0) for _ in range(3 - len(out))]
            piece = out.pop(rng.integers(3))
            search.record(piece, distance_pieces.run_piece(code, piece, Budget()))
            assert search.at_least <= distance
            state = json.loads(json.dumps(state))
        assert state["weight"] == distance


@pytest.mark.parametrize(
    ("name", "distance"), [("golay-23", 7), ("golay-24", 8), ("bch-63-45", 7), ("array-49", 6)]
)
def test_known_distances_are_proven(name, distance):
    found = minimum_distance(name, threads=1)
    assert (found.at_least, found.at_most, found.proven) == (distance, distance, True)


@pytest.mark.parametrize(
    ("name", "distance"), [("tanner-155", 20), ("ccsds-128-64", 14), ("wimax-576-288", 13)]
)
def test_published_distances_are_found(name, distance):
    shares = []
    found = minimum_distance(name, max_seconds=0.5, seed=1, threads=1, progress=shares.append)
    assert 4 <= found.at_least <= found.at_most == distance
    assert_proves_its_upper_bound(Code.builtin(name), found)
    assert shares == sorted(shares)
    assert shares[0] < shares[-1] == 1


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "distance"), [("ccsds-128-64", 14), ("wimax-576-288", 13), ("bch-63-36", 11)]
)
def test_longer_proofs(name, distance):
    assert minimum_distance(name, max_seconds=300).at_least == distance


def test_a_word_hidden_in_punctured_bits_has_no_weight():
    code = Code.from_matrix([[1, 1, 1, 0], [0, 0, 1, 1]], punctured=[0, 1])
    found = minimum_distance(code)
    assert (found.word.tolist(), found.at_most, found.proven) == ([1, 1, 0, 0], 0, True)


def test_the_word_is_one_that_the_standard_sends():
    code = Code.builtin("ccsds-8160-7136")
    word = minimum_distance(code, max_seconds=0.01, threads=1).word
    assert (code.encode(word[code.information_positions])[0] == word).all()


def test_there_is_a_word_however_short_the_time():
    minimum_distance("regular-1008", max_seconds=1e-6, threads=1)
    began = time.process_time()
    found = minimum_distance("regular-1008", max_seconds=1e-6, threads=1)
    assert time.process_time() - began < 1
    assert_proves_its_upper_bound(Code.builtin("regular-1008"), found)
    assert (found.at_least, found.proven) == (1, False)


def test_refusals():
    with pytest.raises(LimitError, match="code: is too large"):
        minimum_distance("dvbs2-64800-32400")
    with pytest.raises(InputError, match="no codeword but zero"):
        minimum_distance(Code.from_matrix(np.eye(3)))
    with pytest.raises(InputError, match="max_seconds"):
        minimum_distance("golay-23", max_seconds=0)
