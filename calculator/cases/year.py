"""The bills that a winter touches. Every claim about a year is one or two runs of `year_of`."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.timing import OwnAverage, own_average
from calculator.cases.variation import varied
from rates.calendar import Winter, months_on, year_of_bills
from rates.engine import Bill, estimate
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_BILL, usual_days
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
    # Twelve months of bills: from when the average starts, or for a new account from now.
    bills: list[DatedBill]
    # The winter's own bills, where they are billed on use. Unknown where that use was not typed.
    own_bills: list[DatedBill]
    # The first of `bills` that can be worked out.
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

    def more_than(self, other: "Year | None", until: date = date.max) -> Fraction | None:
        """Over every bill touched. None unless the two runs know the same bills, as surely."""
        if other is None or [b.kind for b in self.touched] != [b.kind for b in other.touched]:
            return None
        pairs = [p for p in zip(self.touched, other.touched, strict=True) if p[0].day <= until]
        return sum(((ours.total or ZERO) - (theirs.total or ZERO) for ours, theirs in pairs), ZERO)


def year_of(case: Case, **changes: Value) -> Year | None:
    """With these parameters typed otherwise. None where every bill depends on its own use."""
    winter, day = case.winter, case.usage.date
    if winter is None:
        return None
    takeover = own_average(case) if case.usage.new_account else None
    days = winter.bill_days(day)
    if takeover:
        days = year_of_bills(day, MONTHS_PER_BILL[case.utility.billing])
    run = _Run(case, changes)
    bills = [_after_takeover(takeover, day) or run.on(day) for day in days]
    first = next((entry.worked for entry in bills if entry.worked), None)
    if first is None:
        return None
    own_bills = [] if takeover else list(run.own_bills(winter, first.case))
    return Year(bills, own_bills, first, takeover)


def _after_takeover(takeover: OwnAverage | None, day: date) -> DatedBill | None:
    """A bill that a winter still to come sets, or may set."""
    if takeover is None or day < takeover.winter.first_day:
        return None
    is_certain = takeover.later is None or day >= takeover.later.first_day
    return DatedBill(day, "depends_on_use" if is_certain else "unknown")


class _Run:
    """Reads the case again for each bill. Bills alike in all but their date are read once."""

    def __init__(self, case: Case, changes: dict[str, Value]) -> None:
        self.case = case
        self.changes = changes
        self.worked: dict[tuple[date, Value, Value], Worked | None] = {}

    def on(self, day: date, use: Value = "") -> DatedBill:
        schedule = self.case.utility.schedule_on(day)
        customer = schedule.customer(self.case.customer.slug) if schedule else None
        if schedule is None or customer is None:
            return DatedBill(day, "unknown")
        if use == "" and not customer.in_season(day):
            return DatedBill(day, "depends_on_use")
        days = self._days(day, schedule)
        key = (schedule.first_day, days, use)
        if key not in self.worked:
            changes = self.changes | {"use": use, "credit": "", "days": days}
            case = varied(self.case, schedule, day, **changes)
            self.worked[key] = case and Worked(case, estimate(schedule, case.usage))
        if worked := self.worked[key]:
            return DatedBill(day, worked.bill.kind, worked)
        # Either its use is wanted, or those rates ask for other figures than were typed.
        with_use = self.changes | {"use": "0", "credit": "", "days": days}
        is_use = varied(self.case, schedule, day, **with_use) is not None
        return DatedBill(day, "depends_on_use" if is_use else "unknown")

    def own_bills(self, winter: Winter, case: Case) -> Iterator[DatedBill]:
        volumes = {bill.month: bill.volume for bill in case.usage.bills}
        is_one_bill = winter.cycle.months_per_winter_bill == winter.cycle.months_per_bill
        for slot in winter.bills:
            day = months_on(slot.month, 0, self.case.usage.date.day)
            if case.customer.in_season(day):
                continue
            if slot.key in volumes and is_one_bill:
                yield self.on(day, volumes[slot.key])
            else:
                yield DatedBill(day, "unknown")

    def _days(self, day: date, schedule: Schedule) -> Value:
        """The bill in hand has the days that were typed, and the others their usual length."""
        usage, customer = self.case.usage, schedule.customer(self.case.customer.slug)
        if day == usage.date and usage.days:
            return usage.days
        rule, usual = customer and customer.sewer_average, usual_days(self.case.utility.billing)
        standard = rule.standard_days if rule and rule.prorate else None
        return usual if standard and abs(standard - usual) > usual * _SAME_PERIOD else ""
