"""A file of accounts with its row of headings. It is streamed, as it may be too large to hold."""

from collections.abc import Iterator
from itertools import dropwhile, islice, takewhile
from typing import NamedTuple

from readers.cells.labels import is_total_label
from readers.cells.periods import DateOrder
from readers.columns.damage import RowShape
from readers.columns.grid import Grid, list_table_titles
from readers.table import Row, Table

# The columns are judged by this many of the first rows.
_ROWS_SAMPLED = 3000


class HeadedTable(NamedTuple):
    table: Table
    header_row: int
    headings: list[str]
    # This is True if the file had a column for each month, where a blank use means no bill.
    had_months_across: bool = False

    def read_rows(self) -> Iterator[Row]:
        """Return the rows below the headings, from the top each time."""
        header_row = self.header_row
        return dropwhile(lambda row: row[0] <= header_row, self.table.rows())

    def read_rows_above_headings(self) -> Iterator[Row]:
        return takewhile(lambda row: row[0] < self.header_row, self.table.rows())

    def find_expected_row_shape(self) -> RowShape:
        rows = list(islice(self.read_rows(), _ROWS_SAMPLED))
        return RowShape(self.headings, rows, self.table.delimiter)

    def sample_first_rows_as_grid(self, shape: RowShape) -> Grid:
        """Return the first rows as a grid, without any that could mislead about the columns."""
        rows = []
        for number, cells in islice(self.read_rows(), _ROWS_SAMPLED):
            if cells != self.headings and not shape.detect_misaligned_row(number, cells):
                rows.append((number, list(shape.pad_or_trim(cells))))

        lines = [" ".join(cells).strip() for _number, cells in self.read_rows_above_headings()]
        return Grid(list_table_titles(self.table, lines), self.headings, rows, self.table.delimiter)

    def explain_non_account_row(self, cells: list[str], account_column: int) -> str:
        """Return why a row is not an account's, as for a total or repeated headings, or ""."""
        if cells == self.headings:
            return "It repeats the headings."
        identifier = "".join(cells[account_column : account_column + 1])

        # A customer may be called "Salon Total", so other cells count only with no account number.
        if not identifier and any(map(is_total_label, cells)):
            return "It is a total."
        if not identifier.isdigit() and is_total_label(identifier):
            return "It is a total."
        return ""


def explain_date_order(order: DateOrder | None) -> list[str]:
    """Return the summary's note on the order of the dates, unless it is plainly the usual one."""
    if order == "dmy":
        return ["Dates were read with the day first."]
    if order is None:
        return ["No date shows the order of day and month. Dates were read with the month first."]
    return []
