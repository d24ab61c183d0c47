"""The cost of a leak, and the bill after the utility's adjustment for it."""

import re
from collections.abc import Mapping
from datetime import date
from types import MappingProxyType
from typing import NamedTuple

from calculator.cases.usual import (
    UsualUse,
    assume_usual_use_on_future_bills,
    find_unusually_high_winter_bills,
    find_usual_use,
    get_daily_use,
)
from calculator.cases.variation import (
    calculate_bill,
    calculate_bill_or_none,
    has_own_average,
    keeps_any_winter_bill,
    replace_winter_volumes_in_case,
)
from calculator.cases.year import CalculatedBill, YearOfBills, calculate_year_of_bills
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
    # If the utility replaces high bills, `instead` holds the use that replaces each, by slot.
    instead: Mapping[str, Fraction] = MappingProxyType({})
    last_average: Fraction | None = None
    # The reason that the bills were high changes only the wording, not the amounts.
    reason: str = "leak"


class Leak(NamedTuple):
    # `slots` are the bills that had the leak, and `slot` is the highest of them.
    slot: str
    slots: tuple[str, ...]
    # `usual` is the use that the highest bill would have shown with no leak.
    usual: Fraction
    usual_from: Source
    # `estimated` lists every volume behind these amounts that the resident did not type.
    estimated: tuple[Estimate, ...]
    # `year` and `charge` assume that the leak is fixed, so any future bills show usual use.
    year: YearOfBills
    charge: CalculatedBill
    cost_if_fixed: Fraction
    already_billed: Fraction
    # In `ongoing_year` future bills repeat the leak. It is None unless the latest bill had a leak.
    ongoing_year: YearOfBills | None
    # `cost` assumes that the leak goes on, if it may. Otherwise it equals `cost_if_fixed`.
    cost: Fraction
    usual_total: Fraction
    # `adjusted_total` is None if the utility's adjustment needs a number that was not typed.
    adjusted_total: Fraction | None

    @property
    def dropped(self) -> bool:
        """True if every bill that had the leak is dropped from the average."""
        bill = self.charge.bill
        return has_own_average(bill) and not keeps_any_winter_bill(bill, self.slots)

    @property
    def adjustment_would_help(self) -> bool:
        if self.cost_if_fixed <= 0:
            return False
        if self.adjusted_total is None or self.charge.case.utility.leak_adjustment is None:
            return True
        return self.adjusted_total < self.charge.bill.total


def read_leak_inputs(reader: Reader, case: Case, last_average: Fraction | None) -> LeakInputs:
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
    if not named:
        named = set(instead)
    slots = tuple(slot for slot in typed if slot in named)
    instead = {slot: volume for slot, volume in instead.items() if slot in slots}
    reason = reader.choice("reason", TABLE["reason"].options) or "leak"
    return LeakInputs(slots, instead, last_average, reason)


def calculate_leak_cost(
    year: YearOfBills, today: date, inputs: LeakInputs | None = None
) -> Leak | None:
    """Return the leak and its cost.

    Return None if no bill had a leak, or if usual bills would leave no average that counts.
    """
    if inputs is None:
        inputs = LeakInputs()
    case = year.case
    bill = _find_bill_for_leak_adjustment(year).bill
    high_slots = inputs.slots
    if not high_slots:
        high_slots = find_unusually_high_winter_bills(case, bill)
    leaky = [each for each in case.typed_bills if each.month in high_slots]
    if not leaky:
        return None

    slots = tuple(each.month for each in leaky)
    usual = find_usual_use(case, bill, slots, inputs.instead, inputs.last_average)
    # A typed replacement is better evidence than our estimate, but a typed usual use is best.
    replacements: Mapping[str, Fraction] = {}
    if usual.source != "typed":
        replacements = inputs.instead
    usual_volumes = {**usual.volumes, **replacements}
    no_leak = {each.month: min(each.volume, usual_volumes[each.month]) for each in leaky}

    fixed_year: YearOfBills | None = year
    if case.projected:
        fixed_year = calculate_year_of_bills(assume_usual_use_on_future_bills(case, usual))
    if fixed_year is None:
        return None
    year_without_leak = fixed_year.replace_winter_bills(no_leak)
    cost_if_fixed = fixed_year.find_extra_cost_over(year_without_leak)
    if year_without_leak is None or cost_if_fixed is None:
        return None

    ongoing_year = _make_year_with_ongoing_leak(fixed_year, slots)
    cost = None
    if ongoing_year:
        cost = ongoing_year.find_extra_cost_over(year_without_leak)
    if cost is None or cost < cost_if_fixed:
        ongoing_year = None
        cost = cost_if_fixed

    charge = _find_bill_for_leak_adjustment(fixed_year)
    usual_bill = _find_bill_for_leak_adjustment(year_without_leak).bill
    highest = max(reversed(leaky), key=get_daily_use).month
    guessed = [each for each in leaky if each.month not in replacements]
    usual_from = usual.source
    if highest in replacements:
        usual_from = "instead"
    return Leak(
        slot=highest,
        slots=slots,
        usual=usual_volumes[highest],
        usual_from=usual_from,
        estimated=(*_list_usual_use_estimate(usual, guessed), *fixed_year.case.estimated),
        year=fixed_year,
        charge=charge,
        cost_if_fixed=cost_if_fixed,
        already_billed=fixed_year.find_extra_cost_over(year_without_leak, until=today) or ZERO,
        ongoing_year=ongoing_year,
        cost=cost,
        usual_total=usual_bill.total,
        adjusted_total=_find_total_after_leak_adjustment(charge, no_leak, inputs, usual_bill),
    )


def _find_bill_for_leak_adjustment(year: YearOfBills) -> CalculatedBill:
    """Return the bill that was asked about, or else the first that the winter sets."""
    bill = calculate_bill(year.case)
    if bill is None or not year.case.customer.in_season(year.case.usage.date):
        return year.first
    return CalculatedBill(year.case, bill)


def _list_usual_use_estimate(usual: UsualUse, guessed: list[WinterBill]) -> list[Estimate]:
    """Return our estimate of the usual use, if any bill with the leak was compared with it."""
    if usual.source == "typed" or not guessed:
        return []
    highest = max(reversed(guessed), key=get_daily_use)
    return [Estimate("usual", usual.volumes[highest.month], usual.source)]


def _make_year_with_ongoing_leak(
    fixed_year: YearOfBills, slots: tuple[str, ...]
) -> YearOfBills | None:
    """Return the year in which each later bill repeats the latest bill, if that had the leak."""
    case = fixed_year.case
    latest = case.typed_bills[-1]
    position = case.usage.bills.index(latest)
    later = case.usage.bills[position + 1 :]
    if latest.month not in slots or not later:
        return None
    volumes = {bill.month: get_daily_use(latest) * (bill.days or 1) for bill in later}
    return fixed_year.replace_winter_bills(volumes)


def _find_total_after_leak_adjustment(
    charge: CalculatedBill, no_leak: dict[str, Fraction], inputs: LeakInputs, usual_bill: Bill
) -> Fraction | None:
    case, bill = charge
    method = case.utility.leak_adjustment
    if method is None:
        return usual_bill.total

    adjusted = None
    if method == "replace":
        adjusted = calculate_bill_or_none(
            replace_winter_volumes_in_case(case, {**no_leak, **inputs.instead})
        )
    elif method == "leave_out":
        rest = tuple(each for each in case.usage.bills if each.month not in no_leak)
        adjusted = calculate_bill_or_none(case, case.usage._replace(bills=rest))
    elif inputs.last_average is not None:
        lower = inputs.last_average
        if bill.rounded_average:
            lower = min(lower, bill.rounded_average)
        adjusted = calculate_bill_or_none(case, case.usage._replace(average=lower))

    if adjusted is None:
        return None
    # Nobody asks for an adjustment that raises the bill.
    return min(adjusted.total, bill.total)
