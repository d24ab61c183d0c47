"""Finds the dollars that a month's billing register has and its audit lacks, or the reverse."""

from datetime import date
from operator import attrgetter
from typing import NamedTuple

from rates.engine.exact import Fraction
from readers.accounts.account import SewerLine
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord


class DatedAmount(NamedTuple):
    record: UsageRecord
    # This is the row's date in the file, before any correction moved it.
    day: date
    amount: Fraction


def list_charges_moved_between_months(
    lines: list[SewerLine], in_file: list[DatedAmount]
) -> list[SewerLine]:
    """Return the lines to add to `lines`, to get each month's dollars as the file dates them.

    A correction can move a bill to the month that it is for, or cancel it with a later row.
    """
    standing_rows = {line.row for line in lines}
    canceled = [each for each in in_file if each.record.row not in standing_rows]
    still_counted = _list_reversed_bills(canceled)
    for replaced in _list_bills_replaced_later(canceled, in_file):
        if replaced not in still_counted:
            still_counted.append(replaced)
    moved = [SewerLine(each.record.row, each.day, each.amount) for each in still_counted]

    days_in_file = {(each.record.row, each.record.bill_day): each.day for each in in_file}
    for line in lines:
        day = days_in_file.get((line.row, line.day), line.day)
        if day != line.day and line.amount:
            moved.append(SewerLine(line.row, day, line.amount))
            moved.append(SewerLine(line.row, line.day, -line.amount))
    return moved


def _list_reversed_bills(canceled: list[DatedAmount]) -> list[DatedAmount]:
    """Return each credit with the bill that it reverses. A register has both, unlike a void row."""
    bills = [each for each in canceled if each.amount > 0]
    pairs = []
    for credit in canceled:
        if credit.amount >= 0:
            continue
        earlier = [bill for bill in bills if bill.day <= credit.day]
        candidates = [bill for bill in earlier if bill.amount == -credit.amount]
        # A reversal of a bill's water may be for another amount than was billed.
        if not candidates and credit.record.use:
            candidates = [bill for bill in earlier if bill.record.use == -credit.record.use]
        if candidates:
            bill = max(candidates, key=attrgetter("day"))
            bills.remove(bill)
            pairs += [bill, credit]
    return pairs


def _list_bills_replaced_later(
    canceled: list[DatedAmount], in_file: list[DatedAmount]
) -> list[DatedAmount]:
    """Return the bills that a later month rebills. Their own month's register still has them."""
    rebill_months = {}
    for record, day, _amount in in_file:
        if record.tags.kind == "rebill" and not record.is_canceled:
            rebill_months[record.bill_day] = to_month_number(day)

    replaced = []
    for bill in canceled:
        rebill_month = rebill_months.get(bill.record.bill_day, 0)
        if not bill.record.tags.kind and to_month_number(bill.day) < rebill_month:
            replaced.append(bill)
    return replaced
