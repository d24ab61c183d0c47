"""The same case with one thing changed."""

from collections.abc import Mapping
from datetime import date

from rates.engine import Bill, CustomerClass, estimate
from rates.engine.exact import Fraction
from rates.inputs.case import Case, read_case
from rates.inputs.names import Value
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Schedule


def varied(
    case: Case, schedule: Schedule | None = None, day: date | None = None, **changes: Value
) -> Case | None:
    """What was typed is read again, since other rules may need other figures.

    None where it does not hold them, or the other schedule has no such class.
    """
    parameters = {**case.parameters, "customer": case.customer.slug, "date": "", **changes}
    try:
        return read_case(
            case.utility, parameters, day or case.usage.date, schedule or case.schedule
        )
    except InvalidInput:
        return None


def with_class(case: Case, customer: CustomerClass, **changes: Value) -> Case | None:
    return varied(case, case.schedule.model_copy(update={"classes": (customer,)}), None, **changes)


def typing_bills(case: Case, volumes: Mapping[str, Fraction]) -> dict[str, Value]:
    """The changes that give winter bills these volumes, however the winter was entered."""
    changes: dict[str, Value] = {}
    if case.selection.entry == "readings" and case.customer.average:
        changes = {f"use_{slot}": "" for slot in case.customer.average.slots}
        changes["entry"] = "bills"
        for bill in case.typed_bills:
            changes[f"use_{bill.month}"] = bill.volume
            changes[f"days_{bill.month}"] = bill.days or ""
    return changes | {f"use_{slot}": volume for slot, volume in volumes.items()}


def bill_of(case: Case | None) -> Bill | None:
    return None if case is None else estimate(case.schedule, case.usage)


def has_own_average(bill: Bill) -> bool:
    return bill.rounded_average is not None and "new_account" not in bill.facts
