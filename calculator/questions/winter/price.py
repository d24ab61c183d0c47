"""What a winter's water is worth: less of it saves, and more of it costs, for a whole year."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Literal, NamedTuple

from calculator.cases.variation import has_own_average, replace_average
from calculator.cases.volumes import round_measure
from calculator.cases.year import Year, make_year
from rates.engine import Bill, CustomerClass, WinterBill
from rates.engine.exact import ZERO, Fraction
from rates.engine.kinds import with_value
from rates.inputs.case import Case

_CUTS = (Fraction(1, 10), Fraction(1, 4))
# A rule's rounding distorts the price of a measure of water once its step is over this share of it.
_FINE_STEP = Fraction(1, 100)

Swallowed = Literal["floor", "cap", "base_rate", "rounding", "band", "dropped", "other"]


class Saving(NamedTuple):
    cut: Fraction
    amount: Fraction
    swallowed_by: Swallowed | None


class WinterPrice(NamedTuple):
    """What one more round measure of water adds to the bills that its winter touches."""

    # It is 1,000 gallons or one CCF, in the utility's unit.
    measure: Fraction
    # The water is spread evenly over the bills still to come, or over all where none is.
    amount: Fraction
    # What it adds on a bill that is dropped, where the rule would drop one and so charge less.
    on_one_bill: Fraction | None
    swallowed_by: Swallowed | None
    # True if the real charge moves in steps, and `amount` is its rate between them.
    ignores_rounding: bool


def list_open_bills(case: Case) -> list[WinterBill]:
    """Return the bills that water used from now on can change: those to come, or else all."""
    bills = list(case.usage.bills)
    to_come = bills
    if case.typed_bills:
        to_come = bills[bills.index(case.typed_bills[-1]) + 1 :]
    return to_come or bills


def add_water(year: Year, added: Mapping[str, Fraction]) -> Year | None:
    """Return the year with water added to some winter bills."""
    volumes = {}
    for bill in year.case.usage.bills:
        volumes[bill.month] = max(bill.volume + added.get(bill.month, ZERO), ZERO)
    return year.with_bills(volumes)


def price_more_water(real_year: Year) -> WinterPrice | None:
    if not has_own_average(real_year.first.bill) or not real_year.case.usage.bills:
        return None
    measure = round_measure(real_year.case.utility)
    unrounded_year = _remove_coarse_rounding(real_year, measure)
    year = unrounded_year or real_year

    bills = list_open_bills(year.case)
    highest = max(bills, key=attrgetter("volume")).month
    if any(_is_tied_for_highest(year.case, bill) for bill in bills):
        # Only our own estimate would have a bill to come dropped, and so make its water free.
        bills = list(year.case.usage.bills)
    spread = add_water(year, {bill.month: measure / len(bills) for bill in bills})
    amount = spread.more_than(year) if spread else None
    if spread is None or amount is None:
        return None

    on_one_bill = _price_on_dropped_bill(year, highest, measure)
    if on_one_bill is not None and on_one_bill >= amount:
        on_one_bill = None
    reason = None if amount else _find_what_swallows(spread.first.bill, year.first.bill)
    return WinterPrice(measure, amount, on_one_bill, reason, unrounded_year is not None)


def _is_tied_for_highest(case: Case, bill: WinterBill) -> bool:
    """Return True if a projected bill is as high as the highest typed one, and may be dropped."""
    rule = case.customer.average
    if rule is None or bill.month not in case.projected or not case.typed_bills:
        return False
    drops_high_bills = bool(rule.drop_highest) or rule.keep in ("lowest", "lowest_consecutive")
    return drops_high_bills and bill.volume == max(each.volume for each in case.typed_bills)


def _price_on_dropped_bill(year: Year, slot: str, measure: Fraction) -> Fraction | None:
    """Return what a measure adds on that bill once it is dropped. None if it would be kept."""
    dropped = add_water(year, {slot: measure})
    if dropped is None:
        return None
    fates = {entry.bill.month: entry.fate for entry in dropped.first.bill.winter_bills}
    if fates.get(slot, "kept") == "kept":
        return None
    # The first measure may only have changed which bill is dropped, so a second one is priced.
    more = add_water(dropped, {slot: measure})
    return more.more_than(dropped) if more else None


def _remove_coarse_rounding(year: Year, measure: Fraction) -> Year | None:
    """Return the year under rules that do not round coarsely. None if its own rules do not."""
    case = year.case
    largest_step = measure * _FINE_STEP
    schedules = []
    is_changed = False
    for schedule in case.utility.published:
        customer = schedule.customer(case.customer.slug)
        unrounded = _unround(customer, largest_step) if customer else None
        if unrounded is customer:
            schedules.append(schedule)
        else:
            schedules.append(schedule.model_copy(update={"classes": (unrounded,)}))
            is_changed = is_changed or schedule is year.first.case.schedule
    if not is_changed:
        return None
    return make_year(case._replace(utility=case.utility.having(*schedules)))


def _unround(customer: CustomerClass, largest_step: Fraction) -> CustomerClass:
    rule = customer.average
    if customer.round_billed_to and customer.round_billed_to > largest_step:
        customer = with_value(customer, ("round_billed_to",), None)
    if rule and rule.round_to:
        # A step in a day's use is repeated on every day of a bill.
        days = 30 if rule.standard_days == 1 else 1
        if rule.round_to * days > largest_step:
            customer = with_value(customer, ("average", "round_to"), None)
    return customer


def list_savings(year: Year) -> list[Saving]:
    bill = year.first.bill
    if not has_own_average(bill):
        return []
    savings = []
    for cut in _CUTS:
        lower = _use_less(year, 1 - cut)
        amount = year.more_than(lower)
        if lower is None or amount is None:
            continue
        reason = None if amount else _find_what_swallows(bill, lower.first.bill)
        savings.append(Saving(cut, amount, reason))
    return savings


def _use_less(year: Year, share: Fraction) -> Year | None:
    usage = year.case.usage
    if usage.average is not None:
        return make_year(replace_average(year.case, usage.average * share))
    return year.with_bills({bill.month: bill.volume * share for bill in usage.bills})


def _find_what_swallows(higher: Bill, lower: Bill) -> Swallowed:
    """Return why two bills for different amounts of water are the same."""
    limits = [line.kind for line in lower.lines]
    is_same_volume = lower.billed_volume == higher.billed_volume
    if "maximum" in limits or ("cap" in lower.facts and is_same_volume):
        return "cap"
    if "minimum" in limits or ("floor" in lower.facts and is_same_volume):
        return "floor"

    kinds = [line.charge.kind for line in higher.lines if line.charge and line.amount]
    if "volume" not in kinds:
        return "band" if "band" in kinds else "base_rate"
    if is_same_volume and _sum_kept_water(lower) == _sum_kept_water(higher) > 0:
        return "dropped"

    steps = (*lower.average_steps, *lower.volume_steps)
    if is_same_volume and any("round" in step.kind for step in steps):
        return "rounding"
    return "other"


def _sum_kept_water(bill: Bill) -> Fraction:
    return sum((entry.volume for entry in bill.winter_bills if entry.fate == "kept"), ZERO)
