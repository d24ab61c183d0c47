"""The `BillCheck`, which compares an amount billed with the rules.

It suspects our own assumptions first, and a mistake by the utility last.
"""

from typing import Literal, get_args

from django.utils.functional import cached_property

from calculator.cases.doubts import Doubt, find_doubts_about_inputs
from calculator.cases.timing import contradicts_move_in_date
from calculator.cases.variation import (
    copy_use_from_same_month_winter_bill,
    has_own_average,
    is_within_one_cent,
)
from calculator.cases.volumes import calculate_lowest_possible_bill, find_volume_that_costs_amount
from calculator.cases.year import calculate_year_of_bills
from calculator.questions.check.causes import (
    Adjustment,
    Cause,
    CauseCode,
    find_causes_of_bill_difference,
)
from rates.engine import Bill, estimate, whole_bill
from rates.engine.exact import ONE, ZERO, Fraction
from rates.inputs.case import Case
from rates.inputs.names import MOST_DAYS
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection
from rates.inputs.whole import Whole, whole_of
from rates.translation import gettext as _

Verdict = Literal["matches", "higher", "lower"]
# Each value names something that must be typed before the amount billed can be judged.
Lacking = Literal["use", "days", "winter", "winter_days", "earlier", "whole_bill"]
Part = Literal["sewer", "whole"]
# With one of these causes, the amount is not one ordinary bill's total, so nobody is in the wrong.
_NOT_ONE_FULL_BILL = ("whole_bill", "part_of_bill", "two_periods", "part_period")
# These causes may affect only one bill, so the difference is not multiplied over the year.
_ONE_TIME_CAUSES = (*_NOT_ONE_FULL_BILL, "actual_use", "new_account", "not_billed")
_LEAST_FOR_A_LETTER = ONE


class BillCheck:
    """The comparison of an amount billed with the bill that the rules give.

    `case` and `bill` may differ from the page's, because a winter bill is checked on its own use.
    `billed_is` is None if the resident has not said whether the amount is for sewer alone.
    """

    def __init__(
        self,
        case: Case,
        bill: Bill,
        billed: Fraction,
        last_average: Fraction | None = None,
        billed_is: Part | None = "sewer",
        adjustment: Adjustment | None = None,
    ) -> None:
        self._case_as_typed = case
        self._bill_as_typed = bill
        self.case = case
        self.bill = bill
        with_own_use = copy_use_from_same_month_winter_bill(case)
        self.is_winter_bill = with_own_use is not None
        if with_own_use:
            self.case = with_own_use
            self.bill = estimate(with_own_use.schedule, with_own_use.usage)

        self.billed = billed
        self.last_average = last_average
        self.billed_is = billed_is
        self.adjustment = adjustment
        self.compared_with: Part = "sewer"
        self.expected = self.bill.total
        if billed_is != "sewer":
            self._compare_with_whole_bill_if_likely()

    def _compare_with_whole_bill_if_likely(self) -> None:
        whole = self.whole
        if whole is None or not (self.billed_is == "whole" or self._seems_to_be_whole_bill(whole)):
            return
        self.compared_with = "whole"
        if whole.bill:
            self.expected = whole.bill.total

    def _seems_to_be_whole_bill(self, whole: Whole) -> bool:
        """Return True if nothing explains the amount as sewer, and it could well be the total."""
        if self.verdict != "higher" or self._causes_of_sewer_difference:
            return False
        if whole.bill:
            return abs(self.billed - whole.bill.total) < self.difference
        # The total is not known, but it is never less than it would be with no water used.
        usage = whole.usage._replace(use=whole.usage.use or ZERO, units=whole.usage.units or 1)
        least = whole_bill(self.case.schedule, usage, self.bill)
        return least is None or self.billed >= least.total

    @property
    def difference(self) -> Fraction:
        return self.billed - self.expected

    @property
    def verdict(self) -> Verdict:
        if is_within_one_cent(self.billed, self.expected):
            return "matches"
        if self.difference > 0:
            return "higher"
        return "lower"

    @cached_property
    def whole(self) -> Whole | None:
        return whole_of(self.case, self.bill)

    @cached_property
    def doubts(self) -> list[Doubt]:
        return find_doubts_about_inputs(
            self._case_as_typed, self._bill_as_typed, self.billed, self.last_average
        )

    @property
    def has_doubt_resident_can_settle(self) -> bool:
        """True if there is a doubt that the resident can settle, which excludes old rates."""
        return any(doubt.code != "rates" for doubt in self.doubts)

    @property
    def has_old_rates(self) -> bool:
        return any(doubt.code == "rates" for doubt in self.doubts)

    @property
    def lacking(self) -> Lacking | None:
        """The input that must be typed before the amount can be judged, if there is one."""
        case = self.case
        if self.compared_with == "whole" and self.whole and self.whole.bill is None:
            if "use" in self.whole.lacking:
                return "use"
            return "whole_bill"
        if self._needs_water_use_to_judge:
            return "use"
        if self.verdict == "matches":
            return None
        if case.projected:
            return "winter"
        if case.has_calendar_days:
            return "winter_days"
        if case.selection.needs.days and case.usage.days is None:
            return "days"

        rule = case.customer.sewer_average
        if rule and rule.winters and case.usage.bills and not case.usage.earlier:
            return "earlier"
        return None

    @property
    def _needs_water_use_to_judge(self) -> bool:
        if self.bill.kind != "maximum":
            return False
        return self.verdict == "lower" or not self.case.customer.in_season(self.case.usage.date)

    @cached_property
    def _causes_of_sewer_difference(self) -> list[Cause]:
        if self.verdict == "matches":
            return []
        if self._needs_water_use_to_judge:
            # Any lower amount could be for lower use, so only what the resident said is named.
            adjustment = self.adjustment
            if (
                adjustment
                and adjustment.is_reported
                and is_within_one_cent(adjustment.total, self.billed)
            ):
                return [Cause(adjustment.code, adjustment)]
            return []
        return find_causes_of_bill_difference(
            self.case, self.bill, self.billed, self.last_average, self.adjustment
        )

    @property
    def causes(self) -> list[Cause]:
        if self.compared_with == "whole":
            return []
        return self._causes_of_sewer_difference

    @property
    def cause_codes(self) -> tuple[CauseCode, ...]:
        return tuple(dict.fromkeys(cause.code for cause in self.causes))

    @property
    def is_of_the_whole_bill(self) -> bool:
        return self.compared_with == "whole" or "whole_bill" in self.cause_codes

    @property
    def is_explained_by_adjustment(self) -> bool:
        return any(isinstance(cause.detail, Adjustment) for cause in self.causes)

    @property
    def is_explained_without_mistake(self) -> bool:
        """True if an adjustment gives the amount, or only causes that are nobody's mistake do."""
        if self.is_explained_by_adjustment:
            return True
        return bool(self.causes) and all(code in _NOT_ONE_FULL_BILL for code in self.cause_codes)

    @property
    def is_worth_a_review(self) -> bool:
        if self.verdict == "matches" or self.lacking or contradicts_move_in_date(self.case):
            return False
        return not self.has_doubt_resident_can_settle and not self.is_explained_without_mistake

    @property
    def warrants_review_letter(self) -> bool:
        return self.difference >= _LEAST_FOR_A_LETTER and self.is_worth_a_review

    @property
    def share(self) -> Fraction | None:
        """The difference, as a share of what the rules give."""
        if self.expected <= 0:
            return None
        return self.difference / self.expected

    @cached_property
    def bills_repeating_difference(self) -> int:
        """How many of the year's bills would repeat the difference, or 0 if it would not last."""
        is_steady = self.case.customer.basis == "average" and has_own_average(self.bill)
        if not is_steady or not self.is_worth_a_review or self.compared_with == "whole":
            return 0
        if any(code in _ONE_TIME_CAUSES for code in self.cause_codes):
            return 0
        # An amount below the lowest possible bill must be for a short period or part of a bill.
        if (
            not self.causes
            and self.billed < calculate_lowest_possible_bill(self.case, self.bill).total
        ):
            return 0

        year = calculate_year_of_bills(self.case)
        if year is None or len(year.calculated_bills) < 2:
            return 0
        return len(year.calculated_bills)

    @property
    def difference_over_year(self) -> Fraction | None:
        """The difference added up over the year's bills, or None if it would not repeat."""
        if not self.bills_repeating_difference:
            return None
        return self.difference * self.bills_repeating_difference

    @cached_property
    def implied_volume(self) -> Fraction | None:
        """The volume that would cost the amount billed, if no known cause explains that amount."""
        if self.verdict == "matches" or self.causes or self.compared_with == "whole":
            return None
        return find_volume_that_costs_amount(self.case, self.billed)


def read_amount_billed(reader: Reader) -> Fraction | None:
    billed = reader.money("billed")
    if billed is not None:
        # The check uses these inputs even if the rule does not, so their errors are recorded here.
        reader.volume("use")
        reader.count("days", MOST_DAYS)
    return billed


def read_whether_sewer_or_whole_bill(reader: Reader, selection: Selection) -> Part | None:
    """Return whether the amount is for sewer or the whole bill, or None if that was not said."""
    part: Part | None = reader.choice("billed_is", get_args(Part))
    if part == "whole" and not selection.schedule.other_charges_for(selection.customer):
        message = _("Only sewer charges are on file here. Enter the sewer amount alone.")
        reader.refuse("billed_is", message)
    return part
