"""Finds a table's row of headings, which may wrap or have a row of units below it."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from readers.cells.labels import mentions_a_summary
from readers.cells.measures import find_measure, find_unit, has_unknown_unit
from readers.cells.periods import convert_serial_date, is_number, is_period
from readers.cells.substances import measures_something_else
from readers.columns.date_parts import is_long_serial
from readers.columns.headings import is_hour, names_date, names_volume, split_spaced_headings
from readers.table import MOST_TITLE_ROWS, Row, Table, count_filled

_OTHER_UNIT = re.compile(r"(?i)[(\[]?([$%]|usd|dollars|days|°?[fc]|(mm|dd|yy|hh|ss|[-/: ])+)[)\]]?")
_HEADING_OR_NUMBER = re.compile(r"(?i)us(e|age)|read|consum|date|water|^[02-9]")
_BARE_NUMBER = re.compile(r"[\d.,]+")
_START_OF_A_UNIT = re.compile(
    r"(?i)((\bin |\(|\bx ?)(100|1,?000)'?s?|\b(hundreds?|thousands?|cubic|cu\.?))( of)?$"
)
_LONGEST_UNIT = 23
_MOST_WRAPPED_LINES = 3
# A table with an hour to each column has at least this many, even when the clocks go forward.
FEWEST_HOURS_ACROSS = 23


class Header(NamedTuple):
    titles: list[str]
    # The headings are empty if the table has none.
    headings: list[str]
    # This is the index of the first row below the headings.
    first_row: int


def join_units_to_headings(table: Table) -> Table:
    """Return the table with any row of units joined to the headings above it."""
    top = list(islice(table.rows(), MOST_TITLE_ROWS))
    for index, ((number, above), (_number, cells)) in enumerate(pairwise(top)):
        is_header = count_filled(above) > 1 and not any(map(is_number, above))
        is_units = len(cells) > 1 and all(_is_unit(cell) for cell in cells if cell)
        if is_header and is_units:
            pairs = zip_longest(above, cells, fillvalue="")
            top[index : index + 2] = [(number, [_add_unit(name, unit) for name, unit in pairs])]
            return table._replace(rows=partial(_read_rows_below, table, top))
    return table


def _add_unit(heading: str, unit: str) -> str:
    if not unit:
        return heading
    return f"{heading} ({unit.strip('()[]')})"


def _read_rows_below(table: Table, top: list[Row]) -> Iterator[Row]:
    # Two rows were joined, so `top` stands for one more of the table's rows than it has.
    return chain(top, islice(table.rows(), len(top) + 1, None))


def _is_unit(cell: str) -> bool:
    if _OTHER_UNIT.fullmatch(cell):
        return True
    if len(cell) > _LONGEST_UNIT or _HEADING_OR_NUMBER.search(cell):
        return False
    return bool(find_measure(cell)) or has_unknown_unit(cell) or measures_something_else(cell)


def find_header(rows: list[Row], delimiter: str) -> Header | None:
    """Return what stands above a history's dated rows, or None if it has no such rows."""
    top = [cells for _number, cells in rows[:MOST_TITLE_ROWS]]
    for index, (cells, below) in enumerate(pairwise(top)):
        if _are_headings(cells) and _is_data(below, cells):
            return _make_header(top[:index], cells, index + 1)

    for index, cells in enumerate(top):
        if _has_date_and_number(cells):
            return _find_unknown_header(top[:index], len(cells), delimiter)
    return None


def _are_headings(cells: list[str]) -> bool:
    if count_filled(cells) < 2 or any(map(is_period, cells)):
        return False
    if sum(map(is_hour, cells)) >= FEWEST_HOURS_ACROSS:
        return True
    if any(map(_BARE_NUMBER.fullmatch, cells)):
        return False
    return any(map(names_volume, cells))


def _is_data(cells: list[str], headings: list[str]) -> bool:
    for cell, heading in zip(cells, headings, strict=False):
        if names_date(heading) and (cell[:1].isdigit() or is_period(convert_serial_date(cell))):
            return True
    if len(cells) < 2:
        return False
    return is_period(cells[0]) or _has_date_and_number(cells) or mentions_a_summary(cells[0])


def _has_date_and_number(cells: list[str]) -> bool:
    if any(map(is_long_serial, cells)) and not cells[0][:1].isalpha():
        return sum(map(is_number, cells)) > 1
    return any(map(_is_date, cells)) and any(map(is_number, cells))


def _is_date(cell: str) -> bool:
    # A date may lack its year, so it is also tried with a leap year.
    return is_period(cell) or ("/" in cell and is_period(f"{cell}/2000"))


def _find_unknown_header(above: list[list[str]], width: int, delimiter: str) -> Header:
    """Return a header from the line above the first dated row, if that has as many cells."""
    if above:
        candidates = [above[-1]]
        if delimiter == " ":
            line = " ".join(above[-1])
            candidates += [split_spaced_headings(line), line.split()]
        for headings in candidates:
            if len(headings) == width:
                return _make_header(above[:-1], headings, len(above))
    return _make_header(above, [], len(above))


def _make_header(above: list[list[str]], headings: list[str], first_row: int) -> Header:
    titles: list[str] = []
    for cells in above:
        line = " ".join(cells).strip()
        # A unit may be cut by the end of a line.
        if titles and _START_OF_A_UNIT.search(titles[-1]):
            line = f"{titles.pop()} {line}"
        titles.append(line)
    headings = list(headings)
    if above and _are_group_names(above[-1], headings):
        return Header(titles[:-1], _add_group_names(above[-1], headings), first_row)
    for column, heading in enumerate(headings):
        unwrapped = _unwrap_heading(above[-_MOST_WRAPPED_LINES:], headings, column)
        if _completes_unit(unwrapped, heading):
            headings[column] = unwrapped
    return Header(titles, headings, first_row)


def _are_group_names(above: list[str], headings: list[str]) -> bool:
    """Return True if headings repeat, under a row that tells them apart as "Gas" and "Water" do."""
    uses = list(filter(names_volume, headings))
    has_repeats = len(set(uses)) < len(uses)
    return has_repeats and len(set(filter(None, above))) > 1 and len(above) <= len(headings)


def _add_group_names(above: list[str], headings: list[str]) -> list[str]:
    named = []
    group = ""
    for name, heading in zip_longest(above, headings, fillvalue=""):
        group = name or group
        named.append(f"{group} {heading}".strip())
    return named


def _unwrap_heading(above: list[list[str]], headings: list[str], column: int) -> str:
    """Return a heading with the words that stand directly above it."""
    words = headings[column]
    for cells in reversed(above):
        if len(cells) != len(headings) or not cells[column]:
            break
        words = f"{cells[column]} {words}"
    return words


def _completes_unit(unwrapped: str, heading: str) -> bool:
    """Return True if the lines above add to the unit, as "Use in 1,000" does to "Gallons"."""
    above = unwrapped.removesuffix(heading).strip()
    return bool(_START_OF_A_UNIT.search(above)) and find_unit(unwrapped) is not None
