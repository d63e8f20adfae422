import math
import pickle
import subprocess
import sys
from itertools import product

import numpy as np
import pytest
import sinter
import stim

from decoder_core import InputError
from decoder_core.quantum import ErrorModel, sinter_decoders
from tests.support import judge, shared

AWKWARD = """
error(0.1) D0 L0
error(0.2) D0 D1 ^ D1 L0
error(0) D2
error(0.9) D1 D2 L1
error(1) L1
error(0.05) D1 ^ D1
repeat 2 {
    error(0.03) D1 D2
    error(0.5) D2 D3
    error(0.07) D3 L0
    shift_detectors 1
}
detector D3
"""


def surface_code(distance=3):
    noise = dict.fromkeys(("after_clifford_depolarization", "before_measure_flip_probability"), 0.006)
    return stim.Circuit.generated("surface_code:rotated_memory_z", distance=distance, rounds=3, **noise)


def test_the_model_has_the_distribution_that_stim_samples():
    model = ErrorModel(AWKWARD)
    assert (model.code.m, model.code.n) == (6, 8)
    assert model.llr[0] == pytest.approx(math.log(0.74 / 0.26))
    errors = np.array(list(product((0, 1), repeat=8)), np.uint8)
    chance_of_one = 1 / (1 + np.exp(model.llr))
    chances = np.where(errors, chance_of_one, 1 - chance_of_one).prod(axis=1)
    outcomes = np.hstack([model.code.syndrome(errors), errors @ model.observables.T % 2])
    sampled = np.hstack(stim.DetectorErrorModel(AWKWARD).compile_sampler(seed=0).sample(200_000)[:2])
    ours, theirs = (
        np.bincount(rows @ 2 ** np.arange(8), weights, 256)
        for rows, weights in ((outcomes, chances), (sampled, None))
    )
    np.testing.assert_allclose(ours, theirs / 200_000, atol=0.004)


def test_a_model_its_text_and_its_path_are_the_same(tmp_path):
    dem = surface_code().detector_error_model()
    (path := tmp_path / "model.dem").write_text(str(dem), encoding="utf-8-sig")
    assert len({ErrorModel(each).code.id for each in (dem, str(dem), path, str(path))}) == 1
    decomposed = ErrorModel(surface_code().detector_error_model(decompose_errors=True))
    np.testing.assert_allclose(np.sort(decomposed.llr), np.sort(ErrorModel(dem).llr))


@pytest.mark.parametrize(
    ("use", "words"),
    [
        (lambda: ErrorModel("missing.dem"), "nor a file"),
        (lambda: ErrorModel(surface_code()), "detector_error_model"),
        (lambda: ErrorModel("repeat 1000000000 {\nerror(0.1) D0\nshift_detectors 1\n}"), "over the limit"),
        (lambda: ErrorModel("error(0.1) D0\nrepeat 1000000000 {\ndetector D0\n}"), "over the limit"),
        (lambda: ErrorModel("repeat 4294967296 {\n" * 2 + "error(0.1) D0\n}\n}"), "over the limit"),
        (lambda: ErrorModel("repeat 1000000000000 {\n}"), "over the limit"),
        (lambda: ErrorModel("repeat 1000000 {\nerror(0.1)" + " D0" * 1000 + "\n}"), "over the limit"),
        (lambda: ErrorModel(f"repeat 32 {{\nshift_detectors {2**59}\n}}\nerror(0.1) D0"), "over the limit"),
        (lambda: ErrorModel("repeat 1 {\n" * 60 + "error(0.1) D0\n" + "}\n" * 60), "nests more than"),
        (lambda: ErrorModel(AWKWARD, detectors=[True, False]), "indices"),
        (lambda: ErrorModel(AWKWARD).predict([[0, 1]]), "6 bits, not 2"),
        (lambda: ErrorModel(AWKWARD).predict([[0] * 6, [0] * 5 + [1]]), "1: no errors of this model"),
    ],
)
def test_bad_input_names_its_cause(use, words):
    with pytest.raises(InputError, match=words):
        use()


def test_a_model_without_errors_predicts_no_flip():
    assert ErrorModel("detector D0\nlogical_observable L0").predict([[0]]).tolist() == [[0]]


@pytest.mark.parametrize(
    "options", [{}, {"algorithm": "ml"}, {"algorithm": "sum_product"}, {"algorithm": "osd"}]
)
def test_predictions_beat_guessing_no_flip(options):
    events, flips = surface_code().compile_detector_sampler(seed=0).sample(400, separate_observables=True)
    predicted = ErrorModel(surface_code().detector_error_model()).predict(events, **options)
    assert 2 * (predicted != flips).sum() < flips.sum()


def test_a_bicycle_codes_shots_are_proven_and_the_checker_agrees():
    circuit = stim.Circuit.from_file(shared("quantum/bb72_p0.002.stim"))
    of_z = [detector for detector, place in circuit.get_detector_coordinates().items() if place[3] >= 3]
    model = ErrorModel(circuit.detector_error_model(), detectors=of_z)
    assert (model.code.m, model.code.n) == (252, 2232)
    events = circuit.compile_detector_sampler(seed=0).sample(5)
    result = model.decode(events, algorithm="ml", include=["certificate"])
    assert all(judge()(**result.claim(shot)) for shot in range(5))


@pytest.mark.parametrize("name", ["ldpc-witness", "ldpc-witness-ml"])
def test_sinter_gets_the_same_predictions(name):
    dem, events = (
        surface_code().detector_error_model(),
        surface_code().compile_detector_sampler(seed=0).sample(60),
    )
    decoders = pickle.loads(pickle.dumps(sinter_decoders()))  # As sinter hands them to its workers.
    predicted = sinter.predict_observables(dem=dem, dets=events, decoder=name, custom_decoders=decoders)
    options = {"algorithm": "ml"} if name.endswith("ml") else {}
    np.testing.assert_array_equal(predicted, ErrorModel(dem).predict(events, **options))


def test_without_the_extra_the_import_says_what_to_install():
    program = "import sys; sys.modules['sinter'] = None; import decoder_core.quantum"
    assert (
        "ldpc-witness[quantum]"
        in subprocess.run([sys.executable, "-c", program], capture_output=True, text=True).stderr
    )
