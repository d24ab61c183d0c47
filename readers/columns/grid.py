"""Finding the table within a file: its titles, its header and its dated rows."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import islice

from rates.translation import gettext as _
from readers.cells.periods import is_figure, is_period, serial_date
from readers.cells.substances import refuse_if_not_water
from readers.columns.headings import is_dated, role_of, split_headings
from readers.columns.spelling import DateParts, give_years, is_long_serial
from readers.columns.upright import upright, with_units_in_headings
from readers.table import (
    PLACEHOLDERS,
    Row,
    Table,
    TableError,
    names_a_total,
    plain_words,
    too_many_rows,
)

MOST_ROWS = 200_000
_MOST_COLUMNS = 100
_MOST_TITLE_ROWS = 60
_SAMPLE = 40


@dataclass
class Grid:
    """Every row has a cell for every heading. With no header, the headings are blank."""

    titles: list[str]
    headings: list[str]
    rows: list[Row]
    delimiter: str
    # Columns whose figures went into a date, and the years given to dates that had none.
    used_up: Sequence[int] = ()
    years_taken: tuple[int, int] | None = None

    def filled(self, place: int) -> list[str]:
        """A sample of the column, from all through the table, less its blanks."""
        stride = len(self.rows) // _SAMPLE | 1
        rows = self.rows[:_SAMPLE] + self.rows[_SAMPLE::stride]
        return [
            cell for _number, cells in rows if (cell := cells[place]).lower() not in PLACEHOLDERS
        ]

    def choices(self, places: Iterable[int]) -> list[tuple[str, str]]:
        """Columns as the answers to a question. One whose heading is not unique has its number."""
        return [(self._unique_heading(p) or str(p + 1), self.name_of(p)) for p in places]

    def _unique_heading(self, place: int) -> str:
        return self.headings[place] if self.headings.count(self.headings[place]) == 1 else ""

    def place_of(self, answer: str) -> int | None:
        for place, heading in enumerate(self.headings):
            if answer.casefold() in (heading.casefold(), str(place + 1)):
                return place
        return None

    def column(self, place: int) -> list[str]:
        return [cells[place] for _number, cells in self.rows]

    def name_of(self, place: int) -> str:
        heading, numbered = (
            self.headings[place][:60],
            _("column %(number)s") % {"number": place + 1},
        )
        return (
            heading if self._unique_heading(place) else ", ".join(filter(None, (heading, numbered)))
        )


def grid_of(table: Table, latest: date) -> Grid:
    # Most cells repeat, and holding each once saves a third of a long history's memory.
    once = dict[str, str]().setdefault
    # The header and titles are not counted against the limit.
    rows = [
        (n, [once(cell, cell) if type(cell) is str else cell for cell in cells[:_MOST_COLUMNS]])
        for n, cells in islice(
            with_units_in_headings(table).rows(), MOST_ROWS + _MOST_TITLE_ROWS + 1
        )
        if not PLACEHOLDERS.issuperset(cells)
    ]
    rows = upright(rows)
    place = _header_place(rows[:_MOST_TITLE_ROWS])
    first = _first_dated(rows[:_MOST_TITLE_ROWS]) if place is None else place + 1
    if len(rows) - first > MOST_ROWS:
        raise too_many_rows(MOST_ROWS)
    above = [cells for _number, cells in rows[:first]]
    width = len(rows[first][1])
    headings = above.pop() if place is not None else _unrecognised_header(above, width, table)
    body = [row for row in rows[first:] if not _is_aside(row[1], headings)]
    if not headings:
        headings = [""] * max((len(cells) for _number, cells in body), default=0)
    grid = Grid([" ".join(cells) for cells in above], headings, body, table.delimiter)
    if {len(cells) for _number, cells in body} != {len(headings)}:
        lengths = {len(cells) for _number, cells in body if any(map(str.isdigit, cells))}
        grid.rows = [_fitted(row, grid, is_ragged=len(lengths) > 1) for row in body]
    _spell_out_dates(grid, latest)
    return grid


def _header_place(rows: list[Row]) -> int | None:
    """The first row that names a measure of water and has figures beneath it."""
    for place, (_number, cells) in enumerate(rows[:-1]):
        is_words = sum(map(bool, cells)) > 1 and not any(map(is_period, cells))
        if is_words and any(role_of(cell) in ("use", "reading") for cell in cells):
            below = rows[place + 1][1]
            if not any(re.fullmatch(r"[\d.,]+", cell) for cell in cells) and _is_data(below, cells):
                return place
    return None


def _is_data(cells: list[str], headings: list[str]) -> bool:
    dated = (cell for cell, heading in zip(cells, headings, strict=False) if is_dated(heading))
    if any(cell[:1].isdigit() or is_period(serial_date(cell)) for cell in dated):
        return True
    return len(cells) > 1 and (
        is_period(cells[0]) or _is_dated_figure(cells) or names_a_total(cells[0])
    )


def _is_dated_figure(cells: list[str]) -> bool:
    dated = any(is_period(cell) or is_period(f"{cell}/2000") for cell in cells if "/" in cell)
    if any(map(is_long_serial, cells)) and not any(cell[:1].isalpha() for cell in cells[:1]):
        return sum(map(is_figure, cells)) > 1
    return (dated or any(map(is_period, cells))) and any(map(is_figure, cells))


def _first_dated(rows: list[Row]) -> int:
    for place, (_number, cells) in enumerate(rows):
        if _is_dated_figure(cells):
            return place
    refuse_if_not_water(cell for _number, cells in rows for cell in cells)
    raise TableError(
        _(
            "No rows with both a date and an amount of water were found. The table needs a "
            "column of dates or months, and one of water use or meter readings."
        )
    )


def _unrecognised_header(above: list[list[str]], width: int, table: Table) -> list[str]:
    if above and len(above[-1]) == width:
        return above.pop()
    if above and table.delimiter == " ":
        line = " ".join(above[-1])
        for headings in (split_headings(line), line.split()):
            if len(headings) == width:
                above.pop()
                return headings
    return []


def _is_aside(cells: list[str], headings: list[str]) -> bool:
    """Whether a row is a total, a repeated header, or a line of small print."""
    if len(cells) > 1 and cells[0][:1].isdigit() and cells[1][:1].isdigit():
        return False
    if cells == headings or (sum(map(bool, cells)) == 1 and not is_period(max(cells))):
        return True
    words = [cell for cell in cells if cell[:1].isalpha()]
    if not any(map(names_a_total, words)):
        return False
    return names_a_total(cells[0]) or not any(map(is_period, cells))


def _fitted(row: Row, grid: Grid, is_ragged: bool) -> Row:
    number, cells = row
    width = len(grid.headings)
    if len(cells) == width:
        return row
    # Cells out of step with their headings would be read as the wrong thing.
    if any(map(is_period, cells)):
        if any(cells[width:]) or (len(cells) > width and is_ragged):
            message = _(
                "Row %(row)s has more cells than there are headings. "
                "If a number has a comma in it, put it in quotation marks or remove the comma."
            )
            raise TableError(message % {"row": number})
        if grid.delimiter == " " and 1 < len(cells) < width:
            message = _(
                "Row %(row)s is short of a cell, and spaces do not show which. "
                "Fill it in or remove the row."
            )
            raise TableError(message % {"row": number})
    return number, (cells + [""] * width)[:width]


def _spell_out_dates(grid: Grid, latest: date) -> None:
    parts = DateParts(grid.headings, grid.rows[:_SAMPLE])
    if parts.serials or parts.month is not None:
        for _number, cells in grid.rows:
            parts.spell(cells)
    grid.used_up = parts.used_up
    for place, heading in enumerate(grid.headings):
        if not re.search(r"\b(month|mes|meter|size)\b", plain_words(heading)):
            grid.years_taken = give_years(grid.rows, place, latest) or grid.years_taken
