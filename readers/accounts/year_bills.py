"""One account's bills in a span of months, with a stand-in for each that the file cannot show."""

from collections import defaultdict
from datetime import date
from statistics import median_low
from typing import NamedTuple

from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_READING, Billing
from rates.inputs.numbers import to_typed_places
from readers.accounts.account import SewerLine
from readers.accounts.account_history import AccountHistory, ExportFacts, add_amounts
from readers.accounts.bill_days import BillDays
from readers.accounts.export_charges import LEAST_BETWEEN_BILLS, are_separate_bills
from readers.accounts.file_months import Coverage
from readers.accounts.stand_ins import find_stand_in
from readers.cells.periods import to_month_number
from readers.columns.records import Record
from readers.uses.bills import BilledMeter
from readers.uses.found import FoundBill, MissingBill, UnusableBill
from readers.uses.winter import add_meters


class YearBill(NamedTuple):
    day: date
    # This is None if neither this bill nor any other gives the account's use.
    use: Fraction | None
    days: int | None = None
    # This is False for a bill that the account is only assumed to have had.
    is_in_file: bool = True
    has_stand_in_use: bool = False
    # This is True if the file gives a sewer amount for the bill, even one of zero.
    has_amount: bool = False
    # This is True if it was charged nothing for sewer, when other accounts were charged.
    is_uncharged: bool = False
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
    def __init__(
        self, history: AccountHistory, facts: ExportFacts, file: Coverage, billing: Billing
    ) -> None:
        self.history = history
        self.facts = facts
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
        self.days_by_month: dict[int, list[date]] = defaultdict(list)
        for day in sorted(set(self.billed.list_water_days())):
            self.days_by_month[to_month_number(day)].append(day)
        self.days_by_month |= self._find_bills_without_water()

        days = [day for in_month in self.days_by_month.values() for day in in_month]
        self.bill_days = BillDays(days, file, self.period, self._has_ended(days))

    def _make_meters(self, history: AccountHistory) -> list[BilledMeter]:
        return [_RememberingMeter(records, self.period) for records in history.meters]

    def _find_bills_without_water(self) -> dict[int, list[date]]:
        """Return the days of the sewer charges that are bills by themselves, by month."""
        found = {}
        for month in self.lines_by_month.keys() - self.days_by_month.keys():
            # A charge within a billing period of some water is that water's, and no other bill.
            nearby = range(month - self.period + 1, month + self.period)
            if not self.days_by_month.keys().isdisjoint(nearby):
                continue
            lines = self.lines_by_month[month]
            days = sorted(line.day for line in lines if (line.amount or ZERO) > 0)
            if not days or self._is_an_adjustment(lines):
                continue
            found[month] = [days[0]]
            if days[-1] - days[0] >= LEAST_BETWEEN_BILLS:
                found[month].append(days[-1])
        return found

    def _is_an_adjustment(self, lines: list[SewerLine]) -> bool:
        """Return True if a metered account's charge is under half of what it usually pays."""
        if not self.days_by_month:
            return False
        amounts = [add_amounts(each) or ZERO for each in self.lines_by_month.values()]
        usual = median_low([amount for amount in amounts if amount > 0] or [ZERO])
        return 2 * (add_amounts(lines) or ZERO) < usual

    def _has_ended(self, days: list[date]) -> bool:
        """Return True if the file shows why the account has no bill after its last."""
        if self.history.final_day or self.history.has_class_left_out or not days:
            return True
        last = max(days)
        return any(each.is_canceled and each.bill_day > last for each in self.billed.records)

    def add_amounts_billed(self, months: range) -> Fraction | None:
        lines: list[SewerLine] = []
        for month in months:
            lines += self.lines_by_month.get(month, ())
        return add_amounts(lines)

    def list_bills(self, months: range) -> list[YearBill]:
        """Return the sewer bills of these months in date order, with those that are assumed."""
        if not self.days_by_month:
            return []
        bills = self._list_water_bills(months)
        if self.billing == "annual":
            return self._list_yearly_bill(months, bills)
        return bills

    def count_skipped_bills(self, months: range) -> int:
        """Count the bills that are missing between two others, where the file would show them."""
        if not self.days_by_month or self.billing == "annual":
            return 0
        skipped = 0
        for day in self.bill_days.list_days_without_a_bill(months):
            is_unseen = self.bill_days.is_open_unseen(to_month_number(day))
            if self.bill_days.is_between_bills(day) and not is_unseen:
                skipped += 1
        return skipped

    def _list_water_bills(self, months: range) -> list[YearBill]:
        bills = []
        for month in months:
            if month in self.days_by_month:
                bills += self._read_month(month)
        for day in self.bill_days.list_days_without_a_bill(months):
            if self.bill_days.is_open_unseen(to_month_number(day)):
                bills.append(self._make_stand_in(day)._replace(is_in_file=False))
        return sorted(bills, key=lambda bill: bill.day)

    def _read_month(self, month: int) -> list[YearBill]:
        days = self.days_by_month[month]
        lines = self._list_lines_for_bill(month)
        if len(days) > 1 and self._has_separate_bills(days, lines):
            bills = [self._read_water(self._list_meters_read_on(day), day) for day in days]
        elif month in self.lines_by_month:
            # As in the audit, the rates go by the date of the sewer charge.
            bills = [self._read_water(self.billed_meters, min(line.day for line in lines))]
        else:
            bills = [self._read_water(self.billed_meters, days[-1])]

        amount = add_amounts(lines)
        if amount is None and self._is_opening_reading(bills[0]):
            del bills[0]
        is_uncharged = not amount and month in self.facts.charged_months
        if amount is None and not is_uncharged:
            return bills
        return [
            bill._replace(has_amount=amount is not None, is_uncharged=is_uncharged)
            for bill in bills
        ]

    def _list_lines_for_bill(self, month: int) -> list[SewerLine]:
        """A bill for several months may have its sewer charge in a month after its reading."""
        for later in range(month, month + self.period):
            if later in self.lines_by_month and (later == month or later not in self.days_by_month):
                return self.lines_by_month[later]
        return []

    def _has_separate_bills(self, days: list[date], lines: list[SewerLine]) -> bool:
        if not self._list_meters_read_on(days[0]):
            return days[-1] - days[0] >= LEAST_BETWEEN_BILLS
        charge_days = {line.day for line in lines if (line.amount or ZERO) > 0}
        return are_separate_bills(self.billed, set(days), charge_days)

    def _list_meters_read_on(self, day: date) -> list[BilledMeter]:
        meters = []
        for meter in self.billed.meters:
            records = [record for record in meter if record.bill_day == day]
            if records:
                meters.append(BilledMeter(records, self.period, True))
        return meters

    def _read_water(self, meters: list[BilledMeter], day: date) -> YearBill:
        if not meters:
            return self._make_stand_in(day)
        try:
            water = add_meters(meters, to_month_number(day))
        except MissingBill:
            return self._make_stand_in(day)
        except UnusableBill as fault:
            return YearBill(day, None, fault=str(fault))
        return YearBill(day, to_typed_places(water.volume), water.days)

    def _is_opening_reading(self, bill: YearBill) -> bool:
        """Return True for the reading with which a new account started, which has no use yet."""
        if bill.day > self.bill_days.days[0] or self.bill_days.was_open_before_the_file:
            return False
        if bill.fault or (bill.use is not None and not bill.has_stand_in_use):
            return False
        return all(record.bill_day != bill.day for record in self.billed.unread)

    def _make_stand_in(self, day: date) -> YearBill:
        water = find_stand_in(self.billed_meters, to_month_number(day))
        if water is None:
            return YearBill(day, None)
        return YearBill(day, to_typed_places(water.volume), water.days, has_stand_in_use=True)

    def _list_yearly_bill(self, months: range, in_these_months: list[YearBill]) -> list[YearBill]:
        """Return the one sewer bill, which is for the twelve months of water up to its date."""
        if not in_these_months:
            return []
        charged = [bill for bill in in_these_months if bill.has_amount and not bill.is_uncharged]
        in_file = [bill for bill in in_these_months if bill.is_in_file]
        dated_by = (charged or in_file or in_these_months)[-1]
        month = to_month_number(dated_by.day)
        water_bills = self._list_water_bills(range(month - 11, month + 1))

        uses = [bill.use for bill in water_bills if bill.use is not None]
        use = None
        if uses:
            use = sum(uses, ZERO)
        bill = dated_by._replace(
            use=use,
            days=None,
            has_stand_in_use=any(bill.has_stand_in_use for bill in water_bills),
            is_uncharged=not charged and not self.facts.charged_months.isdisjoint(months),
            fault=next((bill.fault for bill in water_bills if bill.fault), ""),
        )
        return [bill]
