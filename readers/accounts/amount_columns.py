"""Finds the columns of a billing file that hold the sewer amount, which may be split up."""

import re

from readers.accounts.mapping import FileMapping, find_columns_by_headings
from readers.columns.grid import Grid
from readers.columns.headings import may_name_sewer_volume, names_part_of_sewer_charge

_HAS_CENTS = re.compile(r"\$|[.,]\d\d?$")


def find_sewer_amount_columns(
    billed_column: int | None, sample: Grid, mapping: FileMapping
) -> list[int]:
    """Return the columns that add up to the amount. `billed_column` is the one with that role."""
    columns = find_columns_by_headings(mapping.more_billed, sample.headings)
    if billed_column is not None:
        return list(dict.fromkeys([billed_column, *columns]))
    # The clerk has said that the file has no sewer amounts.
    if "billed" in mapping.columns:
        return []
    return columns or _find_split_sewer_charge_columns(sample)


def _find_split_sewer_charge_columns(sample: Grid) -> list[int]:
    """Return columns such as "Sewer Base" and "Sewer Volume", if there are at least two."""
    parts = []
    for column, heading in enumerate(sample.headings):
        if not names_part_of_sewer_charge(heading):
            continue
        has_cents = any(map(_HAS_CENTS.search, sample.list_cells_in_column(column)))
        if has_cents or not may_name_sewer_volume(heading):
            parts.append(column)
    if len(parts) < 2:
        return []
    return parts


def describe_summed_sewer_columns(columns: list[int], headings: list[str]) -> list[str]:
    """Return the summary's note on the columns that were added, if there are several."""
    if len(columns) < 2:
        return []
    return [f"The sewer amount is {' + '.join(headings[column] for column in columns)}."]
