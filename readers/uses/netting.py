"""What the steps of netting share: their record of what was done, and how rows are matched."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from rates.engine.exact import ZERO
from readers.cells.periods import to_month_number
from readers.columns.records import Record
from readers.ledger import RowLedger
from readers.table import are_mostly_true

# Bills are further apart than this for each month of a billing period. Other rows come between.
FEWEST_DAYS_A_MONTH = 20
# Each correction is compared with every bill, so a meter with more would take too long.
MOST_CORRECTIONS = 100
_DAYS_A_YEAR = 365


class Remark(NamedTuple):
    """What was netted. It is worth saying only if a bill of that month is used."""

    # This is None where the remark could bear on any month.
    month: int | None
    text: str


@dataclass(slots=True)
class Netting:
    """Collects what is done with one account's rows."""

    ledger: RowLedger
    account: str = ""
    remarks: list[Remark] = field(default_factory=list)
    unreadable_rows: list[int] = field(default_factory=list)
    skipped_readings: list[int] = field(default_factory=list)
    repeats: list[Record] = field(default_factory=list)

    def remark_on(self, record: Record, text: str) -> None:
        self.remarks.append(Remark(to_month_number(record.bill_day), text))

    def leave_out(self, record: Record, reason: str) -> None:
        self.ledger.leave_out(record.row, reason, self.account)

    def cancel(self, record: Record, reason: str) -> None:
        record.is_canceled = True
        self.leave_out(record, reason)

    def mark_unreadable(self, record: Record, fault: str) -> None:
        record.use = None
        record.fault = fault
        self.report_unreadable(record.row, fault)

    def report_unreadable(self, row: int, fault: str) -> None:
        self.unreadable_rows.append(row)
        self.ledger.mark_unreadable(row, fault, self.account)


def is_reversal(record: Record) -> bool:
    return record.use is not None and record.use < 0


def add_row(bill: Record, other: Record) -> None:
    bill.use = (bill.use or ZERO) + (other.use or ZERO)
    bill.source = f"{bill.source} + {other.source}"
    bill.added_rows += (other.row,)
    if bill.reading is None:
        bill.reading = other.reading


def is_standing_bill(record: Record) -> bool:
    return not record.is_canceled and record.use is not None and record.use >= 0


def list_bills_beside(record: Record, records: list[Record]) -> list[Record]:
    """Return the other bills of the same month and tier that stand."""
    month = to_month_number(record.bill_day)
    others = []
    for other in records:
        if other is record or not is_standing_bill(other) or other.tags.kind == "void":
            continue
        if other.tags.tier == record.tags.tier and to_month_number(other.bill_day) == month:
            others.append(other)
    return others


def share_a_period(one: Record, other: Record) -> bool:
    """Return True if two rows are for the same use, by dates other than those they were issued."""
    has_own_dates = one.period.end != one.bill_day
    return has_own_dates and one.period.end == other.period.end


def list_named_bills(correction: Record, records: list[Record]) -> list[Record] | None:
    """Return the bills that a correction names, by period, date or month, or else None."""
    bills = [r for r in records if r is not correction and not is_reversal(r)]
    bills = [bill for bill in bills if bill.tags.kind != "rebill"]
    same_period = [bill for bill in bills if share_a_period(correction, bill)]
    if same_period:
        return same_period

    if correction.tags.day and correction.tags.day < correction.bill_day:
        issued = [bill for bill in bills if bill.bill_day <= correction.bill_day]
        dated = _list_bills_for_day(correction.tags.day, issued)
        if dated:
            return dated
    if correction.tags.month:
        return _list_bills_for_month(correction, bills)
    return None


def _list_bills_for_day(day: date, bills: list[Record]) -> list[Record]:
    """Return the bills with this date, or else those on each side of it, if there are both."""
    described = [bill for bill in bills if bill.tags.day == day and not bill.tags.is_adjustment]
    dated = described or [bill for bill in bills if day in (bill.bill_day, bill.period.end)]
    if dated:
        return dated

    # Any other date may be that of a reading, a repair or an approval, so it fits either bill.
    before = [bill.bill_day for bill in bills if bill.bill_day < day]
    after = [bill.bill_day for bill in bills if bill.bill_day > day]
    if not before or not after:
        return []
    nearest = (max(before), min(after))
    return [bill for bill in bills if bill.bill_day in nearest]


def _list_bills_for_month(correction: Record, bills: list[Record]) -> list[Record]:
    # Where each bill names its own month, "December water" is often dated in January.
    months = [bill.tags.month for bill in bills]
    if are_mostly_true(map(bool, months)) and len(set(months) - {0}) > 1:
        described = [bill for bill in bills if bill.tags.month == correction.tags.month]
        return [bill for bill in described if _is_in_the_year_before(bill, correction)]

    months_ago = (correction.bill_day.month - correction.tags.month) % 12
    month = to_month_number(correction.bill_day) - months_ago
    return [bill for bill in bills if to_month_number(bill.bill_day) == month]


def _is_in_the_year_before(bill: Record, correction: Record) -> bool:
    return 0 <= (correction.bill_day - bill.bill_day).days < _DAYS_A_YEAR
