"""The decoding kernels beside AFF3CT and `ldpc`: whole calls, one thread, the same frames."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.rivals import BETA, aff3ct, ldpc_decoder, lost
from benchmarks.timing import paired_seconds, print_heading, print_row, timed
from decoder_core.base.arrays import Array
from ldpc_witness import Code, decode
from tests.support import noisy_frames, shared_code

CODES = {
    "MacKay 1008": "MACKAY_504_1008.alist",
    "MacKay 8000": "MACKAY_4000_8000.alist",
    "WiMAX 576": "WIMAX_288_576.alist",
}
VALUES = 2**22
LDPC_VALUES = 2**16


class Work(NamedTuple):
    name: str
    options: dict[str, Any]
    rival: str


_TWENTY = {"max_iterations": 20, "stop": "never"}
WORKS = [
    Work("float32 flooding, 20 iterations", _TWENTY, "flooding-float32"),
    Work("the same, to a codeword", {"max_iterations": 50, "stop": "codeword"}, "flooding-float32"),
    Work(
        "int16 layered, 20 iterations",
        {**_TWENTY, "schedule": "layered", "precision": "int16"},
        "layered-int16",
    ),
    Work(
        "int8 layered, 20 iterations",
        {**_TWENTY, "schedule": "layered", "precision": "int8"},
        "layered-int16",
    ),
]


def decode_alone(code: Code, llr: Array, **options: Any) -> Any:
    return decode(code, llr, **{"beta": BETA, "certify": "none", "threads": 1} | options)


def compare_batches(driver: Path | None) -> None:
    print_heading("work", "code", "M edge updates/s", "× AFF3CT", "× ldpc", "frames lost: ours, AFF3CT")
    for work in WORKS:
        for name, file in CODES.items():
            code = shared_code(file)
            sent, llr = noisy_frames(code, 2.5, VALUES // code.n // 64 * 64)
            _compare(work, name, code, sent, llr.astype(np.float32), driver)


def _compare(work: Work, name: str, code: Code, sent: Array, llr: Array, driver: Path | None) -> None:
    iterations, stop = work.options["max_iterations"], work.options["stop"]
    # ldpc always stops at a codeword, so for a fixed count it gets frames too noisy to decode.
    few = (llr if stop == "codeword" else noisy_frames(code, -1.0, len(llr) // 8)[1])[: LDPC_VALUES // code.n]
    theirs = ldpc_decoder(code, iterations)
    peers = [aff3ct(driver, code, llr, work.rival, iterations, stop)] if driver else []
    ours, in_ldpc, *in_aff3ct = paired_seconds(
        timed(lambda: decode_alone(code, llr, **work.options).word),
        timed(lambda: list(map(theirs, few))),
        *peers,
    )

    result = decode_alone(code, llr, **work.options)
    updates = int(result.iterations.sum())
    ldpc_updates = sum(theirs(frame)[1] for frame in few)
    errors = [lost(words, sent) for words in (result.word, *(each.bits for each in peers))]
    print_row(
        work.name,
        name,
        f"{updates * code.edges / ours / 1e6:,.0f}",
        f"{in_aff3ct[0] / ours:.2f}" if driver else "not run",
        f"{(updates / ours) / (ldpc_updates / in_ldpc):.0f}",
        f"{', '.join(map(str, errors))} of {len(llr)}",
    )
