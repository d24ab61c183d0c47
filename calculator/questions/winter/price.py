"""How much more winter water adds to a year of sewer bills, and how much less water saves."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Literal, NamedTuple

from calculator.cases.variation import has_own_average, replace_winter_average_in_case
from calculator.cases.volumes import get_thousand_gallons_or_one_ccf
from calculator.cases.year import YearOfBills, calculate_year_of_bills
from rates.engine import Bill, CustomerClass, WinterBill
from rates.engine.exact import ZERO, Fraction
from rates.engine.kinds import with_value
from rates.engine.units import DAYS_A_MONTH
from rates.inputs.case import Case

_REDUCTIONS = (Fraction(1, 10), Fraction(1, 4))
# Rounding distorts the price of the extra volume if its step is more than this share of the volume.
_LARGEST_HARMLESS_ROUNDING = Fraction(1, 100)

NoChangeReason = Literal["floor", "cap", "base_rate", "rounding", "band", "dropped", "other"]


class Saving(NamedTuple):
    reduction: Fraction
    amount: Fraction
    no_change_reason: NoChangeReason | None


class WinterPrice(NamedTuple):
    """What an extra 1,000 gallons or one CCF of winter water adds to the bills that it affects."""

    # The extra volume is 1,000 gallons or one CCF, in the utility's unit.
    extra_volume: Fraction
    # `amount` assumes that the water is spread evenly over the bills to come, or else over all.
    amount: Fraction
    # `on_one_bill` is the lower cost if all of the water falls on a bill that the rule drops.
    on_one_bill: Fraction | None
    no_change_reason: NoChangeReason | None
    # If the real charge moves in rounded steps, `amount` is calculated without that rounding.
    ignores_rounding: bool


def _list_future_or_else_all_winter_bills(case: Case) -> list[WinterBill]:
    """Return the winter bills that are still to come, or all of them if none is still to come."""
    bills = list(case.usage.bills)
    if not case.typed_bills:
        return bills
    last_typed = bills.index(case.typed_bills[-1])
    to_come = bills[last_typed + 1 :]
    if to_come:
        return to_come
    return bills


def _add_water_to_winter_bills(
    year: YearOfBills, added: Mapping[str, Fraction]
) -> YearOfBills | None:
    """Return the year with water added to some winter bills."""
    volumes = {}
    for bill in year.case.usage.bills:
        volumes[bill.month] = max(bill.volume + added.get(bill.month, ZERO), ZERO)
    return year.replace_winter_bills(volumes)


def calculate_bill_with_less_water(year: YearOfBills) -> Bill | None:
    """Return the new charge with 1,000 gallons or one CCF less on each winter bill to come.

    Return None if no bill is still to come, or if one of them is for less than that volume.
    """
    volume = get_thousand_gallons_or_one_ccf(year.first.case.utility)
    bills = _list_future_or_else_all_winter_bills(year.case)
    has_bills_to_come = bills[-1].month in year.case.projected
    if not has_bills_to_come or any(bill.volume < volume for bill in bills):
        return None
    lower_year = _add_water_to_winter_bills(year, {bill.month: -volume for bill in bills})
    if lower_year is None:
        return None
    return lower_year.first.bill


def price_extra_winter_water(real_year: YearOfBills) -> WinterPrice | None:
    if not has_own_average(real_year.first.bill) or not real_year.case.usage.bills:
        return None
    extra_volume = get_thousand_gallons_or_one_ccf(real_year.case.utility)
    unrounded_year = _recalculate_year_without_rounding(real_year, extra_volume)
    year = real_year
    if unrounded_year:
        year = unrounded_year

    bills = _list_future_or_else_all_winter_bills(year.case)
    highest = max(bills, key=attrgetter("volume")).month
    if any(_is_projected_bill_tied_for_highest(year.case, bill) for bill in bills):
        # A future bill would be dropped only because of our own estimate, which would make its
        # water look free. So the water is spread over all the bills instead.
        bills = list(year.case.usage.bills)
    spread = _add_water_to_winter_bills(
        year, {bill.month: extra_volume / len(bills) for bill in bills}
    )
    if spread is None:
        return None
    amount = spread.find_extra_cost_over(year)
    if amount is None:
        return None

    on_one_bill = _price_extra_water_on_dropped_bill(year, highest, extra_volume)
    if on_one_bill is not None and on_one_bill >= amount:
        on_one_bill = None
    reason = None
    if amount == 0:
        reason = _find_why_bills_are_equal(spread.first.bill, year.first.bill)
    return WinterPrice(extra_volume, amount, on_one_bill, reason, unrounded_year is not None)


def _is_projected_bill_tied_for_highest(case: Case, bill: WinterBill) -> bool:
    """Return True if a projected bill is as high as the highest typed one, and may be dropped."""
    rule = case.customer.average
    if rule is None or bill.month not in case.projected or not case.typed_bills:
        return False
    drops_high_bills = bool(rule.drop_highest) or rule.keep in ("lowest", "lowest_consecutive")
    return drops_high_bills and bill.volume == max(each.volume for each in case.typed_bills)


def _price_extra_water_on_dropped_bill(
    year: YearOfBills, slot: str, extra_volume: Fraction
) -> Fraction | None:
    """Return what the extra volume adds on a bill that is dropped, or None if it would be kept."""
    dropped = _add_water_to_winter_bills(year, {slot: extra_volume})
    if dropped is None:
        return None
    fates = {entry.bill.month: entry.fate for entry in dropped.first.bill.winter_bills}
    if fates.get(slot, "kept") == "kept":
        return None
    # The first addition may only have changed which bill is dropped, so a second one is priced.
    more = _add_water_to_winter_bills(dropped, {slot: extra_volume})
    if more is None:
        return None
    return more.find_extra_cost_over(dropped)


def _recalculate_year_without_rounding(
    year: YearOfBills, extra_volume: Fraction
) -> YearOfBills | None:
    """Return the year without the rules' coarse rounding, or None if the rules have none."""
    case = year.case
    largest_step = extra_volume * _LARGEST_HARMLESS_ROUNDING
    schedules = []
    is_changed = False
    for schedule in case.utility.published:
        customer = schedule.customer(case.customer.slug)
        unrounded = None
        if customer:
            unrounded = _remove_rounding_from_class(customer, largest_step)
        if unrounded is customer:
            schedules.append(schedule)
        else:
            schedules.append(schedule.model_copy(update={"classes": (unrounded,)}))
            if schedule is year.first.case.schedule:
                is_changed = True
    if not is_changed:
        return None
    return calculate_year_of_bills(case._replace(utility=case.utility.having(*schedules)))


def _remove_rounding_from_class(customer: CustomerClass, largest_step: Fraction) -> CustomerClass:
    rule = customer.average
    if customer.round_billed_to and customer.round_billed_to > largest_step:
        customer = with_value(customer, ("round_billed_to",), None)
    if rule and rule.round_to:
        step = rule.round_to
        if rule.standard_days == 1:
            # The rounding of a daily average is repeated on every day of a bill.
            step *= DAYS_A_MONTH
        if step > largest_step:
            customer = with_value(customer, ("average", "round_to"), None)
    return customer


def list_savings_from_less_winter_use(year: YearOfBills) -> list[Saving]:
    bill = year.first.bill
    if not has_own_average(bill):
        return []
    savings = []
    for reduction in _REDUCTIONS:
        lower = _scale_winter_use(year, 1 - reduction)
        amount = year.find_extra_cost_over(lower)
        if lower is None or amount is None:
            continue
        reason = None
        if amount == 0:
            reason = _find_why_bills_are_equal(bill, lower.first.bill)
        savings.append(Saving(reduction, amount, reason))
    return savings


def _scale_winter_use(year: YearOfBills, share: Fraction) -> YearOfBills | None:
    usage = year.case.usage
    if usage.average is not None:
        return calculate_year_of_bills(
            replace_winter_average_in_case(year.case, usage.average * share)
        )
    return year.replace_winter_bills({bill.month: bill.volume * share for bill in usage.bills})


def _find_why_bills_are_equal(higher: Bill, lower: Bill) -> NoChangeReason:
    """Return why two bills for different amounts of water are the same."""
    limits = [line.kind for line in lower.lines]
    is_same_volume = lower.billed_volume == higher.billed_volume
    if "maximum" in limits or ("cap" in lower.facts and is_same_volume):
        return "cap"
    if "minimum" in limits or ("floor" in lower.facts and is_same_volume):
        return "floor"

    kinds = [line.charge.kind for line in higher.lines if line.charge and line.amount]
    if "volume" not in kinds and "band" in kinds:
        return "band"
    if "volume" not in kinds:
        return "base_rate"
    if (
        is_same_volume
        and _sum_volumes_of_kept_winter_bills(lower)
        == _sum_volumes_of_kept_winter_bills(higher)
        > 0
    ):
        return "dropped"

    steps = (*lower.average_steps, *lower.volume_steps)
    if is_same_volume and any("round" in step.kind for step in steps):
        return "rounding"
    return "other"


def _sum_volumes_of_kept_winter_bills(bill: Bill) -> Fraction:
    return sum((entry.volume for entry in bill.winter_bills if entry.fate == "kept"), ZERO)
