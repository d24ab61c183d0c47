"""Finds a table's row of headings, which may wrap or have a row of units below it."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise, zip_longest
from typing import NamedTuple

from readers.cells.labels import mentions_total_or_average
from readers.cells.measures import (
    find_unit_or_multiplier_in_text,
    find_volume_unit_in_text,
    has_unknown_unit,
)
from readers.cells.periods import convert_serial_date, is_date_or_period, looks_like_number
from readers.cells.substances import names_flow_rate_or_non_water
from readers.columns.date_parts import is_yyyymmdd_or_unix_time
from readers.columns.headings import (
    is_date_heading,
    is_hour_of_day_heading,
    is_use_or_reading_heading,
    split_spaced_headings,
)
from readers.table import MOST_TITLE_ROWS, Row, Table, count_filled_cells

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
        is_header = count_filled_cells(above) > 1 and not any(map(looks_like_number, above))
        is_units = len(cells) > 1 and all(_is_unit_label(cell) for cell in cells if cell)
        if is_header and is_units:
            pairs = zip_longest(above, cells, fillvalue="")
            top[index : index + 2] = [
                (number, [_append_unit_to_heading(name, unit) for name, unit in pairs])
            ]
            return table._replace(rows=partial(_read_rows_skipping_unit_row, table, top))
    return table


def _append_unit_to_heading(heading: str, unit: str) -> str:
    if not unit:
        return heading
    return f"{heading} ({unit.strip('()[]')})"


def _read_rows_skipping_unit_row(table: Table, top: list[Row]) -> Iterator[Row]:
    # Two rows were joined, so `top` stands for one more of the table's rows than it has.
    return chain(top, islice(table.rows(), len(top) + 1, None))


def _is_unit_label(cell: str) -> bool:
    if _OTHER_UNIT.fullmatch(cell):
        return True
    if len(cell) > _LONGEST_UNIT or _HEADING_OR_NUMBER.search(cell):
        return False
    return (
        bool(find_unit_or_multiplier_in_text(cell))
        or has_unknown_unit(cell)
        or names_flow_rate_or_non_water(cell)
    )


def find_header_and_titles(rows: list[Row], delimiter: str) -> Header | None:
    """Return what stands above a history's dated rows, or None if it has no such rows."""
    top = [cells for _number, cells in rows[:MOST_TITLE_ROWS]]
    for index, (cells, below) in enumerate(pairwise(top)):
        if _looks_like_header_row(cells) and _looks_like_data_row(below, cells):
            return _build_header_with_titles(top[:index], cells, index + 1)

    for index, cells in enumerate(top):
        if _has_date_and_number(cells):
            return _guess_header_above_dated_rows(top[:index], len(cells), delimiter)
    return None


def _looks_like_header_row(cells: list[str]) -> bool:
    if count_filled_cells(cells) < 2 or any(map(is_date_or_period, cells)):
        return False
    if sum(map(is_hour_of_day_heading, cells)) >= FEWEST_HOURS_ACROSS:
        return True
    if any(map(_BARE_NUMBER.fullmatch, cells)):
        return False
    return any(map(is_use_or_reading_heading, cells))


def _looks_like_data_row(cells: list[str], headings: list[str]) -> bool:
    for cell, heading in zip(cells, headings, strict=False):
        if is_date_heading(heading) and (
            cell[:1].isdigit() or is_date_or_period(convert_serial_date(cell))
        ):
            return True
    if len(cells) < 2:
        return False
    return (
        is_date_or_period(cells[0])
        or _has_date_and_number(cells)
        or mentions_total_or_average(cells[0])
    )


def _has_date_and_number(cells: list[str]) -> bool:
    if any(map(is_yyyymmdd_or_unix_time, cells)) and not cells[0][:1].isalpha():
        return sum(map(looks_like_number, cells)) > 1
    return any(map(_is_date_with_or_without_year, cells)) and any(map(looks_like_number, cells))


def _is_date_with_or_without_year(cell: str) -> bool:
    # A date may lack its year, so it is also tried with a leap year.
    return is_date_or_period(cell) or ("/" in cell and is_date_or_period(f"{cell}/2000"))


def _guess_header_above_dated_rows(above: list[list[str]], width: int, delimiter: str) -> Header:
    """Return a header from the line above the first dated row, if that has as many cells."""
    if above:
        candidates = [above[-1]]
        if delimiter == " ":
            line = " ".join(above[-1])
            candidates += [split_spaced_headings(line), line.split()]
        for headings in candidates:
            if len(headings) == width:
                return _build_header_with_titles(above[:-1], headings, len(above))
    return _build_header_with_titles(above, [], len(above))


def _build_header_with_titles(
    above: list[list[str]], headings: list[str], first_row: int
) -> Header:
    titles: list[str] = []
    for cells in above:
        line = " ".join(cells).strip()
        # A unit may be cut by the end of a line.
        if titles and _START_OF_A_UNIT.search(titles[-1]):
            line = f"{titles.pop()} {line}"
        titles.append(line)
    headings = list(headings)
    if above and _is_row_of_column_group_names(above[-1], headings):
        return Header(
            titles[:-1], _prefix_headings_with_group_names(above[-1], headings), first_row
        )
    for column, heading in enumerate(headings):
        unwrapped = _join_wrapped_heading_lines(above[-_MOST_WRAPPED_LINES:], headings, column)
        if _do_lines_above_complete_unit(unwrapped, heading):
            headings[column] = unwrapped
    return Header(titles, headings, first_row)


def _is_row_of_column_group_names(above: list[str], headings: list[str]) -> bool:
    """Return True if headings repeat, under a row that tells them apart as "Gas" and "Water" do."""
    uses = list(filter(is_use_or_reading_heading, headings))
    has_repeats = len(set(uses)) < len(uses)
    return has_repeats and len(set(filter(None, above))) > 1 and len(above) <= len(headings)


def _prefix_headings_with_group_names(above: list[str], headings: list[str]) -> list[str]:
    named = []
    group = ""
    for name, heading in zip_longest(above, headings, fillvalue=""):
        group = name or group
        named.append(f"{group} {heading}".strip())
    return named


def _join_wrapped_heading_lines(above: list[list[str]], headings: list[str], column: int) -> str:
    """Return a heading with the words that stand directly above it."""
    words = headings[column]
    for cells in reversed(above):
        if len(cells) != len(headings) or not cells[column]:
            break
        words = f"{cells[column]} {words}"
    return words


def _do_lines_above_complete_unit(unwrapped: str, heading: str) -> bool:
    """Return True if the lines above add to the unit, as "Use in 1,000" does to "Gallons"."""
    above = unwrapped.removesuffix(heading).strip()
    return bool(_START_OF_A_UNIT.search(above)) and find_volume_unit_in_text(unwrapped) is not None
