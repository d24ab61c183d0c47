"""Lay out the cells of one HTML table in rows, following their colspan and rowspan."""

from dataclasses import dataclass, field
from typing import NamedTuple

_MAX_COLUMNS = 100
_MAX_SPAN = 100
_MAX_SPAN_DIGITS = 4


@dataclass
class OpenCell:
    """A cell whose text is still being read."""

    colspan: int
    rowspan: int
    text_pieces: list[str] = field(default_factory=list)


class _TallCell(NamedTuple):
    """A cell that reaches down into later rows."""

    last_row_number: int
    text: str


@dataclass
class HtmlTableBuilder:
    """A table whose rows are still being read."""

    rows: list[list[str]] = field(default_factory=list)
    open_cell: OpenCell | None = None
    tall_cells_by_column: dict[int, _TallCell] = field(default_factory=dict)

    def close_cell(self) -> None:
        """Add the open cell, if there is one, to the last row."""
        cell = self.open_cell
        if cell is None:
            return
        self.open_cell = None
        text = collapse_whitespace("".join(cell.text_pieces))

        self._copy_down_rowspan_cells()
        row = self.rows[-1]
        if cell.rowspan > 1:
            column = len(row)
            last_row_number = len(self.rows) + cell.rowspan - 1
            self.tall_cells_by_column[column] = _TallCell(last_row_number, text)

        # A wide cell has its text in its first column, and its other columns are blank.
        new_cells = [text] + [""] * (cell.colspan - 1)
        columns_left = max(_MAX_COLUMNS - len(row), 0)
        row.extend(new_cells[:columns_left])
        self._copy_down_rowspan_cells()

    def _copy_down_rowspan_cells(self) -> None:
        """Extend the last row for as long as a cell from above reaches into its next column."""
        row = self.rows[-1]
        row_number = len(self.rows)
        while len(row) in self.tall_cells_by_column:
            tall_cell = self.tall_cells_by_column[len(row)]
            if tall_cell.last_row_number < row_number:
                return
            row.append(tall_cell.text)


def parse_colspan_or_rowspan(text: str | None) -> int:
    """Return a colspan or rowspan within the limits, or 1 if it is missing or invalid."""
    if not text or not text.isdecimal():
        return 1
    if len(text) > _MAX_SPAN_DIGITS:
        return 1
    span = max(int(text), 1)
    return min(span, _MAX_SPAN)


def collapse_whitespace(text: str) -> str:
    """Return the text with single spaces between its words and none around them."""
    return " ".join(text.split())
