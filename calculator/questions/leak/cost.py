"""I had a leak: what it costs, and what the utility's own adjustment would make of the bill."""

import re
from datetime import date
from typing import Literal, NamedTuple

from calculator.cases.variation import bill_of, bill_with, typing_bills, varied
from calculator.cases.year import Year, year_of
from rates.engine import Bill, WinterBill
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import MONTHS_PER_READING
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.inputs.likely import monthly_gallons, typical_use
from rates.inputs.numbers import to_typed_places
from rates.inputs.reader import Reader
from rates.translation import gettext as _
from rates.wording.figures import listed

# One bill stands out when it is this many times the next highest.
FAR_ABOVE = Fraction(3, 2)
# Several need more, since one low bill is as likely: twice the rest, and so many gallons a month.
_SEVERAL_TIMES, _SEVERAL_GALLONS = 2, 5000

UsualFrom = Literal["other_bills", "last_average", "typical_use"]


class LeakInputs(NamedTuple):
    """What the resident has said about a leak."""

    slots: tuple[str, ...] = ()
    # For a utility that replaces a bill: the use to put in its place, by slot.
    instead: tuple[tuple[str, Fraction], ...] = ()
    last_average: Fraction | None = None


class Mended(NamedTuple):
    """A projection in which the bills still to come are usual ones."""

    total: Fraction
    cost: Fraction


class Leak(NamedTuple):
    # The highest of `slots`.
    slot: str
    slots: tuple[str, ...]
    dropped: bool
    # What the highest would have been at the usual rate of use.
    usual: Fraction
    usual_from: UsualFrom
    # Over every bill that the winter touches. In a projection, if the leak goes on.
    cost: Fraction
    already_billed: Fraction
    usual_total: Fraction
    # None where the utility's adjustment needs a figure that was not typed.
    adjusted_total: Fraction | None
    if_mended: Mended | None


def read_leak(reader: Reader, case: Case, last_average: Fraction | None) -> LeakInputs:
    """The bills that are named must be among those that were typed."""
    named = dict.fromkeys(re.findall(r"[^\s,|]+", reader.text("leak").lower()))
    typed = [bill.month for bill in case.typed_bills]
    if named and case.usage.average is not None:
        reader.refuse("leak", _("Enter each winter bill, not the average, to price a leak."))
    elif typed and not named.keys() <= set(typed):
        message = _("Choose from the bills that you entered: %(bills)s.")
        names = listed([f"{slot_name(slot)} ({slot})" for slot in typed])
        reader.refuse("leak", message % {"bills": names})
    instead = []
    for slot in typed if case.utility.leak_adjustment == "replace" else ():
        if (volume := reader.volume(f"instead_{slot}")) is not None:
            instead.append((slot, volume))
    return LeakInputs(
        tuple([slot for slot in typed if slot in named]), tuple(instead), last_average
    )


def bills_standing_out(case: Case, bill: Bill) -> tuple[str, ...]:
    """The slots of the winter bills that stand far above the rest, in the winter's order."""
    real = _real_bills(case, bill)
    ranked = sorted(real, key=_rate)
    for count_below in range(1, len(ranked)):
        highest_usual, lowest_high = ranked[count_below - 1], ranked[count_below]
        if _is_a_step_up(case, highest_usual, lowest_high, len(ranked) - count_below):
            return tuple([entry.month for entry in real if entry in ranked[count_below:]])
    return ()


def _real_bills(case: Case, bill: Bill) -> list[WinterBill]:
    """The bills that were typed and show some use."""
    return [
        entry.bill
        for entry in bill.winter_bills
        if entry.fate not in ("zero", "too_small")
        and entry.bill.volume
        and entry.bill.month not in case.projected
    ]


def _is_a_step_up(case: Case, usual: WinterBill, high: WinterBill, count_high: int) -> bool:
    if count_high == 1:
        return _rate(high) >= FAR_ABOVE * _rate(usual)
    if _rate(high) < _SEVERAL_TIMES * _rate(usual):
        return False
    rule, utility = case.customer.sewer_average, case.utility
    excess = high.volume - _rate(usual) * (high.days or 1)
    months = (rule and rule.bill_covers) or 0
    return monthly_gallons(utility, excess, utility.unit, months) >= _SEVERAL_GALLONS


def _rate(bill: WinterBill) -> Fraction:
    return bill.volume / (bill.days or 1)


def leak_of(case: Case, year: Year, today: date, told: LeakInputs | None = None) -> Leak | None:
    """Its cost is the bills touched, less the same had those bills been like the others."""
    typed, bill = year.first
    told = told or LeakInputs()
    if not (slots := told.slots or bills_standing_out(typed, bill)):
        return None
    usual, usual_from = _usual_volumes(typed, bill, slots, told.last_average)
    leaky = [entry for entry in typed.typed_bills if entry.month in slots]
    no_leak = {entry.month: min(entry.volume, usual[entry.month]) for entry in leaky}
    without = year_of(case, **typing_bills(typed, no_leak))
    if without is None or (cost := year.more_than(without)) is None:
        return None
    highest = max(reversed(leaky), key=_rate).month
    kept = [entry.bill.month for entry in bill.winter_bills if entry.fate == "kept"]
    usual_bill = (
        bill_of(varied(case, None, None, **typing_bills(typed, no_leak))) or without.first.bill
    )
    return Leak(
        slot=highest,
        slots=slots,
        dropped=not any(slot in kept for slot in slots),
        usual=usual[highest],
        usual_from=usual_from,
        cost=cost,
        already_billed=year.more_than(without, until=today) or ZERO,
        usual_total=usual_bill.total,
        adjusted_total=_adjusted_total(case, no_leak, told, usual_bill),
        if_mended=_mended(case, typed, usual, without),
    )


def _usual_volumes(
    case: Case, bill: Bill, slots: tuple[str, ...], last_average: Fraction | None
) -> tuple[dict[str, Fraction], UsualFrom]:
    """What each winter bill would be with no leak, and what that is judged by."""
    bills, rule = case.usage.bills, case.customer.sewer_average
    if others := [entry for entry in _real_bills(case, bill) if entry.month not in slots]:
        rate = sum(map(_rate, others), ZERO) / len(others)
        volumes = {entry.month: to_typed_places(rate * (entry.days or 1)) for entry in bills}
        return volumes, "other_bills"
    assert rule is not None
    months = MONTHS_PER_READING[case.utility.billing]
    # An average for a day, or after a factor, is no bill's worth of water.
    is_a_bill = last_average is not None and rule.factor == 1 and not rule.prorate
    volume = last_average if last_average and is_a_bill else typical_use(case.utility)
    volumes = {entry.month: volume * (rule.bill_covers or months) / months for entry in bills}
    return volumes, "last_average" if last_average and is_a_bill else "typical_use"


def _adjusted_total(
    case: Case, no_leak: dict[str, Fraction], told: LeakInputs, usual_bill: Bill
) -> Fraction | None:
    usage, adjusted = case.usage, None
    if case.utility.leak_adjustment is None or not usage.bills:
        return usual_bill.total
    if case.utility.leak_adjustment == "replace":
        instead = {slot: volume for slot, volume in told.instead if slot in no_leak}
        adjusted = bill_of(varied(case, None, None, **typing_bills(case, no_leak | instead)))
    elif case.utility.leak_adjustment == "leave_out":
        rest = [entry for entry in case.typed_bills if entry.month not in no_leak]
        adjusted = bill_with(case, usage._replace(bills=tuple(rest)))
    elif told.last_average is not None and (now := bill_of(case)):
        lower = min(told.last_average, now.rounded_average or told.last_average)
        adjusted = bill_with(case, usage._replace(average=lower))
    return adjusted.total if adjusted else None


def _mended(case: Case, typed: Case, usual: dict[str, Fraction], without: Year) -> Mended | None:
    if not typed.projected:
        return None
    changes = typing_bills(typed, {slot: usual[slot] for slot in typed.projected})
    mended = year_of(case, **changes)
    if mended is None or (cost := mended.more_than(without)) is None:
        return None
    return Mended(mended.first.bill.total, cost)
