import io
import json
import random
import re
from functools import partial
from pathlib import Path

import numpy as np
import pytest

from decoder_core import InputError
from decoder_core.base.effort import local_effort
from decoder_core.base.options import DecodeOptions
from decoder_core.decoding.transport_block import TransportBlock
from tests.decoder_core.codes.standards import plain_nr

FIELDS = ("size", "bits", "rate", "bits_per_symbol", "layers")
ONE = {"size": 1032, "bits": 2400, "rate": 0.44, "bits_per_symbol": 2}
THREE = {"size": 8064, "bits": 12004, "rate": 0.24, "bits_per_symbol": 4}
MCS = {"mcs": 16, "prbs": 5, "symbols_per_prb": 126}
LIMITED = json.loads(Path(__file__).with_name("limited_buffer.json").read_text())
each_block = pytest.mark.parametrize("sizes", [ONE, THREE], ids=["one", "three"])


def message_for(sizes):
    return np.random.default_rng(1).integers(0, 2, sizes["size"])


def noisy(sent, sigma, seed=0):
    return 2 * (1 - 2.0 * sent + sigma * np.random.default_rng(seed).normal(size=len(sent))) / sigma**2


@pytest.mark.parametrize("vector", plain_nr.VECTORS["transport_blocks"], ids=lambda vector: vector["size"])
def test_a_block_sends_the_published_bits(vector):
    block = TransportBlock(*(vector[name] for name in FIELDS))
    message = plain_nr.bits_of(vector["message"], vector["size"])
    sent = block.encode(message, vector["rv"])
    assert np.packbits(sent).tobytes().hex() == vector["sent"]
    assert block.segmentation.block_bits == vector["block_bits"]
    result = block.decode([1.0 - 2 * block.encode(message), 1.0 - 2 * sent], [0, vector["rv"]])
    assert (result.crc_ok, result.message.tolist()) == (True, message)


@pytest.mark.parametrize("seed", range(24))
def test_any_block_follows_the_standard_bit_by_bit(seed):
    draw = random.Random(seed)
    edges = (1, 176, 177, 292, 293, 3824, 3825, 3826, 8424, 8425, 8426)
    size = edges[seed] if seed < len(edges) else round(2 ** draw.uniform(5, 13.6))
    rate, rv = draw.choice([0.2, 0.25, 0.67, 0.9]), draw.randrange(4)
    q, layers = draw.choice([1, 2, 4, 6, 8]), draw.randint(1, 4)
    bits = q * layers * int(size / rate / q / layers + 1)
    message = [draw.getrandbits(1) for _ in range(size)]
    if expected := plain_nr.transport_block(message, bits, rate, q, layers, rv):
        assert TransportBlock(size, bits, rate, q, layers).encode(message, rv).tolist() == expected
    else:
        with pytest.raises(InputError, match="do not split evenly"):
            TransportBlock(size, bits, rate, q, layers)


@pytest.mark.parametrize("vector", LIMITED, ids=lambda vector: f"{vector['size']}-rv{vector['rv']}")
def test_a_limited_buffer_sends_the_published_bits(vector):
    block = TransportBlock(*(vector[name] for name in FIELDS), tbs_lbrm=vector["tbs_lbrm"])
    message = plain_nr.bits_of(vector["message"], vector["size"])
    sent = block.encode(message, vector["rv"])
    assert np.packbits(sent).tobytes().hex() == vector["sent"]
    result = block.decode([1.0 - 2 * block.encode(message), 9.0 - 18 * sent], [0, vector["rv"]])
    assert (result.crc_ok, result.message.tolist()) == (True, message)


@pytest.mark.parametrize(("bits", "q", "layers"), [(7922, 2, 1), (9000, 10, 2), (12004, 1, 1), (24, 8, 1)])
def test_a_retransmission_may_have_other_sizes(bits, q, layers):
    block, message = TransportBlock(**THREE), message_for(THREE)
    again = block.encode(message, 2, bits=bits, bits_per_symbol=q, layers=layers)
    assert again.tolist() == plain_nr.transport_block(message.tolist(), bits, 0.24, q, layers, 2)
    llr = [
        noisy(block.encode(message), 0.5).astype(np.float32),
        (99 - 198 * again.astype(int)).astype(np.int8),
    ]
    result = block.decode(llr, [0, 2], bits_per_symbol=[4, q], layers=[1, layers])
    assert result.crc_ok
    assert (result.message == message).all()


def test_a_proof_is_about_each_transmission_as_given():
    block, message = TransportBlock(8, 96, 0.2, 2), [1, 0] * 4
    llr = [noisy(block.encode(message, bits=bits), 0.4, bits).astype(np.float32) for bits in (96, 40)]
    result = block.decode(llr, [0, 0], include=["certificate"]).code_blocks
    assert result.ml_certified[0]
    claim = json.dumps(result.claim())
    assert all(repr(value) in claim for value in np.concatenate(llr).tolist())


@pytest.mark.parametrize(
    ("mcs", "table", "prbs", "symbols", "layers", "size", "q", "rate"),
    [
        (16, 1, 52, 132, 1, 17424, 4, 658),
        (0, 1, 1, 12, 1, 24, 2, 120),
        (27, 2, 273, 156, 4, 1277992, 8, 948),  # the largest block of a 100 MHz carrier
        (27, 2, 273, 168, 4, 1277992, 8, 948),
        (20, 2, 1, 132, 1, 704, 8, 682.5),  # N_info 703.8, rounded down to 696
        (0, 3, 275, 156, 2, 5000, 2, 30),  # N_info 5027.3 gives 4992, padded for two code blocks
    ],
)
def test_an_mcs_gives_the_standards_size(mcs, table, prbs, symbols, layers, size, q, rate):
    block = TransportBlock.from_mcs(mcs, table, prbs=prbs, symbols_per_prb=symbols, layers=layers)
    assert (block.size, block.bits_per_symbol, block.rate * 1024) == (size, q, rate)
    assert block.bits == prbs * symbols * q * layers


@each_block
def test_many_blocks_at_once_are_as_each_alone(sizes):
    block, messages = TransportBlock(**sizes), np.random.default_rng(1).integers(0, 2, (3, sizes["size"]))
    messages[1] = 0
    llr = [np.array([*map(noisy, block.encode_many(messages, rv), (0.7, 0.7, 3))]) for rv in (0, 3)]
    many = block.decode_many(llr, [0, 3], DecodeOptions(certify="none"), local_effort(None, 1))
    assert many.crc_ok.tolist() == [True, True, False]
    assert (many.message[:2] == messages[:2]).all()
    assert (many.message[2] == block.decode([llr[0][2], llr[1][2]], [0, 3]).message).all()


@each_block
def test_a_retransmission_rescues_a_block(sizes):
    block, message = TransportBlock(**sizes), message_for(sizes)
    sigma = 1.15 if sizes is ONE else 0.9
    first, second = (noisy(block.encode(message, rv), sigma, rv) for rv in (0, 2))
    alone, both = block.decode(first), block.decode([first, second], rv=[0, 2])
    assert not alone.crc_ok
    assert not alone.block_crc_ok.any()
    assert both.crc_ok
    assert (both.message == message).all()


@each_block
@pytest.mark.parametrize("stop", ["consistent", "codeword"])
def test_zeros_pass_only_if_they_were_received(sizes, stop):
    block = TransportBlock(**sizes)
    erased = block.decode(np.zeros(sizes["bits"]), stop=stop)
    assert not erased.crc_ok
    assert not erased.block_crc_ok.any()
    llr = noisy(np.zeros(sizes["bits"]), 0.6)
    assert block.decode(llr, stop=stop).crc_ok
    llr[-sizes["bits"] * 2 // 3 :] = 0
    partly = block.decode(llr, stop=stop)
    assert not partly.crc_ok
    assert partly.block_crc_ok.tolist() == ([False] if sizes is ONE else [True, False, False])


def test_parity_alone_does_not_pass_for_zeros():
    block = TransportBlock(size=4992, bits=5600, rate=0.9, bits_per_symbol=2)
    assert not block.decode(1.0 - 2 * block.encode(np.ones(4992), rv=2), rv=2).crc_ok


def test_swapped_code_blocks_fail_the_whole_crc():
    block = TransportBlock(**THREE | {"bits": 12000})
    llr = (1.0 - 2 * block.encode(message_for(THREE))).reshape(3, -1)[[1, 0, 2]]
    result = block.decode(llr.ravel())
    assert (result.crc_ok, result.block_crc_ok.tolist()) == (False, [True] * 3)


@pytest.mark.parametrize(
    ("path", "fields", "loc", "cause"),
    [
        ("encode", {"block": ONE | {"bits": 2401}}, ["block", "bits"], "multiple"),
        ("encode", {"block": THREE | {"size": 8065}}, ["block", "size"], "8064 would"),
        ("encode", {"block": ONE | {"bits_per_symbol": 16}}, ["block", "bits_per_symbol"], "6, 8"),
        ("encode", {"block": ONE | {"rate": 449}}, ["block", "rate"], "1"),
        ("encode", {"block": ONE | {"tbs_lbrm": 100}}, ["block", "tbs_lbrm"], "at least 699"),
        ("encode", {"block": MCS | {"mcs": 29}}, ["block", "mcs"], "0 to 28.*reserved"),
        ("encode", {"block": MCS | {"mcs": 28, "table": 2}}, ["block", "mcs"], "0 to 27"),
        ("encode", {"block": MCS | {"table": 4}}, ["block", "table"], "1, 2 or 3"),
        ("encode", {"block": MCS | {"size": 24}}, ["block", "size"], "unknown field"),
        ("encode", {"bits": 1002, "bits_per_symbol": 4}, ["bits"], "multiple of .* = 4"),
        ("decode", {"bits_per_symbol": [2, 4]}, ["bits_per_symbol"], "llr holds 1"),
        ("decode", {"llr": [[1.0] * 2400, [1.0] * 7], "rv": [0, 1]}, ["llr", 1], "multiple"),
        ("decode", {"llr": [[1.0] * 2400, [1.0, "x"]], "rv": [0, 1]}, ["llr", 1, 1], "x"),
        (
            "decode",
            {"block": ONE | {"size": 8}, "llr": [1] * 200_000, "bits_per_symbol": 2},
            ["llr"],
            "limit of 1,024",
        ),
        ("decode", {"llr": [1.0] * 2392}, ["llr"], "not G = 2400"),
        ("decode", {"llr": []}, ["llr"], "2400"),
        ("encode", {"message": [1]}, ["message"], "1032 bits"),
        ("encode", {"rv": [0]}, ["rv"], "0, 1, 2 or 3"),
        ("decode", {"rv": 4}, ["rv"], "0, 1, 2 or 3"),
        ("decode", {"llr": [[1.0] * 2400] * 2}, ["rv"], "llr holds 2"),
        ("decode", {"llr": [1.0] * 7}, ["llr"], "2400"),
    ],
)
def test_a_bad_request_is_explained(server, path, fields, loc, cause):
    good = {"message": [0] * 1032} if path == "encode" else {"llr": [1.0] * 2400}
    answer = server.http.post(f"/transport-blocks/{path}", json={"block": ONE} | good | fields)
    (fault,) = answer.json()["detail"]
    assert (answer.status_code, fault["loc"]) == (422, ["body", *loc])
    assert re.search(cause, fault["msg"])


def test_arrays_of_two_lengths_go_through_http(server):
    block = TransportBlock.from_mcs(**MCS)
    message = message_for({"size": block.size})
    again = {"rv": 2, "bits": 600, "bits_per_symbol": 2}
    asked = {"block": MCS, "message": message.tolist()} | again
    sent = server.http.post("/transport-blocks/encode", json=asked).json()["sent"]
    assert sent == block.encode(message, **again).tolist()
    first, second = noisy(block.encode(message), 0.5), noisy(np.array(sent), 0.5)
    np.save(one := io.BytesIO(), first.astype(np.float32))
    np.savez(both := io.BytesIO(), first, second)
    sizes = {name: value for name, value in dict(block.segmentation).items() if value}
    for body, media, query in (
        (one, "npy", sizes | {"schedule": "layered"}),
        (both, "npz", MCS | {"rv": "0,2", "bits_per_symbol": "4,2"}),
    ):
        headers = {"Content-Type": f"application/x-{media}"}
        post = partial(server.http.post, "/transport-blocks/decode", content=body.getvalue(), headers=headers)
        result = post(params=query).json()
        assert (result["crc_ok"], result["message"]) == (True, message.tolist())
        assert post(params=query | {"layers": 9}).json()["detail"][0]["loc"] == ["query", "layers"]


def test_a_block_goes_through_http(server):
    message = message_for(THREE).tolist()
    llr = []
    for rv in (0, 3):
        answer = server.http.post(
            "/transport-blocks/encode", json={"block": THREE, "message": message, "rv": rv}
        )
        llr.append(noisy(np.array(answer.json()["sent"]), 0.7, rv).tolist())
    result = server.http.post(
        "/transport-blocks/decode", json={"block": THREE, "llr": llr, "rv": [0, 3]}
    ).json()
    assert (result["crc_ok"], result["message"]) == (True, message)
    assert [each["crc_ok"] for each in result["code_blocks"]] == [True] * 3
