"""Fuzz the file readers: `python -m tests.fuzz.readers [text|binary|frames] -max_total_time=60`.

Needs `pip install atheris`. Any outcome but a sound result or an `InputError` is a finding, and so is a file
that takes long or much memory. `python -m tests.fuzz.readers KIND FILE` runs one finding again.
"""

import random
import re
import sys
import tempfile
import warnings
from pathlib import Path

import atheris
import numpy as np
import scipy.io  # noqa: F401  Imported here, so that it is not instrumented.

# numba cannot compile instrumented functions, so the modules with kernels come first.
import decoder_core.base.exact
import decoder_core.sparse.parity_checks  # noqa: F401
from decoder_core.base.errors import InputError
from decoder_core.base.limits import SizeLimits

with atheris.instrument_imports(include=["decoder_core"]):
    from decoder_core.files import read_llrs, read_symbols, read_words
    from decoder_core.files.formats import EXPORT_FORMATS

from decoder_core import Code
from tests.decoder_core.codes import samples
from tests.decoder_core.files.formats.test_kinds import READ
from tests.decoder_core.files.test_received import FORMS

LIMITS = SizeLimits(max_bits=3000, max_edges=10_000, max_bytes=2**20)
CODE_OPTIONS = [
    {},
    {"lifting": 3},
    {"n": 1440},
    {"lifting": 6, "format": "5g"},
    {"orientation": "columns_first"},
    *({"format": name} for name in ("alist", "qc", "dense", "checks", "checks_from_1", "json", "octave")),
    {"lifting": 11},
    {"lifting": 3, "format": "blocks"},
    {"lifting": 3, "orientation": "columns_first", "variable": "2"},
    {"format": "coordinates", "n": 18},
]
FRAME_OPTIONS = [{}, {"length": 6}, {"length": (2, 3)}, {"frames_in": "columns"}, {"format": "json"}]
FRAME_OPTIONS += [{"format": "float16", "scale": 1e300}, {"holds": "ratio"}, {"holds": "probability_of_1"}]
FRAME_OPTIONS += [{"radix": 16}, {"radix": 2, "width": 6}]


def kinds(of_type):
    """The small ones. A workbook or a MATLAB 7.3 file takes a process, which is too slow to fuzz."""
    for write, options, _ in READ.values():
        content = write()
        if isinstance(content, of_type) and len(content) < 2000 and content[:2] != b"PK":
            yield content, CODE_OPTIONS.index(options) if options in CODE_OPTIONS else 0


def read_code(data):
    """The last byte chooses the options."""
    choice = sum(data[-1:])
    try:
        code = Code.from_bytes(data[:-1], limits=LIMITS, **CODE_OPTIONS[choice % len(CODE_OPTIONS)])
    except InputError:
        return
    assert max(code.n, code.m) <= LIMITS.max_bits
    assert code.edges <= LIMITS.max_edges
    assert Code.from_bytes(code.export(EXPORT_FORMATS[code.edges % len(EXPORT_FORMATS)])).id == code.id


def read_frames(data):
    choice = sum(data[-1:])
    reader = (read_llrs, read_symbols, read_words)[choice % 256 // 86]
    try:
        frames = reader(data[:-1], limits=LIMITS, **FRAME_OPTIONS[choice % len(FRAME_OPTIONS)])
    except InputError:
        return
    assert frames.ndim == 2
    assert frames.size
    assert not np.isnan(frames).any()


TARGETS = {
    "text": (
        read_code,
        [
            *((text, 0) for text in samples.TEXTS.values()),
            *kinds(str),
            (samples.lines(samples.SHIFTS), 1),
            ("0 719 304\n1 250 603\n", 2),
            ("0 0 1 2 3 4 5 6 7 8\n1 1 2 3 4 5 6 7 8\n", 3),
        ],
    ),
    "binary": (read_code, [*((data, 0) for data in samples.BINARIES.values()), *kinds(bytes)]),
    "frames": (read_frames, [(form, choice) for form in FORMS.values() for choice in (0, 1, 129)]),
}


CELLS = [b"", b"\n", b"0", b"1", b"2", b"-1", b"3", b"9", b"18", b"2147483647", b"1e9", b"inf", b"0,5", b"-"]


def mutate(data, max_size, seed):
    """Half the time a whole number or line changes, which gets further into a reader than a byte does."""
    rng = random.Random(seed)
    parts = list(re.finditer(rng.choice([rb"-?\d+", rb"-?\d+", rb".*\n", rb"(?s)\n.*"]), data[:-1]))
    if not parts or rng.random() < 0.5:
        return atheris.Mutate(data, max_size)
    part = rng.choice(parts)
    new = rng.choice([rng.choice(CELLS), rng.choice(parts)[0], b""])
    return (data[: part.start()] + new + data[part.end() :])[:max_size]


def main():
    warnings.simplefilter("error", RuntimeWarning)
    target, seeds = TARGETS[sys.argv[1]]
    with tempfile.TemporaryDirectory() as corpus:
        for index, (content, choice) in enumerate(seeds):
            seed = (content.encode() if isinstance(content, str) else content) + bytes([choice])
            Path(corpus, str(index)).write_bytes(seed)
            target(seed)  # Compiles before the clock runs.
        is_replay = any(Path(argument).is_file() for argument in sys.argv[2:])
        flags = ["-timeout=5", "-rss_limit_mb=1024", "-max_len=4096", *sys.argv[2:]]
        atheris.Setup([sys.argv[0], *flags, *([] if is_replay else [corpus])], target, custom_mutator=mutate)
        atheris.Fuzz()


if __name__ == "__main__":
    main()
