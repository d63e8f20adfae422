"""What `Client.decode` adds to a local call: python -m benchmarks.client"""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.timing import cpu_description, paired_seconds, print_heading, print_row, timed
from decoder_core.base.arrays import Array
from ldpc_witness import Client, Code, DecodeResult, decode
from tests.service import Server
from tests.support import noisy_frames

FRAMES = 4096
EBN0_DB = {"tanner-155": 2.5, "regular-1008": 2.0}
OPTIONS: dict[str, dict[str, Any]] = {"defaults": {}, "no proofs": {"certify": "none", "stop": "codeword"}}


def _decode_and_read(call: Callable[..., DecodeResult], code: Code, llr: Array, **options: Any) -> object:
    result = call(code, llr, **options)
    return result.word, result.ml_certified, result.reason, result.warnings


def main() -> None:
    print(cpu_description())
    print_heading("code", "LLRs", "options", "local, ms", "client, ms", "ratio")
    with (
        tempfile.TemporaryDirectory() as folder,
        Server(Path(folder)) as server,
        Client(server.url) as client,
    ):
        for name, ebn0_db in EBN0_DB.items():
            code = Code.builtin(name)
            for dtype in (np.float32, np.float64):
                llr = noisy_frames(code, ebn0_db, FRAMES)[1].astype(dtype)
                for label, options in OPTIONS.items():
                    calls = (
                        partial(_decode_and_read, each, code, llr, **options)
                        for each in (decode, client.decode)
                    )
                    here, there = paired_seconds(*map(timed, calls), rounds=11)
                    print_row(
                        name,
                        llr.dtype,
                        label,
                        f"{1e3 * here:.1f}",
                        f"{1e3 * there:.1f}",
                        f"{there / here:.2f}",
                    )


if __name__ == "__main__":
    main()
