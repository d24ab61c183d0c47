"""Is my bill right? Our own assumptions are suspected first, and the utility last."""

from typing import Literal

from django.utils.functional import cached_property

from calculator.cases.doubts import Doubt, doubts_of
from calculator.cases.variation import has_own_average, is_same_amount, on_its_own_use
from calculator.cases.volumes import least_bill, volume_costing
from calculator.cases.year import year_of
from calculator.questions.check.causes import Cause, CauseCode, causes_of
from rates.engine import Bill, estimate
from rates.engine.exact import ONE, Fraction
from rates.inputs.case import Case
from rates.inputs.names import MOST_DAYS
from rates.inputs.reader import Reader
from rates.inputs.whole import Whole, whole_of

Verdict = Literal["matches", "higher", "lower"]
# What must be typed before the amount billed can be judged.
Lacking = Literal["use", "days", "winter", "winter_days", "earlier"]
# The amount is then not a whole, ordinary bill's total, so there is nothing to dispute.
_NO_DISPUTE = ("whole_bill", "part_of_bill", "two_periods", "part_period")
_PASSING = (*_NO_DISPUTE, "actual_use", "new_account", "not_billed")
_LEAST_FOR_A_LETTER = ONE


class Check:
    """`case` and `bill` are what the amount is compared with, which may not be the page's."""

    def __init__(
        self, case: Case, bill: Bill, billed: Fraction, last_average: Fraction | None = None
    ) -> None:
        self._as_typed = case, bill
        own = on_its_own_use(case)
        self.is_winter_bill = own is not None
        self.case = own or case
        self.bill = estimate(own.schedule, own.usage) if own else bill
        self.billed = billed
        self.last_average = last_average
        self.difference = billed - self.bill.total
        self.verdict: Verdict = "higher" if self.difference > 0 else "lower"
        if is_same_amount(billed, self.bill.total):
            self.verdict = "matches"

    @cached_property
    def doubts(self) -> list[Doubt]:
        return doubts_of(*self._as_typed, self.billed, self.last_average)

    @property
    def is_in_doubt(self) -> bool:
        """Old rates do not count, since no answer of the resident's can settle them."""
        return any(doubt.code != "rates" for doubt in self.doubts)

    @property
    def has_old_rates(self) -> bool:
        return any(doubt.code == "rates" for doubt in self.doubts)

    @cached_property
    def lacking(self) -> Lacking | None:
        case, rule = self.case, self.case.customer.sewer_average
        is_maximum = self.bill.kind == "maximum"
        if is_maximum and not case.customer.in_season(case.usage.date):
            return "use"
        if self.verdict == "matches":
            return None
        if is_maximum and self.verdict == "lower":
            return "use"
        if case.projected:
            return "winter"
        if case.has_calendar_days:
            return "winter_days"
        if case.selection.needs.days and case.usage.days is None:
            return "days"
        is_partial = rule and rule.winters and case.usage.bills and not case.usage.earlier
        return "earlier" if is_partial else None

    @cached_property
    def causes(self) -> list[Cause]:
        if self.verdict == "matches" or self.lacking == "use":
            return []
        return causes_of(self.case, self.bill, self.billed, self.last_average)

    @property
    def cause_codes(self) -> tuple[CauseCode, ...]:
        return tuple(dict.fromkeys(cause.code for cause in self.causes))

    @property
    def is_explained(self) -> bool:
        """Whether a slip in typing or a short bill gives the amount, and no mistake does."""
        return bool(self.causes) and all(code in _NO_DISPUTE for code in self.cause_codes)

    @cached_property
    def whole(self) -> Whole | None:
        return whole_of(self.case, self.bill)

    @property
    def may_be_the_whole_bill(self) -> bool:
        """Whether an amount that nothing explains could well be the whole bill."""
        if self.whole is None or self.verdict != "higher" or self.causes:
            return False
        if self.whole.bill is None:
            return True
        return abs(self.billed - self.whole.bill.total) < self.difference

    @property
    def is_worth_a_review(self) -> bool:
        if self.verdict == "matches" or self.lacking:
            return False
        return not self.is_in_doubt and not self.is_explained

    @property
    def deserves_a_letter(self) -> bool:
        return self.difference >= _LEAST_FOR_A_LETTER and self.is_worth_a_review

    @property
    def share(self) -> Fraction | None:
        """The difference, as a share of what the rules give."""
        return self.difference / self.bill.total if self.bill.total > 0 else None

    @cached_property
    def lasting_bills(self) -> int:
        """How many of the year's bills would repeat the difference. 0 where it would not last."""
        is_steady = self.case.customer.basis == "average" and has_own_average(self.bill)
        if not is_steady or not self.is_worth_a_review or self.may_be_the_whole_bill:
            return 0
        # No whole bill is under the least, so such an amount is a short bill's or a part's.
        is_under_least = self.billed < least_bill(self.case, self.bill).total and not self.causes
        if is_under_least or any(code in _PASSING for code in self.cause_codes):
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
        return volume_costing(self.case, self.billed)


def read_billed(reader: Reader) -> Fraction | None:
    billed = reader.money("billed")
    if billed is not None:
        # The check tries these, even where the rule itself does not.
        reader.volume("use")
        reader.count("days", MOST_DAYS)
    return billed
