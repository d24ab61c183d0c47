"""Lists an account's bills for some months, with stand-ins for any that the file lacks."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import date
from itertools import chain
from statistics import median_low
from typing import NamedTuple

from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_READING, Billing
from rates.inputs.numbers import to_typed_places
from readers.accounts.account import SewerLine
from readers.accounts.account_history import AccountHistory, ExportFacts, sum_sewer_line_amounts
from readers.accounts.bill_days import BillDays
from readers.accounts.export_charges import LEAST_BETWEEN_BILLS, are_months_rows_separate_bills
from readers.accounts.file_months import FileCoverage
from readers.accounts.stand_ins import find_stand_in_bill
from readers.cells.periods import convert_month_number_to_date, to_month_number
from readers.uses.bills import BilledMeter
from readers.uses.found import MissingBill, UnusableBill
from readers.uses.winter import sum_meters_bills


class YearBill(NamedTuple):
    day: date
    # The use is None if neither this bill nor any other gives it.
    use: Fraction | None
    days: int | None = None
    # This is False for a bill that the account is only assumed to have had.
    is_in_file: bool = True
    has_stand_in_use: bool = False
    # This is the sewer amount billed, if the file gives one.
    amount: Fraction | None = None
    # This is True if the account was charged nothing for sewer, when other accounts were charged.
    is_uncharged: bool = False
    # This says why the bill's rows of water cannot be used.
    fault: str = ""


class AccountBills:
    def __init__(
        self, history: AccountHistory, facts: ExportFacts, file: FileCoverage, billing: Billing
    ) -> None:
        self.history = history
        self.facts = facts
        self.period = MONTHS_PER_READING[billing]

        self.billed = history.redate_by_statement_dates()
        self.billed_meters = self._make_billed_meters(self.billed)
        # A winter may be picked by the reading dates, while a bill is priced by the date printed on
        # it.
        self.read_meters = self.billed_meters
        if self.billed is not history:
            self.read_meters = self._make_billed_meters(history)

        self.lines_by_month: dict[int, list[SewerLine]] = defaultdict(list)
        for line in history.sewer_lines:
            self.lines_by_month[to_month_number(line.day)].append(line)
        self.days_by_month: dict[int, list[date]] = defaultdict(list)
        for day in sorted(set(self.billed.list_water_bill_dates())):
            self.days_by_month[to_month_number(day)].append(day)
        self.old_meter_months = self._remove_meter_change_readings()
        self.days_by_month |= self._find_bills_without_water()

        days = list(chain.from_iterable(self.days_by_month.values()))
        self.bill_days = BillDays(days, file, self.period, self._has_account_ended(days))

    def _make_billed_meters(self, history: AccountHistory) -> list[BilledMeter]:
        return [BilledMeter(records, self.period, adds_rows=True) for records in history.meters]

    def _remove_meter_change_readings(self) -> dict[int, int]:
        """Stop counting a replaced meter's last reading as a bill of its own.

        Return the month of each such reading, by the month of the bill that it is part of.
        """
        found: dict[int, int] = {}
        if self.period == 1:
            return found
        for meter in self.billed.meters:
            for before, last, after in zip(meter, meter[1:], meter[2:], strict=False):
                start, month, end = [to_month_number(row.bill_day) for row in (before, last, after)]
                is_within_a_bill = start < month < end <= start + self.period
                is_meter_change = is_within_a_bill and last.meter != after.meter
                if is_meter_change and month not in self.lines_by_month:
                    self.days_by_month.pop(month, None)
                    found[end] = month
        return found

    def _find_bills_without_water(self) -> dict[int, list[date]]:
        """Return the days of the rows that are bills though they give no water, by month."""
        days_by_month: dict[int, list[date]] = defaultdict(list)
        if self.days_by_month:
            days = self._list_charge_days_without_water()
        else:
            # An account with no meter has a row for each bill, whether or not that has an amount.
            days = [record.bill_day for record in self.billed.blank]
            days += [line.day for line in self.history.sewer_lines if (line.amount or ZERO) >= 0]
        for day in sorted(days):
            in_month = days_by_month[to_month_number(day)]
            if not in_month or day - in_month[-1] >= LEAST_BETWEEN_BILLS:
                in_month.append(day)
        return days_by_month

    def _list_charge_days_without_water(self) -> list[date]:
        """Return the days on which a metered account has a sewer bill, and no water."""
        days = []
        for month in self.lines_by_month.keys() - self.days_by_month.keys():
            # A charge within a billing period of a water bill belongs to that bill.
            nearby = range(month - self.period + 1, month + self.period)
            if self.days_by_month.keys().isdisjoint(nearby) and not self._is_small_one_time_charge(
                month
            ):
                days += [
                    line.day for line in self.lines_by_month[month] if (line.amount or ZERO) > 0
                ]
        return days

    def _is_small_one_time_charge(self, month: int) -> bool:
        """Return True for a charge that comes only once, and is under half of the usual one."""
        amounts = [sum_sewer_line_amounts(lines) or ZERO for lines in self.lines_by_month.values()]
        usual = median_low([amount for amount in amounts if amount > 0] or [ZERO])
        amount = sum_sewer_line_amounts(self.lines_by_month[month]) or ZERO
        return 2 * amount < usual and amounts.count(amount) == 1

    def _has_account_ended(self, days: list[date]) -> bool:
        """Return True if the file shows why the account has no bill after its last."""
        if self.history.final_day or self.history.has_class_left_out or not days:
            return True
        last = max(days)
        return any(each.is_canceled and each.bill_day > last for each in self.billed.records)

    def sum_amounts_billed(self, months: Iterable[int]) -> Fraction | None:
        lines: list[SewerLine] = []
        for month in months:
            lines += self.lines_by_month.get(month, ())
        return sum_sewer_line_amounts(lines)

    def sum_charges_matching_no_bill(self, months: range) -> Fraction:
        """Return the dollars dated in these months that belong to none of these months' bills."""
        apart = self.lines_by_month.keys() & months
        if apart:
            apart -= {
                self._find_month_of_charge(month) for month in months if month in self.days_by_month
            }
        return self.sum_amounts_billed(apart) or ZERO

    def count_skipped_bills(self, months: range) -> int:
        """Count the bills that are missing between two others, where the file would show them."""
        if not self.days_by_month:
            return 0
        return len(self.bill_days.list_skipped_bill_dates(months))

    def list_real_and_assumed_bills(self, months: range) -> list[YearBill]:
        """Return the bills of these months in date order, with those that are only assumed."""
        bills: list[YearBill] = []
        if not self.days_by_month:
            return bills
        for month in months:
            if month in self.days_by_month:
                bills += self._build_bills_for_month(month)
        for day in self.bill_days.list_expected_dates_with_no_bill(months):
            if self.bill_days.is_assumed_open_in(to_month_number(day)):
                bills.append(self.make_stand_in_bill(day)._replace(is_in_file=False))
        return sorted(bills, key=lambda bill: bill.day)

    def _build_bills_for_month(self, month: int) -> list[YearBill]:
        days = self.days_by_month[month]
        lines = self.lines_by_month.get(self._find_month_of_charge(month), [])
        if len(days) > 1 and self._has_separate_bills(days, lines):
            bills = [
                self._build_bill_from_meters(self._list_meters_read_on(day), day) for day in days
            ]
        elif month in self.lines_by_month:
            # As in the audit, the rates go by the date of the sewer charge.
            bills = [
                self._build_bill_from_meters(self.billed_meters, min(line.day for line in lines))
            ]
        else:
            bills = [self._build_bill_from_meters(self.billed_meters, days[-1])]
        if month in self.old_meter_months:
            bills[0] = self._add_replaced_meters_use(bills[0], self.old_meter_months[month])

        amount = sum_sewer_line_amounts(lines)
        if amount is None and self._is_opening_reading(bills[0]):
            del bills[0]
        is_uncharged = not amount and month in self.facts.charged_months
        if amount is None and not is_uncharged:
            return bills

        # The month's amount is only ever added up, so its first bill can carry all of it.
        charged = []
        for bill in bills:
            charged.append(bill._replace(amount=amount, is_uncharged=is_uncharged))
            if amount is not None:
                amount = ZERO
        return charged

    def _find_month_of_charge(self, month: int) -> int:
        """Return the month of a reading's sewer charge, which may be later for a long bill."""
        if month not in self.lines_by_month:
            for later in range(month + 1, month + self.period):
                if later in self.lines_by_month and later not in self.days_by_month:
                    return later
        return month

    def _add_replaced_meters_use(self, bill: YearBill, month: int) -> YearBill:
        old = self._build_bill_from_meters(self.billed_meters, convert_month_number_to_date(month))
        if old.use is None or bill.use is None:
            return bill._replace(use=None, fault=bill.fault or old.fault)
        days = None
        if old.days and bill.days:
            days = old.days + bill.days
        has_stand_in_use = bill.has_stand_in_use or old.has_stand_in_use
        return bill._replace(use=old.use + bill.use, days=days, has_stand_in_use=has_stand_in_use)

    def _has_separate_bills(self, days: list[date], lines: list[SewerLine]) -> bool:
        if not self._list_meters_read_on(days[0]):
            return days[-1] - days[0] >= LEAST_BETWEEN_BILLS
        charge_days = {line.day for line in lines if (line.amount or ZERO) > 0}
        return are_months_rows_separate_bills(self.billed, set(days), charge_days)

    def _list_meters_read_on(self, day: date) -> list[BilledMeter]:
        meters = []
        for meter in self.billed.meters:
            records = [record for record in meter if record.bill_day == day]
            if records:
                meters.append(BilledMeter(records, self.period, adds_rows=True))
        return meters

    def _build_bill_from_meters(self, meters: list[BilledMeter], day: date) -> YearBill:
        if not meters:
            return self.make_stand_in_bill(day)
        try:
            water = sum_meters_bills(meters, to_month_number(day))
        except MissingBill:
            return self.make_stand_in_bill(day)
        except UnusableBill as fault:
            return YearBill(day, None, fault=str(fault))
        return YearBill(day, to_typed_places(water.volume), water.days)

    def _is_opening_reading(self, bill: YearBill) -> bool:
        """Return True for the reading with which a new account started, which has no use yet."""
        if bill.day > self.bill_days.days[0] or not any(self.billed.meters):
            return False
        if self.bill_days.was_open_before_the_file:
            return False
        if bill.fault or (bill.use is not None and not bill.has_stand_in_use):
            return False
        return all(record.bill_day != bill.day for record in self.billed.unread)

    def make_stand_in_bill(self, day: date) -> YearBill:
        water = find_stand_in_bill(self.billed_meters, to_month_number(day))
        if water is None:
            return YearBill(day, None)
        return YearBill(day, to_typed_places(water.volume), water.days, has_stand_in_use=True)
