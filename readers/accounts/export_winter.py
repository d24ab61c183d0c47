"""Reads one account's winter bills from an export, or finds that it is new or has a gap."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date
from statistics import median_high
from typing import NamedTuple

from rates.calendar import Winter, months_on, winter_on
from rates.engine import Average, CustomerClass
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import homes_served
from rates.inputs.names import Value
from rates.ratefile.schema import Utility
from readers.accounts.account import (
    LACKS_EARLIER_WINTERS,
    CannotBill,
    Failure,
    Lacking,
    OtherUse,
    SewerLine,
    describe_bills_by_month,
)
from readers.accounts.account_history import AccountHistory
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.uses.bills import BilledMeter
from readers.uses.checks import warn_of_unlikely_volumes
from readers.uses.measuring import find_first_bills_after_estimates
from readers.uses.winter import (
    PickedWinter,
    calculate_earlier_winter_averages,
    list_winter_months,
    pick_winter_bills,
)

# A first bill with fewer days for each month than this is only part of a bill.
_FEWEST_DAYS_OF_A_FIRST_BILL = 24
# An account's usual use is known if it has this many bills within a year of its winter.
_FEWEST_OTHER_BILLS = 3
_MONTHS_COMPARED = 12


class ClassWinter:
    """The winter and the averaging rule that every account of one class shares."""

    def __init__(
        self, utility: Utility, customer: CustomerClass, winter: Winter, day: date
    ) -> None:
        assert customer.average is not None
        self.utility = utility
        self.winter = winter
        self.rule = customer.average
        self.months = list_winter_months(winter)
        self.months_per_bill = winter.cycle.months_per_winter_bill
        self.last_winters_first_day = winter.previous().first_day
        self.last_winters_last_day = winter.previous().last_day
        # In these months, as in the winter's own, a home does little watering.
        self.cool_months = [
            *range(self.months.start - self.months_per_bill, self.months.start),
            *range(self.months.stop, self.months.stop + self.months_per_bill),
            *list_winter_months(winter.previous()),
            *list_winter_months(winter.following()),
        ]
        self.last_years_rule = self._find_rule_of_last_year(customer.slug)
        self.homes = homes_served(utility, customer)
        self.is_in_season = customer.in_season(day)

    def _find_rule_of_last_year(self, slug: str) -> tuple[Winter, Average] | None:
        """Return last winter and its averaging rule. With no rates then, use this year's rule."""
        day = self.last_winters_last_day
        schedule = self.utility.schedule_on(day)
        if schedule is None:
            return self.winter.previous(), self.rule
        customer = schedule.customer(slug)
        if customer is None or customer.average is None:
            return None
        winter = winter_on(self.utility, customer, day)
        if winter is None:
            return None
        return winter, customer.average


class Opening(NamedTuple):
    """What a file shows of when an account opened."""

    # This is the date of the account's first row of water.
    first_day: date
    file_starts: date | None
    # This is the number of an account that may be the same one.
    lookalike_identifier: str
    # These are the account's nonzero sewer amounts from before its first row of water.
    sewer_charges: list[SewerLine]
    has_class_left_out: bool


def gather_account_opening_facts(
    history: AccountHistory, first_day: date, file_starts: date | None
) -> Opening:
    charges = [line for line in history.sewer_lines if line.day < first_day and line.amount != 0]
    return Opening(
        first_day, file_starts, history.lookalike_identifier, charges, history.has_class_left_out
    )


class WinterBillReader:
    """Reads one account's winter."""

    def __init__(
        self,
        shared: ClassWinter,
        records: list[UsageRecord],
        opening: Opening,
        complete: Callable[[PickedWinter], None] | None = None,
    ) -> None:
        """`complete` may fill in the bills that the file lacks, before the winter is judged."""
        self.shared = shared
        self.complete = complete
        self.records = records
        self.opening = opening
        self.first_day = opening.first_day
        # These are the days of a partial first bill, or 0 if the account's first bill is whole.
        self.partial_first_bill_days = 0

        self.parameters: dict[str, Value] = {}
        self.remarks: list[str] = []
        self.estimated_slots: list[str] = []
        self.lacking: Lacking | None = None

    def fill_in_winter_parameters(self, meters: list[BilledMeter]) -> None:
        """Fill in the parameters and the remarks. Raises CannotBill."""
        shared = self.shared
        months = shared.months_per_bill
        self.partial_first_bill_days = self._count_days_of_partial_first_bill(meters[0].records)
        if self.partial_first_bill_days or months != MONTHS_PER_READING[shared.utility.billing]:
            meters = [
                BilledMeter(self._blank_use_of_partial_first_bill(each), months, True)
                for each in meters
            ]

        picked = pick_winter_bills(meters, shared.winter, shared.rule)
        if self.complete and not self.partial_first_bill_days:
            self.complete(picked)
        try:
            self._add_winter_bills(picked)
            if self.first_day < shared.last_winters_first_day and not self._is_new_account:
                self._add_earlier_winters(meters)
        except CannotBill:
            # Out of season the bill follows actual use, so a bad winter does not fail it.
            if shared.is_in_season:
                raise

        for note in warn_of_unlikely_volumes(shared.utility, picked.volumes, months, shared.homes):
            self.remarks.append(note.text)
        if not self._is_new_account:
            self._remark_on_estimated_readings(meters, picked)
            self._remark_on_missing_data(picked)

    @property
    def _is_new_account(self) -> bool:
        return self.parameters.get("account") == "new"

    def _count_days_of_partial_first_bill(self, records: list[UsageRecord]) -> int:
        """Return the days of the first bill if the account opened during its period, or else 0."""
        if not records or records[0].bill_day != self.first_day or records[0].period.is_month:
            return 0
        first = records[0]
        days = first.days
        if not days and first.period.start:
            days = (first.period.end - first.period.start).days + 1
        if not days or days >= _FEWEST_DAYS_OF_A_FIRST_BILL * self.shared.months_per_bill:
            return 0
        # A second row in that month is the rest of the same bill.
        if records[1:] and to_month_number(records[1].bill_day) == to_month_number(self.first_day):
            return 0
        return days

    def _blank_use_of_partial_first_bill(self, meter: BilledMeter) -> list[UsageRecord]:
        records = []
        for record in meter.records:
            if self.partial_first_bill_days and record.bill_day == self.first_day:
                record = replace(record, use=None)
            records.append(record)
        return records

    def _add_winter_bills(self, picked: PickedWinter) -> None:
        if picked.faults:
            for slot, fault in picked.unusable_bill_faults.items():
                raise CannotBill(Failure(f"use_{slot.key}", str(fault)))
            missing = _describe_missing_winter_bills(picked)
            if self._opened_after_first_winter_bill() and not picked.has_enough_bills:
                doubt = self._explain_why_account_may_not_be_new(picked)
                if doubt:
                    raise CannotBill(Failure("gap", f"{missing}. {doubt}"))
                self._mark_as_new_account()
                return
            if not picked.rule.min_bills:
                raise CannotBill(Failure("gap", f"{missing}, and is not a new account."))
            self.remarks.append(f"{missing}.")

        for slot in picked.slots_lacking_days:
            text = "The file does not show how many days that bill covers."
            raise CannotBill(Failure(f"days_{slot.key}", text))
        self.parameters |= picked.parameters
        for bill in picked.found.values():
            self.remarks += bill.remarks

    def _opened_after_first_winter_bill(self) -> bool:
        """Return True if the account's first whole bill is later than the winter's first."""
        deadline = self.shared.winter.first_bill_is_before
        if self.partial_first_bill_days:
            return deadline <= months_on(self.first_day, self.shared.months_per_bill)
        return deadline <= self.first_day < date.max

    def _explain_why_account_may_not_be_new(self, picked: PickedWinter) -> str:
        """Return why a late first row does not prove that the account is new, or "" if it does."""
        if self.partial_first_bill_days:
            return ""
        earlier = [(each.row, each.bill_day) for each in self.records if each.is_canceled]
        earlier += [(line.row, line.day) for line in self.opening.sewer_charges]
        for row, day in earlier:
            if day < picked.winter.first_bill_is_before:
                return f"Row {row} is earlier than its first use, so it may not be new."
        starts = self.opening.file_starts
        if starts and starts >= picked.winter.first_bill_is_before:
            return (
                f"The file starts in {month_and_year(starts)}, so it cannot show whether the "
                "account is new. Export the whole winter."
            )
        if self.opening.lookalike_identifier:
            return (
                f"Account {self.opening.lookalike_identifier} differs only in its leading zeros, "
                "and may be the same one. Write each account's number in one way."
            )
        months_late = to_month_number(self.first_day) - self.shared.months.start
        months_per_reading = MONTHS_PER_READING[self.shared.utility.billing]
        if not picked.winter.window and months_late < months_per_reading:
            return "Its bills fall in other months than the winter's, so it may not be new."
        return ""

    def _mark_as_new_account(self) -> None:
        self.parameters["account"] = "new"
        first = "first row"
        if any(record.bill_day < self.first_day for record in self.records):
            first = "first row with water use"
        if self.opening.has_class_left_out:
            first += " in a class that is not left out"
        remark = f"Billed as new: its {first} is in {month_and_year(self.first_day)}"
        if self.partial_first_bill_days:
            remark += f", and covers only {self.partial_first_bill_days} days"
        self.remarks.append(f"{remark}.")

    def _add_earlier_winters(self, meters: list[BilledMeter]) -> None:
        shared = self.shared
        earlier = calculate_earlier_winter_averages(
            meters, shared.winter, shared.rule, shared.utility.billing
        )
        for parameter, fault in earlier.faults.items():
            raise CannotBill(Failure(parameter, str(fault)))
        self.parameters |= earlier.parameters

        if shared.last_years_rule == (shared.winter.previous(), shared.rule):
            return
        self.parameters.pop("last_average", None)
        if shared.last_years_rule:
            winter, rule = shared.last_years_rule
            then = calculate_earlier_winter_averages(
                meters, winter.following(), rule, shared.utility.billing
            )
            if "last_average" in then.parameters:
                self.parameters["last_average"] = then.parameters["last_average"]

    def _remark_on_missing_data(self, picked: PickedWinter) -> None:
        rule = self.shared.rule
        if rule.needs_days and any(bill.by_calendar for bill in picked.found.values()):
            self.lacking = "days"
            self.remarks.append(
                "The file does not give its bills' days, so the calendar's were used."
            )
        if rule.winters and self._may_have_winters_before_the_file(rule.winters):
            self.lacking = "earlier_winters"
            self.remarks.append(LACKS_EARLIER_WINTERS)

    def _may_have_winters_before_the_file(self, count: int) -> bool:
        starts = self.opening.file_starts
        if starts is None or self.first_day >= months_on(starts, self.shared.months_per_bill):
            return False
        oldest = self.shared.winter
        for _year in range(count - 1):
            oldest = oldest.previous()
        return starts >= oldest.first_bill_is_before

    def _remark_on_estimated_readings(
        self, meters: list[BilledMeter], picked: PickedWinter
    ) -> None:
        if not any(record.tags.is_estimated for record in self.records):
            return
        self.estimated_slots = [
            slot.key for slot, bill in picked.found.items() if bill.is_estimated
        ]
        if self.estimated_slots:
            self.remarks.append(
                f"Its winter was estimated on {describe_bills_by_month(self.estimated_slots)}."
            )
            return

        catch_ups: set[UsageRecord] = set()
        for meter in meters:
            catch_ups |= find_first_bills_after_estimates(meter.records)
        for slot, bill in picked.found.items():
            if not catch_ups.isdisjoint(bill.records):
                name = describe_bills_by_month([slot.key])
                self.remarks.append(f"The reading on {name} is the first after an estimate.")


def summarize_use_around_winter(meters: list[BilledMeter], winter: ClassWinter) -> OtherUse | None:
    """Return the account's use within a year of the winter, if it has enough such bills."""
    winter_months = winter.months
    compared = range(winter_months.start - _MONTHS_COMPARED, winter_months.stop + _MONTHS_COMPARED)
    by_month: dict[int, Fraction] = {}
    for meter in meters:
        for month, records in meter.by_month.items():
            if month in winter_months or month not in compared:
                continue
            for record in records:
                if not record.use or record.fault:
                    continue
                if month in by_month:
                    by_month[month] += record.use
                else:
                    by_month[month] = record.use
    if len(by_month) < _FEWEST_OTHER_BILLS:
        return None
    cool = [by_month[month] for month in winter.cool_months if month in by_month]
    return OtherUse(median_high(by_month.values()), cool)


def _describe_missing_winter_bills(picked: PickedWinter) -> str:
    window = picked.winter.window
    if window:
        count = f"{len(picked.found)} of the {len(picked.winter.bills)} bills"
        return f"It has {count} read from {long_date(window[0])} to {long_date(window[1])}"
    months = ", ".join(month_and_year(slot.month) for slot in picked.faults)
    return f"It has no bill for {months}"
