"""The dates printed on an export's bills, for a utility whose winter goes by its meter readings.

A reading of March 28 may be on a bill of April 4. It is March's water, but its sewer charge is
April's, and goes by April's rates and average.
"""

from dataclasses import replace
from datetime import date

from rates.calendar import months_on
from readers.columns.records import UsageRecord

# This gives the date on each row's bill, by row number. A row that is not billed yet has none.
StatementDays = dict[int, date]


def date_rebills_as_originals(
    records: list[UsageRecord], days_in_file: StatementDays
) -> StatementDays:
    """Return the bill dates by row, with each correction dated as the bill that it corrects."""
    corrected_readings = set()
    for record in records:
        if record.is_canceled or record.tags.kind in ("void", "rebill"):
            corrected_readings.add(record.bill_day)
    corrected = [
        record
        for record in records
        if record.bill_day in corrected_readings and record.row in days_in_file
    ]

    first_billed: dict[date, date] = {}
    for record in corrected:
        earliest = first_billed.get(record.bill_day, date.max)
        first_billed[record.bill_day] = min(earliest, days_in_file[record.row])
    return days_in_file | {record.row: first_billed[record.bill_day] for record in corrected}


def redate_rows_to_statement_dates(
    records: list[UsageRecord], days: StatementDays
) -> list[UsageRecord]:
    """Return a copy of each row that has been billed, with the date on its bill as its day."""
    moved = []
    copies: dict[UsageRecord | None, UsageRecord] = {}
    for record in records:
        if record.row in days:
            previous = copies.get(record.previous, record.previous)
            copies[record] = replace(record, bill_day=days[record.row], previous=previous)
            moved.append(copies[record])
        elif record.fault:
            for day in list_possible_statement_days(record):
                moved.append(replace(record, bill_day=day))
    return moved


def list_possible_statement_days(record: UsageRecord) -> list[date]:
    """Return a row's own day and the day a month later, when it could have been billed."""
    return [record.bill_day, months_on(record.bill_day, 1)]
