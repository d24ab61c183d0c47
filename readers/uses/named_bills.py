"""Finds the bills that a correction names. Where its words fit several, all are returned."""

from datetime import date

from readers.cells.named_dates import NamedDate
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.table import are_mostly_true
from readers.uses.netting import is_reversal

_DAYS_A_YEAR = 365
# A bill that is described by the month of its water is issued within this many months of it.
_MOST_MONTHS_IN_ARREARS = 3


def do_rows_share_a_read_date(one: UsageRecord, other: UsageRecord) -> bool:
    """Return True if two rows end on the same read date, and `one` also has another bill date."""
    has_own_dates = one.period.end != one.bill_day
    return has_own_dates and one.period.end == other.period.end


def list_bills_named_by_correction(
    correction: UsageRecord, records: list[UsageRecord]
) -> list[UsageRecord] | None:
    """Return the bills that a correction names, by period, date or month, or else None.

    The list is empty if it names a month for which there is no bill.
    """
    bills = [row for row in records if row is not correction and not is_reversal(row)]
    bills = [bill for bill in bills if bill.tags.kind != "rebill"]
    same_period = [bill for bill in bills if do_rows_share_a_read_date(correction, bill)]
    if same_period:
        return same_period

    named = correction.tags.named_date
    if named is None:
        return None
    if not named.day:
        return _list_bills_matching_named_month(correction, named, bills)

    issued = [bill for bill in bills if bill.bill_day <= correction.bill_day]
    if named.year:
        return _list_bills_matching_named_day(correction, named, issued) or None
    # With no year, "5/8" may be the size of a meter, so it counts only as a bill's own date.
    recent = [row for row in issued if (correction.bill_day - row.bill_day).days < _DAYS_A_YEAR]
    return [bill for bill in recent if _is_bill_on_named_month_and_day(bill, named)] or None


def _list_bills_matching_named_day(
    correction: UsageRecord, named: NamedDate, bills: list[UsageRecord]
) -> list[UsageRecord]:
    day = date(named.year, named.month, named.day)
    if day >= correction.bill_day:
        return []
    dated = [bill for bill in bills if day in (bill.bill_day, bill.period.end)]
    described = [bill for bill in bills if _does_bill_text_name_same_date(bill, named)]
    if dated or described:
        return _prefer_bills_with_same_description(dated, described, correction)
    return _list_bills_on_each_side_of_day(day, bills)


def _is_bill_on_named_month_and_day(bill: UsageRecord, named: NamedDate) -> bool:
    days = (bill.bill_day, bill.period.end)
    return any((day.month, day.day) == (named.month, named.day) for day in days)


def _does_bill_text_name_same_date(bill: UsageRecord, named: NamedDate) -> bool:
    own = bill.tags.named_date
    if own is None or bill.tags.is_adjustment:
        return False
    return (own.month, own.day) == (named.month, named.day) and _are_years_equal_or_unstated(
        own, named
    )


def _are_years_equal_or_unstated(one: NamedDate, other: NamedDate) -> bool:
    return not one.year or not other.year or one.year == other.year


def _list_bills_on_each_side_of_day(day: date, bills: list[UsageRecord]) -> list[UsageRecord]:
    """Return the bills on each side of a day, which may be that of a reading or of a repair."""
    before = [bill.bill_day for bill in bills if bill.bill_day < day]
    after = [bill.bill_day for bill in bills if bill.bill_day > day]
    if not before or not after:
        return []
    nearest = (max(before), min(after))
    return [bill for bill in bills if bill.bill_day in nearest]


def _list_bills_matching_named_month(
    correction: UsageRecord, named: NamedDate, bills: list[UsageRecord]
) -> list[UsageRecord]:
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
        if 0 <= months_later <= _MOST_MONTHS_IN_ARREARS and _does_bill_text_name_same_date(
            bill, named
        ):
            described.append(bill)
    return _prefer_bills_with_same_description(dated, described, correction)


def _prefer_bills_with_same_description(
    dated: list[UsageRecord], described: list[UsageRecord], correction: UsageRecord
) -> list[UsageRecord]:
    """Return the bills whose whole description the correction repeats, or else all of these."""
    words = _collect_service_and_status_words(correction)
    repeated = [bill for bill in described if _collect_service_and_status_words(bill) <= words]
    return repeated or list(dict.fromkeys(dated + described))


def _collect_service_and_status_words(record: UsageRecord) -> set[str]:
    return {*record.tags.service.split(), *record.tags.status.split()}
