"""The commands `codes` and `encode`, and standard codes in the others."""

import numpy as np
import pytest

from decoder_core import Code
from decoder_core.decoders.weights import auto_beta
from tests.decoder_core.codes.standards.plain_nr import VECTORS, bits_of


def test_families_are_listed_and_then_their_names(run):
    listed = run("codes").out
    assert all(text in listed for text in ("nr-E-K", "wifi-N-K", "ar4ja-2048-1024", "golay-24"))
    assert len(listed.splitlines()) < 40
    assert run("codes wifi").out.count("wifi-1296-") == 4
    assert len(run("codes nr-bg --json").json["names"]) == 102
    assert "the families are nr, " in run("codes lte").err


def test_a_wrong_name_is_explained(run):
    assert "nearest: wifi-648-324" in run("convert wifi-648-325").err
    assert "multiple of Q" in run("convert nr-101-50-q2").err
    assert "rate matching" in run("convert nr-100-50 --punctured 3").err


def test_a_named_code_can_be_shortened_and_keeps_its_puncturing(run):
    summary = run("convert nr-bg2-z4 --shortened 30-39 --json").json
    assert (summary["k"], summary["sent_length"], summary["standard"]) == (30, 190, "nr-bg2-z4")


def test_encode_gives_the_published_bits(run):
    vector = next(each for each in VECTORS["code_blocks"] if each["name"] == "nr-128-64")
    np.savetxt("messages.txt", [bits_of(vector["message"], 64)] * 2, "%d")
    expected = [bits_of(vector["sent"], 128)] * 2
    assert np.loadtxt(run("encode nr-128-64 messages.txt").out.splitlines()).tolist() == expected
    assert run("encode nr-128-64 messages.txt sent.npy --save-words words.npy").out == ""
    answer = run("encode nr-128-64 messages.txt --json").json
    assert answer["sent"] == np.load("sent.npy").tolist() == expected
    assert answer["words"] == np.load("words.npy").tolist()
    assert "500" in run("encode nr-1000-500 messages.txt").err


@pytest.mark.parametrize("name", ["nr-120-60-q4", "nr-400-20", "nr-104-12"])
def test_a_rate_matched_code_is_the_same_anywhere(run, anywhere, name):
    code = Code.builtin(name)
    messages = np.random.default_rng(1).integers(0, 2, (3, code.k))
    np.save("llr.npy", 1.0 - 2 * code.send(code.encode(messages)))
    answer = run(f"decode {name} llr.npy --json --include message").json
    assert (answer["code"]["id"], answer["decoder"]["beta"]) == (code.id, auto_beta(code))
    assert [row["message"] for row in answer["results"]] == messages.tolist()
    job = run(f"simulate {name} --ebn0 3 --max-frames 64 --json").json
    assert (job["code"]["id"], job["request"]["decoder"]["beta"]) == (code.id, auto_beta(code))


@pytest.mark.parametrize("format", ["json", "alist", "mtx", "npz"])
@pytest.mark.parametrize("name", ["nr-120-60-q4", "nr-400-20-rv2"])
def test_an_export_keeps_what_is_sent(server, name, format):
    exported = server.http.get(f"/codes/{name}/export", params={"format": format}).content
    stored = server.http.post("/codes", content=exported).json()
    assert stored["id"] == Code.builtin(name).id == server.http.get(f"/codes/{name}").json()["id"]
    assert server.http.delete(f"/codes/{stored['id']}").status_code == 204
