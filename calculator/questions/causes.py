"""The mistakes that billing systems and residents make, each with the amount that it would give."""

from collections.abc import Iterator
from typing import Literal, NamedTuple

from calculator.questions.variation import bill_of, has_own_average, varied, with_class
from rates.engine import Bill, CustomerClass, NewAccount, Usage, estimate, price_volume
from rates.engine.average import adjusted
from rates.engine.exact import ZERO, Fraction, Rounding, round_to
from rates.engine.trace import Trace
from rates.engine.units import Unit, convert, usual_days
from rates.inputs.case import Case
from rates.ratefile.schema import Schedule

CauseCode = Literal[
    "new_account",
    "other_schedule",
    "other_class",
    "no_drop",
    "no_cap",
    "actual_use",
    "not_divided",
    "last_winter",
    "multiplier",
    "part_of_bill",
    "two_periods",
    "rounded_volume",
]
_ROUNDINGS: tuple[Rounding, ...] = ("half_up", "up", "down")


class Cause(NamedTuple):
    code: CauseCode
    # Which schedule, class, multiple, line or unit, where the code leaves that open.
    detail: Schedule | CustomerClass | Fraction | int | Unit | None = None


Trial = tuple[Cause, Fraction | None]


def trials(case: Case, bill: Bill, last_average: Fraction | None) -> Iterator[Trial]:
    """Each mistake, and its total where the figures that were typed give one."""
    for cause, other in (*_other_rules(case), *_without_limits(case)):
        worked = bill_of(other)
        yield cause, worked.total if worked else None
    if has_own_average(bill):
        for winter_sum in _undivided(case, bill):
            yield Cause("not_divided"), _total(case, case.usage._replace(average=winter_sum))
        if last_average is not None:
            yield Cause("last_winter"), _total(case, case.usage._replace(average=last_average))
    yield from _misread_volumes(case, bill)
    if len(bill.lines) > 1:
        for position, line in enumerate(bill.lines):
            if line.amount > 0 and line.kind == "charge":
                yield Cause("part_of_bill", position), line.amount
    yield Cause("two_periods"), 2 * bill.total
    yield from _rounded_volumes(case, bill)


def total_for_volume(case: Case, volume: Fraction) -> Fraction:
    usage = case.usage
    days = usage.days or usual_days(usage.billing)
    return price_volume(
        case.schedule, case.customer, volume, usage.units or 1, chosen=usage.chosen, days=days
    )[1]


def _total(case: Case, usage: Usage) -> Fraction | None:
    try:
        return estimate(case.schedule, usage).total
    except ValueError:
        return None  # the average has lapsed, and a new account's figures were not typed


def _other_rules(case: Case) -> Iterator[tuple[Cause, Case | None]]:
    customer, rule = case.customer, case.customer.average
    if rule and not case.usage.new_account:
        yield Cause("new_account"), varied(case, account="new")
    for schedule in case.utility.published:
        if schedule is not case.schedule:
            yield Cause("other_schedule", schedule), varied(case, schedule)
    for other in case.schedule.classes:
        if other is not customer:
            yield Cause("other_class", other), varied(case, customer=other.slug)
    if rule and (rule.drop_highest or rule.drop_lowest or rule.keep):
        kept = rule.model_copy(update={"drop_highest": 0, "drop_lowest": 0, "keep": None})
        yield Cause("no_drop"), with_class(case, customer.model_copy(update={"average": kept}))


def _without_limits(case: Case) -> Iterator[tuple[Cause, Case | None]]:
    customer, rule = case.customer, case.customer.average
    if customer.cap or customer.maximum or customer.new_account.cap or (rule and rule.cap):
        uncapped = {
            "cap": None,
            "maximum": None,
            "average": rule and rule.model_copy(update={"cap": None}),
            "new_account": customer.new_account.model_copy(update={"cap": None}),
        }
        yield Cause("no_cap"), with_class(case, customer.model_copy(update=uncapped))
    if rule and case.parameters.get("use", "") != "":
        actual = {"basis": "actual", "average": None, "season": (), "new_account": NewAccount()}
        # A system that forgets the average may or may not remember the cap that goes with it.
        for cap in {customer.cap, None}:
            forgetful = customer.model_copy(update=actual | {"cap": cap})
            yield Cause("actual_use"), with_class(case, forgetful)


def _undivided(case: Case, bill: Bill) -> set[Fraction]:
    """The winter's sum, of the bills kept or of all, with and without the rule's later steps."""
    rule, known = case.customer.average, case.usage.average
    assert rule is not None
    if len(rule.slots) == 1 and not rule.bill_covers:
        return set()
    if known is not None:
        return {known * len(rule.slots) * (rule.bill_covers or 1)}
    kept = [entry.volume for entry in bill.winter_bills if entry.fate == "kept"]
    sums = {sum(kept, ZERO), sum((entry.bill.volume for entry in bill.winter_bills), ZERO)}
    if rule.bill_covers:
        sums.add(sum(kept, ZERO) / len(kept))
    return sums | {adjusted(rule, winter_sum, Trace()) for winter_sum in sums}


def _misread_volumes(case: Case, bill: Bill) -> Iterator[Trial]:
    """A wrong multiplier acts on the meter's figures, or on the volume that comes of them."""
    usage, per_ccf = case.usage, case.utility.gallons_per_ccf
    if not bill.billed_volume:
        return
    for size in (Fraction(10), Fraction(100), per_ccf / 100, per_ccf / 1000):
        for times in (size, 1 / size):
            cause = Cause("multiplier", times if size.denominator == 1 else None)
            scaled = usage._replace(
                bills=tuple([entry._replace(volume=entry.volume * times) for entry in usage.bills]),
                average=usage.average and usage.average * times,
                use=usage.use and usage.use * times,
                credit=usage.credit and usage.credit * times,
            )
            yield cause, _total(case, scaled)
            yield cause, total_for_volume(case, bill.billed_volume * times)


def _rounded_volumes(case: Case, bill: Bill) -> Iterator[Trial]:
    utility = case.utility
    whole: Unit = "ccf" if utility.unit in ("cf", "ccf") else "kgal"
    step = convert(Fraction(1), whole, utility.unit, utility.gallons_per_ccf)
    if bill.billed_volume is not None:
        for volume in {round_to(bill.billed_volume, step, way) for way in _ROUNDINGS}:
            yield Cause("rounded_volume", whole), total_for_volume(case, volume)
