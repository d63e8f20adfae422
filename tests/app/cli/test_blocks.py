"""The commands `encode-block` and `decode-block`."""

import numpy as np
import pytest

from ldpc_witness import TransportBlock

MCS = "--mcs 16 --prbs 5 --symbols-per-prb 126 --tbs-lbrm 2000"
BLOCK = TransportBlock.from_mcs(16, prbs=5, symbols_per_prb=126, tbs_lbrm=2000)
MESSAGE = np.random.default_rng(1).integers(0, 2, BLOCK.size)


@pytest.fixture
def transmissions(run):
    np.save("message.npy", MESSAGE)
    rng = np.random.default_rng(2)
    for name, flags in (("first", ""), ("again", "--rv 2 --bits 2000 --bits-per-symbol 2")):
        assert run(f"encode-block message.npy sent.npy {MCS} {flags}").status == 0
        sent = np.load("sent.npy")
        np.savetxt(f"{name}.txt", 1 - 2.0 * sent + 0.8 * rng.standard_normal(sent.shape))
    assert (sent == BLOCK.encode(MESSAGE, 2, bits=2000, bits_per_symbol=2)).all()


def test_a_second_transmission_rescues_a_block(run, transmissions):
    alone = run(f"decode-block first.txt {MCS}")
    assert (alone.status, alone.out[:14]) == (1, "The CRC fails.")
    sizes = "--size 1672 --rate 0.64 --tbs-lbrm 2000"
    for block in (MCS, sizes):
        both = f"decode-block first.txt again.txt {block} --rv 0,2 --bits 2520,2000 --bits-per-symbol 4,2"
        assert run(f"{both} --save-messages found.npy --json").json["crc_ok"]
        assert (np.load("found.npy") == MESSAGE).all()


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("encode-block message.npy --size 1672", "--bits"),
        ("encode-block message.npy --mcs 30 --prbs 5 --symbols-per-prb 126", "--mcs: table 1"),
        (f"encode-block message.npy {MCS} --rv 4", "--rv: a redundancy version is 0, 1, 2 or 3"),
        (f"decode-block first.txt first.txt {MCS}", "--rv: lists 1"),
        (f"decode-block first.txt again.txt {MCS} --rv 0,2", "again.txt"),
        (f"decode-block first.txt {MCS} --bits 2520,2000", "--bits"),
    ],
)
def test_a_mistake_names_its_flag(run, transmissions, arguments, cause):
    outcome = run(arguments)
    assert outcome.status == 2
    assert cause in outcome.err
