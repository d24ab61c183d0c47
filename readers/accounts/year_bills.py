"""One account's bills in a span of months, with a stand-in for each that the file cannot show.

There is one rule for a stand-in. It has the use of the account's own bill that is nearest to it in
the time of year, which is the same month of another year where the file has that.
"""

from collections import defaultdict
from datetime import date, timedelta
from functools import lru_cache
from itertools import count, pairwise
from typing import NamedTuple

from rates.calendar import month_end, months_on
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Billing
from rates.inputs.numbers import to_typed_places
from readers.accounts.account import SewerLine
from readers.accounts.account_history import AccountHistory, add_amounts
from readers.accounts.export_charges import are_separate_bills
from readers.accounts.file_months import FileMonths
from readers.cells.periods import to_month_number
from readers.columns.records import Record
from readers.uses.bills import BilledMeter
from readers.uses.found import FoundBill, MissingBill, UnusableBill
from readers.uses.winter import add_meters

# An account's bill may come this much later in the month than its last one did.
_DRIFT = timedelta(days=5)


class YearBill(NamedTuple):
    day: date
    # This is None if neither this bill nor any other gives the account's use.
    use: Fraction | None
    days: int | None = None
    # This is False for a bill that the account is only assumed to have had.
    is_in_file: bool = True
    has_stand_in_use: bool = False
    # This is True if the file gives a sewer amount for the bill's month.
    is_charged: bool = False
    # This says why the bill's rows of water cannot be used.
    fault: str = ""


class _RememberingMeter(BilledMeter):
    """A winter's bill is wanted as a bill, for an average, and as a stand-in, but is read once."""

    def __init__(self, records: list[Record], months_per_bill: int) -> None:
        super().__init__(records, months_per_bill, adds_rows=True)
        self._found: dict[int, FoundBill] = {}

    def find_bill(self, month: int) -> FoundBill:
        if month not in self._found:
            self._found[month] = super().find_bill(month)
        return self._found[month]


class AccountBills:
    def __init__(self, history: AccountHistory, file: FileMonths, billing: Billing) -> None:
        self.history = history
        self.file = file
        self.billing = billing
        self.period = MONTHS_PER_READING[billing]

        self.billed = history.date_by_statements()
        self.billed_meters = self._make_meters(self.billed)
        # A winter may go by the dates of the readings, where a bill goes by the date on it.
        self.read_meters = self.billed_meters
        if self.billed is not history:
            self.read_meters = self._make_meters(history)

        self.lines_by_month: dict[int, list[SewerLine]] = defaultdict(list)
        for line in history.sewer_lines:
            self.lines_by_month[to_month_number(line.day)].append(line)
        self.days_by_month = self._find_bill_days()
        self.bill_days = sorted(self.days_by_month.values())

    def _make_meters(self, history: AccountHistory) -> list[BilledMeter]:
        return [_RememberingMeter(records, self.period) for records in history.meters]

    def _find_bill_days(self) -> dict[int, date]:
        """Return the date of the last bill in each month that has one."""
        water = {to_month_number(day): day for day in sorted(self.billed.list_water_days())}
        days = dict(water)
        for month, lines in self.lines_by_month.items():
            if month in water or not any((line.amount or ZERO) > 0 for line in lines):
                continue
            # A charge within a billing period of some water is that water's, and no other bill.
            nearby = range(month - self.period + 1, month + self.period)
            if water.keys().isdisjoint(nearby):
                days[month] = lines[0].day
        return days

    @property
    def was_open_before_the_file(self) -> bool:
        """True if the bill before its first would have been too early for the file."""
        return _move_by_months(self.bill_days[0], -self.period) < self.file.first_day

    @property
    def is_open_after_the_file(self) -> bool:
        """True if the bill after its last may have been too late for the file."""
        if self.history.final_day:
            return False
        return _move_by_months(self.bill_days[-1], self.period) + _DRIFT > self.file.last_day

    def is_open_unseen(self, month: int) -> bool:
        """Return True if the account is taken to be open in a month that the file cannot show."""
        if month < to_month_number(self.bill_days[0]):
            return self.was_open_before_the_file
        if month > to_month_number(self.bill_days[-1]):
            return self.is_open_after_the_file
        return month not in self.file.months

    def find_winter_stand_in(self, month: int) -> FoundBill | None:
        """Return a bill to use for a winter month, unless the file should have had that month's."""
        if not self.is_open_unseen(month):
            return None
        bill = _find_nearest_in_season(self.read_meters, month)
        if bill is None or bill.days:
            return bill
        return bill._replace(days=DAYS_A_MONTH * self.period)

    def add_amounts_billed(self, months: range) -> Fraction | None:
        lines: list[SewerLine] = []
        for month in months:
            lines += self.lines_by_month.get(month, ())
        return add_amounts(lines)

    def list_bills(self, months: range) -> list[YearBill]:
        """Return the bills of these months in date order, with those that are only assumed."""
        if not self.bill_days:
            return []
        bills = []
        for month in months:
            if month in self.days_by_month:
                bills += self._read_month(month)
        for day in self._list_days_of_missing_bills(months):
            month = to_month_number(day)
            if month in months and self.is_open_unseen(month):
                bills.append(self._make_stand_in(day)._replace(is_in_file=False))

        bills.sort(key=lambda bill: bill.day)
        if self.billing == "annual" and bills:
            return [_join_into_yearly_bill(bills)]
        return bills

    def _list_days_of_missing_bills(self, months: range) -> list[date]:
        """Return the days, in step with the account's own bills, on which it has none."""
        days = []
        first = self.bill_days[0]
        for months_back in range(self.period, to_month_number(first) - months[0] + 1, self.period):
            days.append(_move_by_months(first, -months_back))

        half_a_period = timedelta(days=DAYS_A_MONTH * self.period // 2)
        for earlier, later in pairwise([*self.bill_days, date.max]):
            if later - earlier < 3 * half_a_period:
                continue
            for months_ahead in count(self.period, self.period):
                day = _move_by_months(earlier, months_ahead)
                if later - day < half_a_period or to_month_number(day) > months[-1]:
                    break
                days.append(day)
        return days

    def _read_month(self, month: int) -> list[YearBill]:
        lines = self.lines_by_month.get(month, [])
        is_charged = any(line.amount is not None for line in lines)
        records = [each for meter in self.billed_meters for each in meter.by_month.get(month, ())]
        water_days = {record.bill_day for record in records}
        if len(water_days) > 1 and self._has_separate_bills(water_days, lines):
            bills = []
            for day in sorted(water_days):
                bills += self._read_bill(self._list_meters_read_on(day), day, is_charged)
            return bills

        day = self.days_by_month[month]
        if lines:
            # As in the audit, the rates go by the date of the sewer charge.
            day = min(line.day for line in lines)
        return self._read_bill(self.billed_meters, day, is_charged)

    def _has_separate_bills(self, water_days: set[date], lines: list[SewerLine]) -> bool:
        charge_days = {line.day for line in lines if (line.amount or ZERO) > 0}
        return are_separate_bills(self.billed, water_days, charge_days)

    def _list_meters_read_on(self, day: date) -> list[BilledMeter]:
        meters = []
        for meter in self.billed.meters:
            records = [record for record in meter if record.bill_day == day]
            if records:
                meters.append(BilledMeter(records, self.period, True))
        return meters

    def _read_bill(self, meters: list[BilledMeter], day: date, is_charged: bool) -> list[YearBill]:
        """Return one bill, or none if the row is only the reading with which the account opened."""
        month = to_month_number(day)
        try:
            if not any(month in meter.by_month for meter in meters):
                raise MissingBill(month)
            water = add_meters(meters, month)
        except MissingBill:
            if not is_charged and self._is_opening_reading(day):
                return []
            return [self._make_stand_in(day)._replace(is_charged=is_charged)]
        except UnusableBill as fault:
            return [YearBill(day, None, is_charged=is_charged, fault=str(fault))]
        return [YearBill(day, to_typed_places(water.volume), water.days, is_charged=is_charged)]

    def _is_opening_reading(self, day: date) -> bool:
        if day > self.bill_days[0] or self.was_open_before_the_file:
            return False
        return all(record.bill_day != day for record in self.billed.unread)

    def _make_stand_in(self, day: date) -> YearBill:
        water = _find_nearest_in_season(self.billed_meters, to_month_number(day))
        if water is None:
            return YearBill(day, None)
        return YearBill(day, to_typed_places(water.volume), water.days, has_stand_in_use=True)


def _find_nearest_in_season(meters: list[BilledMeter], month: int) -> FoundBill | None:
    own_months: set[int] = set()
    for meter in meters:
        own_months.update(meter.by_month)
    for other in _sort_by_season(frozenset(own_months), month):
        try:
            return add_meters(meters, other)
        except UnusableBill:
            continue
    return None


# Most of a city's accounts have bills in the very same months.
@lru_cache(maxsize=4096)
def _sort_by_season(months: frozenset[int], wanted: int) -> list[int]:
    """Put first the months that are nearest in the time of year, and then nearest in time."""

    def measure_distance(month: int) -> tuple[int, int, int]:
        within_a_year = min((month - wanted) % 12, (wanted - month) % 12)
        return within_a_year, abs(month - wanted), month

    return sorted(months, key=measure_distance)


@lru_cache(maxsize=4096)
def _move_by_months(day: date, months: int) -> date:
    """A file that names only months dates each bill on a month's last day, and that is kept."""
    if day == month_end(day):
        return month_end(day, months)
    return months_on(day, months)


def _join_into_yearly_bill(water_bills: list[YearBill]) -> YearBill:
    """Return the one sewer bill for a year of monthly water bills."""
    charged = [bill for bill in water_bills if bill.is_charged]
    in_file = [bill for bill in water_bills if bill.is_in_file]
    dated_by = (charged or in_file or water_bills)[-1]

    uses = [bill.use for bill in water_bills if bill.use is not None]
    use = None
    if uses:
        use = sum(uses, ZERO)
    return dated_by._replace(
        use=use,
        days=None,
        has_stand_in_use=any(bill.has_stand_in_use for bill in water_bills),
        fault=next((bill.fault for bill in water_bills if bill.fault), ""),
    )
