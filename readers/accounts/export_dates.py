"""Finds which of an export's dates pick the winter and the rates, and warns of missing ones."""

import re
from dataclasses import replace
from datetime import date
from itertools import permutations
from typing import NamedTuple

from rates.ratefile.schema import Utility
from readers.cells.periods import Period, is_date_or_period, parse_date_or_period
from readers.columns.dating import DateColumns, identify_date_columns, list_days_between_columns
from readers.columns.grid import Grid
from readers.columns.headings import DateRole, find_date_role_from_heading
from readers.columns.records import (
    describe_bad_date,
    make_dated_record_from_row,
    read_date_in_column,
)
from readers.options import Options
from readers.table import are_mostly_true, is_blank_or_placeholder

# A bill is issued, and falls due, within this many days of its closing reading.
_LATEST_STATEMENT = 75
_ROLES_OF_A_BILL: tuple[DateRole, ...] = ("due", "billed", "month")
_NAMES_BILLING = re.compile(r"(?i)bill|statement|invoice|revenue")


class Dates(NamedTuple):
    # The bill day gives a row its month in the winter. The period is the span of the row's use.
    bill_day: date
    period: Period
    # The charge day gives the sewer charge its month. It is None for a reading that is not billed
    # yet.
    charge_day: date | None


def find_export_date_columns(sample: Grid, utility: Utility, options: Options) -> DateColumns:
    """Return the columns of dates. An export's month is that of its bills, and not of its water."""
    dating = identify_date_columns(sample, utility, options, is_sample=True)
    if utility.bill_month != "closing_reading" or options.date_column:
        return dating

    roles = {column: _classify_date_column(sample, column) for column in dating.date_columns}
    if roles[dating.bill_column] != "month" or "end" not in roles.values():
        return dating
    months = [column for column, role in roles.items() if role == "month"]
    by_readings = identify_date_columns(
        sample, utility, options, is_sample=True, passed_over=months
    )
    spans = _list_day_gaps_since_read_date(sample, by_readings, dating.bill_column)
    # A column such as "Initial Read Date" has one date for all of an account's rows.
    if are_mostly_true(abs(span) <= _LATEST_STATEMENT for span in spans):
        return by_readings
    return dating


def _list_day_gaps_since_read_date(sample: Grid, dating: DateColumns, column: int) -> list[int]:
    # A file may start with many readings that are not billed yet.
    filled = [(number, cells) for number, cells in sample.rows if cells[column]]
    return list_days_between_columns(
        replace(sample, rows=filled), dating.end_column, column, dating.order
    )


def _classify_date_column(sample: Grid, column: int) -> DateRole:
    """Return what a column's dates are of. "Billing Period" may hold either days or months."""
    periods = [parse_date_or_period(cell, "mdy") for cell in sample.sample_nonblank_cells(column)]
    role = find_date_role_from_heading(sample.headings[column])
    if role != "other" and are_mostly_true(period and period.is_month for period in periods):
        return "month"
    return role


def find_statement_date_column(sample: Grid, utility: Utility, dating: DateColumns) -> int | None:
    """Return the column that dates each bill, where the rows go by the dates of their readings."""
    if utility.bill_month != "closing_reading":
        return None
    if _classify_date_column(sample, dating.bill_column) in _ROLES_OF_A_BILL:
        return None

    for role in _ROLES_OF_A_BILL:
        if role == "due" and utility.bill_date != "due":
            continue
        for column in dating.date_columns:
            if _classify_date_column(sample, column) != role:
                continue
            # A "Usage Month" is that of the water, and says nothing of when it was billed.
            if role == "month" and not _NAMES_BILLING.search(sample.headings[column]):
                continue
            spans = _list_day_gaps_since_read_date(sample, dating, column)
            if are_mostly_true(0 <= span <= _LATEST_STATEMENT for span in spans):
                return column
    return None


def read_row_dates(cells: list[str], dating: DateColumns) -> Dates | None:
    record = make_dated_record_from_row(0, cells, dating)
    if record is None:
        return None
    if dating.statement_column is None:
        return Dates(record.bill_day, record.period, record.bill_day)
    return Dates(
        record.bill_day, record.period, read_date_in_column(cells, dating, dating.statement_column)
    )


def read_dates_of_row_with_no_reading(cells: list[str], dating: DateColumns) -> Dates | None:
    """Return the dates of a row that has its bill's date and no read date, as a credit may."""
    if not is_date_blank_or_placeholder(cells, dating, dating.end_column):
        return None
    day = read_date_in_column(cells, dating, dating.charge_date_column)
    if day is None:
        return None
    return Dates(day, Period(day), day)


def is_date_blank_or_placeholder(cells: list[str], dating: DateColumns, column: int) -> bool:
    """Return True for a blank, or for a date like 1/1/1900 that a database writes for none."""
    if is_blank_or_placeholder(cells[column]):
        return True
    return is_date_or_period(cells[column]) and read_date_in_column(cells, dating, column) is None


def describe_undated_row(
    row: int, cells: list[str], dating: DateColumns, headings: list[str]
) -> str:
    """Return the error for a row with a missing or bad date, naming the date that it lacks."""
    for lacking, other in permutations((dating.end_column, dating.charge_date_column)):
        if is_date_blank_or_placeholder(cells, dating, lacking) and read_date_in_column(
            cells, dating, other
        ):
            return describe_missing_date(row, headings[lacking])
    return describe_bad_date(row, cells, dating)


def describe_missing_date(row: int, heading: str) -> str:
    return f"Row {row} needs a date under {heading}, like 12/14/2022."


def explain_read_and_bill_date_use(dating: DateColumns, headings: list[str]) -> list[str]:
    if dating.statement_column is None:
        return []
    return [
        f"The winter's bills were picked by {headings[dating.bill_column]}. Each bill is "
        f"calculated and audited in the month of its {headings[dating.statement_column]}."
    ]


def warn_of_missing_date_columns(
    sample: Grid, utility: Utility, dating: DateColumns, has_amounts: bool
) -> list[str]:
    """Return a warning for each date that the utility's rule goes by, and that the file lacks."""
    warnings = []
    heading = sample.headings[dating.bill_column]
    role = _classify_date_column(sample, dating.bill_column)
    goes_by_readings = utility.bill_month == "closing_reading"
    if goes_by_readings and role in _ROLES_OF_A_BILL:
        warnings.append(
            f"Your winter goes by the dates of the readings, but {heading} is used. If a reading "
            f"can be in an earlier month than that, {_advise_adding_date_column('Read Date')}"
        )

    heading = sample.headings[dating.charge_date_column]
    role = _classify_date_column(sample, dating.charge_date_column)
    if utility.bill_date == "due" and role != "due":
        warnings.append(
            f"Your bills go by their due dates, but {heading} is used. If a bill can fall due in "
            f"a later month than that, {_advise_adding_date_column('Due Date')}"
        )
        return warnings

    has_other_dates = not set(dating.date_columns).issubset(dating.used_columns)
    lacks_bill_dates = role == "end" and dating.statement_column is None
    if has_amounts and lacks_bill_dates and (goes_by_readings or has_other_dates):
        warnings.append(
            f"No column was read as the date on each bill, so {heading} is used. If a bill can be "
            f"dated in a later month than that, {_advise_adding_date_column('Bill Date')}"
        )
    return warnings


def _advise_adding_date_column(heading: str) -> str:
    return f"choose the column that has those dates, or add one headed {heading}."
