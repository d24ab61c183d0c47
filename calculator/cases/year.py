"""The bills that a winter touches. Every claim about a year is one or two runs of `make_year`."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.timing import OwnAverage, own_average
from calculator.cases.variation import replace_bills, try_reading_again
from rates.calendar import Winter, months_on, year_of_bills
from rates.engine import Bill, CustomerClass, estimate
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_BILL, Billing, usual_days
from rates.inputs.case import Case
from rates.inputs.names import Value
from rates.ratefile.schema import Schedule

Kind = Literal["bill", "maximum", "depends_on_use", "unknown"]
# Standard days this near the billing period's are that period, as 30.4 is a month.
_SAME_PERIOD = Fraction(1, 10)


class Worked(NamedTuple):
    case: Case
    bill: Bill


class DatedBill(NamedTuple):
    day: date
    kind: Kind
    worked: Worked | None = None

    @property
    def total(self) -> Fraction | None:
        return self.worked.bill.total if self.worked else None


@dataclass
class Year:
    # The case that it was made from. Even out of season, it holds the winter's bills.
    case: Case
    # Twelve months of bills: from when the average starts, or for a new account from now.
    bills: list[DatedBill]
    # The winter's own bills, where they are billed on use. Unknown where that use was not typed.
    own_bills: list[DatedBill]
    # The first of `bills` that can be calculated.
    first: Worked
    # For a new account: when it gets an average of its own.
    takeover: OwnAverage | None

    @property
    def known(self) -> list[Bill]:
        return [entry.worked.bill for entry in self.bills if entry.worked]

    @property
    def total(self) -> Fraction:
        return sum((bill.total for bill in self.known), ZERO)

    @property
    def is_maximum(self) -> bool:
        return any(entry.kind == "maximum" for entry in self.bills)

    @property
    def touched(self) -> list[DatedBill]:
        return self.own_bills + self.bills

    def with_bills(self, volumes: Mapping[str, Fraction]) -> "Year | None":
        """Return the same year with these volumes on its winter bills."""
        return make_year(replace_bills(self.case, volumes))

    def more_than(self, other: "Year | None", until: date = date.max) -> Fraction | None:
        """Return how much more its bills come to. None unless both know the same bills."""
        if other is None:
            return None
        if [bill.kind for bill in self.touched] != [bill.kind for bill in other.touched]:
            return None

        difference = ZERO
        for ours, theirs in zip(self.touched, other.touched, strict=True):
            if ours.day <= until:
                difference += (ours.total or ZERO) - (theirs.total or ZERO)
        return difference


def make_year(case: Case) -> Year | None:
    """Return None if every bill of the year depends on its own use."""
    winter = case.winter
    if winter is None:
        return None

    takeover = None
    days = winter.bill_days(case.usage.date)
    if case.usage.new_account:
        takeover = own_average(case)
        days = year_of_bills(case.usage.date, MONTHS_PER_BILL[case.utility.billing])

    run = _Run(case)
    bills = [_find_bill_after_takeover(takeover, day) or run.calculate(day) for day in days]
    known = [entry.worked for entry in bills if entry.worked]
    if not known:
        return None

    first = known[0]
    own_bills = [] if takeover else run.calculate_own_bills(winter, first.case)
    if not case.customer.in_season(case.usage.date) and case.usage.use is not None:
        # A bill that goes by its own use did not read the winter, but the rest of its year did.
        case = first.case._replace(usage=first.case.usage._replace(date=case.usage.date))
    return Year(case, bills, own_bills, first, takeover)


def _find_bill_after_takeover(takeover: OwnAverage | None, day: date) -> DatedBill | None:
    """Return the bill of that day if a winter still to come sets it, or may set it."""
    if takeover is None or day < takeover.winter.first_day:
        return None
    is_certain = takeover.later is None or day >= takeover.later.first_day
    return DatedBill(day, "depends_on_use" if is_certain else "unknown")


def get_days_to_assume(customer: CustomerClass, billing: Billing) -> int | None:
    """Return a bill's usual days, if the class prorates an average for some other length."""
    rule = customer.average
    if rule is None or not rule.prorate or rule.standard_days is None:
        return None
    if is_one_period(rule.standard_days, billing):
        return None
    return usual_days(billing)


def is_one_period(days: Fraction, billing: Billing) -> bool:
    usual = usual_days(billing)
    return abs(days - usual) <= usual * _SAME_PERIOD


class _Run:
    """Calculates one case's bills. Those that differ in nothing but their date are done once."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.worked: dict[tuple[date, Value, Value], Worked | None] = {}

    def calculate(self, day: date, use: Value = "") -> DatedBill:
        schedule = self.case.utility.schedule_on(day)
        customer = schedule.customer(self.case.customer.slug) if schedule else None
        if schedule is None or customer is None:
            return DatedBill(day, "unknown")
        if use == "" and not customer.in_season(day):
            return DatedBill(day, "depends_on_use")

        days = self._choose_days(day, customer)
        key = (schedule.first_day, days, use)
        if key not in self.worked:
            self.worked[key] = self._try(schedule, day, use, days)
        worked = self.worked[key]
        if worked:
            return DatedBill(day, worked.bill.kind, worked)

        # Either its use is wanted, or those rates ask for other figures than were typed.
        if self._try(schedule, day, ZERO, days):
            return DatedBill(day, "depends_on_use")
        return DatedBill(day, "unknown")

    def _try(self, schedule: Schedule, day: date, use: Value, days: Value) -> Worked | None:
        case = try_reading_again(self.case, schedule, day, use=use, credit="", days=days)
        if case is None:
            return None
        return Worked(case, estimate(schedule, case.usage))

    def calculate_own_bills(self, winter: Winter, case: Case) -> list[DatedBill]:
        volumes = {bill.month: bill.volume for bill in case.usage.bills}
        is_one_bill = winter.cycle.months_per_winter_bill == winter.cycle.months_per_bill
        bills = []
        for slot in winter.bills:
            day = months_on(slot.month, 0, self.case.usage.date.day)
            if case.customer.in_season(day):
                continue
            if slot.key in volumes and is_one_bill:
                bills.append(self.calculate(day, volumes[slot.key]))
            else:
                bills.append(DatedBill(day, "unknown"))
        return bills

    def _choose_days(self, day: date, customer: CustomerClass) -> Value:
        """The bill in hand has the days that were typed, and the others their usual length."""
        usage = self.case.usage
        if day == usage.date and usage.days:
            return usage.days
        return get_days_to_assume(customer, usage.billing) or ""
