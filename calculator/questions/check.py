"""Is my bill right? A cause is named only where it reproduces the amount billed."""

from bisect import bisect_left, bisect_right
from typing import Literal

from django.utils.functional import cached_property

from calculator.questions.causes import Cause, CauseCode, total_for_volume, trials
from calculator.questions.variation import has_own_average, varied
from calculator.questions.year import year_of
from rates.engine import Bill, estimate
from rates.engine.exact import CENT, ONE, Fraction, round_to
from rates.engine.units import LARGEST_VOLUME, MONTHS, SMALL_UNITS
from rates.inputs.case import Case
from rates.inputs.reader import Reader

Verdict = Literal["matches", "higher", "lower"]
# What must be typed before the amount billed can be judged.
Lacking = Literal["use", "days", "winter", "earlier"]
# The amount typed is then not this one bill's total, so there is nothing to dispute.
_MISTYPED = ("part_of_bill", "two_periods")
_ON_USE = ("actual_use", "new_account")


class Check:
    """`case` and `bill` are what the amount is compared with, which may not be the page's."""

    def __init__(
        self, case: Case, bill: Bill, billed: Fraction, last_average: Fraction | None = None
    ) -> None:
        own = _on_its_own_use(case)
        self.is_winter_bill = own is not None
        self.case = own or case
        self.bill = estimate(own.schedule, own.usage) if own else bill
        self.billed = billed
        self.last_average = last_average
        self.difference = billed - self.bill.total
        self.verdict: Verdict = "higher" if self.difference > 0 else "lower"
        if abs(self.difference) <= CENT:
            self.verdict = "matches"

    @cached_property
    def lacking(self) -> Lacking | None:
        case, rule = self.case, self.case.customer.average
        is_maximum = self.bill.kind == "maximum"
        if is_maximum and not case.customer.in_season(case.usage.date):
            return "use"
        if self.verdict == "matches":
            return None
        if is_maximum and self.verdict == "lower":
            return "use"
        if case.projected:
            return "winter"
        if case.selection.needs.days and case.usage.days is None:
            return "days"
        is_partial = rule and rule.winters and case.usage.bills and not case.usage.earlier
        return "earlier" if is_partial else None

    @cached_property
    def causes(self) -> list[Cause]:
        if self.verdict == "matches" or self.lacking == "use":
            return []
        found: list[Cause] = []
        for cause, total in trials(self.case, self.bill, self.last_average):
            if total is not None and abs(total - self.billed) <= CENT and cause not in found:
                found.append(cause)
        return found

    @property
    def cause_codes(self) -> tuple[CauseCode, ...]:
        return tuple(dict.fromkeys(cause.code for cause in self.causes))

    @property
    def is_worth_a_review(self) -> bool:
        is_mistyped = self.causes and all(cause.code in _MISTYPED for cause in self.causes)
        return self.verdict != "matches" and not self.lacking and not is_mistyped

    @cached_property
    def lasting_bills(self) -> int:
        """How many of the year's bills would repeat the difference. 0 where it would not last."""
        is_steady = self.case.customer.basis == "average" and has_own_average(self.bill)
        is_passing = any(cause.code in (*_MISTYPED, *_ON_USE) for cause in self.causes)
        if not self.is_worth_a_review or not is_steady or is_passing:
            return 0
        year = year_of(self.case)
        return len(year.known) if year and len(year.known) > 1 else 0

    @property
    def over_year(self) -> Fraction | None:
        return self.difference * self.lasting_bills if self.lasting_bills else None

    @cached_property
    def implied_volume(self) -> Fraction | None:
        """Where no cause fits: the volume that this class's prices turn into that amount."""
        if self.verdict == "matches" or self.causes:
            return None
        return _volume_costing(self.case, self.billed)


def read_billed(reader: Reader) -> Fraction | None:
    billed = reader.money("billed")
    if billed is not None:
        reader.volume("use")  # the check tries it, even where the rule itself does not
    return billed


def _on_its_own_use(case: Case) -> Case | None:
    """A bill out of season is billed on its use, which is known if it is one of the winter's."""
    day = case.usage.date
    if case.customer.in_season(day):
        return None
    for bill in case.typed_bills:
        if bill.month == MONTHS[day.month - 1]:
            return varied(case, use=bill.volume)
    return None


def _volume_costing(case: Case, amount: Fraction) -> Fraction | None:
    grain = Fraction(1, 10_000)
    volumes = range(LARGEST_VOLUME * 10_000)

    def total(grains: int) -> Fraction:
        return total_for_volume(case, grains * grain)

    # Totals are rounded, so a short run of volumes gives each. Its middle is the best guess.
    first, last = bisect_left(volumes, amount, key=total), bisect_right(volumes, amount, key=total)
    if first == 0 or last == len(volumes) or abs(total(first) - amount) > CENT:
        return None
    step = ONE if case.utility.unit in SMALL_UNITS else Fraction(1, 100)
    return round_to((first + last) * grain / 2, step)
