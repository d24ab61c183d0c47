"""Which months an export covers, so that a bill which it lacks is told from one never sent."""

from collections import Counter
from datetime import date
from statistics import median_low
from typing import NamedTuple

from readers.cells.periods import to_month_number

# A month holds only stray rows if the usual month has over this many times as many.
_TIMES_MORE_THAN_STRAYS = 5


class FileMonths(NamedTuple):
    """All three pass over any month that has only a few stray rows."""

    first_day: date
    last_day: date
    months: frozenset[int]


def find_file_months(bills_by_day: Counter[date]) -> FileMonths | None:
    """Return None if the file has no bills."""
    bills_by_month: Counter[int] = Counter()
    for day, count in bills_by_day.items():
        bills_by_month[to_month_number(day)] += count
    if not bills_by_month:
        return None

    usual = median_low(bills_by_month.values())
    months = set()
    for month, count in bills_by_month.items():
        if _TIMES_MORE_THAN_STRAYS * count >= usual:
            months.add(month)
    days = [day for day in bills_by_day if to_month_number(day) in months]
    return FileMonths(min(days), max(days), frozenset(months))
