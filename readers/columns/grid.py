"""A table as rows of equal length under their headings, apart from its titles and small print."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import groupby, islice
from operator import itemgetter
from statistics import mode

from rates.translation import gettext as _
from readers.cells.labels import mentions_total_or_average
from readers.cells.periods import is_date_or_period, looks_like_number
from readers.columns.damage import DamagedRow, RowShape
from readers.columns.date_parts import DateCellRewriter
from readers.columns.header import find_header_and_titles, join_units_to_headings
from readers.columns.sections import detect_service_section_start
from readers.columns.upright import rearrange_to_row_per_date
from readers.columns.years import (
    Present,
    add_years_to_month_name_cells,
    add_years_to_yearless_dates,
)
from readers.ledger import RowLedger, describe_row_of_other_service
from readers.table import (
    MOST_TITLE_ROWS,
    PLACEHOLDERS,
    SAMPLE_SIZE,
    Row,
    Table,
    TableError,
    are_mostly_true,
    count_filled_cells,
    is_blank_or_placeholder,
    make_too_many_rows_error,
    normalize_words,
)

MOST_ROWS = 200_000
_MOST_COLUMNS = 100
_LONGEST_COLUMN_NAME = 60
# Under these headings, 12/25 is a month and 5/8 is a size. Neither is a day.
_NOT_OF_DAYS = re.compile(r"\b(month|mes|meter|size)\b")
# A title about the customer says nothing of the table, though it may be "2025 Gas Light Lane".
_ABOUT_THE_CUSTOMER = re.compile(
    r"(?i)^\W*(\w+ )?(name|address)"
    r"|^\W*\d+ .*\b(st|street|ave|avenue|rd|road|ln|lane|dr|drive|blvd|way|ct|court)\b"
)


class NoDatedRows(TableError):
    """The sheet has no rows with a date and a use. `lines` holds the text that it has instead."""

    def __init__(self, lines: list[str]) -> None:
        super().__init__(
            _(
                "No rows with both a date and an amount of water were found. The table needs a "
                "column of dates or months, and one of water use or meter readings."
            )
        )
        self.lines = lines


@dataclass
class Grid:
    """A table with a cell in each row for every heading. With no headings, those are blank."""

    # The titles include the name of the sheet.
    titles: list[str]
    headings: list[str]
    rows: list[Row]
    delimiter: str
    ledger: RowLedger = field(default_factory=RowLedger)
    damaged_rows: list[DamagedRow] = field(default_factory=list)
    # This is the text among and below the rows, and on a workbook's cover sheet.
    small_print: list[str] = field(default_factory=list)
    # The numbers in these columns went into a date.
    merged_date_columns: Sequence[int] = ()
    # These years were added to dates that had no year.
    years_added: list[int] = field(default_factory=list)

    def sample_nonblank_cells(self, column: int) -> list[str]:
        """Return cells from all through the column, without its blanks."""
        # An odd stride keeps the sample from meeting only one of two rows that alternate.
        stride = (len(self.rows) // SAMPLE_SIZE) | 1
        rows = self.rows[:SAMPLE_SIZE] + self.rows[SAMPLE_SIZE::stride]
        return [
            cells[column] for _number, cells in rows if not is_blank_or_placeholder(cells[column])
        ]

    def list_cells_in_column(self, column: int) -> list[str]:
        return [cells[column] for _number, cells in self.rows]

    def list_columns_as_choices(self, columns: Iterable[int]) -> list[tuple[str, str]]:
        """Return columns as the answers to a question, each by its heading or else its number."""
        choices = []
        for column in columns:
            value = str(column + 1)
            if self._has_unique_heading(column):
                value = self.headings[column]
            choices.append((value, self.get_column_display_name(column)))
        return choices

    def find_column_by_heading_or_number(self, answer: str) -> int | None:
        for column, heading in enumerate(self.headings):
            if answer.casefold() in (heading.casefold(), str(column + 1)):
                return column
        return None

    def get_column_display_name(self, column: int) -> str:
        heading = self.headings[column][:_LONGEST_COLUMN_NAME]
        if self._has_unique_heading(column):
            return heading
        numbered = _("column %(number)s") % {"number": column + 1}
        if heading:
            return f"{heading}, {numbered}"
        return numbered

    def _has_unique_heading(self, column: int) -> bool:
        heading = self.headings[column]
        return bool(heading) and self.headings.count(heading) == 1


def list_table_titles(table: Table, lines: Iterable[str]) -> list[str]:
    """Return what a file says of a table, from the lines above it and the names that it has."""
    titles = [table.sheet, table.title, *lines]
    return [title for title in titles if title and not _ABOUT_THE_CUSTOMER.search(title)]


def build_grid_from_table(table: Table, present: Present) -> Grid:
    rows = rearrange_to_row_per_date(_read_rows_within_size_limits(table), present)
    header = find_header_and_titles(rows, table.delimiter)
    if header is None:
        lines = [" ".join(cells) for _number, cells in rows[:MOST_TITLE_ROWS]]
        raise NoDatedRows(list_table_titles(table, lines))

    body = rows[header.first_row :]
    if len(body) > MOST_ROWS:
        raise make_too_many_rows_error(MOST_ROWS)
    grid = Grid(list_table_titles(table, header.titles), header.headings, [], table.delimiter)
    # A table that was rearranged can have several rows for one line of the file.
    grid.ledger.total = sum(1 for _line in groupby(body, key=itemgetter(0)))

    body = _list_rows_of_water(body, grid)
    if not grid.headings:
        grid.headings = [""] * max((len(cells) for _number, cells in body), default=0)
    _add_rows_to_grid(body, grid)
    _merge_dates_and_add_missing_years(grid, present)
    return grid


def _read_rows_within_size_limits(table: Table) -> list[Row]:
    # Most cells repeat, and holding each only once saves a third of a long history's memory.
    known: dict[str, str] = {}
    rows = []
    # The headings and titles do not count against the limit.
    most_rows = MOST_ROWS + MOST_TITLE_ROWS + 1
    for number, cells in islice(join_units_to_headings(table).rows(), most_rows):
        if PLACEHOLDERS.issuperset(cells):
            continue
        cells = cells[:_MOST_COLUMNS]
        # A workbook's cells are not shared, because a `Stored` number would be replaced by text
        # that equals it.
        if table.delimiter:
            cells = list(map(known.setdefault, cells, cells))
        rows.append((number, cells))
    return rows


def _list_rows_of_water(body: list[Row], grid: Grid) -> list[Row]:
    """Return the rows that are not totals, headings, or in a section for another service."""
    rows = []
    other_service = ""
    # A first cell that most rows share is not the label of a total, even if it is "Total Wine".
    first_cells = [cells[0] for _number, cells in body[:SAMPLE_SIZE]]
    usual_start = mode(first_cells or [""])
    if not are_mostly_true(cell == usual_start for cell in first_cells):
        usual_start = ""

    for row in body:
        number, cells = row
        # Most rows are settled by this quick test.
        is_plain = cells[0][:1].isdigit() and cells[0][-1].isdigit() and cells[-1][:1].isdigit()
        section = None
        # Only a line with a single name can end another service's section, since that section may
        # have its own headings.
        if not is_plain and (not other_service or count_filled_cells(cells) == 1):
            section = detect_service_section_start(number, cells, grid.headings)
        if section is not None:
            other_service = section

        if other_service:
            grid.ledger.leave_out(number, describe_row_of_other_service(other_service))
        elif is_plain or not _leave_out_if_total_or_headings(row, grid, usual_start):
            rows.append(row)
    return rows


def _leave_out_if_total_or_headings(row: Row, grid: Grid, usual_start: str) -> bool:
    """Leave a row out if it is a total or the headings again. Return True if it was."""
    number, cells = row
    if cells == grid.headings:
        grid.ledger.leave_out(number, _("It repeats the headings."))
        return True
    if not any(map(mentions_total_or_average, cells)):
        return False
    is_labeled = mentions_total_or_average(cells[0]) and cells[0] != usual_start
    if is_labeled or not any(map(is_date_or_period, cells)):
        grid.ledger.leave_out(number, _("It is a total or an average."))
        grid.small_print.append(" ".join(cells))
        return True
    return False


def _add_rows_to_grid(body: list[Row], grid: Grid) -> None:
    shape = RowShape(grid.headings, body[:SAMPLE_SIZE], grid.delimiter)
    for row in body:
        number, cells = row
        if shape.is_regular and len(cells) == shape.width > 1 and cells[0] and cells[-1]:
            grid.rows.append(row)
            continue

        has_date = any(map(is_date_or_period, cells))
        is_one_cell = count_filled_cells(cells) == 1
        damaged = shape.detect_misaligned_row(number, cells)
        if damaged and (
            has_date or is_one_cell or _has_several_numeric_cells(cells, grid.delimiter)
        ):
            grid.damaged_rows.append(damaged)
            grid.ledger.mark_unreadable(number, damaged.message)
        elif is_one_cell and not has_date and not looks_like_number(max(cells)):
            grid.ledger.leave_out(number, _("It has no date and no use."))
            grid.small_print.append(max(cells))
        else:
            grid.rows.append((number, shape.pad_or_trim(cells)))

    if len(grid.damaged_rows) > len(grid.rows):
        raise TableError(grid.damaged_rows[0].message)


def _has_several_numeric_cells(cells: list[str], delimiter: str) -> bool:
    """Return True if a row with no plain date may still be a bill, and not small print."""
    # Where spaces separate the cells, a sentence looks like a row, so a row must start with a
    # number.
    if delimiter == " " and not cells[0][:1].isdigit():
        return False
    return sum(map(looks_like_number, cells)) > 1


def _merge_dates_and_add_missing_years(grid: Grid, present: Present) -> None:
    parts = DateCellRewriter(grid.headings, grid.rows[:SAMPLE_SIZE])
    if parts.has_dates_to_rewrite:
        for _number, cells in grid.rows:
            parts.rewrite_split_or_serial_dates(cells)
    grid.merged_date_columns = parts.merged_date_columns

    for column, heading in enumerate(grid.headings):
        years = add_years_to_month_name_cells(grid.rows, column, grid.titles, present)
        if not years and not _NOT_OF_DAYS.search(normalize_words(heading)):
            years = add_years_to_yearless_dates(grid.rows, column, present.today)
        grid.years_added = sorted({*grid.years_added, *years})
