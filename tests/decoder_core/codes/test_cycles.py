from collections import Counter

import numpy as np
import pytest

from decoder_core import Code, InputError, LimitError
from decoder_core.codes.cycles import count_cycles
from decoder_core.sparse.edges import graph_of_circulants


def enumerated(code, longest):
    """Every cycle, as its set of edges."""
    matrix, found = code.matrix.toarray(), set()

    def extend(checks, bits):
        for bit in set(np.flatnonzero(matrix[checks[-1]])) - set(bits):
            if bits and matrix[checks[0], bit]:
                ends = [*checks, *checks[1:], checks[0]]
                found.add(frozenset(zip(ends, [*bits, bit] * 2, strict=True)))
            for check in set(np.flatnonzero(matrix[:, bit])) - set(checks):
                if check > checks[0] and 2 * len(checks) < longest:
                    extend([*checks, check], [*bits, bit])

    for first in range(code.m):
        extend([first], [])
    counts = Counter(map(len, found))
    return {length: counts[length] for length in range(4, longest + 1, 2)}


@pytest.mark.parametrize("seed", range(8))
def test_random_graphs_agree_with_enumeration(seed):
    rng = np.random.default_rng(seed)
    code = Code.from_matrix(rng.random((rng.integers(1, 7), 9)) < 0.45)
    assert count_cycles(code, 12) == enumerated(code, 12)


@pytest.mark.parametrize("lifting", [2, 3, 4, 6])
def test_circulants_of_any_weight_agree_with_enumeration(lifting):
    is_set = np.random.default_rng(lifting).random((2, 3, lifting)) < 1.6 / lifting
    code = Code(*graph_of_circulants(*np.nonzero(is_set), lifting, (2, 3)))
    expected = enumerated(code, 10)
    assert sum(expected.values()) > 0
    assert count_cycles(code, 10, lifting) == count_cycles(code, 11) == expected


def test_the_published_counts_of_tanners_code():
    code = Code.builtin("tanner-155")
    assert count_cycles(code, 12, 31) == {4: 0, 6: 0, 8: 465, 10: 3720, 12: 22630}


def test_refusals():
    code = Code.builtin("nr-bg1-z384")
    with pytest.raises(LimitError, match=r"it allows a length of \d+"):
        count_cycles(code, 20, 384)
    for longest in (2, 41, 8.0, "8", True):
        with pytest.raises(InputError, match="longest: must be a whole number from 4 to 40"):
            count_cycles(code, longest)
