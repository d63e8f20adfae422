import random

import numpy as np
import pytest

from decoder_core import InputError
from decoder_core.decoding.transport_block import TransportBlock
from tests.decoder_core.codes.standards import plain_nr

FIELDS = ("size", "bits", "rate", "bits_per_symbol", "layers")
ONE = {"size": 1032, "bits": 2400, "rate": 0.44, "bits_per_symbol": 2}
THREE = {"size": 8064, "bits": 12004, "rate": 0.24, "bits_per_symbol": 4}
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
    assert cause in fault["msg"]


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
