"""Finds the bills that a correction names. Where its words fit several, all are returned."""

from datetime import date

from readers.cells.named_dates import NamedDate
from readers.cells.periods import to_month_number
from readers.columns.records import Record
from readers.table import are_mostly_true
from readers.uses.netting import is_reversal

_DAYS_A_YEAR = 365
# A bill that is described by the month of its water is issued within this many months of it.
_MOST_MONTHS_IN_ARREARS = 3


def share_a_period(one: Record, other: Record) -> bool:
    """Return True if two rows end on the same read date, and `one` also has another bill date."""
    has_own_dates = one.period.end != one.bill_day
    return has_own_dates and one.period.end == other.period.end


def list_named_bills(correction: Record, records: list[Record]) -> list[Record] | None:
    """Return the bills that a correction names, by period, date or month, or else None.

    The list is empty if it names a month for which there is no bill.
    """
    bills = [row for row in records if row is not correction and not is_reversal(row)]
    bills = [bill for bill in bills if bill.tags.kind != "rebill"]
    same_period = [bill for bill in bills if share_a_period(correction, bill)]
    if same_period:
        return same_period

    named = correction.tags.named_date
    if named is None:
        return None
    if not named.day:
        return _list_bills_for_month(correction, named, bills)

    issued = [bill for bill in bills if bill.bill_day <= correction.bill_day]
    if named.year:
        return _list_bills_for_day(correction, named, issued) or None
    # With no year, "5/8" may be the size of a meter, so it counts only as a bill's own date.
    recent = [row for row in issued if (correction.bill_day - row.bill_day).days < _DAYS_A_YEAR]
    return [bill for bill in recent if _has_month_and_day(bill, named)] or None


def _list_bills_for_day(correction: Record, named: NamedDate, bills: list[Record]) -> list[Record]:
    day = date(named.year, named.month, named.day)
    if day >= correction.bill_day:
        return []
    dated = [bill for bill in bills if day in (bill.bill_day, bill.period.end)]
    described = [bill for bill in bills if _is_described_by(bill, named)]
    if dated or described:
        return _choose_bills_with_same_words(dated, described, correction)
    return _list_bills_around(day, bills)


def _has_month_and_day(bill: Record, named: NamedDate) -> bool:
    days = (bill.bill_day, bill.period.end)
    return any((day.month, day.day) == (named.month, named.day) for day in days)


def _is_described_by(bill: Record, named: NamedDate) -> bool:
    own = bill.tags.named_date
    if own is None or bill.tags.is_adjustment:
        return False
    return (own.month, own.day) == (named.month, named.day) and _fits_year(own, named)


def _fits_year(one: NamedDate, other: NamedDate) -> bool:
    return not one.year or not other.year or one.year == other.year


def _list_bills_around(day: date, bills: list[Record]) -> list[Record]:
    """Return the bills on each side of a day, which may be that of a reading or of a repair."""
    before = [bill.bill_day for bill in bills if bill.bill_day < day]
    after = [bill.bill_day for bill in bills if bill.bill_day > day]
    if not before or not after:
        return []
    nearest = (max(before), min(after))
    return [bill for bill in bills if bill.bill_day in nearest]


def _list_bills_for_month(
    correction: Record, named: NamedDate, bills: list[Record]
) -> list[Record]:
    months_ago = (correction.bill_day.month - named.month) % 12
    month = to_month_number(correction.bill_day) - months_ago
    if named.year:
        month = named.year * 12 + named.month - 1
    months = range(month - named.months_long + 1, month + 1)
    dated = [bill for bill in bills if to_month_number(bill.bill_day) in months]

    # Where each bill names its own month, "December water" is often dated in January.
    named_dates = [bill.tags.named_date for bill in bills]
    if not are_mostly_true(map(bool, named_dates)) or len(set(named_dates) - {None}) < 2:
        return dated
    described = []
    for bill in bills:
        months_later = to_month_number(bill.bill_day) - month
        if 0 <= months_later <= _MOST_MONTHS_IN_ARREARS and _is_described_by(bill, named):
            described.append(bill)
    return _choose_bills_with_same_words(dated, described, correction)


def _choose_bills_with_same_words(
    dated: list[Record], described: list[Record], correction: Record
) -> list[Record]:
    """Return the bills whose whole description the correction repeats, or else all of these."""
    words = _collect_words(correction)
    repeated = [bill for bill in described if _collect_words(bill) <= words]
    return repeated or list(dict.fromkeys(dated + described))


def _collect_words(record: Record) -> set[str]:
    return {*record.tags.service.split(), *record.tags.status.split()}
