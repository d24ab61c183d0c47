"""Counting once a row that comes twice, as when two downloads overlap or a batch is rerun."""

from math import gcd

from rates.translation import gettext as _
from readers.columns.records import Record, is_repeated_hour
from readers.uses.netting import Netting

# These are rows that are the same in everything that is read from them.
_Twins = list[Record]


def drop_repeats(records: list[Record], has_use_column: bool, netting: Netting) -> list[Record]:
    """Keep one of each set of equal rows. `records` are one meter's."""
    if len({record.moment for record in records}) == len(records):
        return records

    repeats = []
    downloads = 1
    for twins in _group_twins(records, has_use_column):
        count = 1
        if not is_repeated_hour(twins[0]):
            downloads = len(twins)
        elif len(twins) >= 2 * downloads:
            # Each download has the hour twice, because the clocks went back.
            count = 2
        repeats += twins[:-count]
    return _leave_out(repeats, records, netting)


def drop_repeated_dates(records: list[Record], netting: Netting) -> list[Record]:
    """Keep one copy of each date's rows, for an account whose meters are not told apart.

    Two meters can have the same use by chance. So equal rows are copies only if every row of
    their date comes more than once, and no ordinary date of the account has that many rows.
    """
    by_date: dict[object, list[_Twins]] = {}
    for twins in _group_twins(records, has_use_column=True):
        by_date.setdefault(twins[0].moment, []).append(twins)

    most_meters = 1
    for groups in by_date.values():
        sizes = [len(twins) for twins in groups]
        if gcd(*sizes) == 1:
            most_meters = max(most_meters, sum(sizes))

    repeats = []
    for groups in by_date.values():
        copies = _count_copies([len(twins) for twins in groups], most_meters)
        for twins in groups:
            originals = len(twins) // copies
            repeats += twins[:-originals]
    return _leave_out(repeats, records, netting)


def _count_copies(sizes: list[int], most_meters: int) -> int:
    """Return the fewest copies of a date's rows that explain why there are more than meters."""
    most_copies = gcd(*sizes)
    for copies in range(1, most_copies):
        if most_copies % copies == 0 and sum(sizes) <= copies * most_meters:
            return copies
    return most_copies


def _leave_out(repeats: list[Record], records: list[Record], netting: Netting) -> list[Record]:
    """Account for the repeats, and return the other records."""
    for record in repeats:
        netting.leave_out(record, _("It repeats another row."))
    netting.repeats += repeats
    dropped = set(repeats)
    return [record for record in records if record not in dropped]


def _group_twins(records: list[Record], has_use_column: bool) -> list[_Twins]:
    groups: dict[object, _Twins] = {}
    for record in records:
        groups.setdefault(_identify(record, has_use_column), []).append(record)
    return list(groups.values())


def _identify(record: Record, has_use_column: bool) -> object:
    """Return what two rows must share to be the same row."""
    # Without a column of use, each line of a bill only repeats the bill's readings.
    line = None
    if has_use_column:
        line = (record.tags.service, record.tags.tier)
    # A total or a fee may have its bill's date and use, and is dealt with as a line of it.
    is_extra = record.tags.kind in ("total", "fee")
    numbers = (record.use, record.reading, record.days)
    return record.bill_day, record.period, numbers, record.fault, record.meter, line, is_extra
