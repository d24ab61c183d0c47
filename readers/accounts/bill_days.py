"""Finds the days on which an account was billed, and the bills that its file could not show."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from functools import cached_property
from itertools import count, pairwise

from rates.calendar import month_end, months_on
from rates.engine.units import DAYS_A_MONTH
from readers.accounts.file_months import DRIFT, FileCoverage
from readers.cells.periods import to_month_number


class BillDays:
    def __init__(
        self, days: Iterable[date], file: FileCoverage, months_per_bill: int, has_ended: bool
    ) -> None:
        """Keep an account's bill dates. `has_ended` is True if the last was its final bill."""
        self.days = sorted(days)
        self.file = file
        self.months_per_bill = months_per_bill
        self.has_ended = has_ended

    @cached_property
    def was_open_before_the_file(self) -> bool:
        """True if the file could not have shown any bill before the account's first."""
        for day in self._step_by_billing_periods(self.days[0], -1):
            if day < self.file.surely_from or self.file.covers_day(day):
                break
        return day < self.file.surely_from

    @cached_property
    def is_open_after_the_file(self) -> bool:
        """True if the file could not have shown any bill after the account's last."""
        if self.has_ended:
            return False
        surely_shown_until = self.file.last_day - DRIFT
        for day in self._step_by_billing_periods(self.days[-1], 1):
            if day > surely_shown_until or self.file.covers_day(day):
                break
        return day > surely_shown_until

    def _step_by_billing_periods(self, day: date, direction: int) -> Iterator[date]:
        for periods in count(1):
            yield add_months_keeping_month_end(day, direction * periods * self.months_per_bill)

    def is_assumed_open_in(self, month: int) -> bool:
        """Return True if the account is assumed to be open in a month that the file lacks."""
        if month < to_month_number(self.days[0]):
            return self.was_open_before_the_file
        if month > to_month_number(self.days[-1]):
            return self.is_open_after_the_file
        last_bill = self.days[bisect_right(self.days, month, key=to_month_number) - 1]
        return not self.file.covers_day(
            add_months_keeping_month_end(last_bill, month - to_month_number(last_bill))
        )

    def list_skipped_bill_dates(self, months: range) -> list[date]:
        """Return the dates of bills missing between two others, where the file would show them."""
        skipped = []
        for day in self.list_expected_dates_with_no_bill(months):
            is_between_bills = self.days[0] < day < self.days[-1]
            if is_between_bills and not self.is_assumed_open_in(to_month_number(day)):
                skipped.append(day)
        return skipped

    def list_expected_dates_with_no_bill(self, months: range) -> list[date]:
        """Return the account's expected bill dates in these months that have no bill."""
        days = []
        for day in self._step_by_billing_periods(self.days[0], -1):
            if to_month_number(day) < months[0]:
                break
            days.append(day)

        half_a_period = timedelta(days=DAYS_A_MONTH * self.months_per_bill // 2)
        # Two bills that are closer than this have no room for a missing bill between them.
        room_for_a_bill = 3 * half_a_period
        for earlier, later in pairwise([*self.days, date.max]):
            if later - earlier < room_for_a_bill:
                continue
            for day in self._step_by_billing_periods(earlier, 1):
                if later - day < half_a_period or to_month_number(day) > months[-1]:
                    break
                days.append(day)
        return [day for day in days if to_month_number(day) in months]


def add_months_keeping_month_end(day: date, months: int) -> date:
    """Return a day moved by some months, keeping a month's last day at the end of its month.

    A file that names only months dates each bill on the month's last day.
    """
    if day == month_end(day):
        return month_end(day, months)
    return months_on(day, months)
