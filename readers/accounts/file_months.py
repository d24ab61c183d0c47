"""Which months an export covers, so that a bill which it lacks is told from one never sent."""

from collections import Counter
from datetime import date
from statistics import median_low
from typing import NamedTuple

from readers.cells.periods import to_month_number

# A month holds only stray rows if the usual month has over this many times as many.
_TIMES_MORE_THAN_STRAYS = 5
# A month has no say in what is usual if the fullest has over this many times as many.
_TIMES_MORE_THAN_IGNORED = 20


class FileMonths(NamedTuple):
    """These pass over any month that has only a few stray rows."""

    # These are the dates of the file's bills, in order.
    days: tuple[date, ...]
    months: frozenset[int]

    @property
    def first_day(self) -> date:
        return self.days[0]

    @property
    def last_day(self) -> date:
        return self.days[-1]


def find_file_months(bills_by_day: Counter[date]) -> FileMonths | None:
    """Return None if the file has no bills."""
    bills_by_month: Counter[int] = Counter()
    for day, count in bills_by_day.items():
        bills_by_month[to_month_number(day)] += count
    if not bills_by_month:
        return None

    counts = bills_by_month.values()
    fullest = max(counts)
    usual = median_low(count for count in counts if _TIMES_MORE_THAN_IGNORED * count >= fullest)
    months = set()
    for month, count in bills_by_month.items():
        if _TIMES_MORE_THAN_STRAYS * count >= usual:
            months.add(month)
    days = sorted(day for day in bills_by_day if to_month_number(day) in months)
    return FileMonths(tuple(days), frozenset(months))


class Coverage:
    """The spans of days in which a file would show any account's bill."""

    def __init__(self, file: FileMonths, months_per_bill: int) -> None:
        self.first_day = file.first_day
        self.last_day = file.last_day
        self._spans = [[file.first_day, file.first_day]]
        for day in file.days:
            months_since = to_month_number(day) - to_month_number(self._spans[-1][1])
            if months_since <= months_per_bill:
                self._spans[-1][1] = day
            else:
                self._spans.append([day, day])

    def covers(self, day: date) -> bool:
        return any(first <= day <= last for first, last in self._spans)
