"""The record, which is one row as a dated amount of water, whatever columns it came in."""

import re
from dataclasses import dataclass
from datetime import date

from rates.engine.exact import Fraction
from rates.translation import gettext as _
from readers.cells.clock import find_time_of_day_in_minutes
from readers.cells.periods import (
    NO_YEAR,
    Period,
    convert_serial_date,
    is_date_or_period,
    parse_date_or_period,
)
from readers.columns.damage import DamagedRow
from readers.columns.dating import DateColumns
from readers.columns.tags import NO_TAGS, Tags
from readers.table import truncate_cell_text

_BARE_HOUR = re.compile(r"[0-9]{1,2}")
# A database writes a date such as 1/1/1900 or 1/1/1970 where it has none.
_LAST_PLACEHOLDER_YEAR = 1970
_NOVEMBER = 11
_SUNDAY = 6
# These times are in minutes after midnight.
_ONE_AM = 60
_TWO_AM = 120


@dataclass(slots=True, eq=False)
class UsageRecord:
    row: int
    cells: list[str]
    # The bill day gives the record its month. The period is the span of the record's use.
    bill_day: date
    period: Period
    tags: Tags = NO_TAGS
    use: Fraction | None = None
    reading: Fraction | None = None
    days: int | None = None
    # Where the use is a difference of readings, this is the record with the earlier reading.
    previous: "UsageRecord | None" = None
    # This shows how the use was found, in the table's own numbers.
    source: str = ""
    # A fault keeps the record from being used. A remark only says what is odd about it.
    fault: str = ""
    remark: str = ""
    meter: str = ""
    # These rows were added into this one, as its other tiers or as adjustments.
    added_rows: tuple[int, ...] = ()
    # This is True if the row is void, was reversed, or was replaced by a rebill.
    is_canceled: bool = False

    @property
    def end_date_and_minute(self) -> tuple[date, int]:
        return self.period.end, self.period.minute or 0


def get_record_end_date_and_minute(record: UsageRecord) -> tuple[date, int]:
    return record.end_date_and_minute


def make_dated_record_from_row(
    number: int, cells: list[str], dating: DateColumns, time_column: int | None = None
) -> UsageRecord | None:
    """Return a row with its dates read, or None if they cannot be."""
    period = dating.read_period_in_column(cells, dating.end_column)
    bill_period = period
    if dating.bill_column != dating.end_column:
        bill_period = dating.read_period_in_column(cells, dating.bill_column)
    if period is None or bill_period is None or bill_period.end.year <= _LAST_PLACEHOLDER_YEAR:
        return None

    if dating.start_column is not None:
        opening = dating.read_period_in_column(cells, dating.start_column)
        if opening:
            start = opening.start or opening.end
            period = Period(period.end, start, opening.minute, period.is_month)
    if time_column is not None:
        period = period._replace(minute=_parse_hour_or_time_as_minutes(cells[time_column]))
    return UsageRecord(number, cells, bill_period.end, period)


def read_date_in_column(cells: list[str], dating: DateColumns, column: int) -> date | None:
    """Return the date in one of a row's cells, or None if it has none."""
    period = dating.read_period_in_column(cells, column)
    if period is None or period.end.year <= _LAST_PLACEHOLDER_YEAR:
        return None
    return period.end


def _parse_hour_or_time_as_minutes(cell: str) -> int | None:
    if _BARE_HOUR.fullmatch(cell):
        return int(cell) * 60
    return find_time_of_day_in_minutes(cell)


def make_records_for_damaged_row(
    damaged: DamagedRow, dating: DateColumns, width: int
) -> list[UsageRecord]:
    """Return a faulty record for each date that a damaged row could have.

    If there is none, the row could belong to any bill.
    """
    if dating.days_column is not None:
        return []
    records = []
    for cell in damaged.list_possible_cells_for_column(dating.bill_column):
        period = parse_date_or_period(cell, dating.order)
        if period is None and len(cell) > len("45000"):
            # A shorter number is more likely to be water than a spreadsheet's count of days.
            period = parse_date_or_period(convert_serial_date(cell), dating.order)
        # A comma may have cut "Jan 15" from its year, and that would be read as January 2015.
        if period and period.end.year != NO_YEAR and period.is_month == dating.names_months:
            cells = [""] * width
            records.append(
                UsageRecord(damaged.number, cells, period.end, period, fault=damaged.message)
            )
    return records


def describe_bad_date(number: int, cells: list[str], dating: DateColumns) -> str:
    column = dating.bill_column
    if dating.bill_column != dating.end_column and dating.read_period_in_column(
        cells, dating.bill_column
    ):
        column = dating.end_column

    message = _(
        "Row %(row)s: “%(typed)s” is not a date or a month. Write it like 12/14/2022, "
        "or remove the row if it is not a bill."
    )
    if not cells[column]:
        message = _("Row %(row)s has no date. Add it, or remove the row.")
    elif dating.days_column is not None and is_date_or_period(cells[column]):
        message = _("Row %(row)s: “%(typed)s” is not a number of days.")
        column = dating.days_column
    return message % {"row": number, "typed": truncate_cell_text(cells[column])}


def is_repeated_daylight_saving_hour(record: UsageRecord) -> bool:
    """Return True for one o'clock on November's first Sunday, which comes twice."""
    day, minute = record.end_date_and_minute
    is_first_sunday = day.month == _NOVEMBER and day.day <= 7 and day.weekday() == _SUNDAY
    return is_first_sunday and _ONE_AM <= minute <= _TWO_AM


def describe_conflicting_rows(one: UsageRecord, other: UsageRecord) -> str:
    message = _(
        "Rows %(one)s and %(other)s conflict: they have the same date and cannot be added. "
        "Combine them, or remove one."
    )
    return message % {"one": min(one.row, other.row), "other": max(one.row, other.row)}
