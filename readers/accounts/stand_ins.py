"""Picks a stand-in for each bill that a file cannot show.

A stand-in is the account's own bill that is nearest in the time of year. That is the same month of
another year, where the file has one.
"""

from contextlib import suppress
from datetime import date

from rates.calendar import Winter
from readers.accounts.bill_days import BillDays, add_months_keeping_month_end
from readers.cells.periods import to_month_number
from readers.uses.bills import BilledMeter, find_closing_read_date
from readers.uses.found import FoundBill, MissingBill, UnusableBill
from readers.uses.winter import PickedWinter, list_winter_months, sum_meters_bills

_MOST_MONTHS_IN_ONE_SEASON = 2


def find_stand_in_bill(meters: list[BilledMeter], month: int) -> FoundBill | None:
    """Return the account's usable bill that is nearest to a month in season, or None."""
    own_months: set[int] = set()
    for meter in meters:
        own_months.update(meter.by_month)
    for other in _sort_months_by_seasonal_nearness(frozenset(own_months), month):
        try:
            return sum_meters_bills(meters, other)
        except UnusableBill:
            continue
    return None


def _sort_months_by_seasonal_nearness(months: frozenset[int], wanted: int) -> list[int]:
    """Put first the months that are nearest in the time of year, and then nearest in time."""

    def measure_distance(month: int) -> tuple[int, int, int]:
        return _count_months_in_season_apart(month, wanted), abs(month - wanted), month

    return sorted(months, key=measure_distance)


def _count_months_in_season_apart(one: int, other: int) -> int:
    """Return how far apart two months are in the time of year, which is at most six."""
    return min((one - other) % 12, (other - one) % 12)


class WinterCompleter:
    """Fills in what the file cannot show of one winter, and remembers what it had to assume."""

    def __init__(self, meters: list[BilledMeter], bill_days: BillDays) -> None:
        self.meters = meters
        self.bill_days = bill_days
        self.has_stand_ins = False
        self.has_other_season = False
        self.has_assumed_days = False

    def fill_in_missing_bills_and_days(self, picked: PickedWinter) -> None:
        if picked.winter.window:
            self._fill_in_bills_in_date_window(picked)
        else:
            self._fill_in_missing_months(picked)

        # Where days are counted between dates, the file's first bill has none.
        for slot in picked.slots_lacking_days:
            picked.found[slot] = picked.found[slot]._replace(days=picked.winter.days_in(slot))
            self.has_assumed_days = True

    def _fill_in_missing_months(self, picked: PickedWinter) -> None:
        for slot, fault in list(picked.faults.items()):
            month = to_month_number(slot.month)
            if not isinstance(fault, MissingBill) or not self.bill_days.is_assumed_open_in(month):
                continue
            with suppress(MissingBill):
                picked.found[slot] = self._find_bill_or_stand_in(month, is_outside_file=True)
                del picked.faults[slot]

    def _fill_in_bills_in_date_window(self, picked: PickedWinter) -> None:
        """Fill in a winter that is a window of dates, going by the account's own reading day."""
        readings = self._find_read_dates_by_month()
        if not readings:
            return
        months = self._list_months_in_window(picked.winter, readings)
        unseen = [
            month
            for month in months
            if month not in readings and self.bill_days.is_assumed_open_in(month)
        ]
        if not unseen:
            return

        picked.found.clear()
        for slot, month in zip(picked.winter.bills, months, strict=False):
            picked.faults.pop(slot, None)
            try:
                picked.found[slot] = self._find_bill_or_stand_in(
                    month, is_outside_file=month in unseen
                )
            except UnusableBill as fault:
                picked.faults[slot] = fault.with_traceback(None)
        for slot in picked.winter.bills[len(months) :]:
            picked.faults[slot] = MissingBill(to_month_number(slot.month), picked.winter.window)

    def _find_bill_or_stand_in(self, month: int, is_outside_file: bool) -> FoundBill:
        """Return a month's bill, or its stand-in if `is_outside_file`. Raises UnusableBill."""
        if not is_outside_file:
            return sum_meters_bills(self.meters, month)
        bill = find_stand_in_bill(self.meters, month)
        if bill is None:
            raise MissingBill(month)
        self.has_stand_ins = True
        own_month = to_month_number(bill.records[-1].bill_day)
        if _count_months_in_season_apart(own_month, month) > _MOST_MONTHS_IN_ONE_SEASON:
            self.has_other_season = True
        return bill

    def _find_read_dates_by_month(self) -> dict[int, date]:
        """Return the day of the closing reading on each month's bill."""
        readings = {}
        for meter in self.meters:
            for record in meter.records_with_use_or_fault:
                readings[to_month_number(record.bill_day)] = find_closing_read_date(record)
        return readings

    def _list_months_in_window(self, winter: Winter, readings: dict[int, date]) -> list[int]:
        """Return the months of the bills that fall in the window, whether or not in the file."""
        assert winter.window and winter.cycle.window
        opens, closes = winter.window
        period = winter.cycle.months_per_winter_bill
        span = list_winter_months(winter)
        nearest = min(readings, key=lambda month: abs(month - span.start))

        months = []
        # A bill can be dated in the month after its reading.
        for month in range(span.start, span.stop + 1):
            if (month - nearest) % period:
                continue
            day = readings.get(month) or add_months_keeping_month_end(
                readings[nearest], month - nearest
            )
            if winter.cycle.window.by == "start":
                day = add_months_keeping_month_end(day, -period)
            if opens <= day <= closes:
                months.append(month)
        return months[: len(winter.bills)]
