"""Each kind of table, in each container and in the ways that people write it."""

# ruff: noqa: E501  A case to a line.
import io
import json
import re
import zipfile

import h5py
import numpy as np
import openpyxl
import pytest
import scipy.io
import scipy.sparse

from decoder_core import Code, InputError, LimitError
from decoder_core.base.limits import SizeLimits
from decoder_core.files.formats import EXPORT_FORMATS
from tests.decoder_core.codes.samples import CHECKS, SHIFTS, H, M, N, alist, lifted, lines, mat, octave, saved
from tests.decoder_core.files.writers import cells, mat73, ods, xls, xlsx

ONES = np.argwhere(H)
BITS = [np.flatnonzero(column).tolist() for column in H.T]
CSR, CSC = scipy.sparse.csr_array(H), scipy.sparse.csc_array(H)
BLOCKS = [[row, column, SHIFTS[row][column]] for row, column in np.argwhere(np.array(SHIFTS) >= 0).tolist()]
EXPONENTS = scipy.sparse.csc_array(np.where(np.equal(SHIFTS, 0), 3, SHIFTS).clip(0))
IRREGULAR = H * (np.arange(H.size).reshape(H.shape) != 0)
ROWS_FROM_1 = [np.flatnonzero(row) + 1 for row in IRREGULAR]

PAIRS = [
    [[0, 2], [5], [], [9], [3], [0]],
    [[7], [1, 6], [4], [], [0], [8]],
    [[], [10], [3, 7, 8], [2], [6], [0]],
]
PAIRED = sum(lifted([[(*cell, -1, -1, -1)[i] for cell in row] for row in PAIRS], 11) for i in range(3))


def pairs(join, separator, form="{}"):
    texts = [[join.join(map(str, cell)) or "-1" for cell in row] for row in PAIRS]
    return lines([[form.format(text) if join in text else text for text in row] for row in texts], separator)


def invented_base_graph():
    rng = np.random.default_rng(0)
    has_block = np.eye(42, 52, 10, dtype=bool)
    has_block[0, :10] = True
    has_block.flat[rng.choice(np.flatnonzero(~has_block), 197 - has_block.sum(), replace=False)] = True
    return np.where(has_block, rng.integers(0, 208, (8, 42, 52)), -1)


LAYERS = invented_base_graph()
LISTED = np.c_[np.argwhere(LAYERS[0] >= 0), LAYERS[:, LAYERS[0] >= 0].T]
REPEATS_ROW = np.append(False, np.diff(LISTED[:, 0]) == 0)
PRINTED = [
    [None if repeats else row[0], *row[1:]] for repeats, row in zip(REPEATS_ROW, LISTED.tolist(), strict=True)
]
NR = lifted(LAYERS[6], 13)


def as_json(**fields):
    return json.dumps(fields, default=np.ndarray.tolist)


Z3, Z11, Z13 = {"lifting": 3}, {"lifting": 11}, {"lifting": 13, "punctured": "first:26"}
TURNED = {"orientation": "columns_first"}
READ = {
    "a+b": (lambda: pairs("+", " "), Z11, PAIRED),
    "a + b": (lambda: pairs(" + ", ","), Z11, PAIRED),
    "a&b": (lambda: pairs("&", ", "), Z11, PAIRED),
    "a,b between blanks": (lambda: pairs(",", "  "), Z11, PAIRED),
    "a, b between blanks": (lambda: pairs(", ", " "), Z11, PAIRED),
    "a,b between tabs": (lambda: pairs(",", "\t").replace("-1", "-"), Z11, PAIRED),
    "a,b between semicolons": (lambda: pairs(",", ";"), Z11, PAIRED),
    "quoted a,b": (lambda: pairs(",", ",", '"{}"'), Z11, PAIRED),
    "quoted a, b": (lambda: pairs(", ", ";", '"{}"'), Z11, PAIRED),
    "quoted a+b": (lambda: pairs("+", ",", '"{}"'), Z11, PAIRED),
    "every cell quoted": (lambda: lines([f'"{cell}"' for cell in row.split()] for row in pairs(",", " ").splitlines()).replace(" ", ","), Z11, PAIRED),
    "a,b with a last comma": (lambda: "0,2 5,1 9,3,\n7,8 1,6 4,10,\n", Z11, lifted([[0, 5, 9], [7, 1, 4]], 11) + lifted([[2, 1, 3], [8, 6, 10]], 11)),
    "a, b among floats": (lambda: pairs(", ", "\t").replace("-1", "-1.0"), Z11, PAIRED),
    "aligned after commas": (lambda: " 10,100,  5, -1\n  7, -1, 20,105\n", {"lifting": 127}, lifted([[10, 100, 5, -1], [7, -1, 20, 105]], 127)),
    "(a,b)": (lambda: pairs(",", " ", "({})"), Z11, PAIRED),
    "a+b under sizes": (lambda: "6 3 11\n" + pairs("+", " "), {}, PAIRED),
    "a,b under sizes": (lambda: "# a code\n6 3 11\n" + pairs(",", " "), {}, PAIRED),
    "a+b in brackets": (lambda: "B = [" + pairs("+", ", ").replace("\n", ";\n") + "];", Z11, PAIRED),
    "lists in JSON": (lambda: as_json(Z=11, base=PAIRS), {}, PAIRED),
    "lists in bare JSON": (lambda: json.dumps(PAIRS), Z11, PAIRED),
    "lists in cells": (lambda: mat(B=cells(PAIRS)), Z11, PAIRED),
    "a, b in a sheet": (lambda: xlsx(B=[row.split(";") for row in pairs(", ", ";").splitlines()]), Z11, PAIRED),
    "shifts with Z first": (lambda: "11 3 6\n" + lines(SHIFTS), Z11, lifted(SHIFTS, 11)),
    "shifts transposed": (lambda: lines(np.transpose(SHIFTS)), Z3 | TURNED, H),
    "shifts transposed in an array": (lambda: saved(np.save, np.transpose(SHIFTS)), Z3 | TURNED, H),
    "shifts in a structure": (lambda: mat(code={"Z": 3, "B": SHIFTS, "name": "x"}), {}, H),
    "shifts in .ods": (lambda: ods(B=[["Rate 1/2"], [], *SHIFTS]), Z3, H),
    "shifts in .xls": (lambda: xls(notes=[["see the next sheet"]], B=SHIFTS), Z3, H),
    "an array that starts 0, 1, 2": (lambda: mat(B=[range(6), *SHIFTS]), {"lifting": 7}, lifted([range(6), *SHIFTS], 7)),
    "an array code": (lambda: lines(np.outer(range(3), range(4))), {"lifting": 31}, lifted(np.outer(range(3), range(4)), 31)),
    "an array code transposed": (lambda: lines(np.outer(range(7), range(3)) % 7), {"lifting": 7} | TURNED, lifted(np.outer(range(3), range(7)), 7)),
    "layers under comments": (lambda: "# one\n" + lines(LAYERS[6][:4]) + "# two\n" + lines(LAYERS[6][4:]), Z13, NR),
    "the second of two tables": (lambda: f"# a\n{lines(SHIFTS[::-1])}# b\n{lines(SHIFTS)}", Z3 | {"variable": "2"}, H),
    "shifts beside named row numbers": (lambda: "row,a,b,c,d,e,f\n" + lines(np.c_[range(3), SHIFTS], ","), Z3, H),
    "a sheet with named row numbers": (lambda: xlsx(H=[["Check", *["x"] * N], *np.c_[range(1, M + 1), H].tolist()]), {}, H),
    "blocks on three lines": (lambda: saved(np.save, np.transpose(BLOCKS)), Z3, H),
    "ones under named nodes": (lambda: "variable_node,check_node\n" + lines(np.fliplr(ONES), ","), {}, H),
    "blocks": (lambda: lines(BLOCKS), Z3, H),
    "blocks from 1": (lambda: lines(np.add(BLOCKS, (1, 1, 0)), ","), Z3, H),
    "blocks under sizes": (lambda: "3 6 3\n" + lines(BLOCKS), Z3, H),
    "blocks under two sizes": (lambda: "6 3\n" + lines(BLOCKS), Z3, H),
    "blocks in another order": (lambda: "shift,col,row\n" + lines(np.fliplr(BLOCKS), ","), Z3, H),
    "blocks in an array": (lambda: mat(edges=np.array(BLOCKS) * 1.0), Z3, H),
    "blocks as objects": (lambda: as_json(z=3, blocks=[dict(zip(("row", "col", "shift"), b, strict=True)) for b in BLOCKS]), {}, H),
    "blocks in one place": (lambda: lines([r, c, s] for r in range(3) for c in range(6) for s in PAIRS[r][c]), Z11, PAIRED),
    "5G array": (lambda: saved(np.save, LISTED), Z13, NR),
    "5G array from 1": (lambda: mat(T=LISTED + np.r_[1, 1, [0] * 8]), Z13, NR),
    "5G array transposed": (lambda: mat(T=LISTED.T), Z13, NR),
    "5G array with NaN": (lambda: mat(T=np.array(PRINTED, float)), Z13, NR),
    "5G JSON": (lambda: as_json(bg2=LISTED), Z13, NR),
    "5G sheet": (lambda: xlsx(BG2=[["Row", "Column", "Set index"], [None, None, *range(8)], *PRINTED]), Z13, NR),
    "5G layers first": (lambda: saved(np.save, LAYERS), Z13, NR),
    "5G layers last": (lambda: mat(V=np.moveaxis(LAYERS, 0, 2)), Z13, NR),
    "5G layers in 7.3": (lambda: mat73(V=np.moveaxis(LAYERS, 0, 2)), Z13, NR),
    "5G layers in JSON": (lambda: as_json(sets=LAYERS), Z13, NR),
    "5G cells": (lambda: mat(V=cells([list(LAYERS)])), Z13, NR),
    "5G variables": (lambda: mat(**{f"BG2S{i + 1}": LAYERS[i] for i in (3, 1, 0, 7, 6, 2, 5, 4)}), Z13, NR),
    "5G sheets": (lambda: xlsx(Base=(LAYERS[0] >= 0) * 1, **{f"Set {i + 1}": LAYERS[i] for i in range(8)}), Z13, NR),
    "ones": (lambda: lines(ONES), {}, H),
    "ones from 1": (lambda: lines(ONES + 1, "\t"), {}, H),
    "ones shuffled": (lambda: lines(np.random.default_rng(0).permutation(ONES + 1)), {}, H),
    "ones with values": (lambda: lines(np.c_[ONES + 1, [1] * 36]), {}, H),
    "ones for spconvert": (lambda: lines(np.c_[ONES + 1, [1] * 36]) + "9 18 0\n", {}, H),
    "ones under sizes": (lambda: "9 18\n" + lines(ONES), {}, H),
    "ones from 1 under sizes": (lambda: "9 18\n" + lines(ONES + 1), {}, H),
    "ones under n and m": (lambda: "18\n9\n" + lines(ONES + 1), {}, H),
    "ones under three sizes": (lambda: "9 18 36\n" + lines(ONES + 1), {}, H),
    "ones and values under sizes": (lambda: "9 18 36\n" + lines(np.c_[ONES, [1] * 36]), {}, H),
    "ones under named columns": (lambda: "# bit check\n" + lines(np.fliplr(ONES)), {}, H),
    "ones from pandas": (lambda: ",row,col\n" + lines(np.c_[range(36), ONES], ","), {}, H),
    "ones on two lines": (lambda: lines(ONES.T), {}, H),
    "ones transposed": (lambda: lines(np.fliplr(ONES)), TURNED | {"n": N}, H),
    "ones in an array": (lambda: saved(np.save, ONES), {}, H),
    "ones in two arrays": (lambda: saved(np.savez, row=ONES[:, 0], col=ONES[:, 1], shape=H.shape), {}, H),
    "ones in JSON": (lambda: as_json(m=M, n=N, edges=ONES), {}, H),
    "ones from 1 in JSON": (lambda: as_json(rows=ONES[:, 0] + 1, cols=ONES[:, 1] + 1), {}, H),
    "JSON rows": (lambda: as_json(num_checks=M, num_bits=N, row_indices=CHECKS), {}, H),
    "JSON rows without sizes": (lambda: as_json(name="x", adjacency=CHECKS), {}, H),
    "JSON rows from 1": (lambda: as_json(M=M, N=N, H=ROWS_FROM_1), {}, IRREGULAR),
    "JSON rows by number": (lambda: as_json(n=N, H=dict(enumerate(CHECKS))), {}, H),
    "JSON rows as long as they are many": (lambda: as_json(m=4, n=N, rows=CHECKS[:4]), {}, H[:4]),
    "JSON rows beside Z": (lambda: as_json(Z=3, rows=CHECKS), {}, H),
    "JSON columns": (lambda: as_json(shape=[M, N], columns=BITS), {}, H),
    "JSON rows and columns": (lambda: as_json(m=M, n=N, cols=BITS, rows=CHECKS), {}, H),
    "JSON matrix and more": (lambda: as_json(code={"n": N, "k": 9, "H": H, "G": H[:4]}), {}, H),
    "CSR": (lambda: as_json(row_ptr=CSR.indptr, col_idx=CSR.indices), {}, H),
    "CSR with values": (lambda: as_json(H={"indptr": CSR.indptr, "indices": CSR.indices, "data": CSR.data}), {}, H),
    "CSR in .npz": (lambda: saved(np.savez, indptr=CSR.indptr, indices=CSR.indices, shape=H.shape), {}, H),
    "CSC": (lambda: as_json(n_rows=M, n_columns=N, colptr=CSC.indptr, rowval=CSC.indices), {}, H),
    "CSC from 1": (lambda: as_json(m=M, n=N, colptr=CSC.indptr + 1, rowval=CSC.indices + 1), {}, H),
    "CSC by its shape": (lambda: as_json(shape=[M, N], indptr=CSC.indptr, indices=CSC.indices), {}, H),
    "CSC by its format": (lambda: as_json(format="csc", indptr=CSC.indptr, indices=CSC.indices), {}, H),
    "CSC and orientation": (lambda: as_json(m=M, n=N, colptr=CSC.indptr, rowval=CSC.indices), TURNED, H),
    "CSC of shifts": (lambda: as_json(qc_expansion_factor=3, colptr=EXPONENTS.indptr, rowval=EXPONENTS.indices, nzval=EXPONENTS.data), {}, H),
    "checks of each bit": (lambda: lines(BITS), TURNED | {"n": N}, H),
    "checks of each bit under sizes": (lambda: lines([[N, M], *BITS]), TURNED | {"format": None, "n": N}, H),
    "checks under padded sizes": (lambda: lines([[N, M, 5, 0, 0], *np.c_[np.add(CHECKS, 1), [0] * M]]), {}, H),
    "checks in cells": (lambda: mat(rows=cells([ROWS_FROM_1])), {"n": N}, IRREGULAR),
    "a structure in a structure": (lambda: mat(sim={"code": {"H": CSC * 1.0, "G": H[:4]}, "snr": [1, 2]}), {}, H),
    "a cell": (lambda: mat(c=cells([["a name", H]])), {}, H),
    "one of two structures": (lambda: mat(c=np.array([(H[:4],), (H,)], [("H", object)])), {"variable": "c(2).H"}, H),
    "7.3 sparse": (lambda: mat73(n=N, H=CSC), {}, H),
    "7.3 structure and cell": (lambda: mat73(code={"name": "x", "parts": cells([[H, 5]])}), {}, H),
    "a sheet with labels": (lambda: xlsx(H=[[None, *range(N)], *np.c_[range(M), H].tolist()]), {}, H),
    "an alist in a sheet": (lambda: ods(code=[list(map(int, row.split())) for row in alist(H).splitlines()]), {}, H),
    "a chosen sheet": (lambda: xlsx(Hx=H[:4], Hz=H), {"variable": "Hz", "format": "workbook"}, H),
}  # fmt: skip
MAY_WARN = {"checks of each bit under sizes", "checks under padded sizes"}


@pytest.mark.parametrize("name", READ)
def test_every_kind_gives_its_matrix(name):
    write, options, matrix = READ[name]
    code = Code.from_bytes(write(), **options)
    assert np.array_equal(code.matrix.toarray(), matrix)
    assert name in MAY_WARN or not code.warnings


def alist_with_values(header):
    rows = [row.split() for row in alist(H).splitlines()]
    return lines(
        [header, *rows[1:4], *([x for index in row for x in (index, 5 * (index != "0"))] for row in rows[4:])]
    )


PROTOGRAPH = [[1, 2, 0, 0, 0], [0, 3, 1, 1, 1], [0, 1, 2, 2, 1]]
OVER_GF8 = H * np.random.default_rng(0).integers(1, 8, H.shape)
NAMED = [
    (lines(PROTOGRAPH), {"lifting": 512}, "protograph"),
    (mat(B=PROTOGRAPH), {"lifting": 32}, "protograph"),
    ("1 2 1 3\n1 0 2 5\n", {"lifting": 32}, "protograph"),
    ("3 3\n", {"lifting": 100}, "protograph"),
    (lines(H), Z3, "protograph"),
    ("1 2 0 0 0 0\n0 3 1 0 0 12\n0 1 0 2 0 0\n", {"lifting": 16}, "protograph"),
    (lines(np.add(SHIFTS, 1) * 13 * (np.arange(6) != 3)), {"lifting": 64}, "if 0 marks an empty block"),
    (f"# a\n{lines(np.c_[SHIFTS, [-1] * 3])}# b\n{lines(np.c_[SHIFTS, [0] * 3])}", Z3, "2 tables"),
    (lines(PROTOGRAPH), {}, "protograph"),
    (lines(np.c_[range(3), SHIFTS]), Z3, "if it numbers the rows"),
    ("\n".join(map(lines, LAYERS)), Z13, 'format="qc" to read them as one'),
    (mat(H=H, punctured=[1, 2]), {}, "the variable punctured was not read"),
    (f"Rate 1/2\n{lines(SHIFTS)}Rate 2/3\n{lines(SHIFTS[:2])}", Z3, "second table"),
    (f"{lines(SHIFTS)}\n{lines(SHIFTS)}", Z3, "2 tables"),
    (f"{lines(SHIFTS)}\n{lines(row[:4] for row in SHIFTS)}", Z3, "2 tables"),
    (f"6 3 3\n{lines(SHIFTS)}" * 2, {}, "second table"),
    (f"A = {SHIFTS};\nB = {SHIFTS};", Z3, "second table"),
    (f"# Hx\n{lines(H)}# Hz\n{lines(H)}", {}, "2 tables"),
    (as_json(a=SHIFTS, b=SHIFTS), Z3, "several tables"),
    (saved(np.save, np.stack([SHIFTS] * 5)), Z3, "several tables"),
    (lines(LAYERS[6]), {"lifting": 50}, "5G has no lifting size 50"),
    (lines(np.where(LAYERS[6] > 200, 383, LAYERS[6])), Z13, "another set"),
    (saved(np.save, LAYERS), {}, "pass lifting"),
    (saved(np.save, LAYERS), {"lifting": 17}, "5G has no lifting size 17"),
    (lines(np.transpose(SHIFTS)), Z3, "orientation"),
    (lines([*BLOCKS, BLOCKS[-1]]), Z3, "has the shift 2 twice"),
    (lines(BLOCKS), {}, "lifting"),
    ("0 2\t5\t9\t3\n7\t1 6\t4\t10\n", Z11, "'0 2' was read as two blocks"),
    ("0,2, 5,1, 9,3\n7,8, 1,6, 4,10\n", Z11, "'0,2' was read as two blocks"),
    (pairs("+", " ").replace("9", "n/a"), Z11, "'n/a' is not a number"),
    ("row,col\n" + lines(ONES + 1, ",")[1:], {}, "line 2"),
    ("5,0\t1\t2\t-1\n3\t4\t-1\t6\n", Z11, "decimal comma"),
    ("1,2,,\n,3,4,\n,,5,6\n", Z11, "cell of the row is empty"),
    (lines(CHECKS * 3), {"n": 27}, "orientation"),
    ("0 1\n1 2\n2 3\n0 3\n1 3\n", {}, 'pass format="checks" or "coordinates"'),
    ("9 18 36\n" + lines(ONES[:-1]), {}, "36 entries, but 35 follow"),
    (lines([*ONES, ONES[3]]), {}, "line 37: 0 repeats"),
    (as_json(m=M + 1, n=N, rows=CHECKS), {}, "gives 10 rows"),
    (as_json(m=M, n=N, rows=CHECKS), {"n": 19}, "the file gives 18"),
    (as_json(indptr=CSR.indptr, indices=CSR.indices[:-1]), {}, "'indptr' must rise"),
    (as_json(m=M, n=N, rows=CHECKS, punctured_bits=[1]), {}, "'punctured_bits' was passed over"),
    (alist_with_values([N, M, 8]), {}, "non-binary"),
    (alist_with_values([N, M, "\n7"]), {}, "non-binary"),
    (alist_with_values([N, M]), {}, "non-binary"),
    (lines(OVER_GF8), {}, "non-binary"),
    (lines(np.random.default_rng(0).integers(0, 16, (4, 12))), {}, "non-binary"),
    (saved(np.save, OVER_GF8), {}, "non-binary"),
    (mat(H=scipy.sparse.csc_array(OVER_GF8)), {}, "non-binary"),
    (saved(scipy.io.mmwrite, scipy.sparse.coo_array(OVER_GF8)), {}, "non-binary"),
    (octave("H", OVER_GF8), {}, "non-binary"),
    (lines(np.c_[ONES, OVER_GF8[H > 0]]), {}, "non-binary"),
    (as_json(indptr=CSR.indptr, indices=CSR.indices, data=OVER_GF8[H > 0]), {}, "non-binary"),
    (as_json(q=16, m=M, n=N, rows=CHECKS), {}, "non-binary"),
    (as_json(m=M, n=N, rows=CHECKS, values=OVER_GF8[H > 0].reshape(M, -1)), {}, "non-binary"),
]


@pytest.mark.parametrize(("content", "options", "cause"), NAMED, ids=[case[2] for case in NAMED])
def test_an_error_or_a_warning_names_the_cause(content, options, cause):
    try:
        said = " ".join(Code.from_bytes(content, **options).warnings)
    except InputError as error:
        said = str(error)
    assert cause in said


def test_header_lines_mark_the_bits_that_are_not_sent():
    code = Code.from_bytes("nc: 18\nmc: 9\npuncture [2]: 3 4 \nshorten [1]: 0\n" + lines(ONES[1:]))
    assert np.array_equal(code.matrix.toarray(), IRREGULAR)
    assert (code.punctured.tolist(), code.shortened.tolist()) == ([3, 4], [0])


@pytest.mark.parametrize("format", EXPORT_FORMATS)
def test_an_export_keeps_what_is_sent(format):
    plain = Code.from_bytes(lines(H), punctured="last:2", shortened="0-2")
    ordered = Code(N, plain.row_start, plain.edge_bit, shortened=[1], sent_order=[5, 6, 7, 4, 3, 5, 6, 17, 0])
    assert plain.shortened.tolist() == [0, 1, 2]
    for code in (plain, ordered):
        again = Code.from_bytes(code.export(format))
        assert (again.id, again.sent_bits.tolist()) == (code.id, code.sent_bits.tolist())


def test_a_small_file_cannot_ask_a_library_for_much_memory():
    workbook = openpyxl.Workbook()
    workbook.active["A1"] = workbook.active["XFD1048576"] = 1
    with h5py.File(hdf5 := io.BytesIO(), "w") as file:
        file.create_dataset("H", (10**5, 10**5), "f8", chunks=True).attrs["MATLAB_class"] = "double"
    with zipfile.ZipFile(bomb := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/workbook.xml", bytes(2**21))
    for content in (saved(workbook.save), hdf5.getvalue(), bomb.getvalue()):
        with pytest.raises(LimitError, match="max_bytes"):
            Code.from_bytes(content, limits=SizeLimits(max_bytes=2**20))


def test_a_file_cannot_point_at_another_file(tmp_path):
    (tmp_path / "private").write_bytes(H.astype("u1").tobytes())
    with h5py.File(hdf5 := io.BytesIO(), "w") as file:
        outside = [(str(tmp_path / "private"), 0, H.size)]
        file.create_dataset("H", H.shape, "u1", external=outside).attrs["MATLAB_class"] = "uint8"
    with pytest.raises(InputError, match="links to other data"):
        Code.from_bytes(hdf5.getvalue())


@pytest.mark.parametrize("write", [xlsx, xls, ods, mat73])
def test_a_container_that_is_cut_short_is_refused(write):
    content = write(H=H)
    with pytest.raises(InputError, match=re.escape("not a readable")):
        Code.from_bytes(content[: len(content) // 2])
