"""Finds which months an export covers, to tell a bill that it omits from one never sent."""

from collections import Counter
from datetime import date, timedelta
from itertools import accumulate, pairwise
from statistics import median_low
from typing import NamedTuple

from rates.engine.exact import Fraction
from readers.cells.periods import to_month_number

# A month holds only stray rows if the usual month has over this many times as many.
_TIMES_MORE_THAN_STRAYS = 5
# A month is ignored in finding the usual count if the fullest month has over this many times its
# bills.
_TIMES_MORE_THAN_IGNORED = 20
# The first or last days are stray if the usual month has over this many times their bills.
_TIMES_MORE_THAN_STRAY_DAYS = 50
# If bills fall on more days of the month than this, an account's date can drift between months.
_MOST_FIXED_DAYS = 2
# The last day of every month counts as the same day of the month.
_DAYS_IN_SHORTEST_MONTH = 28
# An account's bill may come this much earlier or later in the month than its last one did.
DRIFT = timedelta(days=5)
_LEAST_SHARE_OF_A_WHOLE_MONTH = Fraction(97, 100)


class FileMonths(NamedTuple):
    """The months and days that an export has bills for, ignoring a few stray rows."""

    months: frozenset[int]
    last_day: date
    # These are the bill dates in order, without a few that are earlier or later than all the rest.
    # One postdated bill does not show that the others up to its date are in the file.
    usual_days: tuple[date, ...]
    bills_by_month: Counter[int]


def find_months_covered_by_file(bills_by_day: Counter[date]) -> FileMonths | None:
    """Return the months that these counts of bills cover, or None if there are no bills."""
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
    early = _count_leading_stray_days(days, bills_by_day, usual)
    late = _count_leading_stray_days(days[::-1], bills_by_day, usual)
    usual_days = tuple(days[early : len(days) - late])
    return FileMonths(frozenset(months), days[-1], usual_days, bills_by_month)


def _count_leading_stray_days(
    days: list[date], bills_by_day: Counter[date], usual_month: int
) -> int:
    """Return how many of the first days have only a few bills among them."""
    bills_so_far = accumulate(bills_by_day[day] for day in days)
    return sum(_TIMES_MORE_THAN_STRAY_DAYS * bills < usual_month for bills in bills_so_far)


def _is_first_month_whole(file: FileMonths, months_per_bill: int) -> bool:
    """Return True if the first month has about as many bills as the next period does."""
    first = min(file.months)
    following = file.bills_by_month[first + months_per_bill]
    # A difference of one bill is a new account and not a missing meter route, however small the
    # file is.
    fewest = min(following * _LEAST_SHARE_OF_A_WHOLE_MONTH, Fraction(following - 1))
    return following > 0 and file.bills_by_month[first] >= fewest


class FileCoverage:
    """The spans of days in which a file would show any account's bill."""

    def __init__(self, file: FileMonths, months_per_bill: int) -> None:
        days = file.usual_days
        self.first_day = days[0]
        self.last_day = days[-1]
        # From this day on, the file would have any bill.
        self.surely_from = self.first_day
        if _is_first_month_whole(file, months_per_bill):
            self.first_day = self.first_day.replace(day=1)
            self.surely_from = self.first_day
        elif len({min(day.day, _DAYS_IN_SHORTEST_MONTH) for day in days}) > _MOST_FIXED_DAYS:
            self.surely_from += DRIFT

        # Where accounts are billed in turns, every month has bills, whatever the billing period.
        gaps = [later - earlier for earlier, later in pairwise(sorted(file.months))]
        usual_gap = min(median_low(gaps or [1]), months_per_bill)
        self._spans = [[self.first_day, days[0]]]
        for day in days:
            if to_month_number(day) - to_month_number(self._spans[-1][1]) <= usual_gap:
                self._spans[-1][1] = day
            else:
                self._spans.append([day, day])

    def covers_day(self, day: date) -> bool:
        return any(first <= day <= last for first, last in self._spans)
