"""Tables that do not give a row to each date, rearranged so that they do."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain, islice, pairwise, zip_longest

from readers.cells.measures import has_unknown_unit, measure_in
from readers.cells.periods import is_figure, is_period
from readers.cells.substances import not_water
from readers.table import Row, Table

# Such tables list bills, not days or hours.
_MOST_ROWS = 2000
_MOST_COLUMNS = 12
_MOST_TITLE_ROWS = 60
_YEAR = re.compile(r"(19|20)\d\d")


def upright(rows: list[Row]) -> list[Row]:
    """The table with a row for each date. Each keeps the number of the line that it came from."""
    if len(rows) > _MOST_ROWS:
        return rows
    return _with_years_unfolded(_with_dates_down(_with_lines_joined(rows)))


def with_units_in_headings(table: Table) -> Table:
    """Where a row of units stands under the headings, each unit joins its heading."""
    top = list(islice(table.rows(), _MOST_TITLE_ROWS))
    for place, ((number, above), (_number, cells)) in enumerate(pairwise(top)):
        is_header = sum(map(bool, above)) > 1 and not any(map(is_figure, above))
        if is_header and len(cells) > 1 and all(map(_is_unit, filter(None, cells))):
            pairs = zip_longest(above, cells, fillvalue="")
            joined = [f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in pairs]
            top[place : place + 2] = [(number, joined)]
            return table._replace(rows=partial(_rows_under_joined_top, table, top))
    return table


def _rows_under_joined_top(table: Table, top: list[Row]) -> Iterator[Row]:
    """`top` stands for one more of the table's rows than it has, since two were joined."""
    return chain(top, islice(table.rows(), len(top) + 1, None))


def _is_unit(cell: str) -> bool:
    if re.fullmatch(
        r"(?i)[(\[]?([$%]|usd|dollars|days|°?[fc]|(mm|dd|yy|hh|ss|[-/: ])+)[)\]]?", cell
    ):
        return True
    is_bare = (
        not re.search(r"(?i)us(e|age)|read|consum|date|water|^[02-9]", cell) and len(cell) < 24
    )
    return is_bare and bool(measure_in(cell) or has_unknown_unit(cell) or not_water(cell))


def _with_lines_joined(rows: list[Row]) -> list[Row]:
    """A phone's browser often copies a table as one cell to a line."""
    if any(len(cells) > 1 for _number, cells in rows):
        return rows
    lines = [cells[0] for _number, cells in rows]
    dated = list(map(is_period, lines))
    first = next((n for n, line in enumerate(lines) if dated[n] or is_figure(line)), len(lines))
    kinds = dated[first:]
    for width in range(2, _MOST_COLUMNS + 1):
        count = len(kinds) // width
        if count > 1 and kinds == kinds[:width] * count and len(set(kinds)) == 2:
            start = first - width if first >= width else first
            joined = [(rows[n][0], lines[n : n + width]) for n in range(start, len(rows), width)]
            return rows[:start] + joined
    return rows


def _with_dates_down(rows: list[Row]) -> list[Row]:
    """Turns a table that has dates along the top, and a row for each thing measured."""
    for place, (number, cells) in enumerate(rows[:-1]):
        if is_period(cells[0]):
            break
        if len(cells) > 3 and all(map(is_period, cells[1:])):
            below = [cells for _number, cells in rows[place + 1 :] if len(cells) > 1]
            if any(len(row) > len(cells) for row in below):
                break  # a stray comma has put figures under the wrong dates
            columns = zip_longest(cells, *below, fillvalue="")
            return rows[:place] + [(number, list(column)) for column in columns]
    return rows


def _with_years_unfolded(rows: list[Row]) -> list[Row]:
    """Unfolds a table that has a row for each month and a column for each year."""
    for place, (number, (corner, *years)) in enumerate(rows):
        if is_period(corner):
            break
        if years and all(map(_YEAR.fullmatch, years)) and len(set(years)) == len(years):
            months = [row for row in rows[place + 1 :] if is_period(f"{row[1][0]} {years[0]}")]
            # With anything else just beneath it, this row is a title, and that is the header.
            is_header = months and months[0] is rows[place + 1]
            if not is_header or any(len(cells) > len(years) + 1 for _line, cells in months):
                continue
            bills = [
                (line, [f"{month} {year}", use])
                for line, (month, *uses) in months
                for year, use in zip(years, uses, strict=False)
                if use
            ]
            # The corner may name the unit, as a title does.
            return [*rows[:place], (number, [corner]), (number, ["Month", "Usage"]), *bills]
    return rows
