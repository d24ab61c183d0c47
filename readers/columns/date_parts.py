"""Rewrites dates that are split over several columns, or stored as numbers."""

import re

from rates.inputs.dates import full_year
from readers.cells.periods import convert_serial_date, is_date_or_period, parse_month_name_or_number
from readers.columns.headings import find_column_role_from_heading, is_date_heading
from readers.table import Row, are_mostly_true, normalize_words

_COMPACT_DATE_LENGTH = len("20251214")
_YEAR = re.compile(r"[0-9]{1,4}")


class DateCellRewriter:
    """Finds the columns that hold parts of dates, and rewrites each date into one cell."""

    def __init__(self, headings: list[str], sample: list[Row]) -> None:
        self._headings = headings
        self._columns = [
            _list_filled_cells_in_column(sample, column) for column in range(len(headings))
        ]

        # A month counts only with a year, and a day only with a month.
        self.year = self._find_date_part_column("year|yr|ano", r"(19|20)?\d\d(\.0+)?")
        self.month = None
        self.day = None
        if self.year is not None:
            self.month = self._find_date_part_column("month|mo|mes", r"0?[1-9]|1[0-2]|\D+")
        if self.month is not None:
            self.day = self._find_date_part_column("day|dia", r"\d\d?")
        self.serial_columns = self._find_serial_date_columns()

    @property
    def has_dates_to_rewrite(self) -> bool:
        return bool(self.serial_columns) or self.month is not None

    @property
    def merged_date_columns(self) -> list[int]:
        """The columns whose numbers go into the month's cell."""
        if self.month is None:
            return []
        return [column for column in (self.year, self.day) if column is not None]

    def rewrite_split_or_serial_dates(self, cells: list[str]) -> None:
        for column in self.serial_columns:
            cells[column] = convert_serial_date(cells[column])
        if self.month is None or self.year is None:
            return

        year = cells[self.year].partition(".")[0]
        month = parse_month_name_or_number(cells[self.month][:20])
        if month and _YEAR.fullmatch(year):
            cells[self.month] = f"{full_year(year)}-{month}"
            if self.day is not None and cells[self.day].isdigit():
                cells[self.month] += f"-{cells[self.day]}"

    def _find_date_part_column(self, last_words: str, cell_pattern: str) -> int | None:
        for column, heading in enumerate(self._headings):
            if not re.search(rf"\b({last_words})$", normalize_words(heading)):
                continue
            if are_mostly_true(re.fullmatch(cell_pattern, cell) for cell in self._columns[column]):
                return column
        return None

    def _find_serial_date_columns(self) -> list[int]:
        has_dates = self.month is not None
        for cells in self._columns:
            has_dates = has_dates or are_mostly_true(map(is_date_or_period, cells))

        columns = []
        for column, heading in enumerate(self._headings):
            cells = self._columns[column]
            if column == self.month or all(convert_serial_date(cell) == cell for cell in cells):
                continue
            is_unheaded = find_column_role_from_heading(heading) is None and are_mostly_true(
                map(is_yyyymmdd_or_unix_time, cells)
            )
            if is_date_heading(heading) or (is_unheaded and not has_dates):
                columns.append(column)
        return columns


def _list_filled_cells_in_column(rows: list[Row], column: int) -> list[str]:
    return [cells[column] for _number, cells in rows if column < len(cells) and cells[column]]


def is_yyyymmdd_or_unix_time(cell: str) -> bool:
    """Return True for 20251214 or a Unix time. A shorter number, like 45000, may be water."""
    start = cell[:_COMPACT_DATE_LENGTH]
    if len(start) < _COMPACT_DATE_LENGTH or not start.isdigit():
        return False
    return is_date_or_period(convert_serial_date(cell))
