"""The `YearOfBills` that one winter affects. Every yearly amount comes from it."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.timing import OwnAverageStart, find_own_average_start_for_case
from calculator.cases.variation import rebuild_case_or_none, replace_winter_volumes_in_case
from rates.calendar import Winter, months_on, year_of_bills
from rates.engine import Bill, CustomerClass, estimate
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_BILL, Billing, usual_days
from rates.inputs.case import Case
from rates.inputs.names import Value
from rates.ratefile.schema import Schedule

DatedBillKind = Literal["bill", "maximum", "depends_on_use", "unknown"]
# A number of days within this share of a billing period counts as that period, as 30.4 is a month.
_PERIOD_TOLERANCE = Fraction(1, 10)


class CalculatedBill(NamedTuple):
    case: Case
    bill: Bill


class DatedBill(NamedTuple):
    day: date
    kind: DatedBillKind
    calculated: CalculatedBill | None = None

    @property
    def total(self) -> Fraction | None:
        if self.calculated is None:
            return None
        return self.calculated.bill.total


@dataclass
class YearOfBills:
    # The year was made from this case, which holds the winter's bills even out of season.
    case: Case
    # These bills cover twelve months from when the average starts, or from now for a new account.
    bills: list[DatedBill]
    # These are the winter bills that are billed on actual use. Each is unknown without that use.
    own_bills: list[DatedBill]
    # `first` is the first of `bills` that can be calculated.
    first: CalculatedBill
    # A new account gets an average of its own at this point. Other accounts have None.
    own_average_start: OwnAverageStart | None

    @property
    def calculated_bills(self) -> list[Bill]:
        return [entry.calculated.bill for entry in self.bills if entry.calculated]

    @property
    def total(self) -> Fraction:
        return sum((bill.total for bill in self.calculated_bills), ZERO)

    @property
    def is_maximum(self) -> bool:
        return any(entry.kind == "maximum" for entry in self.bills)

    @property
    def bills_affected_by_winter(self) -> list[DatedBill]:
        return self.own_bills + self.bills

    def replace_winter_bills(self, volumes: Mapping[str, Fraction]) -> "YearOfBills | None":
        """Return the same year with these volumes on its winter bills."""
        return calculate_year_of_bills(replace_winter_volumes_in_case(self.case, volumes))

    def find_extra_cost_over(
        self, other: "YearOfBills | None", until: date = date.max
    ) -> Fraction | None:
        """Return how much more this year's bills cost than the other's, up to `until`.

        Return None unless the same bills can be calculated in both years.
        """
        if other is None:
            return None
        if [bill.kind for bill in self.bills_affected_by_winter] != [
            bill.kind for bill in other.bills_affected_by_winter
        ]:
            return None

        difference = ZERO
        for ours, theirs in zip(
            self.bills_affected_by_winter, other.bills_affected_by_winter, strict=True
        ):
            if ours.day <= until:
                difference += (ours.total or ZERO) - (theirs.total or ZERO)
        return difference


def calculate_year_of_bills(case: Case) -> YearOfBills | None:
    """Return the case's year of bills, or None if every bill depends on its own use."""
    winter = case.winter
    if winter is None:
        return None

    own_start = None
    days = winter.bill_days(case.usage.date)
    if case.usage.new_account:
        own_start = find_own_average_start_for_case(case)
        days = year_of_bills(case.usage.date, MONTHS_PER_BILL[case.utility.billing])

    calculator = _YearCalculator(case)
    bills = []
    for day in days:
        bill = _find_bill_set_by_future_winter(own_start, day)
        if bill is None:
            bill = calculator.calculate_bill_on(day)
        bills.append(bill)

    known = [entry.calculated for entry in bills if entry.calculated]
    if not known:
        return None

    first = known[0]
    own_bills = []
    if own_start is None:
        own_bills = calculator.calculate_winter_bills_on_actual_use(winter, first.case)
    if not case.customer.in_season(case.usage.date) and case.usage.use is not None:
        # A case that is billed on actual use holds no winter bills, so they come from `first`.
        case = first.case._replace(usage=first.case.usage._replace(date=case.usage.date))
    return YearOfBills(case, bills, own_bills, first, own_start)


def _find_bill_set_by_future_winter(
    own_start: OwnAverageStart | None, day: date
) -> DatedBill | None:
    """Return an unpriced bill for that day if a future winter sets it, or may set it."""
    if own_start is None or day < own_start.winter.first_day:
        return None
    if own_start.later is None or day >= own_start.later.first_day:
        return DatedBill(day, "depends_on_use")
    return DatedBill(day, "unknown")


def get_default_days_for_prorating(customer: CustomerClass, billing: Billing) -> int | None:
    """Return a bill's usual days, if the class prorates an average for some other length."""
    rule = customer.average
    if rule is None or not rule.prorate or rule.standard_days is None:
        return None
    if is_one_billing_period(rule.standard_days, billing):
        return None
    return usual_days(billing)


def is_one_billing_period(days: Fraction, billing: Billing) -> bool:
    usual = usual_days(billing)
    return abs(days - usual) <= usual * _PERIOD_TOLERANCE


def get_water_bill_period(billing: Billing) -> Billing:
    """Return how often water is billed. A yearly sewer charge is set by monthly water bills."""
    if billing == "annual":
        return "monthly"
    return billing


class _YearCalculator:
    """Calculates one case's bills on many dates, once for all the dates that give the same bill."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.calculated: dict[tuple[date, Value, Value], CalculatedBill | None] = {}

    def calculate_bill_on(self, day: date, use: Value = "") -> DatedBill:
        schedule = self.case.utility.schedule_on(day)
        if schedule is None:
            return DatedBill(day, "unknown")
        customer = schedule.customer(self.case.customer.slug)
        if customer is None:
            return DatedBill(day, "unknown")
        if use == "" and not customer.in_season(day):
            return DatedBill(day, "depends_on_use")

        days = self._choose_days_in_bill(day, customer)
        key = (schedule.first_day, days, use)
        if key not in self.calculated:
            self.calculated[key] = self._calculate_dated_bill_or_none(schedule, day, use, days)
        calculated = self.calculated[key]
        if calculated:
            return DatedBill(day, calculated.bill.kind, calculated)

        # The bill needs either its own use, or some other number that was not typed.
        if self._calculate_dated_bill_or_none(schedule, day, ZERO, days):
            return DatedBill(day, "depends_on_use")
        return DatedBill(day, "unknown")

    def _calculate_dated_bill_or_none(
        self, schedule: Schedule, day: date, use: Value, days: Value
    ) -> CalculatedBill | None:
        case = rebuild_case_or_none(self.case, schedule, day, use=use, credit="", days=days)
        if case is None:
            return None
        return CalculatedBill(case, estimate(schedule, case.usage))

    def calculate_winter_bills_on_actual_use(self, winter: Winter, case: Case) -> list[DatedBill]:
        volumes = {bill.month: bill.volume for bill in case.usage.bills}
        is_one_bill = winter.cycle.months_per_winter_bill == winter.cycle.months_per_bill
        bills = []
        for slot in winter.bills:
            day = months_on(slot.month, 0, self.case.usage.date.day)
            if case.customer.in_season(day):
                continue
            if slot.key in volumes and is_one_bill:
                bills.append(self.calculate_bill_on(day, volumes[slot.key]))
            else:
                bills.append(DatedBill(day, "unknown"))
        return bills

    def _choose_days_in_bill(self, day: date, customer: CustomerClass) -> Value:
        """Return the typed days for the resident's own bill, and the usual length for any other."""
        usage = self.case.usage
        if day == usage.date and usage.days:
            return usage.days
        days = get_default_days_for_prorating(customer, usage.billing)
        if days is None:
            return ""
        return days
