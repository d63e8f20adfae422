"""What is sent: punctured, shortened, repeated and reordered bits."""

import copy
import itertools

import numpy as np
import pytest

from decoder_core import Code, InputError
from decoder_core.sparse.edges import graph_of_shifts

HAMMING = Code.builtin("hamming-7")


def like(code, *unsent):
    return Code(code.n, code.row_start, code.edge_bit, *unsent)


@pytest.mark.parametrize("seed", range(30))
def test_a_shortened_code_has_the_codewords_that_are_zero_there(seed):
    random = np.random.default_rng(seed)
    matrix, shortened = random.integers(0, 2, (4, 9)), random.permutation(9)[: seed % 6]
    code = Code.from_matrix(matrix, shortened=shortened)
    words = np.array(list(itertools.product((0, 1), repeat=9)))
    expected = words[~(words @ matrix.T % 2).any(axis=1) & ~words[:, shortened].any(axis=1)]
    messages = np.array(list(itertools.product((0, 1), repeat=code.k)), int)
    encoded = code.encode(messages)
    assert sorted(encoded.tolist()) == expected.tolist()
    assert (encoded[:, code.information_positions] == messages).all()
    assert code.rate == code.k / (9 - len(shortened))


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_receive_adds_each_value_to_its_bit(seed, dtype):
    random = np.random.default_rng(seed)
    n = int(random.integers(6, 200))
    length = 4 * int(random.integers(1, n))
    order = (random.integers(0, n - 3, length), np.arange(length).reshape(4, -1).T.ravel() % (n - 3))[
        seed % 2
    ]
    code = Code(n, [0, 2], [0, 1], (), "last:2", order)
    values = random.normal(size=(3, length)).astype(dtype)
    expected = np.zeros((3, n), dtype)
    for place, bit in enumerate(order):
        expected[:, bit] += values[:, place]
    expected[:, -2:] = np.inf
    assert code.receive(values).dtype == dtype
    assert (code.receive(values) == expected).all()
    assert code.receive(values[1]).tolist() == expected[1].tolist()
    assert code.frame_lengths == (length,)
    assert code.punctured.tolist() == sorted(set(range(n - 2)) - set(order))


def test_a_whole_frame_changes_only_at_shortened_bits():
    code, frame = like(HAMMING, [0], [2]), np.array([1.0, 2, -3, 4, 5, 6, 7])
    assert code.frame_lengths == (5, 7)
    assert code.receive(frame).tolist() == [1, 2, np.inf, 4, 5, 6, 7]
    assert frame[2] == -3
    assert code.receive([1, 2, 3, 4, 5]).tolist() == [0, 1, np.inf, 2, 3, 4, 5]
    assert code.send([1, 1, 0, 0, 1, 0, 1]).tolist() == [1, 0, 1, 0, 1]
    with pytest.raises(InputError, match="known to be 0"):
        code.receive([1, 2, -np.inf, 4, 5, 6, 7])


@pytest.mark.parametrize("values", [[np.inf, -np.inf], np.float32([3e38, 3e38])])
def test_repeats_without_a_sum_are_refused(values):
    with pytest.raises(InputError, match="repeated bit"):
        like(HAMMING, (), (), [3, 3]).receive(values)


@pytest.mark.parametrize(
    ("unsent", "cause"),
    [
        (([1], [1]), "shortened: bit 1 is also punctured"),
        (("0-3", "4-6"), "at least one bit"),
        (((), [7]), "shortened: a bit is a whole number from 0 to 6"),
        (([1], (), [0, 1]), "sent_order: sends bit 1, which is punctured"),
        (((), (), []), "at least one bit"),
        (((), (), [0] * 1025), "sent 1,025 times"),
    ],
)
def test_contradictions_are_refused(unsent, cause):
    with pytest.raises(InputError, match=cause):
        like(HAMMING, *unsent)


def test_the_id_tells_apart_what_is_sent():
    ways = [(), ([1],), ((), [1]), ([1], [2]), ([1, 2],), ((), (), range(7)), ((), (), [0, 2, 1, 3, 4, 5, 6])]
    codes = [like(HAMMING, *unsent) for unsent in ways]
    assert len({code.id for code in codes}) == len(ways)
    assert [copy.deepcopy(code).id for code in codes] == [code.id for code in codes]
    assert codes[1].id == "c62da56e10afb4ffc7e976d6"


@pytest.mark.parametrize("lifting", [2, 7, 12, 64])
def test_the_lifting_is_found_from_h_alone(lifting):
    shifts = np.random.default_rng(lifting).integers(-1, lifting, (4, 8))
    single = Code(*graph_of_shifts(shifts, lifting)).matrix.toarray()
    double = single + Code(*graph_of_shifts(np.where(shifts > 0, 0, -1), lifting)).matrix.toarray()
    assert Code.from_matrix(single).lifting == Code.from_matrix(double).lifting == lifting
    single[-1] = np.roll(single[-1], 1)
    assert Code.from_matrix(single).lifting is None


def test_a_copy_is_the_code_as_it_was_built():
    code, same = Code.from_name("nr-100-40"), Code.from_name("nr-100-40")
    for part in (code.row_start, code.edge_bit, code.punctured, code.shortened, code.sent_order):
        part[:] = 0
    assert copy.copy(code).id == same.id
