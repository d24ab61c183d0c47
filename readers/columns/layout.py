"""Finds what each column holds, from its contents as well as its heading."""

import re

from readers.cells.clock import find_time_of_day_in_minutes
from readers.cells.measures import find_volume_unit_in_text
from readers.cells.periods import looks_like_number
from readers.cells.substances import (
    find_non_water_commodities,
    is_non_water_service,
    is_water_service,
    mentions_water,
    names_flow_rate_or_non_water,
)
from readers.columns.grid import Grid
from readers.columns.headings import (
    Role,
    find_column_role_from_heading,
    is_description_heading,
    is_use_or_reading_heading,
    is_void_flag_heading,
)
from readers.table import are_mostly_true

# This type gives the column indexes for each role. The key None is for numbers under an unknown
# heading.
ColumnsByRole = dict[Role | None, list[int]]

_BARE_NUMBER = re.compile(r"[\d.,]+")
# "CCF" and "100 GAL" name a unit, but "3,000 gal" is an amount.
_STARTS_AS_A_UNIT = re.compile(r"\D|1,?00+ ?\D")
_MOST_MARKS = 10
_REGISTER = re.compile(r"(?i)(meter )?register( name)?")


def group_columns_by_role(grid: Grid, date_columns: list[int]) -> ColumnsByRole:
    columns_by_role: ColumnsByRole = {}
    for column, heading in enumerate(grid.headings):
        if column not in date_columns and column not in grid.merged_date_columns:
            role = _guess_column_role(heading, grid.sample_nonblank_cells(column))
            if role in ("unit", "service") and _is_column_for_other_commodity(
                grid.headings, column
            ):
                role = "other"
            if role == "service" and not _does_column_name_services(grid, column):
                role = "note"
            columns_by_role.setdefault(role, []).append(column)
        elif is_void_flag_heading(heading):
            # The flag may be the date on which a row was voided.
            columns_by_role.setdefault("status", []).append(column)
    return columns_by_role


def list_columns_with_roles(columns_by_role: ColumnsByRole, *roles: Role | None) -> list[int]:
    found = []
    for role in roles:
        found += columns_by_role.get(role, [])
    return found


def find_first_column_with_role(columns_by_role: ColumnsByRole, role: Role) -> int | None:
    return next(iter(columns_by_role.get(role, [])), None)


def list_service_columns(columns_by_role: ColumnsByRole) -> list[int]:
    """Return the columns that may show a row to be of another service."""
    return list_columns_with_roles(columns_by_role, "service", "meter", "unit")


def _is_column_for_other_commodity(headings: list[str], column: int) -> bool:
    """Return True for a column such as "Electric unit", or "Unit" just after "Electric usage"."""
    if find_column_role_from_heading(headings[column]) == "unit" and column > 0:
        return names_flow_rate_or_non_water(headings[column - 1])
    return names_flow_rate_or_non_water(headings[column])


def _does_column_name_services(grid: Grid, column: int) -> bool:
    """Return True if a column names services, and not sites such as "Gas station"."""
    heading = grid.headings[column]
    cells = set(grid.sample_nonblank_cells(column))
    is_headed = find_column_role_from_heading(heading) == "service"
    if any(map(is_water_service, cells)) or (is_headed and not is_description_heading(heading)):
        return True
    if not any(map(find_non_water_commodities, cells)):
        return is_headed
    return not any(
        is_use_or_reading_heading(each) and mentions_water(each) for each in grid.headings
    )


def _guess_column_role(heading: str, cells: list[str]) -> Role | None:
    role = find_column_role_from_heading(heading)
    if role in ("account", "meter", "service", "year", "tier", "note"):
        return role
    if are_mostly_true(find_time_of_day_in_minutes(cell) is not None for cell in cells):
        return "time"
    if role is None and are_mostly_true(map(_is_unit_name, cells)):
        return "unit"
    if role == "unit":
        # Some bills put the use itself under the heading "Units".
        if are_mostly_true(map(_BARE_NUMBER.fullmatch, cells)):
            return None
        return role

    if "name" not in heading.lower() and are_mostly_true(map(_is_service_name, cells)):
        return "service"
    if role == "status":
        return role

    numbers = [cell for cell in cells if looks_like_number(cell) and "$" not in cell]
    if 2 * len(numbers) >= len(cells) and (cells or role):
        return role
    # Words such as "High" and "Low" name the dials of a compound meter, which are separate meters.
    if _REGISTER.fullmatch(heading) and not numbers:
        return "meter"
    # A column with few different words may mark a row as void, under any heading.
    if "status" not in heading.lower() and not numbers and len(set(cells)) <= _MOST_MARKS:
        return "note"
    return "other"


def _is_unit_name(cell: str) -> bool:
    return bool(find_volume_unit_in_text(cell) and _STARTS_AS_A_UNIT.match(cell))


def _is_service_name(cell: str) -> bool:
    if looks_like_number(cell):
        return False
    return is_water_service(cell) or is_non_water_service(cell)
