import hashlib
import json
import random
from pathlib import Path

import numpy as np
import pytest

from decoder_core import Code, InputError
from decoder_core.base.errors import LimitError
from decoder_core.base.limits import SizeLimits
from decoder_core.codes.girth import shortest_cycle
from decoder_core.codes.standards.dvbs2 import nominal_rate
from decoder_core.codes.standards.families import FAMILIES, MEMBERS
from decoder_core.sparse.puncturing import punctured_bits
from tests.decoder_core.codes.standards import plain_nr
from tests.support import shared_code

FINGERPRINTS = json.loads(Path(__file__).with_name("fingerprints.json").read_text())
"""The hash is of the lines "row,column" of H, sorted. Two or more public sources gave each matrix."""


@pytest.mark.parametrize("name", FINGERPRINTS)
def test_the_matrix_is_the_published_one(name):
    code, known = Code.builtin(name), FINGERPRINTS[name]
    lines = "".join(f"{row},{bit}\n" for row, check in enumerate(code.checks) for bit in check)
    assert hashlib.sha256(lines.encode()).hexdigest() == known["sha256"]
    assert (code.n, code.m, code.k) == (known["n"], known["m"], known["k"])
    assert code.punctured.tolist() == punctured_bits(known["punctured"] or (), code.n).tolist()


@pytest.mark.parametrize(
    ("family", "count", "block_columns"),
    [("wifi", 12, 24), ("wimax", 19 * 7, 24), ("ccsds", 5, 8), ("ar4ja", 9, None), ("nr-bg", 102, None)],
)
def test_every_name_is_true(family, count, block_columns):
    members = next(each.members for each in FAMILIES if each.name == family)
    assert len(members) == count
    for name, member in members.items():
        code, (_, first, second, *_) = Code.builtin(name), name.split("-")
        assert (code.n, code.m) == (member.n, member.m)
        if family == "nr-bg":
            z = int(second[1:])
            assert (code.sent_length, code.k) == ((66 * z, 22 * z) if first == "bg1" else (50 * z, 10 * z))
            assert code.lifting == z
            k = code.k
        elif name == "ccsds-8176-7154":
            assert (code.k, code.lifting) == (7156, 511)
            k = 7154
        elif name == "ccsds-8160-7136":
            assert (code.sent_length, code.k, code.rank) == (8160, 7136, 1020)
            continue
        else:
            k = int(second.rstrip("ab"))
            assert (code.sent_length, code.k) == (int(first), k)
            assert code.lifting == (code.n // block_columns if block_columns else code.m // 12)
        assert code.information_positions[:k].tolist() == list(range(k))


@pytest.mark.parametrize(
    ("name", "rate", "first_symbols"),
    [
        ("dvbs2-16200-7200", "1/2", [0, 1, 2, 3]),
        ("dvbs2-16200-10800-q3", "2/3", [0, 5400, 10800, 1, 5401, 10801]),
        ("dvbs2-16200-9720-q3", "3/5", [10800, 5400, 0, 10801, 5401, 1]),
        ("dvbs2-64800-38880-q3", "3/5", [43200, 21600, 0, 43201, 21601, 1]),
        ("dvbs2-16200-11880-q4", "3/4", [0, 4050, 8100, 12150, 1]),
        ("dvbs2-64800-58320-q5", "9/10", [0, 12960, 25920, 38880, 51840, 1]),
    ],
)
def test_dvbs2_puts_the_message_first_and_interleaves(name, rate, first_symbols):
    code = Code.builtin(name)
    assert (code.standard, nominal_rate(name)) == (name, rate)
    assert code.sent_bits[: len(first_symbols)].tolist() == first_symbols
    assert (np.sort(code.sent_bits) == np.arange(code.n)).all()
    messages = np.random.default_rng(1).integers(0, 2, (3, code.k))
    words = code.encode(messages)
    assert (words[:, : code.k] == messages).all()
    assert not code.syndrome(words).any()


def test_both_tables_of_wimax_at_rate_5_6():
    assert Code.builtin("wimax-576-480-alt").id == shared_code("WIMAX_480_576.alist").id
    assert (Code.builtin("wimax-576-480").girth, Code.builtin("wimax-576-480-alt").girth) == (6, 4)


@pytest.mark.parametrize("name", ["wimax-576-288", "wifi-648-432", "ccsds-128-64", "ar4ja-2048-1024"])
def test_one_check_of_each_block_row_gives_the_girth(name):
    code = Code.builtin(name)
    assert code.girth == shortest_cycle(code.n, code.row_start, code.edge_bit)


@pytest.mark.parametrize("name", ["wifi-648-540", "wimax-672-448b", "ar4ja-1280-1024", "nr-bg2-z52"])
def test_an_equal_matrix_is_recognised(name):
    matrix = Code.builtin(name).matrix
    assert Code.from_matrix(matrix).summary()["standard"] == name
    assert Code.from_matrix(matrix[:, ::-1]).summary()["standard"] is None


@pytest.mark.parametrize("vector", plain_nr.VECTORS["code_blocks"], ids=lambda vector: vector["name"])
def test_a_code_block_sends_the_published_bits(vector):
    code = Code.builtin(vector["name"])
    sent = code.send(code.encode(plain_nr.bits_of(vector["message"], code.k)))
    assert np.packbits(sent).tobytes().hex() == vector["sent"]
    assert (code.lifting, len(code.shortened)) == (vector["z"], vector["fillers"])


@pytest.mark.parametrize("seed", range(80))
def test_any_size_follows_the_standard_bit_by_bit(seed):
    draw = random.Random(seed)
    edges = (1, 3, 192, 193, 292, 293, 560, 561, 640, 641, 3824, 3825, 3840)
    k = edges[seed] if seed < len(edges) else round(2 ** draw.uniform(2, 11))
    graph, rv, q = draw.choice([None, None, 1, 2]), draw.randrange(4), draw.choice([1, 2, 4, 6, 8])
    sent = q * int(k * 2 ** draw.uniform(0, 3.5) / q + 1)
    code = Code.builtin(f"nr-{sent}-{k}{f'-bg{graph}' if graph else ''}-rv{rv}-q{q}")
    message = [draw.getrandbits(1) for _ in range(k)]
    word = code.encode(message)[0]
    assert code.send(word).tolist() == plain_nr.code_block(message, sent, graph, rv, q)
    assert word[code.information_positions].tolist() == message
    values = 1.0 - 2 * code.send(word)
    llr = code.receive(values)
    assert np.abs(llr[np.isfinite(llr)]).sum() == sent
    assert (llr * (1.0 - 2 * word) >= 0).all()
    assert (code.receive(code.as_received(llr[None])) == llr).all()


def test_checks_on_unsent_parity_are_left_out():
    assert Code.builtin("nr-9128-8448").m == 4 * 384
    assert Code.builtin("nr-1000-500").m == 10 * 64  # 372 message bits, then 628 of parity
    assert Code.builtin("nr-25344-8448").checks == Code.builtin("nr-bg1-z384").checks


@pytest.mark.parametrize(
    ("name", "advice"),
    [
        ("wifi-648-325", "nearest: wifi-648-324"),
        ("WiFi-972-1944", "nearest: wifi-1944-972"),
        ("wimax-576-384", "nearest: wimax-576-384a, wimax-576-384b"),
        ("ccsds-8176-7156", "nearest: ccsds-8176-7154"),
        ("nr-bg1-z17", "up to 384.*nr-bg1-z18, nr-bg1-z16"),
        ("5g-1000-500-16qam", "nearest: nr-1000-500-q4$"),
        ("nr-1000-500-q4-rv2", "nearest: nr-1000-500-rv2-q4$"),
        ("nr-" + "9" * 5000 + "-1", "nearest: nr-1000-500$"),
        ("dvbs2-16200-8100", "nearest: dvbs2-16200-7200"),
        ("DVB-S2-64800-32400", "nearest: dvbs2-64800-32400"),
        ("dvbs2-64800-32400-q2", "Q 3, 4 or 5.*nearest: dvbs2-64800-32400"),
        ("gallager", "not a code's name; `ldpc-witness codes` and GET /codes list them$"),
        ("golay-25", "nearest: golay-24"),
        ("nr-500-1000", "at least K"),
        ("nr-100-0", "at least 1"),
        ("nr-100-50-bg3", "1 or 2"),
        ("nr-100-50-bg0", "1 or 2"),
        ("nr-100-50-rv4", "0, 1, 2 or 3"),
        ("nr-99-50-q3", "1, 2, 4, 6, 8"),
        ("nr-1001-500-q4", "multiple of Q = 4, such as 1004"),
        ("nr-20000-4000", "graph 2.*at most K = 3840.*-bg1"),
        ("nr-20000-8449", "at most K = 8448.*transport block"),
        ("nr-99999999999-50", "max_bits"),
    ],
    ids=lambda text: text[:24],
)
def test_a_wrong_name_gets_the_nearest_or_the_rule(name, advice):
    with pytest.raises(InputError, match=advice):
        Code.builtin(name)


def test_a_name_obeys_the_callers_limits():
    for name in ("nr-2000-100", "wifi-1944-972", "regular-1008"):
        with pytest.raises(LimitError, match="max_bits = 1,000"):
            Code.from_name(name, limits=SizeLimits(max_bits=1000))
    assert Code.from_name("nr-2000002-8448-bg1", limits=SizeLimits(max_bits=3_000_000)).sent_length == 2000002
    assert Code.from_name("golay-24") is not Code.builtin("golay-24")


def test_each_example_is_of_its_family():
    assert [family.example in MEMBERS for family in FAMILIES] == [bool(family.members) for family in FAMILIES]
    assert all(Code.builtin(family.example).standard == family.example for family in FAMILIES)
