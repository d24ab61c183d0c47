"""Functions that read or bill the same case again, with one input or rule changed."""

from collections.abc import Collection, Mapping
from datetime import date

from rates.engine import Bill, CustomerClass, Rules, Usage, estimate
from rates.engine.exact import CENT, Fraction
from rates.engine.units import MONTHS
from rates.inputs.case import Case, read_case
from rates.inputs.estimates import Estimate, Source
from rates.inputs.names import Value
from rates.inputs.reader import InvalidInput
from rates.inputs.whole import whole_total
from rates.ratefile.schema import Schedule


def rebuild_case_with_changes(
    case: Case, schedule: Schedule, day: date | None = None, **changes: Value
) -> Case:
    """Return the case under another schedule. Raise InvalidInput if that needs other inputs."""
    parameters = {**case.parameters, "customer": case.customer.slug, "date": "", "as_of": ""}
    other = read_case(case.utility, parameters | changes, day or case.usage.date, schedule)
    if not case.estimated:
        return other

    # Estimated volumes are now among the parameters, so they must be marked as estimates again.
    estimates = {each.parameter: each for each in (*other.estimated, *case.estimated)}
    projected = [bill.month for bill in other.usage.bills if f"use_{bill.month}" in estimates]
    return other._replace(estimated=tuple(estimates.values()), projected=tuple(projected))


def rebuild_case_or_none(
    case: Case, schedule: Schedule | None = None, day: date | None = None, **changes: Value
) -> Case | None:
    """Return the changed case, or None if it needs an untyped number or a missing class."""
    try:
        return rebuild_case_with_changes(case, schedule or case.schedule, day, **changes)
    except InvalidInput:
        return None


def replace_customer_class_in_case(case: Case, customer: CustomerClass) -> Case | None:
    schedule = case.schedule.model_copy(update={"classes": (customer,)})
    return rebuild_case_or_none(case, schedule)


def replace_winter_average_in_case(case: Case, average: Fraction) -> Case:
    """Return a case that was entered by its average, with another average."""
    parameters = {**case.parameters, "average": average}
    return case._replace(parameters=parameters, usage=case.usage._replace(average=average))


def replace_winter_volumes_in_case(case: Case, volumes: Mapping[str, Fraction]) -> Case:
    """Return the case with these volumes on its winter bills, which are given by slot."""
    bills = []
    parameters = {**case.parameters, "entry": "bills"}
    was_read_from_meter = case.selection.entry == "readings"
    if was_read_from_meter and case.customer.average:
        # Volumes that were typed before the resident switched to meter readings must not count.
        parameters |= {f"use_{slot}": "" for slot in case.customer.average.slots}

    for bill in case.usage.bills:
        volume = volumes.get(bill.month, bill.volume)
        bills.append(bill._replace(volume=volume))
        parameters[f"use_{bill.month}"] = volume
        if bill.days and (was_read_from_meter or bill.month in case.projected):
            parameters[f"days_{bill.month}"] = bill.days

    return case._replace(
        parameters=parameters,
        selection=case.selection._replace(entry="bills"),
        usage=case.usage._replace(bills=tuple(bills)),
    )


def replace_future_bill_estimates(
    case: Case, volumes: Mapping[str, Fraction], source: Source
) -> Case:
    """Return a projection with another estimate for each bill that was left blank."""
    to_come = {slot: volumes[slot] for slot in case.projected}
    estimates = {each.parameter: each for each in case.estimated}
    for slot, volume in to_come.items():
        estimates[f"use_{slot}"] = Estimate(f"use_{slot}", volume, source)
    return replace_winter_volumes_in_case(case, to_come)._replace(
        estimated=tuple(estimates.values())
    )


def calculate_bill(case: Case | None) -> Bill | None:
    if case is None:
        return None
    return calculate_bill_or_none(case, with_steps=True)


def calculate_bill_or_none(
    case: Case, usage: Usage | None = None, rules: Rules | None = None, *, with_steps: bool = False
) -> Bill | None:
    """Return the engine's bill for the case, with its usage or its rules replaced if given.

    Return None if that needs a number that was not typed, as when no average counts.
    """
    try:
        return estimate(rules or case.schedule, usage or case.usage, with_steps=with_steps)
    except ValueError:
        return None


def has_own_average(bill: Bill) -> bool:
    return bill.rounded_average is not None and "new_account" not in bill.facts


def keeps_any_winter_bill(bill: Bill, slots: Collection[str]) -> bool:
    """Return True if any of these winter bills counts toward the average."""
    return any(entry.fate == "kept" and entry.bill.month in slots for entry in bill.winter_bills)


def multiply_all_volumes(usage: Usage, times: Fraction) -> Usage:
    def multiply_unless_none(volume: Fraction | None) -> Fraction | None:
        if volume is None:
            return None
        return volume * times

    return usage._replace(
        bills=tuple(bill._replace(volume=bill.volume * times) for bill in usage.bills),
        earlier=tuple(average * times for average in usage.earlier),
        average=multiply_unless_none(usage.average),
        use=multiply_unless_none(usage.use),
        credit=multiply_unless_none(usage.credit),
    )


def copy_use_from_same_month_winter_bill(case: Case) -> Case | None:
    """Return the case with `use` copied from the winter bill of the same month.

    Return None unless the bill is out of season and is one of the typed winter bills.
    """
    day = case.usage.date
    if case.customer.in_season(day):
        return None
    for bill in case.typed_bills:
        if bill.month == MONTHS[day.month - 1]:
            return rebuild_case_or_none(case, use=bill.volume)
    return None


def is_within_one_cent(one: Fraction, other: Fraction) -> bool:
    """Return True if two amounts are within a cent, since billing systems round differently."""
    return abs(one - other) <= CENT


def amount_matches_whole_bill(case: Case, bill: Bill, billed: Fraction) -> bool:
    total = whole_total(case, bill)
    return total is not None and is_within_one_cent(total, billed)
