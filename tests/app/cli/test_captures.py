import json

import numpy as np
import pytest

from decoder_core import Code
from decoder_core.simulation.modulation import modulate

GAIN = 900


def capture(name, modulation, noise_variance, frames=2):
    """The words that were sent, and their noisy symbols after a gain."""
    code, rng = Code.builtin(name), np.random.default_rng(0)
    words = code.encode(rng.integers(0, 2, (frames, code.k)))
    symbols = modulate(code.send(words), modulation, code=code).astype(complex)
    noise = np.sqrt(noise_variance / 2) * rng.standard_normal((*symbols.shape, 2)).view(complex)[..., 0]
    return words.tolist(), GAIN * (symbols + noise)


def cs16(symbols):
    return np.rint(symbols.view(float)).astype("<i2").tobytes()


@pytest.mark.usefixtures("anywhere")
def test_a_capture_is_decoded_and_verified_with_its_noise_and_gain_reported(run, folder):
    words, symbols = capture("nr-1800-900-q6", "64qam", 0.04, frames=8)
    (folder / "rx.cs16").write_bytes(cs16(symbols))
    ran = run("decode nr-1800-900-q6 rx.cs16 --modulation 64qam --certify none --json --save-words words.txt")
    assert ([row["word"] for row in ran.json["results"]], ran.err) == (words, "")
    assert ran.json["capture"] == pytest.approx({"noise_variance": 0.04 * GAIN**2, "gain": GAIN}, rel=0.2)
    ran = run(
        "verify nr-1800-900-q6 rx.cs16 words.txt --modulation 64qam --noise-variance 32400 --certify messages"
    )
    assert "8 codewords" in ran.out
    assert "a noise variance of 3.24e+04, so Es/N0 is 1" in ran.out


def test_a_dvb_s2_capture_takes_one_command(run):
    words, symbols = capture("dvbs2-16200-10800-q4", "16apsk", 0.09, frames=1)
    symbols.astype("<c8").tofile("rx.cf32")
    ran = run("decode dvbs2-16200-10800-q4 rx.cf32 --modulation 16apsk --certify none --json")
    assert ([row["word"] for row in ran.json["results"]], ran.err) == (words, "")


def test_symbols_that_do_not_fit_and_idle_flags_are_named(run):
    np.save("rx.npy", capture("nr-1800-900-q6", "64qam", 0.005)[1] * np.exp(0.3j))
    command = "decode nr-1800-900-q6 rx.npy --certify none"
    assert "phase" in run(f"{command} --modulation 64qam").err
    assert "--gain: applies to complex symbols; pass --modulation" in run(f"{command} --gain 2").err
    assert "--llr-scale" in run(f"{command} --modulation 64qam --llr-scale 2").err


def test_the_route_of_frames_demaps_too(server):
    words, symbols = capture("nr-400-200-q4", "16qam", 0.08, frames=5)
    points = modulate(np.unpackbits(np.arange(16, dtype=np.uint8)[:, None], axis=1)[:, 4:], "16qam")
    for query in ({"modulation": "16qam"}, {"constellation": json.dumps(points.view(float).tolist())}):
        query |= {"filename": "rx.cs16", "frame": 3}
        answer = server.http.post("/codes/nr-400-200-q4/frames", params=query, content=cs16(symbols)).json()
        assert (answer["frames"], answer["warnings"]) == (5, [])
        assert answer["capture"]["gain"] == pytest.approx(GAIN, rel=0.1)
        decoded = server.post(
            "/decode", {"code": "nr-400-200-q4", "llr": answer["values"], "certify": "none"}
        )
        assert decoded["results"][0]["word"] == words[3]
    query |= {"every_frame": True}
    whole = server.http.post("/codes/nr-400-200-q4/frames", params=query, content=cs16(symbols)).json()
    assert (len(whole["values"]), whole["values"][3]) == (5, answer["values"])
