"""Joins a table that a workbook continues over several sheets, such as one for each year."""

from dataclasses import replace
from datetime import date
from itertools import islice, pairwise
from typing import NamedTuple

from readers.cells.measures import find_volume_unit_in_text
from readers.cells.periods import parse_date_or_period
from readers.cells.substances import find_non_water_commodities, is_non_water_service
from readers.columns.dating import list_date_columns
from readers.columns.grid import Grid, build_grid_from_table
from readers.columns.years import Present
from readers.ledger import RowLedger
from readers.table import Table, TableError, truncate_cell_text

# This allows a year of hours on each sheet. Longer sheets are not held in memory together.
_MOST_ROWS_A_SHEET = 10_000
_MOST_SHEETS = 20


class SheetRow(int):
    """A row's number that is unique across sheets, and is written as its own sheet shows it."""

    shown: str

    def __str__(self) -> str:
        return self.shown


class JoinedSheets(NamedTuple):
    grid: Grid
    tables: list[Table]


def join_consecutive_sheets(tables: list[Table], present: Present) -> JoinedSheets | None:
    """Return one grid for the sheets that have the same headings and follow each other in time."""
    if not 1 < len(tables) <= _MOST_SHEETS:
        return None
    alike: dict[object, list[tuple[Table, Grid]]] = {}
    for table in tables:
        grid = _try_making_grid_of_small_sheet(table, present)
        if grid:
            # Sheets whose titles name different units or commodities are different tables.
            units = frozenset(filter(None, map(find_volume_unit_in_text, grid.titles)))
            commodities = frozenset(filter(None, map(find_non_water_commodities, grid.titles)))
            alike.setdefault((tuple(grid.headings), units, commodities), []).append((table, grid))

    for sheets in alike.values():
        if len(sheets) > 1 and _are_sheets_consecutive_in_time([grid for _table, grid in sheets]):
            return JoinedSheets(_join_grids(sheets), [table for table, _grid in sheets])
    return None


def _try_making_grid_of_small_sheet(table: Table, present: Present) -> Grid | None:
    if is_non_water_service(table.sheet) or next(
        islice(table.rows(), _MOST_ROWS_A_SHEET, None), None
    ):
        return None
    try:
        return build_grid_from_table(table, present)
    except TableError:
        return None


def _are_sheets_consecutive_in_time(grids: list[Grid]) -> bool:
    spans = []
    for grid in grids:
        days = _list_dates_in_sheet(grid)
        if not days:
            return False
        spans.append((min(days), max(days)))
    for earlier, later in pairwise(sorted(spans)):
        _earlier_start, earlier_end = earlier
        later_start, _later_end = later
        if earlier_end > later_start or earlier == later:
            return False
    return True


def _list_dates_in_sheet(grid: Grid) -> list[date]:
    """Return the dates of the most varied column of dates, in either order of day and month."""
    columns = [set(grid.list_cells_in_column(column)) for column in list_date_columns(grid)]
    days = []
    for cell in max(columns, key=len, default=()):
        period = parse_date_or_period(cell, "mdy") or parse_date_or_period(cell, "dmy")
        if period:
            days.append(period.end)
    return days


def _join_grids(sheets: list[tuple[Table, Grid]]) -> Grid:
    joined = replace(sheets[0][1], titles=[], rows=[], ledger=RowLedger(), damaged_rows=[])
    offset = 0
    for table, grid in sheets:
        unused = list(grid.ledger.list_unused_rows())
        numbers = [number for number, _cells in grid.rows] + [each.row for each in unused]
        renumbered = {
            number: _make_sheet_row_number(number, offset, table.sheet) for number in numbers
        }
        offset += max(numbers)

        joined.titles += grid.titles
        joined.small_print = joined.small_print + grid.small_print
        joined.years_added = sorted({*joined.years_added, *grid.years_added})
        joined.rows += [(renumbered[number], cells) for number, cells in grid.rows]
        for damaged in grid.damaged_rows:
            message = f"{truncate_cell_text(table.sheet)}: {damaged.message}"
            joined.damaged_rows.append(
                damaged._replace(number=renumbered[damaged.number], message=message)
            )

        joined.ledger.total += grid.ledger.total
        for each in unused:
            joined.ledger.add_unused_row(each._replace(row=renumbered[each.row]))
    return joined


def _make_sheet_row_number(number: int, offset: int, sheet: str) -> SheetRow:
    renumbered = SheetRow(offset + number)
    renumbered.shown = f"{number} ({truncate_cell_text(sheet)})"
    return renumbered
