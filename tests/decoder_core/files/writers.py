"""Workbooks and MATLAB 7.3 files, made by other libraries than those that read them where there is one."""

import io

import h5py
import numpy as np
import openpyxl
import xlwt
from odf import opendocument, table, text

from tests.decoder_core.codes.samples import saved


def _plain(rows):
    return rows.tolist() if isinstance(rows, np.ndarray) else rows


def xlsx(**sheets):
    workbook = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.create_sheet(name)
        for row in _plain(rows):
            sheet.append(row)
    return saved(workbook.save)


def xls(**sheets):
    workbook = xlwt.Workbook()
    for name, rows in sheets.items():
        sheet = workbook.add_sheet(name)
        for row, values in enumerate(_plain(rows)):
            for column, value in enumerate(values):
                sheet.write(row, column, value)
    return saved(workbook.save)


def ods(**sheets):
    workbook = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        workbook.spreadsheet.addElement(sheet := table.Table(name=name))
        for values in _plain(rows):
            sheet.addElement(row := table.TableRow())
            for value in values:
                kind = (
                    {"valuetype": "string"}
                    if isinstance(value, str)
                    else {"valuetype": "float", "value": value}
                )
                row.addElement(cell := table.TableCell(**kind))
                cell.addElement(text.P(text=str(value)))
    return saved(workbook.write)


def cells(rows):
    """A MATLAB cell array."""
    array = np.empty((len(rows), len(rows[0])), object)
    for row, column in np.ndindex(array.shape):
        array[row, column] = rows[row][column]
    return array


def mat73(**variables):
    with h5py.File(stream := io.BytesIO(), "w", userblock_size=512) as file:
        for name, value in variables.items():
            _store(file, name, value)
    return b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + stream.getvalue()[128:]


def _store(group, name, value):
    if isinstance(value, dict):
        node, kind = group.create_group(name), "struct"
        for field, inner in value.items():
            _store(node, field, inner)
    elif hasattr(value, "tocsc"):
        node, kind, matrix = group.create_group(name), "double", value.tocsc()
        node.attrs["MATLAB_sparse"] = np.uint64(value.shape[0])
        node.update(data=matrix.data, ir=matrix.indices.astype("u8"), jc=matrix.indptr.astype("u8"))
    elif isinstance(value, str):
        node, kind = group.create_dataset(name, data=np.array([[ord(c)] for c in value], "u2")), "char"
    elif (array := np.atleast_2d(value).T).dtype == object:
        node, kind = group.create_dataset(name, array.shape, h5py.ref_dtype), "cell"
        hidden = group.file.require_group("#refs#")
        for place in np.ndindex(array.shape):
            node[place] = _store(hidden, str(len(hidden)), array[place]).ref
    else:
        node = group.create_dataset(name, data=array, compression="gzip")
        kind = {"float64": "double", "float32": "single"}.get(array.dtype.name, array.dtype.name)
    node.attrs["MATLAB_class"] = np.bytes_(kind)
    return node
