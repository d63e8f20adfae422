"""The decoders that ours is measured beside: the `ldpc` package, and C++ ones through drivers.

docs/performance.md describes the drivers.
"""

import subprocess
import tempfile
from collections.abc import Callable
from pathlib import Path

import ldpc
import numpy as np
from scipy.sparse import csr_matrix

from decoder_core.base.arrays import Array, Bits
from ldpc_witness import Code

BETA = 0.75
SRSRAN_SCALE, XDSOPL_SCALE = 3, 2
"""The integer for an LLR of 1. srsRAN loses fewer blocks with 3 than with the 5 of its own QPSK demapper."""


def ldpc_decoder(code: Code, iterations: int) -> Callable[[Array], tuple[Bits, int]]:
    """Decodes one frame of LLRs to its word, and gives the iterations that ran. It stops at a codeword."""
    decoder = ldpc.BpDecoder(
        csr_matrix(code.matrix),
        error_rate=0.1,
        max_iter=iterations,
        bp_method="minimum_sum",
        ms_scaling_factor=BETA,
        schedule="parallel",
        input_vector_type="received_vector",
        omp_thread_count=1,
    )

    def decode_frame(llr: Array) -> tuple[Bits, int]:
        decoder.update_channel_probs(1 / (1 + np.exp(np.abs(llr))))
        return decoder.decode((llr < 0).view(np.uint8)), decoder.iter

    return decode_frame


class Peer:
    """A driver with its input, written once. A call decodes all the frames, and gives the seconds."""

    def __init__(self, driver: Path, llr: Array, *options: object, code: Code | tuple[int, ...] = ()) -> None:
        self._frames, self._folder = len(llr), tempfile.TemporaryDirectory()
        alist, given, self._answer = (Path(self._folder.name, name) for name in ("alist", "llr", "bits"))
        llr.tofile(given)
        if isinstance(code, Code):
            alist.write_bytes(code.export("alist"))
        first = (alist,) if isinstance(code, Code) else code
        self._command = list(map(str, (driver.resolve(), *first, given, self._answer, *options)))

    def __call__(self) -> float:
        return float(subprocess.check_output(self._command))

    @property
    def bits(self) -> Bits:
        """Of the last call, with a row for each frame."""
        return np.fromfile(self._answer, np.uint8).reshape(self._frames, -1)


def aff3ct(driver: Path, code: Code, llr: Array, *options: object) -> Peer:
    # Its sum-product divides 0 by 0 at a punctured bit, and then loses more blocks.
    return Peer(driver, np.where(llr == 0, 1e-3, llr).astype(np.float32), *options, code=code)


def srsran(driver: Path, graph: int, lifting: int, llr: Array, iterations: int, stop: str) -> Peer:
    return Peer(driver, quantised(llr, SRSRAN_SCALE), iterations, stop, code=(graph, lifting))


def xdsopl(driver: Path, llr: Array, decoder: str, iterations: int) -> Peer:
    return Peer(driver, quantised(llr, XDSOPL_SCALE), decoder, iterations)


def quantised(llr: Array, scale: int) -> Array:
    return np.rint(scale * llr).clip(-120, 120).astype(np.int8)


def lost(decoded: Bits, sent: Bits) -> int:
    """The frames with a wrong bit. Where one side has only the messages, just those bits count."""
    width = min(decoded.shape[1], sent.shape[1])
    return int((decoded[:, :width] != sent[:, :width]).any(axis=1).sum())
