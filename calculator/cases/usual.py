"""What a home usually uses, and which of its winter bills are far above that."""

from collections.abc import Collection, Mapping
from typing import NamedTuple

from calculator.cases.variation import estimate_bills_to_come
from rates.engine import Bill, WinterBill
from rates.engine.exact import ZERO, Fraction
from rates.inputs.case import Case
from rates.inputs.estimates import Source
from rates.inputs.likely import homes_served, monthly_gallons, typical_winter_bill
from rates.inputs.numbers import to_typed_places

# One bill stands out when it is this many times the next highest.
FAR_ABOVE = Fraction(3, 2)
# Several bills need more, since one low bill is as likely. So does leaving one out of an estimate.
_PLAINLY_TIMES = 2
_PLAINLY_GALLONS_A_MONTH = 5000
# With nothing else to compare them with, bills are high at this many times a typical home's.
_TIMES_TYPICAL = 3


class UsualUse(NamedTuple):
    # What each winter bill would ordinarily be, by slot.
    volumes: dict[str, Fraction]
    source: Source


def find_high_bills(case: Case, bill: Bill, *, plainly: bool = False) -> tuple[str, ...]:
    """Return the slots of the winter bills that stand far above the home's usual use.

    With `plainly`, even a single bill must be as far above as several would have to be.
    """
    real = _list_real_bills(case, bill)
    if case.usual is not None:
        usual = case.usual
        return tuple(each.month for each in real if each.volume >= FAR_ABOVE * usual)

    ranked = sorted(real, key=get_daily_use)
    for count_below in range(1, len(ranked)):
        highest_usual = ranked[count_below - 1]
        high = ranked[count_below:]
        if len(high) == 1 and not plainly:
            stands_out = get_daily_use(high[0]) >= FAR_ABOVE * get_daily_use(highest_usual)
        else:
            stands_out = _is_plainly_above(case, high[0], highest_usual)
        if stands_out:
            return tuple(each.month for each in real if each in high)
    return ()


def _is_plainly_above(case: Case, high: WinterBill, usual: WinterBill) -> bool:
    if get_daily_use(high) < _PLAINLY_TIMES * get_daily_use(usual):
        return False
    rule = case.customer.average
    months = rule.bill_covers if rule else None
    excess = high.volume - get_daily_use(usual) * (high.days or 1)
    gallons = monthly_gallons(case.utility, excess, case.utility.unit, months or 0)
    return gallons >= _PLAINLY_GALLONS_A_MONTH


def find_bills_above_typical(case: Case, bill: Bill) -> tuple[str, ...]:
    """Return every typed bill if all are far above a typical home's, and otherwise none."""
    rule = case.customer.average
    if rule is None or case.usual is not None or homes_served(case.utility, case.customer) > 1:
        return ()
    least = _TIMES_TYPICAL * typical_winter_bill(case.utility, rule) * (case.usage.units or 1)
    real = _list_real_bills(case, bill)
    if any(each.volume < least for each in real):
        return ()
    return tuple(each.month for each in real)


def _list_real_bills(case: Case, bill: Bill) -> list[WinterBill]:
    """Return the bills that were typed and show some use."""
    real = []
    for entry in bill.winter_bills:
        has_use = entry.bill.volume > 0 and entry.fate not in ("zero", "too_small")
        if has_use and entry.bill.month not in case.projected:
            real.append(entry.bill)
    return real


def get_daily_use(bill: WinterBill) -> Fraction:
    """Where the rule counts no days, this is the bill's whole use."""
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

    def on_every_bill(volume: Fraction, source: Source) -> UsualUse:
        return UsualUse({each.month: to_typed_places(volume) for each in bills}, source)

    if case.usual is not None:
        return on_every_bill(case.usual, "typed")

    others = [each for each in _list_real_bills(case, bill) if each.month not in high_slots]
    if others:
        daily = sum(map(get_daily_use, others), ZERO) / len(others)
        volumes = {each.month: to_typed_places(daily * (each.days or 1)) for each in bills}
        return UsualUse(volumes, "other_bills")

    if instead:
        return on_every_bill(sum(instead.values(), ZERO) / len(instead), "instead")

    rule = case.customer.average
    assert rule is not None
    # An average for a day, or after a factor, is no bill's worth of water.
    if last_average and rule.factor == 1 and not rule.prorate:
        periods = rule.count_periods_per_bill(case.utility.billing)
        return on_every_bill(last_average * periods, "last_average")
    typical = typical_winter_bill(case.utility, rule) * (case.usage.units or 1)
    return on_every_bill(typical, "typical_use")


def expect_usual_bills(case: Case, usual: UsualUse) -> Case:
    """Return the case with usual use on the bills still to come, if there are any."""
    if not case.projected:
        return case
    return estimate_bills_to_come(case, usual.volumes, usual.source)
