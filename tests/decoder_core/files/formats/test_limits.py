import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib

import numpy as np
import pytest
import scipy.sparse

from decoder_core import Code, InputError, LimitError
from decoder_core.base.limits import SizeLimits
from decoder_core.codes.constructions import random_regular
from tests.decoder_core.codes.samples import BINARIES, SHIFTS, TEXTS, H, lines, mat, pchk, saved

MEGABYTE = 2**20
SMALL = SizeLimits(max_bits=10_000, max_edges=10_000, max_bytes=MEGABYTE)
ZEROS = bytes(16 * MEGABYTE)
HUGE = 10**9
BANNER = "%%MatrixMarket matrix coordinate pattern general\n"


def npy_header(shape):
    header = {"descr": "|u1", "fortran_order": False, "shape": shape}
    return saved(np.lib.format.write_array_header_1_0, header)


def zipped(content):
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("H.npy", content)
    return stream.getvalue()


def compressed_mat(content):
    packed = zlib.compress(content)
    return mat()[:128] + struct.pack("<II", 15, len(packed)) + packed


def peak_of_refusal(content, error, message, **options):
    tracemalloc.start()
    try:
        with pytest.raises(error, match=message):
            Code.from_bytes(content, **options)
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


DECLARED = {
    "alist": (f"{HUGE} {HUGE // 2}\n3 6\n3 3 3\n", {}, "max_bits"),
    "alist degrees": ("2000 1000\n1000 2000\n" + "1000 " * 2000 + "\n" + "2000 " * 1000, {}, "max_edges"),
    "mtx": (BANNER + f"{HUGE} {HUGE} 1\n1 1\n", {}, "max_bits"),
    "mtx entries": (BANNER + f"100 100 {HUGE}\n1 1\n", {}, "max_edges"),
    "lifting": (lines(SHIFTS), {"lifting": HUGE}, "max_bits"),
    "lifting in the header": (f"6 3 {HUGE}\n" + lines(SHIFTS), {}, "max_bits"),
    "lifting to many edges": (lines([[20] * 9] * 5), {"lifting": 1000}, "max_edges"),
    "dvb": ("0 5 9\n1 7 11\n", {"n": 360 * 10**6}, "max_bits"),
    "checks": (f"0 1 {HUGE}\n", {"format": "checks"}, "max_bits"),
    "json": (f'{{"n": {HUGE}, "checks": []}}', {}, "max_bits"),
    "json lists": ('{"n": 5, "checks": [' + "[]," * 10**5 + "[]]}", {}, "max_bytes"),
    "json values": ('{"matrix": [[' + "0," * 10**5 + "0]]}", {}, "max_bytes"),
    "many numbers": (b"0 " * MEGABYTE, {}, "max_bytes"),
    "many lines": (b"0\n" * 10**5, {"format": "alist"}, "max_bytes"),
    "many rows": (b"[" + b"1;" * 10**5 + b"1]", {}, "max_bytes"),
    "many ones": ((b"1" * 1000 + b"\n") * 1000, {}, "max_edges"),
    "pchk": (pchk([[0]], HUGE), {}, "max_bits"),
    "npy": (npy_header((10**5, 10**5)), {}, "max_bytes"),
    "sparse npz": (saved(scipy.sparse.save_npz, scipy.sparse.coo_array((HUGE, HUGE))), {}, "max_bits"),
    "sparse mat": (mat(H=scipy.sparse.csc_array((HUGE, 2))), {}, "max_bits"),
    "octave": (TEXTS["octave sparse"].replace("rows: 9", f"rows: {HUGE}"), {}, "max_bits"),
    "zip bomb": (zipped(npy_header((4096, 4096)) + ZEROS), {}, "max_bytes"),
    "gzip bomb": (gzip.compress(ZEROS, 1), {}, "max_bytes"),
    "mat bomb": (compressed_mat(ZEROS), {}, "max_bytes"),
}


@pytest.mark.parametrize("name", DECLARED)
def test_a_size_over_its_limit_is_refused_before_it_is_allocated(name):
    content, options, limit = DECLARED[name]
    assert peak_of_refusal(content, LimitError, limit, limits=SMALL, **options) < 4 * MEGABYTE


def test_too_many_lines_of_checks_are_refused_unparsed():
    with pytest.raises(LimitError, match="checks is over the limit max_bits"):
        Code.from_bytes(b"100 200 300\n" * 10**5 + b"no number", limits=SizeLimits(max_bits=10_000))


def test_an_alist_may_have_more_lines_than_the_limit_has_checks():
    code = random_regular(30_000, 3, 6, seed=0)
    for text in (code.export("alist"), code.export("alist").replace(b" ", b"\n")):
        assert Code.from_bytes(text, limits=SizeLimits(max_bits=30_000)).id == code.id


def test_a_zip_member_is_unpacked_no_further_than_it_declares():
    honest = zipped(ZEROS)
    lying = honest.replace(struct.pack("<I", len(ZEROS)), struct.pack("<I", 200))
    assert peak_of_refusal(lying, InputError, "not a readable .npz") < 4 * MEGABYTE


def test_a_mat_variable_cannot_declare_more_than_it_holds():
    lying = mat(H=H).replace(struct.pack("<ii", *H.shape), struct.pack("<ii", HUGE, HUGE))
    assert peak_of_refusal(lying, InputError, "declares more entries") < 4 * MEGABYTE


@pytest.mark.parametrize("start", ["", '{"matrix": '])
def test_deep_nesting_is_refused(start):
    with pytest.raises(InputError, match=r"nested|depth"):
        Code.from_bytes(start + "[" * 10**5 + "1" + "]" * 10**5 + "}" * bool(start))


@pytest.mark.parametrize("name", [*TEXTS, *BINARIES])
def test_every_reader_keeps_the_limits_exactly(name):
    content = {**TEXTS, **BINARIES}[name]
    assert Code.from_bytes(content, limits=SizeLimits(max_bits=18, max_edges=36)).edges == 36
    for limits, limit in ((SizeLimits(max_bits=17), "max_bits"), (SizeLimits(max_edges=35), "max_edges")):
        with pytest.raises(LimitError, match=limit):
            Code.from_bytes(content, limits=limits)
