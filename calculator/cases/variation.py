"""The same case with one thing changed."""

from collections.abc import Mapping
from datetime import date

from rates.engine import Bill, CustomerClass, Rules, Usage, estimate
from rates.engine.exact import CENT, Fraction
from rates.engine.units import MONTHS
from rates.inputs.case import Case, read_case
from rates.inputs.names import Value
from rates.inputs.reader import InvalidInput
from rates.inputs.whole import whole_total
from rates.ratefile.schema import Schedule


def varied(
    case: Case, schedule: Schedule | None = None, day: date | None = None, **changes: Value
) -> Case | None:
    """What was typed is read again, since other rules may need other figures.

    None where it does not hold them, or the other schedule has no such class.
    """
    try:
        return read_under(case, schedule or case.schedule, day, **changes)
    except InvalidInput:
        return None


def read_under(case: Case, schedule: Schedule, day: date | None = None, **changes: Value) -> Case:
    """Raises InvalidInput."""
    parameters = {**case.parameters, "customer": case.customer.slug, "date": "", "as_of": ""}
    return read_case(case.utility, parameters | changes, day or case.usage.date, schedule)


def with_class(case: Case, customer: CustomerClass, **changes: Value) -> Case | None:
    return varied(case, case.schedule.model_copy(update={"classes": (customer,)}), None, **changes)


def typing_bills(case: Case, volumes: Mapping[str, Fraction]) -> dict[str, Value]:
    """The changes that give winter bills these volumes, however the winter was entered."""
    changes: dict[str, Value] = {}
    if case.selection.entry == "readings" and case.customer.sewer_average:
        changes = {f"use_{slot}": "" for slot in case.customer.sewer_average.slots}
        changes["entry"] = "bills"
        for bill in case.typed_bills:
            changes[f"use_{bill.month}"] = bill.volume
            changes[f"days_{bill.month}"] = bill.days or ""
    for bill in case.usage.bills:
        if bill.month in case.projected and bill.month in volumes and bill.days:
            changes[f"days_{bill.month}"] = bill.days
    return changes | {f"use_{slot}": volume for slot, volume in volumes.items()}


def bill_of(case: Case | None) -> Bill | None:
    return None if case is None else estimate(case.schedule, case.usage)


def has_own_average(bill: Bill) -> bool:
    return bill.rounded_average is not None and "new_account" not in bill.facts


def bill_with(
    case: Case, usage: Usage | None = None, rules: Rules | None = None, *, with_steps: bool = False
) -> Bill | None:
    """The engine's bill with the usage or the rules replaced, and nothing read again.

    None where those need a figure that was not typed, as when an average lapses.
    """
    try:
        return estimate(rules or case.schedule, usage or case.usage, with_steps=with_steps)
    except ValueError:
        return None


def scaled(usage: Usage, times: Fraction) -> Usage:
    """The usage with all of its water multiplied."""
    return usage._replace(
        bills=tuple([bill._replace(volume=bill.volume * times) for bill in usage.bills]),
        earlier=tuple([figure * times for figure in usage.earlier]),
        average=usage.average and usage.average * times,
        use=usage.use and usage.use * times,
        credit=usage.credit and usage.credit * times,
    )


def on_its_own_use(case: Case) -> Case | None:
    """A bill out of season is billed on its use, which is known if it is one of the winter's."""
    day = case.usage.date
    if case.customer.in_season(day):
        return None
    for bill in case.typed_bills:
        if bill.month == MONTHS[day.month - 1]:
            return varied(case, use=bill.volume)
    return None


def is_same_amount(one: Fraction, other: Fraction) -> bool:
    """Billing systems round in their own ways, so a cent is no difference."""
    return abs(one - other) <= CENT


def is_the_whole_bill(case: Case, bill: Bill, billed: Fraction) -> bool:
    total = whole_total(case, bill)
    return total is not None and is_same_amount(total, billed)
