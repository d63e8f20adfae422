"""The decoders that ours is measured beside: the `ldpc` package, and AFF3CT and srsRAN through drivers."""

import subprocess
from collections.abc import Callable
from pathlib import Path

import ldpc
import numpy as np
from scipy.sparse import csr_matrix

from benchmarks.timing import Timed
from decoder_core import Code
from decoder_core.base.arrays import Array, Bits

BETA = 0.75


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


class Aff3ct:
    """A driver, as docs/performance.md describes it, with its input written once."""

    def __init__(self, driver: Path, folder: Path, code: Code, llr: Array) -> None:
        self._shape, self._words = llr.shape, folder / "words"
        (folder / "code.alist").write_bytes(code.export("alist"))
        llr.astype(np.float32).tofile(folder / "llr.f32")
        self._command = [driver.resolve(), folder / "code.alist", folder / "llr.f32", self._words]

    def timed(self, decoder: str, iterations: int, stop: str) -> Timed:
        return lambda: float(subprocess.check_output([*self._command, decoder, str(iterations), stop]))

    @property
    def words(self) -> Bits:
        """Of the last run."""
        return np.fromfile(self._words, np.uint8).reshape(self._shape)


class Srsran:
    """A driver, as docs/performance.md describes it, with its input written once."""

    def __init__(self, driver: Path, folder: Path, graph: int, lifting: int, llr: Array) -> None:
        self._frames, self._messages = len(llr), folder / "messages"
        llr.astype(np.int8).tofile(folder / "llr.i8")
        self._command = [driver.resolve(), str(graph), str(lifting), folder / "llr.i8", self._messages]

    def timed(self, iterations: int) -> Timed:
        return lambda: float(subprocess.check_output([*self._command, str(iterations)]))

    @property
    def messages(self) -> Bits:
        """Of the last run."""
        return np.fromfile(self._messages, np.uint8).reshape(self._frames, -1)
