"""What can be learned from one bill's sewer amount, when no winter bills were typed."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import date

from django.utils.functional import cached_property

from calculator.cases.jump import (
    Jump,
    can_compare_with_last_year,
    find_last_years_new_account_charge,
    split_change_into_use_and_rates,
)
from calculator.cases.variation import calculate_bill_or_none, is_within_one_cent
from calculator.cases.volumes import price_billed_volume
from calculator.cases.year import CalculatedBill, get_default_days_for_prorating
from calculator.notes import warn_of_unlikely_unitless_volume
from calculator.questions.check.amount import (
    ExplainedAmount,
    find_roundest_number_in_range,
    find_volumes_giving_amount_billed,
)
from calculator.questions.check.search import VolumeSearch
from calculator.questions.check.verdict import read_whether_sewer_or_whole_bill
from rates.calendar import months_on
from rates.engine import Bill, price_volume
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import LARGEST_VOLUME, usual_days
from rates.inputs.case import Case, read_case
from rates.inputs.estimates import Estimate
from rates.inputs.names import Given
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.selection import Selection
from rates.ratefile.schema import Schedule, Utility
from rates.translation import gettext as _


@dataclass
class AmountOnlyCheck:
    now: ExplainedAmount
    # `use` is this bill's own use less any credit, or None if it was not typed.
    use: Fraction | None
    last_billed: Fraction | None
    # `last` explains last year's amount, at last year's rates if known and otherwise at today's.
    last: ExplainedAmount | None
    last_average: Fraction | None = None

    @property
    def matches_new_account_charge(self) -> bool:
        """True if a new account would be charged this amount for the use that was typed."""
        case = self.now.case
        if self.use is None or case.usage.new_account or case.customer.sewer_average is None:
            return False
        as_new = calculate_bill_or_none(case, case.usage._replace(new_account=True, use=self.use))
        return as_new is not None and is_within_one_cent(as_new.total, self.now.billed)

    @property
    def last_years_new_account_charge(self) -> Fraction | None:
        """The fixed charge of a new account a year ago, if it matches last year's amount."""
        if self.last is None or self.last.by_average is None:
            return None
        return find_last_years_new_account_charge(self.last.case, self.last.billed)

    @property
    def total_if_billed_on_actual_use(self) -> Fraction | None:
        """The bill for the use that was typed, if the winter average is above that use."""
        case = self.now.case
        if self.use is None or case.customer.basis != "lesser":
            return None
        bill = calculate_bill_or_none(case, case.usage._replace(use=self.use))
        if bill is None:
            return None
        return bill.total

    @property
    def total_range_over_any_average(self) -> tuple[Fraction, Fraction] | None:
        """The lowest and highest bills that any winter average gives with the typed use."""
        case = self.now.case
        on_own_use = self.total_if_billed_on_actual_use
        if self.use is None or on_own_use is None:
            return None

        totals = [on_own_use]
        # If only a share of use is billed, an average just under the use gives a higher bill.
        for average in VolumeSearch(case, "average").list_extreme_averages_for_use(self.use):
            bill = calculate_bill_or_none(case, case.usage._replace(use=self.use, average=average))
            if bill:
                totals.append(bill.total)
        return min(totals), max(totals)

    @property
    def total_on_last_years_average(self) -> Fraction | None:
        """Last year's bill from last year's average, if the average alone decides a bill."""
        if self.last_average is None or self.now.case.customer.basis != "average":
            return None
        then = _find_case_a_year_ago(self.now.case)
        if then.usage.average is None:
            return None
        bill = calculate_bill_or_none(then, then.usage._replace(average=self.last_average))
        if bill is None:
            return None
        return bill.total

    @cached_property
    def change_since_last_year(self) -> Jump | None:
        """The change since last year, if some volume gives each amount and it can be split."""
        if self.last is None or not (self.last.is_within_a_cent and self.now.is_within_a_cent):
            return None
        if not can_compare_with_last_year(self.now.case):
            return None
        then = self.last.case
        if then.usage.days != self.now.case.usage.days:
            return None

        volume = self.now.single_matching_volume
        if then.schedule is self.now.case.schedule:
            at_old_rates = self.now.billed
        elif volume is not None and self.last.single_matching_volume is not None:
            at_old_rates = price_billed_volume(then, volume)
        else:
            return None

        # A cent that the billing system rounded differently is no change in use.
        is_exact = self.last.is_exact and self.now.is_exact
        is_same_use = is_within_one_cent(at_old_rates, self.last.total)
        if not is_exact and is_same_use and at_old_rates != self.last.billed:
            return None
        jump = split_change_into_use_and_rates(
            then, self.now.case, self.last.billed, at_old_rates, self.now.billed
        )
        return jump._replace(last_volume=self.last.single_matching_volume)

    def make_bill_for_implied_volume(self) -> CalculatedBill:
        """Return the bill for a volume that gives the amount, marked as an estimate."""
        now = self.now
        usage = now.case.usage._replace(average=None, use=None)
        case = now.case._replace(usage=usage)
        if now.fixed_bill:
            return CalculatedBill(case, now.fixed_bill)

        volume = now.implied_volume_range.low
        if now.is_exact and now.single_matching_volume is not None:
            volume = now.single_matching_volume
        lines, total = price_volume(
            case.schedule,
            case.customer,
            volume,
            usage.units,
            chosen=usage.chosen,
            days=usage.days or usual_days(usage.billing),
        )

        span = now.matching_volume_ranges[0]
        value = span.first
        if now.single_matching_volume is not None and not span.has_no_upper_limit:
            value = find_roundest_number_in_range(span.first, span.last)
        rule = case.customer.sewer_average
        if now.by_average and rule and rule.floor:
            value = max(value, min(rule.floor, span.last))
        parameter = "use"
        if now.by_average:
            parameter = "average"
        guess = Estimate(parameter, value, "amount")

        # If the amount may be for actual use, it says too little to give an average.
        average = None
        if now.by_use is None:
            on_average = calculate_bill_or_none(now.case, now.case.usage._replace(average=value))
            if on_average:
                average = on_average.average
        bill = Bill("bill", total, lines, volume, average, None, (), (), (), frozenset())
        return CalculatedBill(case._replace(estimated=(guess,)), bill)


def read_amount_only_check(reader: Reader, selection: Selection) -> AmountOnlyCheck | None:
    """Return what the typed amount implies, or None after recording errors on the reader."""
    billed = reader.money("billed")
    if billed is None:
        reader.refuse("billed", _("Enter the sewer amount on your bill."))
    last_billed = reader.money("last_billed")
    last_average = reader.volume("last_average")
    use = reader.volume("use")
    credit = None
    if selection.customer.credit_meter:
        credit = reader.volume("credit")
    if use is not None and credit is not None:
        use = max(use - credit, ZERO)
    part = read_whether_sewer_or_whole_bill(reader, selection)
    if part == "whole" and "billed_is" not in reader.errors:
        message = _(
            "Enter the sewer amount alone. To check a whole bill, fill in the rest of the form."
        )
        reader.refuse("billed", message)

    utility = reader.utility
    parameters = {**reader.parameters, "customer": selection.customer.slug}
    try:
        case = _read_case_with_unknown_volumes(
            utility, parameters, selection.date, selection.schedule
        )
    except InvalidInput as error:
        reader.errors.update(error.errors)
        return None
    if billed is None or reader.errors.keys() & {"billed", "billed_is", "use"}:
        return None
    if warn_of_unlikely_unitless_volume(case, ["use"]):
        # The page warns about the unit of an unlikely use, and draws no conclusion from that use.
        use = None

    last = None
    if last_billed is not None:
        last = find_volumes_giving_amount_billed(_find_case_a_year_ago(case), last_billed)
    return AmountOnlyCheck(
        find_volumes_giving_amount_billed(case, billed), use, last_billed, last, last_average
    )


def _read_case_with_unknown_volumes(
    utility: Utility, typed: Given, day: date, schedule: Schedule
) -> Case:
    unknowns: Given = {"entry": "average", "average": LARGEST_VOLUME, "use": LARGEST_VOLUME}
    settled = dict.fromkeys(("credit", "date", "as_of"), "")
    case = read_case(utility, {**typed, **unknowns, **settled}, day, schedule)
    days = case.usage.days or get_default_days_for_prorating(case.customer, utility.billing)
    # The placeholders stay out of `parameters`, so that no code mistakes them for typed numbers.
    return case._replace(parameters=typed, usage=case.usage._replace(days=days))


def _find_case_a_year_ago(case: Case) -> Case:
    """Return this account under last year's rates, or under this bill's if those are not known."""
    day = months_on(case.usage.date, -12)
    schedule = case.utility.schedule_on(day)
    # The typed days belong to this year's bill, so last year's bill does not use them.
    typed = {**case.parameters, "days": ""}
    if schedule:
        with suppress(InvalidInput):
            return _read_case_with_unknown_volumes(case.utility, typed, day, schedule)
    return _read_case_with_unknown_volumes(case.utility, typed, case.usage.date, case.schedule)
