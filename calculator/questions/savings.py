"""What can I save? What less winter use, or one unusually high bill, is worth."""

from typing import Literal, NamedTuple

from calculator.questions.variation import has_own_average, typing_bills
from calculator.questions.year import Year, year_of
from rates.engine import Bill, CountedBill, WinterBill
from rates.engine.exact import ZERO, Fraction, round_to
from rates.inputs.case import Case

_CUTS = (Fraction(1, 10), Fraction(1, 4))
# A bill stands far above the rest when it is this many times the next highest.
FAR_ABOVE = Fraction(3, 2)
_FOUR_PLACES = Fraction(1, 10_000)

Swallowed = Literal["floor", "cap", "base_rate", "rounding", "band", "other"]


class Saving(NamedTuple):
    cut: Fraction
    amount: Fraction
    swallowed_by: Swallowed | None


class Leak(NamedTuple):
    slot: str
    dropped: bool
    # What the bill would have been at the others' rate of use.
    usual: Fraction
    cost: Fraction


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
    is_rounded = any("round" in step.kind for step in (*lower.average_steps, *lower.volume_steps))
    return "rounding" if is_rounded and is_same_volume else "other"


def outlier(typed: Case, bill: Bill) -> tuple[CountedBill, Fraction] | None:
    """The winter bill that stands far above the rest, and what a usual one would have been."""
    real = [
        entry
        for entry in bill.winter_bills
        if entry.fate not in ("zero", "too_small")
        and entry.bill.volume
        and entry.bill.month not in typed.projected
    ]
    if len(real) < 2:
        return None
    *rest, top = sorted(real, key=lambda entry: _rate(entry.bill))
    if _rate(top.bill) < FAR_ABOVE * _rate(rest[-1].bill):
        return None
    usual_rate = sum((_rate(entry.bill) for entry in rest), ZERO) / len(rest)
    return top, round_to(usual_rate * (top.bill.days or 1), _FOUR_PLACES)


def possible_leak(case: Case, year: Year) -> Leak | None:
    """Its cost is the bills touched, less the same had that bill been like the others."""
    typed = year.first.case
    if (found := outlier(*year.first)) is None:
        return None
    top, usual = found
    cost = year.more_than(year_of(case, **typing_bills(typed, {top.bill.month: usual})))
    return None if cost is None else Leak(top.bill.month, top.fate != "kept", usual, cost)


def _rate(bill: WinterBill) -> Fraction:
    return bill.volume / (bill.days or 1)
