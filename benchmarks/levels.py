"""The share of frames that each level proves, and its cost: `python -m benchmarks.levels`."""

import time

import numpy as np

from benchmarks.timing import print_row
from decoder_core.base.arrays import Floats
from decoder_core.base.budget import Budget
from decoder_core.base.effort import Effort
from decoder_core.base.options import LEVELS
from decoder_core.certificates.ledger import Ledger
from decoder_core.codes.frames import Frames
from decoder_core.decoding.levels import prove, settle_with_solver
from ldpc_witness import Code, decode
from tests.support import noisy_frames, shared_code

WORK = 1_500_000
"""For one frame at one level."""
CODES = {
    "MacKay 1008": ("MACKAY_504_1008.alist", range(0)),
    "WiMAX 576": ("WIMAX_288_576.alist", range(0)),
    "CCSDS 128": ("CCSDS_64_128.alist", range(0)),
    "10GBASE-T": ("10GBPS-ETHERNET_1723_2048.alist", range(0)),
    "AR4JA 1024": ("ar4ja_1_2_1024.alist", range(2048, 2560)),
    "5G base graph 2": ("NR_2_6_52.txt", range(104)),
}
"""Each with its punctured bits."""
CASES = [
    ("MacKay 1008", 2.0, 100),
    ("WiMAX 576", 2.5, 200),
    ("CCSDS 128", 3.0, 1000),
    ("10GBASE-T", 3.8, 100),
    ("AR4JA 1024", 3.0, 8),
    ("AR4JA 1024", 4.0, 50),
    ("5G base graph 2", 2.5, 6),
]


def load(name: str) -> Code:
    file, punctured = CODES[name]
    code = shared_code(file)
    return Code(code.n, code.row_start, code.edge_bit, list(punctured))


def try_each_level(code: Code, llr: Floats) -> list[str]:
    """Each level takes the codewords of min-sum that those before it have neither proven nor refuted."""
    decoded = decode(code, llr, certify="none", threads=1)
    ledger, effort = Ledger(Frames(code, llr), decoded.word), Effort(Budget(work=WORK))
    cells, rows = [f"{100 * decoded.is_codeword.mean():.1f}%"], np.flatnonzero(decoded.is_codeword)
    for level in LEVELS[1:]:
        start = time.process_time()
        if level == "messages" or level == "search":
            prove(ledger, rows, level, None, Effort(Budget()))
        elif level != "none":
            settle_with_solver(ledger, rows, level, effort)
        each = f" ({1e3 * (time.process_time() - start) / len(rows):,.2f})" if len(rows) else ""
        cells.append(f"{100 * ledger.certified.mean():.1f}%{each}")
        rows = np.setdiff1d(rows[~ledger.certified[rows]], list(ledger.better_words))
    return cells


def main() -> None:
    try_each_level(load("CCSDS 128"), noisy_frames(load("CCSDS 128"), 2.0, 100)[1])  # Compiles.
    print("Share of all frames proven so far (CPU ms for each frame that reached the level)\n")
    print_row("code", "Eb/N0", "frames", "codeword", *(f"`{level}`" for level in LEVELS[1:]))
    print("|---" * 9 + "|")
    for name, ebn0_db, count in CASES:
        code = load(name)
        llr = noisy_frames(code, ebn0_db, count)[1]
        for level in ("messages", "search"):  # Compiles for this code's degrees.
            decode(code, llr, certify=level, threads=1)
        print_row(name, f"{ebn0_db:g} dB", count, *try_each_level(code, llr))


if __name__ == "__main__":
    main()
