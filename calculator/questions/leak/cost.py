"""What a leak costs, and what the utility's own adjustment would make of the bill."""

import re
from collections.abc import Mapping
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from calculator.cases.usual import (
    UsualUse,
    expect_usual_bills,
    find_high_bills,
    find_usual_use,
    get_daily_use,
)
from calculator.cases.variation import (
    calculate_bill,
    has_own_average,
    keeps_any_of,
    replace_bills,
    try_bill,
)
from calculator.cases.year import Worked, Year, make_year
from rates.engine import Bill, WinterBill
from rates.engine.exact import ZERO, Fraction
from rates.inputs.case import Case
from rates.inputs.dates import slot_name
from rates.inputs.estimates import Estimate, Source
from rates.inputs.parameters import TABLE
from rates.inputs.reader import Reader
from rates.translation import gettext as _
from rates.wording.figures import listed


class LeakInputs(NamedTuple):
    """What the resident has said about a leak."""

    slots: tuple[str, ...] = ()
    # For a utility that replaces a bill: the use to put in its place, by slot.
    instead: Mapping[str, Fraction] = MappingProxyType({})
    last_average: Fraction | None = None
    # Why the bills were high. It changes only the words.
    reason: str = "leak"


class Leak(NamedTuple):
    # The highest of `slots`.
    slot: str
    slots: tuple[str, ...]
    # What the highest would have been with no leak.
    usual: Fraction
    usual_from: Source
    # Every volume in these amounts that the resident did not type.
    estimated: tuple[Estimate, ...]
    # The year and the charge if the leak is over, so that any bills to come are usual ones.
    year: Year
    charge: Worked
    cost_if_fixed: Fraction
    already_billed: Fraction
    # The year if the bills to come repeat the leak. None unless the latest bill typed had it.
    ongoing_year: Year | None
    # The cost if it goes on, where it may. Otherwise this is `cost_if_fixed`.
    cost: Fraction
    usual_total: Fraction
    # None where the utility's adjustment needs a figure that was not typed.
    adjusted_total: Fraction | None

    @property
    def dropped(self) -> bool:
        bill = self.charge.bill
        return has_own_average(bill) and not keeps_any_of(bill, self.slots)

    @property
    def adjustment_would_help(self) -> bool:
        if self.cost_if_fixed <= 0:
            return False
        if self.adjusted_total is None or self.charge.case.utility.leak_adjustment is None:
            return True
        return self.adjusted_total < self.charge.bill.total


def read_leak(reader: Reader, case: Case, last_average: Fraction | None) -> LeakInputs:
    typed = [bill.month for bill in case.typed_bills]
    named = set(re.findall(r"[^\s,|]+", reader.text("leak").lower()))
    if named and case.usage.average is not None:
        reader.refuse("leak", _("Enter each winter bill, not the average, to price a leak."))
    elif typed and not named.issubset(typed):
        message = _("Choose from the bills that you entered: %(bills)s.")
        names = listed([f"{slot_name(slot)} ({slot})" for slot in typed])
        reader.refuse("leak", message % {"bills": names})

    instead = {}
    if case.utility.leak_adjustment == "replace":
        for slot in typed:
            volume = reader.volume(f"instead_{slot}")
            if volume is not None:
                instead[slot] = volume

    # A bill that is replaced had the leak, unless the resident has said which bills did.
    slots = tuple(slot for slot in typed if slot in (named or instead))
    instead = {slot: volume for slot, volume in instead.items() if slot in slots}
    reason = reader.choice("reason", TABLE["reason"].options) or "leak"
    return LeakInputs(slots, instead, last_average, reason)


def price_leak(year: Year, today: date, told: LeakInputs | None = None) -> Leak | None:
    """Return None if no bill had a leak, or if usual bills would leave no average that counts."""
    told = told or LeakInputs()
    case = year.case
    bill = _find_charge(year).bill
    high_slots = told.slots or find_high_bills(case, bill)
    leaky = [each for each in case.typed_bills if each.month in high_slots]
    if not leaky:
        return None

    slots = tuple(each.month for each in leaky)
    usual = find_usual_use(case, bill, slots, told.instead, told.last_average)
    # The use that replaces a bill is better evidence than our own guess, but not than `usual`.
    told_volumes = {} if usual.source == "typed" else told.instead
    usual_volumes = {**usual.volumes, **told_volumes}
    no_leak = {each.month: min(each.volume, usual_volumes[each.month]) for each in leaky}

    fixed = make_year(expect_usual_bills(case, usual)) if case.projected else year
    if fixed is None:
        return None
    without = fixed.with_bills(no_leak)
    cost_if_fixed = fixed.more_than(without)
    if without is None or cost_if_fixed is None:
        return None

    ongoing = _let_leak_go_on(fixed, slots)
    cost = ongoing.more_than(without) if ongoing else None
    if cost is None or cost < cost_if_fixed:
        ongoing = None
        cost = cost_if_fixed

    charge = _find_charge(fixed)
    usual_bill = _find_charge(without).bill
    highest = max(reversed(leaky), key=get_daily_use).month
    guessed = [each for each in leaky if each.month not in told_volumes]
    return Leak(
        slot=highest,
        slots=slots,
        usual=usual_volumes[highest],
        usual_from="instead" if highest in told_volumes else usual.source,
        estimated=(*_list_guess(usual, guessed), *fixed.case.estimated),
        year=fixed,
        charge=charge,
        cost_if_fixed=cost_if_fixed,
        already_billed=fixed.more_than(without, until=today) or ZERO,
        ongoing_year=ongoing,
        cost=cost,
        usual_total=usual_bill.total,
        adjusted_total=_find_adjusted_total(charge, no_leak, told, usual_bill),
    )


def _find_charge(year: Year) -> Worked:
    """Return the bill that was asked about, or else the first that the winter sets."""
    bill = calculate_bill(year.case)
    if bill is None or not year.case.customer.in_season(year.case.usage.date):
        return year.first
    return Worked(year.case, bill)


def _list_guess(usual: UsualUse, guessed: list[WinterBill]) -> list[Estimate]:
    """Return our guess at the usual use, if any bill with the leak was compared with it."""
    if usual.source == "typed" or not guessed:
        return []
    highest = max(reversed(guessed), key=get_daily_use)
    return [Estimate("usual", usual.volumes[highest.month], usual.source)]


def _let_leak_go_on(fixed: Year, slots: tuple[str, ...]) -> Year | None:
    """Return the year in which each later bill repeats the latest, if that one had the leak."""
    case = fixed.case
    latest = case.typed_bills[-1]
    later = case.usage.bills[case.usage.bills.index(latest) + 1 :]
    if latest.month not in slots or not later:
        return None
    return fixed.with_bills(
        {bill.month: get_daily_use(latest) * (bill.days or 1) for bill in later}
    )


def _find_adjusted_total(
    charge: Worked, no_leak: dict[str, Fraction], told: LeakInputs, usual_bill: Bill
) -> Fraction | None:
    case, bill = charge
    method = case.utility.leak_adjustment
    if method is None:
        return usual_bill.total

    adjusted = None
    if method == "replace":
        adjusted = try_bill(replace_bills(case, {**no_leak, **told.instead}))
    elif method == "leave_out":
        rest = tuple(each for each in case.usage.bills if each.month not in no_leak)
        adjusted = try_bill(case, case.usage._replace(bills=rest))
    elif told.last_average is not None:
        lower = min(told.last_average, bill.rounded_average or told.last_average)
        adjusted = try_bill(case, case.usage._replace(average=lower))

    if adjusted is None:
        return None
    # Nobody asks for an adjustment that raises the bill.
    return min(adjusted.total, bill.total)
