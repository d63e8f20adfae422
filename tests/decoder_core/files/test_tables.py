"""Headings, joined shifts and failed cells, which must not change a table in silence."""

import io
import zipfile

import numpy as np
import pytest
import xlwt

from decoder_core import Code, InputError
from decoder_core.files import read_llrs
from tests.decoder_core.codes.samples import H, lines, saved
from tests.decoder_core.files.writers import ods, xls, xlsx

FRAMES = np.arange(24).reshape(2, 12) - 8.5
ORDERS = {
    "reversed": range(11, -1, -1),
    "as text": sorted(range(12), key=str),
    "odd last": [*range(0, 12, 2), *range(1, 12, 2)],
}


@pytest.mark.parametrize("order", ORDERS.values(), ids=ORDERS)
@pytest.mark.parametrize(
    ("start", "heading", "joint"),
    [
        ("", "llr[{}]", ";"),
        ("", '"Bit {}"', ","),
        ("# ", "x{}", " "),
        ("", "{}", "\t"),
        ("", "ch0_llr{}[5:0]", ","),
    ],
)
def test_columns_go_where_their_headings_number_them(order, start, heading, joint):
    text = start + lines([map(heading.format, order), *FRAMES[:, order]], joint)
    assert np.array_equal(read_llrs(text.encode(), length=12), FRAMES)


def test_labelled_rows_and_matrices_follow_their_numbers_too():
    order = ORDERS["as text"]
    pandas = lines([["", *order], *([index, *frame] for index, frame in enumerate(FRAMES[:, order]))], ",")
    assert np.array_equal(read_llrs(pandas.encode(), length=12), FRAMES)
    column = "bit,llr\n" + lines(zip(order, FRAMES[0, order], strict=True), ",")
    assert np.array_equal(read_llrs(column.encode(), length=12), FRAMES[:1])
    code = Code.from_bytes(lines([[f"v{bit}" for bit in range(18, 0, -1)], *H[:, ::-1]], ","))
    assert (code.id, "by position" in code.warnings[0]) == (Code.from_matrix(H).id, True)


SUMS = "2+5 -1 0 3\n1 4+6 2 0\n"


@pytest.mark.parametrize("sign", [*"|/\\:^_⊕", "||"])
def test_any_sign_may_join_shifts(sign):
    code = Code.from_bytes(SUMS.replace("+", sign), lifting=7)
    assert (code.id, "several shifts" in code.warnings[0]) == (Code.from_bytes(SUMS, lifting=7).id, True)


@pytest.mark.parametrize("cell", ["2-5", "2;5", "2 | 5", "2 / 5", "2x5", "2.5", "{2,5}", "02:05:00"])
def test_a_cell_that_may_be_something_else_is_refused(cell):
    with pytest.raises(InputError, match="two shifts"):
        Code.from_bytes(SUMS.replace("2+5", cell), lifting=7)


def changed(workbook, old, new):
    with zipfile.ZipFile(io.BytesIO(workbook)) as given, zipfile.ZipFile(stream := io.BytesIO(), "w") as made:
        assert any(old in given.read(name) for name in given.namelist())
        for name in given.namelist():
            made.writestr(name, given.read(name).replace(old, new))
    return stream.getvalue()


def with_column(cell):
    return [[*row, cell] for row in H.tolist()]


def with_row(cell, at):
    return [*H[:at].tolist(), [cell] * 18, *H[at:].tolist()]


def xls_with_errors():
    sheet = (workbook := xlwt.Workbook()).add_sheet("H")
    for row, values in enumerate(H.tolist()):
        sheet.row(row).set_cell_error(0, "#REF!")
        for column, value in enumerate(values, 1):
            sheet.write(row, column, value)
    return saved(workbook.save)


SEVEN = b'office:value-type="float" office:value="7"><text:p>7</text:p>'
FAILED = {
    "xlsx errors": lambda: xlsx(H=with_column("#N/A")),
    "xlsx formulas": lambda: xlsx(H=with_row("=A1", 4)),
    "xls errors": xls_with_errors,
    "xls formulas": lambda: xls(notes=[["none"]], H=with_row(xlwt.Formula("A1"), 9)),
    "ods errors": lambda: changed(
        ods(H=with_column(7)),
        SEVEN,
        b'table:formula="of:=1/0" office:value-type="string" office:string-value="" '
        b'calcext:value-type="error"><text:p>#DIV/0!</text:p>',
    ),
    "ods errors that hold 0": lambda: changed(
        ods(H=with_row(7, 0)),
        SEVEN,
        b'table:formula="of:=1/0" office:value-type="float" office:value="0"><text:p>Err:503</text:p>',
    ),
    "ods formulas": lambda: changed(ods(H=with_row(7, 9)), SEVEN, b'table:formula="of:=[.A1]">'),
}


@pytest.mark.parametrize("name", FAILED)
def test_a_line_of_failed_cells_is_not_dropped(name):
    with pytest.raises(InputError, match="an error cell or a formula with no saved value"):
        Code.from_bytes(FAILED[name](), variable="H")


def test_formulas_with_values_and_failures_on_other_sheets_do_no_harm():
    in_ods = changed(ods(H=H), b"<table:table-cell ", b'<table:table-cell table:formula="of:=1" ')
    in_xlsx = changed(xlsx(H=H, notes=[["=1+1", "#REF!"]]), b"<v>1</v>", b"<f>0+1</f><v>1</v>")
    for workbook in (in_ods, in_xlsx, xls(notes=[["a", xlwt.Formula("1")]], H=H)):
        assert Code.from_bytes(workbook).id == Code.from_matrix(H).id
