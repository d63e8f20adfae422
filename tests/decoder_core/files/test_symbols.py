import json
import re

import numpy as np
import pytest
import sigmf

from decoder_core import InputError
from decoder_core.files import read_llrs, read_symbols
from tests.decoder_core.codes.samples import lines, mat, saved
from tests.decoder_core.files.writers import mat73

SYMBOLS = np.array(
    [[1.5 + 2j, -3 - 0.25j, 7j, -1 + 4j], [2 - 1j, 0.5 + 0j, -6 + 6j, 5 - 2.5j], [1j, 1, -2, 3]]
)
PAIRS = SYMBOLS.view(float).reshape(-1, 2)


def written(style, joint=" "):
    return lines([[style.format(x.real, x.imag) for x in frame] for frame in SYMBOLS], joint)


COMPLEX = {
    "Python": lines(SYMBOLS.tolist()),
    "a list": str(SYMBOLS.tolist()),
    "NumPy": repr(SYMBOLS),
    "savetxt": saved(np.savetxt, SYMBOLS.ravel()).decode(),
    "MATLAB's csv": written("{:g}{:+g}i", ","),
    "MATLAB's display": re.sub(r"(\d)([-+])", r"\1 \2 ", written("{:.4f}{:+.4f}i", "  ")),
    "decimal commas": written("{:g}{:+g}i", ";").replace(".", ","),
    "C++": written("({:g},{:g})"),
    "numbered": ",y\n" + lines(enumerate(SYMBOLS.ravel().tolist()), ","),
    "Octave": "# name: y\n# type: complex matrix\n# rows: 3\n# columns: 4\n" + written("({:g},{:g})"),
    "npy": saved(np.save, SYMBOLS.astype(np.complex64)),
    "npz": saved(np.savez, y=SYMBOLS, snr=3.0),
    "mat": mat(y=SYMBOLS.T, snr=3.0),
}
REAL = {
    "two columns": "I,Q\n" + lines(PAIRS, ","),
    "two columns, Q first": "Q;I\n" + lines(PAIRS[:, ::-1], ";"),
    "numbered pairs": "n,I,Q\n" + lines([[index, *pair] for index, pair in enumerate(PAIRS)], ","),
    "two rows": lines(PAIRS.T),
    "in turn": lines(PAIRS.reshape(-1, 1)),
    "in turn, a frame to a line": lines(SYMBOLS.view(float)),
    "json": json.dumps({"symbols": PAIRS.tolist()}),
    "npy pairs": saved(np.save, PAIRS.reshape(3, 4, 2)),
    "raw": SYMBOLS.astype("<c8").tobytes(),
}


def content_of(form):
    return form.encode() if isinstance(form, str) else form


@pytest.mark.parametrize("name", COMPLEX | REAL)
def test_every_form_gives_the_symbols(name):
    assert np.array_equal(read_symbols(content_of((COMPLEX | REAL)[name]), length=4), SYMBOLS)


@pytest.mark.parametrize("name", [*COMPLEX, "two columns", "json"])
def test_symbols_are_not_taken_for_llrs(name):
    with pytest.raises(InputError, match=r"complex symbols.*pass modulation"):
        read_llrs(content_of((COMPLEX | REAL)[name]), length=4)


def test_matlab_7_3_keeps_the_parts_in_fields():
    parts = SYMBOLS.view([("real", float), ("imag", float)])
    assert np.array_equal(read_symbols(mat73(y=parts), length=4), SYMBOLS)


@pytest.mark.parametrize(
    ("format", "type", "zero"),
    [("cf32", "<f4", 0), ("cf64", "<f8", 0), ("cs16", "<i2", 0), ("cs8", "i1", 0), ("cu8", "u1", 127.5)],
)
def test_a_raw_capture_has_the_type_of_its_name(tmp_path, format, type, zero):
    parts = 8 * PAIRS + zero % 1
    (parts + zero).astype(type).tofile(path := tmp_path / f"capture.{format}")
    for symbols in (read_symbols(path), read_symbols(path.read_bytes(), format=format)):
        assert np.array_equal(symbols.view(float).reshape(-1, 2), parts)
    with pytest.raises(InputError, match="complex symbols"):
        read_llrs(path)


def test_sigmf_is_read_as_a_pair_and_as_an_archive(tmp_path):
    (1024 * PAIRS).astype(">i2").tofile(data := tmp_path / "rx.sigmf-data")
    recording = sigmf.SigMFFile(data_file=data, global_info={"core:datatype": "ci16_be"})
    recording.add_capture(0)
    recording.tofile(meta := tmp_path / "rx.sigmf-meta")
    recording.tofile(archive := tmp_path / "all.sigmf")
    for source in (data, meta, archive, archive.read_bytes()):
        assert np.array_equal(32 * read_symbols(source, length=4), SYMBOLS)
        with pytest.raises(InputError, match="complex symbols"):
            read_llrs(source)
    with pytest.raises(InputError, match="must come together"):
        read_symbols(meta.read_bytes())
    data.write_bytes(data.read_bytes()[::-1])
    with pytest.raises(InputError, match="hash"):
        read_symbols(meta)


def test_a_row_of_real_values_is_a_frame_of_bpsk():
    assert np.array_equal(read_symbols(lines(SYMBOLS.real).encode(), length=4), SYMBOLS.real)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("1+2j 3 4-1j 5j", "only 3 of the 4 values are complex"),
        ("1+2j 3+1j 4-1j", "3 values do not split|have 3 values"),
        ("1.5\n2\n3\n", "pairs of I and Q"),
        (saved(np.save, [1j, np.nan, 1, 1]), "not a finite symbol"),
    ],
    ids=range(4),
)
def test_a_refusal_names_its_cause(content, message):
    with pytest.raises(InputError, match=message):
        read_symbols(content_of(content), length=4)
