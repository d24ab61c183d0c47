"""What a home usually uses, and which of its winter bills are far above that."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from calculator.cases.variation import replace_future_bill_estimates
from rates.engine import Bill, WinterBill
from rates.engine.exact import ZERO, Fraction
from rates.inputs.case import Case
from rates.inputs.estimates import Source
from rates.inputs.likely import homes_served, monthly_gallons, typical_winter_bill
from rates.inputs.numbers import to_typed_places

# One bill stands out when it is this many times the next highest.
_FAR_ABOVE = Fraction(3, 2)
# Several high bills must pass both of these higher thresholds, since one unusually low bill is as
# likely an explanation. A single bill must pass them too before it is left out of an estimate.
_CLEARLY_HIGH_TIMES = 2
_CLEARLY_HIGH_GALLONS_A_MONTH = 5000
# With nothing else to compare them with, bills are high at this many times a typical home's.
_TIMES_TYPICAL = 3


class UsualUse(NamedTuple):
    # `volumes` holds what each winter bill would ordinarily show, by slot.
    volumes: dict[str, Fraction]
    source: Source


def find_unusually_high_winter_bills(
    case: Case, bill: Bill, *, strict: bool = False
) -> tuple[str, ...]:
    """Return the slots of the winter bills that stand far above the home's usual use.

    With `strict`, a single high bill must meet the higher threshold that applies to several.
    """
    typed = _list_typed_bills_with_use(case, bill)
    if case.usual is not None:
        usual = case.usual
        return tuple(each.month for each in typed if each.volume >= _FAR_ABOVE * usual)

    ranked = sorted(typed, key=get_daily_use)
    for count_below in range(1, len(ranked)):
        highest_usual = ranked[count_below - 1]
        high = ranked[count_below:]
        if len(high) == 1 and not strict:
            stands_out = get_daily_use(high[0]) >= _FAR_ABOVE * get_daily_use(highest_usual)
        else:
            stands_out = _is_bill_clearly_above_usual(case, high[0], highest_usual)
        if stands_out:
            return tuple(each.month for each in typed if each in high)
    return ()


def _is_bill_clearly_above_usual(case: Case, high: WinterBill, usual: WinterBill) -> bool:
    if get_daily_use(high) < _CLEARLY_HIGH_TIMES * get_daily_use(usual):
        return False
    rule = case.customer.average
    months = 0
    if rule and rule.bill_covers:
        months = rule.bill_covers
    excess = high.volume - get_daily_use(usual) * (high.days or 1)
    gallons = monthly_gallons(case.utility, excess, case.utility.unit, months)
    return gallons >= _CLEARLY_HIGH_GALLONS_A_MONTH


def find_bills_above_typical(case: Case, bill: Bill) -> tuple[str, ...]:
    """Return every typed bill if all are far above a typical home's, and otherwise none."""
    rule = case.customer.average
    if rule is None or case.usual is not None or homes_served(case.utility, case.customer) > 1:
        return ()
    least = _TIMES_TYPICAL * typical_winter_bill(case.utility, rule) * (case.usage.units or 1)
    typed = _list_typed_bills_with_use(case, bill)
    if any(each.volume < least for each in typed):
        return ()
    return tuple(each.month for each in typed)


def _list_typed_bills_with_use(case: Case, bill: Bill) -> list[WinterBill]:
    """Return the typed winter bills, without any that show no use or too little to count."""
    bills = []
    for entry in bill.winter_bills:
        has_use = entry.bill.volume > 0 and entry.fate not in ("zero", "too_small")
        if has_use and entry.bill.month not in case.projected:
            bills.append(entry.bill)
    return bills


def get_daily_use(bill: WinterBill) -> Fraction:
    """Return a bill's use per day, or its whole use if the rule does not count days."""
    return bill.volume / (bill.days or 1)


def find_usual_use(
    case: Case,
    bill: Bill,
    high_slots: Collection[str],
    instead: Mapping[str, Fraction] | None = None,
    last_average: Fraction | None = None,
) -> UsualUse:
    """Return the home's usual use, from the best evidence that there is."""
    bills = case.usage.bills

    def make_same_usual_use_for_all_bills(volume: Fraction, source: Source) -> UsualUse:
        return UsualUse({each.month: to_typed_places(volume) for each in bills}, source)

    if case.usual is not None:
        return make_same_usual_use_for_all_bills(case.usual, "typed")

    typed = _list_typed_bills_with_use(case, bill)
    others = [each for each in typed if each.month not in high_slots]
    if others:
        daily = sum(map(get_daily_use, others), ZERO) / len(others)
        volumes = {each.month: to_typed_places(daily * (each.days or 1)) for each in bills}
        return UsualUse(volumes, "other_bills")

    if instead:
        return make_same_usual_use_for_all_bills(
            sum(instead.values(), ZERO) / len(instead), "instead"
        )

    rule = case.customer.average
    assert rule is not None
    # An average that is prorated or multiplied by a factor does not equal the use on a bill.
    if last_average and rule.factor == 1 and not rule.prorate:
        periods = rule.count_periods_per_bill(case.utility.billing)
        return make_same_usual_use_for_all_bills(last_average * periods, "last_average")
    typical = typical_winter_bill(case.utility, rule) * (case.usage.units or 1)
    return make_same_usual_use_for_all_bills(typical, "typical_use")


def assume_usual_use_on_future_bills(case: Case, usual: UsualUse) -> Case:
    """Return the case with usual use on the bills still to come, if there are any."""
    if not case.projected:
        return case
    return replace_future_bill_estimates(case, usual.volumes, usual.source)
