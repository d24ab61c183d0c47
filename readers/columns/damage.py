"""Detects damaged rows, whose cells do not line up with the headings and cannot be trusted."""

import re
from typing import NamedTuple

from rates.translation import gettext as _
from readers.cells.labels import mentions_total_or_average
from readers.cells.periods import is_date_or_period, looks_like_number
from readers.table import Row, are_mostly_true, count_filled_cells

_ANY_SEPARATOR = re.compile(r"[,;|\t ]+")
_THOUSANDS = re.compile(r"[1-9]\d{3,5}")
_SPLIT_THOUSANDS = re.compile(r"[1-9]\d{0,2},\d{3}")
_MOST_PIECES = 100
# Some exports end every row with a delimiter. That is normal for a file if all but a tenth of its
# rows do.
_ROWS_PER_EXCEPTION = 10


class DamagedRow(NamedTuple):
    number: int
    cells: list[str]
    # This is how many cells too many the row has, or below zero how many too few.
    surplus: int
    message: str

    def list_possible_cells_for_column(self, column: int) -> list[str]:
        """Return the cells that could belong to a column, starting with the cell that is in it."""
        if column == 0:
            return self.cells[:1]
        if self.surplus >= 0:
            return self.cells[column : column + self.surplus + 1]
        return self.cells[max(column + self.surplus, 0) : column + 1][::-1]


class RowShape:
    """How many cells the rows of a table should have."""

    def __init__(self, headings: list[str], sample: list[Row], delimiter: str) -> None:
        rows = [cells for _number, cells in sample if _is_data_row(cells)]
        self.delimiter = delimiter
        self.width = len(headings)

        # A spreadsheet pads every row, and the headings, to the width of the longest.
        self.used_width = self.width
        while self.used_width > 1 and _is_padding_column(self.used_width - 1, headings, rows):
            self.used_width -= 1

        self.longest = self.width
        if rows and not are_mostly_true(any(cells[self.width :]) for cells in rows):
            lengths = sorted(map(len, rows))
            self.longest = max(self.width, lengths[len(lengths) // _ROWS_PER_EXCEPTION])

        # Where rows leave off their blank last cells, a stray comma need not make one too long.
        self.shortest = min(map(len, rows), default=self.width)
        self.thousands_columns = []
        if delimiter == "," and self.shortest < self.width:
            self.thousands_columns = [
                column
                for column in range(self.width - 1)
                if _has_thousands_separators(rows, column)
            ]
        # In a regular table, a row that has a cell for each heading needs no closer look.
        self.is_regular = self.used_width == self.width and not self.thousands_columns

    def detect_misaligned_row(self, number: int, cells: list[str]) -> DamagedRow | None:
        if self._has_too_many_cells(cells) or self._has_number_split_at_comma(cells):
            message = _(
                "Row %(row)s has more cells than there are headings. "
                "If a number has a comma in it, put it in quotation marks or remove the comma."
            )
            return DamagedRow(
                number, cells, max(len(cells) - self.used_width, 1), message % {"row": number}
            )

        if self.delimiter == " " and 1 < len(cells) < self.used_width:
            message = _(
                "Row %(row)s is missing a cell, and spaces do not show which. Fill it in or "
                "remove the row."
            )
            return DamagedRow(
                number, cells, len(cells) - self.used_width, message % {"row": number}
            )

        if self.used_width > 1 and count_filled_cells(cells) == 1:
            return self._find_cells_run_together(number, max(cells))
        return None

    def pad_or_trim(self, cells: list[str]) -> list[str]:
        """Return the row with exactly one cell for each heading."""
        if len(cells) == self.width:
            return cells
        return (cells + [""] * self.width)[: self.width]

    def _has_too_many_cells(self, cells: list[str]) -> bool:
        if len(cells) > self.longest or any(cells[self.width :]):
            return True
        # Words under no heading may be someone's note, but a number there was pushed out of its
        # column.
        return any(map(looks_like_number, cells[self.used_width :]))

    def _has_number_split_at_comma(self, cells: list[str]) -> bool:
        if len(cells) <= self.shortest:
            return False
        for column in self.thousands_columns:
            if _SPLIT_THOUSANDS.fullmatch(",".join(cells[column : column + 2])):
                return True
        return False

    def _find_cells_run_together(self, number: int, cell: str) -> DamagedRow | None:
        if not cell[:1].isdigit() or is_date_or_period(cell):
            return None
        pieces = _ANY_SEPARATOR.split(cell, _MOST_PIECES)
        dates = [piece for piece in pieces if piece[:1].isdigit() and is_date_or_period(piece)]
        if not dates or not any(map(looks_like_number, pieces)):
            return None
        message = _("Row %(row)s is all in one cell. Separate its cells as the other rows do.")
        return DamagedRow(number, pieces, len(pieces) - self.used_width, message % {"row": number})


def _is_data_row(cells: list[str]) -> bool:
    return count_filled_cells(cells) > 1 and not mentions_total_or_average(cells[0])


def _has_thousands_separators(rows: list[list[str]], column: int) -> bool:
    cells = [row[column] for row in rows if column < len(row)]
    return are_mostly_true(map(_THOUSANDS.fullmatch, cells))


def _is_padding_column(column: int, headings: list[str], rows: list[list[str]]) -> bool:
    if headings[column]:
        return False
    return not are_mostly_true(any(cells[column : column + 1]) for cells in rows)
