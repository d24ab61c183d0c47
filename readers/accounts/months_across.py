"""Converts a file with a column for each month into one with a row for each bill."""

import re
from collections.abc import Iterator
from functools import partial

from readers.accounts.headed_table import HeadedTable
from readers.cells.periods import NO_YEAR, convert_serial_date, parse_date_or_period
from readers.cells.substances import mentions_water
from readers.columns.damage import RowShape
from readers.columns.headings import USE_WORDS, find_column_role_from_heading
from readers.table import Row, TableError, is_blank_or_placeholder

_BRACKETS = re.compile(r"\(.*\)")
_UNIT_AT_THE_END = re.compile(r"(?i)\b(k?gal(?:lons)?|ccf|hcf|kwh|therms)$")
_WORDS_BESIDE_A_MONTH = re.compile(rf"(?i)\b(water|{'|'.join(USE_WORDS.split())})\b")


def find_month_columns(headings: list[str]) -> dict[int, str]:
    """Return the columns that are headed with a month, each with that month."""
    has_year_column = "year" in map(find_column_role_from_heading, headings)
    months = {}
    for column, heading in enumerate(headings):
        text = _BRACKETS.sub("", _put_unit_in_brackets(heading))
        text = convert_serial_date(_WORDS_BESIDE_A_MONTH.sub("", text).strip())
        period = parse_date_or_period(text, "mdy")
        if period and (period.end.year != NO_YEAR or has_year_column):
            months[column] = text
    return months


def _put_unit_in_brackets(heading: str) -> str:
    return _UNIT_AT_THE_END.sub(r"(\1)", heading.replace("_", " "))


def convert_month_columns_to_rows(source: HeadedTable, months: dict[int, str]) -> HeadedTable:
    month_headings = [_put_unit_in_brackets(source.headings[column]) for column in months]
    units = {match[0] for match in map(_BRACKETS.search, month_headings) if match}
    if len(units) > 1:
        raise TableError(f"The months are in different units: {', '.join(sorted(units))}.")

    # The new heading says "Water" only if an old one did, so that it adds no evidence of its own.
    use_heading = "Usage"
    if any(map(mentions_water, month_headings)):
        use_heading = "Water usage"
    use_heading = " ".join([use_heading, *units])

    others = [heading for column, heading in enumerate(source.headings) if column not in months]
    headings = [*others, "Bill month", use_heading]
    rows = partial(
        _read_row_for_each_month, source, source.find_expected_row_shape(), headings, months
    )
    return HeadedTable(
        source.table._replace(rows=rows), source.header_row, headings, had_months_across=True
    )


def _read_row_for_each_month(
    source: HeadedTable, shape: RowShape, headings: list[str], months: dict[int, str]
) -> Iterator[Row]:
    yield from source.read_rows_above_headings()
    yield source.header_row, headings
    for number, cells in source.read_rows():
        if cells == source.headings:
            yield number, headings
            continue
        fitted = shape.pad_or_trim(cells)
        about = [cell for column, cell in enumerate(fitted) if column not in months]

        damaged = shape.detect_misaligned_row(number, cells)
        if damaged and damaged.surplus > 0:
            # No number can be matched with its month, so the new row gets an extra cell and no
            # date, which marks it as damaged.
            yield number, [*about, "", "", "?"]
            continue
        for column, month in months.items():
            # Under a month, "N/A" means that the account had no bill then.
            use = fitted[column]
            if is_blank_or_placeholder(use):
                use = ""
            yield number, [*about, month, use]
