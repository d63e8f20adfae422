"""Rows of numbers that know their lines, so that an error can name one."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from decoder_core.base.arrays import Array
from decoder_core.base.errors import InputError

FIRST_CELL = -(2**30)


@dataclass(frozen=True)
class Table:
    """Row r is `values[starts[r]:starts[r + 1]]`. No row is empty."""

    values: Array
    starts: Array
    line_starts: Array
    """The index of the first value on each line that has one."""
    line_numbers: Array
    notes: tuple[str, ...] = ()
    """What was passed over that might have been data."""
    has_corner: bool = False
    is_array: bool = False
    """If so, its lines are called rows, and none of them is a header."""
    text: bytes = b""
    """The text as it came, with its titles and comments."""
    cells: tuple[tuple[int, ...], ...] = ()
    """The cells that hold several numbers. Among the values, `FIRST_CELL` − i stands for cell i."""

    @classmethod
    def of_array(cls, array: Array, starts: Array | None = None) -> "Table":
        """The rows of a matrix, or a list of values cut at `starts`."""
        starts = np.arange(len(array) + 1) * array.shape[1] if starts is None else starts
        table = cls(array.ravel(), starts, starts[:-1], np.arange(1, len(starts)), is_array=True)
        with np.errstate(invalid="ignore"):
            whole = table.values.astype(np.int32)
        table.refuse(whole != table.values, "is not a whole number, or is too large")
        return replace(table, values=whole)

    def __len__(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def widths(self) -> Array:
        return np.diff(self.starts)

    @property
    def is_rectangle(self) -> bool:
        return bool((self.widths == self.widths[0]).all())

    def row(self, index: int) -> Array:
        return self.values[self.starts[index] : self.starts[index + 1]]

    def rows(self, first: int, stop: int | None = None) -> "Table":
        starts = self.starts[first : None if stop is None else stop + 1]
        values = self.values[starts[0] : starts[-1]]
        return replace(
            self, values=values, starts=starts - starts[0], line_starts=self.line_starts - starts[0]
        )

    def fault(self, index: int | np.integer, message: str) -> InputError:
        """An error at the line of `values[index]`."""
        line = self.line_numbers[np.searchsorted(self.line_starts, index, "right") - 1]
        return InputError(f"{'row' if self.is_array else 'line'} {line}: {message}")

    def refuse(self, wrong: Array, complaint: str) -> None:
        """Raise for the first value that `wrong` marks."""
        if wrong.any():
            index = np.argmax(wrong)
            raise self.fault(index, f"{self.values[index]} {complaint}")

    def cut_short(self, missing: str) -> InputError:
        return self.fault(len(self.values) - 1, f"the file ends here, {missing}; is it cut short?")

    def matrix(self) -> Array:
        if not self.is_rectangle:
            usual = int(np.argmax(np.bincount(self.widths)))
            usual = usual if len(self) > 2 else int(self.widths[0])
            row = np.argmax(self.widths != usual)
            raise self.fault(
                self.starts[row], f"this row has {self.widths[row]} values, and others have {usual}"
            )
        return self.values.reshape(len(self), -1)

    def transposed(self) -> "Table":
        return Table.of_array(self.matrix().T)

    @property
    def row_lines(self) -> Array:
        """The line on which each row starts."""
        return self.line_numbers[np.searchsorted(self.line_starts, self.starts[:-1], "right") - 1]

    @property
    def starts_by_counting(self) -> bool:
        """Whether the first row could number the columns below it, though no corner marks it so."""
        may_have_header = len(self) > 1 and not self.is_array
        return may_have_header and self.widths[0] == self.widths[1] > 2 and _numbers_columns(self.row(0))

    def without_labels(self) -> "Table":
        """Without the numbers of the rows and columns, where a corner cell marks them as such."""
        if not self.has_corner:
            return self
        is_numbered = len(self) > 1 and self.widths[0] + 1 == self.widths[1] and is_numbering(self.row(0))
        table = self.rows(1) if is_numbered else self
        return table.without_first_column() if table.has_numbered_rows else self

    @property
    def has_numbered_rows(self) -> bool:
        return bool(self.widths.min() > 1) and _counts_up(self.values[self.starts[:-1]])

    def without_first_column(self) -> "Table":
        firsts = self.starts[:-1]
        return replace(
            self,
            values=np.delete(self.values, firsts),
            starts=self.starts - np.arange(len(self) + 1),
            line_starts=self.line_starts - np.searchsorted(firsts, self.line_starts),
            has_corner=False,
        )


def is_numbering(values: Array) -> bool:
    """Whether they are the numbers from 0 or 1 up, in any order."""
    return bool(values.min() in (0, 1) and values.max() <= len(values)) and _counts_up(np.sort(values))


def _numbers_columns(row: Array) -> bool:
    """A short row of data may well be the first few numbers in another order."""
    return _counts_up(row) or (len(row) > 6 and is_numbering(row))


def _counts_up(values: Array) -> bool:
    return values[0] in (0, 1) and bool((values == values[0] + np.arange(len(values))).all())
