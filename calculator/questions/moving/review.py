"""The review that a new account may ask for: its date, and the charge that its own bills give."""

from datetime import date
from typing import NamedTuple

from calculator.cases.variation import calculate_bill, has_own_average, rebuild_case_or_none
from calculator.cases.year import get_water_bill_period, is_one_billing_period
from rates.calendar import months_on, winter_on
from rates.engine import Average, Bill, estimate
from rates.engine.average import adjusted
from rates.engine.exact import ZERO, Fraction, to_cents
from rates.engine.trace import Untraced
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Billing
from rates.inputs.case import Case, read_case
from rates.inputs.estimates import Estimate
from rates.inputs.parameters import OWN_BILLS
from rates.inputs.reader import InvalidInput, Reader
from rates.inputs.selection import Selection
from rates.ratefile.schema import Profile


class NewAccountReview(NamedTuple):
    """Our estimate of a new account's charge after a review. The utility's method may differ."""

    own_bills: list[Fraction]
    mean_use: Fraction
    case: Case
    bill: Bill
    # These amounts are the mean cost of `own_bills`, as a new account and after the review.
    mean_as_new: Fraction | None
    mean_after: Fraction | None

    @property
    def would_lower_bill(self) -> bool:
        if self.mean_as_new is None or self.mean_after is None:
            # Without both amounts, a lower charge cannot be ruled out.
            return True
        return self.mean_after < self.mean_as_new


def find_first_new_account_review_date(utility: Profile, selection: Selection) -> date | None:
    count = selection.customer.new_account.review_after
    if count is None or selection.moved_in is None:
        return None
    # Where sewer is billed once a year, the bills that show the use are the monthly water bills.
    return months_on(selection.moved_in, count * MONTHS_PER_READING[utility.billing])


def read_new_account_review(reader: Reader, selection: Selection) -> NewAccountReview | None:
    """Return the review, or None unless an account that can have one has typed some bills."""
    customer = selection.customer
    rule = customer.sewer_average
    if rule is None or not customer.new_account.review_after or not selection.new_account:
        return None
    typed = [reader.volume(name) for name in OWN_BILLS if name in reader.parameters]
    own_bills = [volume for volume in typed if volume is not None]
    if not own_bills or reader.errors.keys() & set(OWN_BILLS):
        return None

    # The charge is for a bill in season, which is the only kind that goes by an average.
    winter = winter_on(reader.utility, customer, selection.date)
    assert winter is not None
    day = selection.date
    if not customer.in_season(day):
        day = winter.first_day

    mean_use = sum(own_bills, ZERO) / len(own_bills)
    average = _convert_mean_use_to_billing_average(rule, mean_use, reader.utility.billing)
    parameters = {
        **reader.parameters,
        "account": "established",
        "entry": "average",
        "average": average,
        **dict.fromkeys(("use", "credit", "date", "as_of"), ""),
    }
    try:
        case = read_case(reader.utility, parameters, day, selection.schedule)
    except InvalidInput:
        return None
    case = case._replace(estimated=(Estimate("average", average, "bills_so_far"),))
    bill = estimate(case.schedule, case.usage)
    if not has_own_average(bill):
        return None
    mean_as_new = _find_mean_bill_for_uses(case, own_bills, account="new")
    mean_after = _find_mean_bill_for_uses(case, own_bills)
    return NewAccountReview(own_bills, mean_use, case, bill, mean_as_new, mean_after)


def _find_mean_bill_for_uses(case: Case, uses: list[Fraction], **changes: str) -> Fraction | None:
    """Return the mean of the bills for these uses, or None if a needed number was not typed."""
    total = ZERO
    for use in uses:
        bill = calculate_bill(rebuild_case_or_none(case, None, None, use=use, **changes))
        if bill is None:
            return None
        total += bill.total
    return to_cents(total / len(uses))


def _convert_mean_use_to_billing_average(
    rule: Average, mean: Fraction, billing: Billing
) -> Fraction:
    """Return the average that the rule's factor, allowance and rounding make of a mean bill."""
    period = get_water_bill_period(billing)
    if rule.standard_days and not is_one_billing_period(rule.standard_days, period):
        mean = mean / (DAYS_A_MONTH * MONTHS_PER_READING[billing]) * rule.standard_days
    return adjusted(rule, mean, Untraced())
