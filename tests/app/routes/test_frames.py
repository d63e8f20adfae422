import numpy as np
import pytest

from tests.service import npy, refusal

SEVEN = b"1 -2 3 4 5 6 inf\n"


def test_a_frame_of_soft_bits_is_converted_and_placed(server):
    code = {"n": 4, "checks": [[0, 1, 2, 3]], "punctured": [1], "shortened": [3]}
    path = f"/codes/{server.post('/codes', code, 201)['id']}"
    query = {"format": "uint8", "holds": "offset_binary", "scale": 0.5, "frame": 1}
    answer = server.http.post(f"{path}/frames", params=query, content=bytes([0, 0, 131, 120, 9, 9]))
    server.http.delete(path)
    assert answer.json() == {"frames": 3, "values": [1.5, -4], "received": [1.5, 0, -4, "inf"]}


def test_syndromes_have_a_bit_for_each_check(server):
    answer = server.http.post("/codes/hamming-7/frames?of=syndrome&frame=1", content=b"001\n110\n")
    assert answer.json() == {"frames": 2, "values": [1, 1, 0], "received": None}


@pytest.mark.parametrize(
    ("query", "content", "place", "cause"),
    [
        ("frame=1", SEVEN, "query", "last frame is 0"),
        ("of=word", b"0 1 2 0 1 0 1", "body", "0 or 1"),
        ("of=word&scale=2", b"0000000", "query", "unknown field"),
        ("midpoint=4", SEVEN, "query", "offset binary"),
        ("gain=2", SEVEN, "query", "pass modulation"),
        ("constellation=[[1,0]", SEVEN, "query", "JSON"),
        ("filename=rx.cf32", SEVEN, "body", "complex symbols"),
        ("colour=red", SEVEN, "query", "unknown field"),
        ("", b"1 2 3", "body", "7"),
        ("", b"", "body", "empty"),
        ("", npy(np.full(7, 2**53 + 3)), "body", "round"),
    ],
    ids=range(11),
)
def test_faults_are_located(server, query, content, place, cause):
    fault = refusal(server.http.post(f"/codes/hamming-7/frames?{query}", content=content), 422)
    assert fault["loc"][0] == place
    assert cause in fault["msg"]


def test_a_memory_file_is_read_in_the_radix_that_its_refusal_names(server):
    content = b"06 3b 1f 20 00 3f 0a"
    assert "radix=16" in refusal(server.http.post("/codes/hamming-7/frames", content=content), 422)["msg"]
    answer = server.http.post("/codes/hamming-7/frames?radix=16&width=6", content=content)
    assert answer.json()["values"] == [6, -5, 31, -32, 0, -1, 10]
