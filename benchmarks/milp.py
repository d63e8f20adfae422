"""Exact ML against HiGHS's MILP solver: `python -m benchmarks.milp`. Fails below 5 times its speed."""

import sys
import time

import highspy
import numpy as np
from scipy import sparse

from decoder_core.base.arrays import Bits, Floats
from ldpc_witness import Code, decode
from tests.support import noisy_frames, shared_code

TARGET = 5
MILP_SECONDS = 10.0
"""A frame that reaches this counts for no more, which favours the MILP solver."""
CASES = [
    ("96.33.964", "96.33.964.txt", 2.0, 100),
    ("Tanner 155", "Alist_N155_M93.txt", 2.0, 60),
    ("CCSDS 128", "CCSDS_64_128.alist", 3.0, 100),
]


def solve_milp(code: Code, llr: Floats) -> Bits | None:
    """Minimise γ · x over Hx = 2z, with x binary and z whole. None if time runs out."""
    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, "time_limit": MILP_SECONDS}.items():
        highs.setOptionValue(name, value)
    count, none, zeros = code.n + code.m, np.zeros(0, np.int32), np.zeros(code.m)
    upper = np.append(np.ones(code.n), code.check_degrees // 2).astype(np.float64)
    highs.addCols(count, np.append(llr, zeros), np.zeros(count), upper, 0, none, none, np.zeros(0))
    highs.changeColsIntegrality(count, np.arange(count, dtype=np.int32), np.ones(count, np.uint8))
    rows = sparse.hstack([code.matrix, -2 * sparse.eye_array(code.m)], format="csr")
    highs.addRows(code.m, zeros, zeros, rows.nnz, rows.indptr[:-1], rows.indices, rows.data)
    highs.run()
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    return np.rint(highs.getSolution().col_value[: code.n]).astype(np.uint8)


def race(code: Code, llr: Floats) -> tuple[Floats, Floats, int]:
    """CPU seconds for each frame, ours and the MILP's, and the frames that the MILP left unsolved."""
    ours, theirs, unsolved = [], [], 0
    for frame in llr:
        start = time.process_time()
        result = decode(code, frame, algorithm="ml", include=["certificate"], max_seconds=60, threads=1)
        middle = time.process_time()
        word = solve_milp(code, frame)
        ours.append(middle - start)
        theirs.append(time.process_time() - middle)
        unsolved += word is None
        if not result.ml_certified[0] or (word is not None and frame @ word < frame @ result.word[0]):
            raise AssertionError("`ml` left a frame unproven, or the MILP solver found a cheaper word")
    return np.array(ours), np.array(theirs), unsolved


def main() -> int:
    print(
        "| code | Eb/N0 | frames | `ml`, ms a frame | MILP, ms a frame | ratio | ratio of medians "
        "| MILP out of time |\n" + "|---" * 8 + "|"
    )
    ratios = []
    for name, file, ebn0_db, count in CASES:
        code = shared_code(file)
        for frame in noisy_frames(code, 1.5, 30, seed=1)[1]:  # Compiles every level.
            decode(code, frame, algorithm="ml", threads=1, max_seconds=60)
        ours, theirs, unsolved = race(code, noisy_frames(code, ebn0_db, count)[1])
        ratios.append(theirs.sum() / ours.sum())
        times = f"{1e3 * ours.mean():.1f} | {1e3 * theirs.mean():.0f}"
        speedups = f"{ratios[-1]:.0f} | {np.median(theirs) / np.median(ours):.0f}"
        print(f"| {name} | {ebn0_db:g} dB | {count} | {times} | {speedups} | {unsolved} |", flush=True)
    print(f"\nThe least ratio is {min(ratios):.0f}; the target is {TARGET}.")
    return int(min(ratios) < TARGET)


if __name__ == "__main__":
    sys.exit(main())
