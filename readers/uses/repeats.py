"""Drops repeated rows, as when two downloads overlap or a batch is rerun."""

from math import gcd

from rates.translation import gettext as _
from readers.columns.records import UsageRecord, is_repeated_daylight_saving_hour
from readers.uses.netting import CorrectionLog

# This type holds rows that are the same in everything that is read from them.
_EqualRows = list[UsageRecord]


def drop_duplicate_rows(
    records: list[UsageRecord], has_use_column: bool, netting: CorrectionLog
) -> list[UsageRecord]:
    """Keep one of each set of equal rows. `records` are one meter's."""
    if len({record.end_date_and_minute for record in records}) == len(records):
        return records

    repeats = []
    downloads = 1
    for equal_rows in _group_equal_rows(records, has_use_column):
        count = 1
        if not is_repeated_daylight_saving_hour(equal_rows[0]):
            downloads = len(equal_rows)
        elif len(equal_rows) >= 2 * downloads:
            # Each download has the hour twice, because the clocks went back.
            count = 2
        repeats += equal_rows[:-count]
    return _leave_out_duplicate_rows(repeats, records, netting)


def drop_duplicate_copies_of_each_date(
    records: list[UsageRecord], netting: CorrectionLog
) -> list[UsageRecord]:
    """Keep one copy of each date's rows, for an account whose meters are not told apart.

    Two meters can have the same use by chance. So equal rows are copies only if every row of
    their date comes more than once, and no ordinary date of the account has that many rows.
    """
    by_date: dict[object, list[_EqualRows]] = {}
    for equal_rows in _group_equal_rows(records, has_use_column=True):
        by_date.setdefault(equal_rows[0].end_date_and_minute, []).append(equal_rows)

    most_meters = 1
    for groups in by_date.values():
        sizes = [len(equal_rows) for equal_rows in groups]
        if gcd(*sizes) == 1:
            most_meters = max(most_meters, sum(sizes))

    repeats = []
    for groups in by_date.values():
        copies = _infer_duplicate_copy_count(
            [len(equal_rows) for equal_rows in groups], most_meters
        )
        for equal_rows in groups:
            originals = len(equal_rows) // copies
            repeats += equal_rows[:-originals]
    return _leave_out_duplicate_rows(repeats, records, netting)


def _infer_duplicate_copy_count(sizes: list[int], most_meters: int) -> int:
    """Return the fewest copies of a date's rows that explain having more rows than meters."""
    most_copies = gcd(*sizes)
    for copies in range(1, most_copies):
        if most_copies % copies == 0 and sum(sizes) <= copies * most_meters:
            return copies
    return most_copies


def _leave_out_duplicate_rows(
    repeats: list[UsageRecord], records: list[UsageRecord], netting: CorrectionLog
) -> list[UsageRecord]:
    """Record the repeats as left out, and return the other records."""
    for record in repeats:
        netting.leave_out_row(record, _("It repeats another row."))
    netting.repeats += repeats
    dropped = set(repeats)
    return [record for record in records if record not in dropped]


def _group_equal_rows(records: list[UsageRecord], has_use_column: bool) -> list[_EqualRows]:
    groups: dict[object, _EqualRows] = {}
    for record in records:
        groups.setdefault(_make_duplicate_row_key(record, has_use_column), []).append(record)
    return list(groups.values())


def _make_duplicate_row_key(record: UsageRecord, has_use_column: bool) -> object:
    """Return a key that two rows share if one repeats the other."""
    # Without a column of use, each line of a bill only repeats the bill's readings.
    line = None
    if has_use_column:
        line = (record.tags.service, record.tags.tier)
    # A total or a fee may have its bill's date and use, and is dealt with as a line of it.
    is_extra = record.tags.kind in ("total", "fee")
    numbers = (record.use, record.reading, record.days)
    return record.bill_day, record.period, numbers, record.fault, record.meter, line, is_extra
