"""Decides whether a file says that a column is water. Without that evidence, the user is asked."""

from collections.abc import Iterable

from rates.translation import gettext as _
from readers.cells.measures import find_volume_unit_in_text, strip_leading_number
from readers.cells.substances import (
    Commodity,
    find_non_water_commodities,
    is_non_water_service,
    is_rate_of_flow,
    is_sewer_service,
    is_water_service,
    mentions_water,
    names_energy_company,
    names_energy_unit,
    names_flow_rate_or_non_water,
)
from readers.columns.grid import Grid
from readers.columns.layout import ColumnsByRole, list_columns_with_roles, list_service_columns
from readers.table import SAMPLE_SIZE, TableError, are_mostly_true, is_blank_or_placeholder

_LONGEST_QUOTE = 60
_MOST_WORDS_IN_A_TITLE = 6


def check_file_says_water(
    grid: Grid, columns_by_role: ColumnsByRole, columns: list[int], is_chosen: bool = False
) -> bool:
    """Return True if the file says that these columns are water, and False if it does not say.

    Raises TableError, naming the commodity, if the file speaks of another one instead.
    `is_chosen` says that a person has named the column as the water.
    """
    own_words = _list_headings_and_units(grid, columns_by_role, columns)
    if _do_most_rows_name_water_service(grid, columns_by_role, columns) or any(
        map(_names_only_water, own_words)
    ):
        return True

    units = [unit for unit in map(find_volume_unit_in_text, own_words) if unit]
    if not units:
        refuse_flow_rate_or_non_water(filter(is_rate_of_flow, grid.titles))
    if any(unit.is_in_gallons for unit in units):
        return _do_titles_allow_gallons_as_water(grid)

    title_says_water = any(map(_is_title_of_water, grid.titles))
    beside = grid.headings + _list_words_in_other_columns(grid, columns_by_role)
    everything = own_words + beside + grid.titles + grid.small_print
    mentions = [text for text in everything if find_non_water_commodities(text)]
    if not mentions:
        return title_says_water

    is_combined_bill = title_says_water or any(map(_names_water_or_sewer, grid.headings))
    is_volume = title_says_water or bool(units)
    for text in mentions:
        is_beside = text in beside
        if mentions_water(text):
            continue
        # Someone who has chosen the column has seen the others, though perhaps not their units.
        if is_chosen and is_beside and not names_energy_unit(text):
            continue
        # A combined bill has charges for several services, but therms belong to the use itself.
        if is_combined_bill and not (is_beside and names_energy_unit(text)):
            continue
        # Gas is measured by volume too. Electricity is not, so its column is another one.
        is_about_the_column = text in own_words or text in grid.titles
        if is_volume and _names_electricity_alone(text) and not is_about_the_column:
            continue
        raise _make_not_water_error(text)
    return False


def _do_titles_allow_gallons_as_water(grid: Grid) -> bool:
    """Return True unless a title names another commodity, since propane is sold in gallons too."""
    if any(map(mentions_water, grid.titles)):
        return True
    titles = list(filter(_is_title_of_one_commodity, grid.titles))
    for title in titles:
        if not _names_electricity_alone(title):
            raise _make_not_water_error(title)
    return not titles


def _list_headings_and_units(
    grid: Grid, columns_by_role: ColumnsByRole, columns: list[int]
) -> list[str]:
    """Return the columns' headings, and the units that are written in or beside their cells."""
    words = [grid.headings[column] for column in columns]
    for column in columns:
        words += _list_distinct_cells_minus_strays(
            [strip_leading_number(cell) for cell in grid.sample_nonblank_cells(column)]
        )
    for column in columns_by_role.get("unit", []):
        words += dict.fromkeys(grid.sample_nonblank_cells(column))
    return words


def _list_distinct_cells_minus_strays(cells: list[str]) -> list[str]:
    """Return a column's distinct cells, unless just a stray few name another commodity."""
    if are_mostly_true(map(find_non_water_commodities, cells)):
        return list(dict.fromkeys(cells))
    return [cell for cell in dict.fromkeys(cells) if not find_non_water_commodities(cell)]


def _list_words_in_other_columns(grid: Grid, columns_by_role: ColumnsByRole) -> list[str]:
    words = []
    for column in list_columns_with_roles(columns_by_role, "other", "note", "status", "tier"):
        if "name" not in grid.headings[column].lower():
            # Blank cells count too, so that one row's note is not taken to be about the whole
            # table.
            words += _list_distinct_cells_minus_strays(
                [cells[column] for _number, cells in grid.rows[:SAMPLE_SIZE]]
            )
    return words


def _do_most_rows_name_water_service(
    grid: Grid, columns_by_role: ColumnsByRole, columns: list[int]
) -> bool:
    """Return True if a column of services names water on most of the rows that have numbers."""
    for column in columns_by_role.get("service", []):
        names = [
            cells[column]
            for _number, cells in grid.rows
            if _has_value_in_any_column(cells, columns)
        ]
        water_names = {name for name in set(names) if is_water_service(name)}
        water_names = {name for name in water_names if not find_non_water_commodities(name)}
        if are_mostly_true(name in water_names for name in names):
            return True
    return False


def _has_value_in_any_column(cells: list[str], columns: list[int]) -> bool:
    return any(not is_blank_or_placeholder(cells[column]) for column in columns)


def _names_only_water(text: str) -> bool:
    return mentions_water(text) and not find_non_water_commodities(text)


def _names_water_or_sewer(text: str) -> bool:
    return _names_only_water(text) or is_sewer_service(text)


def _is_title_of_water(text: str) -> bool:
    if names_flow_rate_or_non_water(text) or names_energy_company(text):
        return False
    unit = find_volume_unit_in_text(text)
    return _names_only_water(text) or bool(unit and unit.is_in_gallons)


def _names_electricity_alone(text: str) -> bool:
    return find_non_water_commodities(text) == ("electricity",)


def _is_title_of_one_commodity(text: str) -> bool:
    """Return False for a company that lists several, and for a sentence that mentions one."""
    return (
        len(find_non_water_commodities(text)) == 1 and len(text.split()) <= _MOST_WORDS_IN_A_TITLE
    )


def refuse_rows_of_other_commodities(
    grid: Grid, columns_by_role: ColumnsByRole, columns: list[int]
) -> None:
    """Raise TableError if every row that has a number is for another service."""
    for column in list_service_columns(columns_by_role):
        # Most tables name no other service, so this quick test avoids looking at each row's
        # numbers.
        if not any(map(is_non_water_service, set(grid.list_cells_in_column(column)))):
            continue
        names = {
            cells[column]
            for _number, cells in grid.rows
            if _has_value_in_any_column(cells, columns)
        }
        names = {name for name in names if not is_blank_or_placeholder(name)}
        if all(map(is_non_water_service, names)):
            refuse_flow_rate_or_non_water(sorted(names))


def refuse_flow_rate_or_non_water(texts: Iterable[str]) -> None:
    """Raise TableError at the first text that names a rate of flow or another commodity."""
    for text in texts:
        if is_rate_of_flow(text):
            message = _(
                "“%(text)s” is a rate of flow, not an amount of water. "
                "Download the water used, or its meter readings."
            )
            raise TableError(message % {"text": text.strip()[:_LONGEST_QUOTE]})
        if names_flow_rate_or_non_water(text):
            raise _make_not_water_error(text)


def _make_not_water_error(text: str) -> TableError:
    messages: dict[Commodity, str] = {
        "gas": _("This looks like a table of gas, not water: it says “%(text)s”."),
        "electricity": _("This looks like a table of electricity, not water: it says “%(text)s”."),
        "fuel": _("This looks like a table of fuel, not water: it says “%(text)s”."),
    }
    commodity = find_non_water_commodities(text)[0]
    cause = messages[commodity] % {"text": text.strip()[:_LONGEST_QUOTE]}
    advice = _(
        "Download the water use instead. If the table does have a column of water use, "
        "put “Water” in that column’s heading."
    )
    return TableError(f"{cause} {advice}")
