"""The decoding kernels beside AFF3CT and `ldpc`: whole calls, one thread, the same frames."""

import tempfile
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.rivals import BETA, Aff3ct, ldpc_decoder
from benchmarks.timing import paired_seconds, print_heading, print_row, timed
from decoder_core import Code, decode
from decoder_core.base.arrays import Array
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
            llr = llr.astype(np.float32)
            with tempfile.TemporaryDirectory() as folder:
                _compare(work, name, code, sent, llr, driver and Aff3ct(driver, Path(folder), code, llr))


def _compare(work: Work, name: str, code: Code, sent: Array, llr: Array, aff3ct: Aff3ct | None) -> None:
    iterations, stop = work.options["max_iterations"], work.options["stop"]
    # ldpc always stops at a codeword, so for a fixed count it gets frames too noisy to decode.
    few = (llr if stop == "codeword" else noisy_frames(code, -1.0, len(llr) // 8)[1])[: LDPC_VALUES // code.n]
    theirs = ldpc_decoder(code, iterations)
    rivals = [timed(partial(decode_alone, code, llr, **work.options)), timed(lambda: list(map(theirs, few)))]
    ours, in_ldpc, *in_aff3ct = paired_seconds(
        *rivals, *([aff3ct.timed(work.rival, iterations, stop)] if aff3ct else [])
    )

    result = decode_alone(code, llr, **work.options)
    updates = int(result.iterations.sum())
    ldpc_updates = sum(theirs(frame)[1] for frame in few)
    lost = [(words != sent).any(axis=1).sum() for words in (result.word, *([aff3ct.words] if aff3ct else []))]
    print_row(
        work.name,
        name,
        f"{updates * code.edges / ours / 1e6:,.0f}",
        f"{in_aff3ct[0] / ours:.2f}" if aff3ct else "not run",
        f"{(updates / ours) / (ldpc_updates / in_ldpc):.0f}",
        f"{', '.join(map(str, lost))} of {len(llr)}",
    )
