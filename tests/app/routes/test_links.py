"""Transport blocks, tables, constellations and lists of options, as jobs."""

import pytest

from ldpc_witness import Client, InputError, TransportBlock, simulate

FRAMES = {"frame_errors": 10**6, "max_frames": 600}


@pytest.mark.parametrize(
    "channel",
    [
        {"type": "table", "tables": [[[0.9, 0.1, 0], [0.1, 0.2, 0.7]]]},
        {"type": "awgn", "constellation": [[0, 0], [1, 0], [0, 2], [-1, -1]], "esn0_db": 5},
    ],
)
def test_a_job_on_a_channel_of_ones_own_has_the_local_counts(server, channel):
    asked = {
        "code": "hamming-7",
        "channel": channel,
        "decoder": {"offset": [0, 0.5]},
        "until": FRAMES,
        "seed": 1,
    }
    job = server.finished(server.submit("simulations", asked))
    assert job["curves"] == simulate(**asked, threads=1)["curves"]
    assert [curve["points"][0]["frame_errors"] > 0 for curve in job["curves"]] == [True, True]


def test_a_continued_job_of_a_block_has_the_local_counts_and_its_files(server):
    allocation = {"mcs": 5, "prbs": 1, "symbols_per_prb": 100}
    asked = {"rv": [0, 2], "channel": {"type": "awgn", "esn0_db": -3}, "seed": 1, "keep_failures": 2}
    path = server.submit("simulations", asked | {"block": allocation, "until": {"max_frames": 50}})
    server.finished(path)
    server.post(f"{path}/continue", {"until": FRAMES}, 202)
    local = simulate(TransportBlock.from_mcs(**allocation), **asked, until=FRAMES, threads=1)
    assert server.finished(path)["curves"] == local["curves"]
    failures = server.http.get(f"{path}/failures").json()
    assert [each["llr"] for each in failures] == local.failures()["llr"].tolist()
    assert "bler_after_2" in server.http.get(f"{path}/results.csv").text
    assert "Throughput" in server.http.get(f"{path}/plot.svg").text
    server.post("/simulations", asked | {"block": allocation, "code": "hamming-7"}, 422)


def test_a_function_never_goes_to_a_server(server):
    with Client(server.url) as client, pytest.raises(InputError, match="cannot go to a server"):
        client.simulate("hamming-7", channel={"type": "bsc", "p": 0.1}, decoders=[lambda llr: llr < 0])
