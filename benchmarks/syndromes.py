"""Min-sum with OSD beside `ldpc`'s, and exact ML, on quantum codes: one thread, the same shots."""

from collections.abc import Callable
from functools import partial

import ldpc
import numpy as np
import stim
from scipy.sparse import csr_matrix

from benchmarks.timing import paired_seconds, print_heading, print_row, timed
from decoder_core.base.arrays import Array, Bits
from decoder_core.certificates.checker import proves_ml
from decoder_core.quantum import DEFAULTS
from ldpc_witness import Code, ErrorModel, decode
from tests.support import noisy_frames, shared


def bicycle_code() -> tuple[Code, Code]:
    """H_Z of the [[144,12,12]] code of Bravyi et al., and checks that only stabilisers of type X pass."""
    x, y = (
        np.kron(np.roll(np.eye(12, dtype=int), a, 1), np.roll(np.eye(6, dtype=int), b, 1))
        for a, b in ((1, 0), (0, 1))
    )
    a, b = x @ x @ x + y + y @ y, y @ y @ y + x + x @ x
    commuting = Code.from_matrix(np.hstack([a, b]))
    return Code.from_matrix(np.hstack([b.T, a.T])), Code.from_matrix(
        commuting.encode(np.eye(commuting.k, dtype=int))
    )


def circuit_shots(name: str, count: int, only_z: bool) -> tuple[ErrorModel, Bits, Bits]:
    circuit = stim.Circuit.from_file(shared(f"quantum/{name}_p0.002.stim"))
    places = circuit.get_detector_coordinates()
    kept = [detector for detector, place in places.items() if place[3] >= 3 or not only_z]
    events, flips = circuit.compile_detector_sampler(seed=1).sample(count, separate_observables=True)
    return ErrorModel(circuit.detector_error_model(), detectors=kept), events[:, kept].view(np.uint8), flips


def ldpc_osd(code: Code, llr: Array) -> Callable[[Bits], Bits]:
    decoder = ldpc.BpOsdDecoder(
        csr_matrix(code.matrix),
        error_channel=list(1 / (1 + np.exp(llr))),
        max_iter=30,
        bp_method="minimum_sum",
        ms_scaling_factor=0.625,
        schedule="serial",
        osd_method="osd_cs",
        osd_order=7,
    )
    return lambda syndromes: np.array([decoder.decode(syndrome) for syndrome in syndromes])


def compare_osd() -> None:
    print_heading("problem", "H", "shots", "errors: ours, `ldpc`", "µs a shot", "× ldpc")
    code, logicals = bicycle_code()
    errors = (np.random.default_rng(1).random((20_000, code.n)) < 0.05).view(np.uint8)
    prior = np.full(code.n, np.log(19))
    _compare(
        "[[144,12,12]], p = 0.05",
        code,
        prior,
        code.syndrome(errors),
        logicals,
        logicals.syndrome(errors),
        2000,
    )
    for name, count, timed_count, only_z in (
        ("bb72", 30_000, 100, True),
        ("bb144", 500, 16, True),
        ("bb72", 200, 8, False),
    ):
        model, events, flips = circuit_shots(name, count, only_z)
        label, logicals = f"{name}, {'Z' if only_z else 'all'} detectors", Code.from_matrix(model.observables)
        _compare(label, model.code, model.llr, events, logicals, flips, timed_count)


def _compare(
    label: str, code: Code, llr: Array, syndromes: Bits, logicals: Code, flips: Bits, few: int
) -> None:
    """Errors are counted on all the shots, and times taken on the first `few`."""
    theirs = ldpc_osd(code, llr)

    def ours(syndromes: Bits) -> Bits:
        return decode(code, llr, syndromes, threads=1, **DEFAULTS).word

    seconds = paired_seconds(*(timed(partial(rival, syndromes[:few])) for rival in (ours, theirs)), rounds=5)
    lost = [(logicals.syndrome(rival(syndromes)) != flips).any(axis=1).sum() for rival in (ours, theirs)]
    figures = f"{seconds[0] / few * 1e6:,.1f}", f"{seconds[1] / seconds[0]:.0f}"
    print_row(label, f"{code.m:,} × {code.n:,}", f"{len(syndromes):,}", f"{lost[0]}, {lost[1]}", *figures)


def compare_short_code() -> None:
    print_heading("ccsds-128-64 at 3 dB", "FER", "µs a frame")
    code = Code.builtin("ccsds-128-64")
    sent, llr = noisy_frames(code, 3.0, 100_000)
    alone = partial(
        decode, code, llr.astype(np.float32), beta=0.8, stop="codeword", certify="none", threads=1
    )
    rivals = {"min-sum": alone, "min-sum, then order 2": partial(alone, osd_order=2)}
    for name, seconds in zip(rivals, paired_seconds(*map(timed, rivals.values()), rounds=3), strict=True):
        print_row(
            name, f"{(rivals[name]().word != sent).any(axis=1).mean():.1e}", f"{seconds / len(llr) * 1e6:.1f}"
        )


def prove_shots() -> None:
    print_heading("`ml`, Z detectors", "shots", "proven", "errors", "ms a shot", "accepted by the checker")
    for name, count in (("bb72", 500), ("bb144", 200)):
        model, events, flips = circuit_shots(name, count, only_z=True)
        results = []
        run = partial(model.decode, algorithm="ml", threads=1)
        checked = run(events[:10], include=["certificate"])
        accepted = sum(proves_ml(**checked.claim(shot)) for shot in np.flatnonzero(checked.ml_certified))
        seconds = timed(lambda: results.append(run(events)))()  # noqa: B023  It runs at once.
        lost = (results[0].word @ model.observables.T % 2 != flips).any(axis=1).sum()
        proven, milliseconds = results[0].ml_certified.sum(), f"{seconds / count * 1e3:.0f}"
        print_row(name, count, proven, lost, milliseconds, f"{accepted} of {checked.ml_certified.sum()}")
