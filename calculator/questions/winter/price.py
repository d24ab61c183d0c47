"""What a winter's water is worth: less of it saves, and more of it costs, for a whole year."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Literal, NamedTuple

from calculator.cases.variation import has_own_average, typing_bills
from calculator.cases.year import Year, year_of
from rates.engine import Bill, WinterBill
from rates.engine.exact import ONE, ZERO, Fraction
from rates.engine.units import Unit, convert
from rates.inputs.case import Case
from rates.ratefile.schema import Profile

_CUTS = (Fraction(1, 10), Fraction(1, 4))

Swallowed = Literal["floor", "cap", "base_rate", "rounding", "band", "dropped", "other"]


class Saving(NamedTuple):
    cut: Fraction
    amount: Fraction
    swallowed_by: Swallowed | None


class WinterPrice(NamedTuple):
    """What one more round measure of water adds to the bills that its winter touches."""

    # 1,000 gallons or one CCF, in the utility's unit.
    measure: Fraction
    # Spread evenly over the bills still to come, or over all where none is.
    amount: Fraction
    # All on the highest of those bills, where the rule would drop it and so charge less.
    on_one_bill: Fraction | None
    swallowed_by: Swallowed | None


def round_measure(utility: Profile) -> Fraction:
    whole: Unit = "ccf" if utility.unit in ("cf", "ccf") else "kgal"
    return convert(ONE, whole, utility.unit, utility.gallons_per_ccf)


def open_bills(case: Case) -> list[WinterBill]:
    """The bills that water used from now on can change: those projected, or else all."""
    bills = case.usage.bills
    return [bill for bill in bills if bill.month in case.projected] or list(bills)


def year_with(case: Case, year: Year, added: Mapping[str, Fraction]) -> Year | None:
    """The year with water added to some winter bills, and every other left as it stands."""
    typed = year.first.case
    volumes = {b.month: max(b.volume + added.get(b.month, ZERO), ZERO) for b in typed.usage.bills}
    return year_of(case, **typing_bills(typed, volumes))


def winter_price(case: Case, year: Year) -> WinterPrice | None:
    typed, bill = year.first
    if not has_own_average(bill) or not (bills := open_bills(typed)):
        return None
    measure = round_measure(case.utility)
    spread = year_with(case, year, {entry.month: measure / len(bills) for entry in bills})
    if spread is None or (amount := spread.more_than(year)) is None:
        return None
    highest = max(bills, key=attrgetter("volume")).month
    on_one_bill, at_once = None, year_with(case, year, {highest: measure})
    if at_once and any(
        entry.bill.month == highest and entry.fate != "kept"
        for entry in at_once.first.bill.winter_bills
    ):
        on_one_bill = at_once.more_than(year)
    if on_one_bill is not None and on_one_bill >= amount:
        on_one_bill = None
    reason = None if amount else _swallowed_by(spread.first.bill, bill)
    return WinterPrice(measure, amount, on_one_bill, reason)


def savings(case: Case, year: Year) -> list[Saving]:
    typed, bill = year.first
    if not has_own_average(bill):
        return []
    found = []
    for cut in _CUTS:
        less = {entry.month: entry.volume * (1 - cut) for entry in typed.typed_bills}
        changes = typing_bills(typed, less)
        if typed.usage.average is not None:
            changes = {"average": typed.usage.average * (1 - cut)}
        lower = year_of(case, **changes)
        if lower and (amount := year.more_than(lower)) is not None:
            reason = None if amount else _swallowed_by(bill, lower.first.bill)
            found.append(Saving(cut, amount, reason))
    return found


def _swallowed_by(bill: Bill, lower: Bill) -> Swallowed:
    limits = [line.kind for line in lower.lines]
    kinds = [line.charge.kind for line in bill.lines if line.charge and line.amount]
    is_same_volume = lower.billed_volume == bill.billed_volume
    if "maximum" in limits or ("cap" in lower.facts and is_same_volume):
        return "cap"
    if "minimum" in limits or ("floor" in lower.facts and is_same_volume):
        return "floor"
    if "volume" not in kinds:
        return "band" if "band" in kinds else "base_rate"
    if is_same_volume and _kept_water(lower) == _kept_water(bill) > 0:
        return "dropped"
    is_rounded = any("round" in step.kind for step in (*lower.average_steps, *lower.volume_steps))
    return "rounding" if is_rounded and is_same_volume else "other"


def _kept_water(bill: Bill) -> Fraction:
    return sum((entry.volume for entry in bill.winter_bills if entry.fate == "kept"), ZERO)
