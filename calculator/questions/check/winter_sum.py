"""What a winter's bills must add up to, for a given average."""

from typing import NamedTuple

from calculator.cases.volumes import SMALLEST_VOLUME
from calculator.questions.check.search import Span
from rates.engine import Average
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Billing


class WinterSum(NamedTuple):
    # `bill_count` bills are kept. If the rule counts days, they are assumed to cover `days`.
    bill_count: int
    days: int | None
    # `low` is None if any smaller sum gives the same charge, and `high` if any larger one does.
    low: Fraction | None
    high: Fraction | None


def find_winter_use_total_for_averages(
    rule: Average, billing: Billing, span: Span
) -> WinterSum | None:
    """Return the sum of winter bills that gives these averages, by undoing the rule's steps.

    Return None if the average depends on more than one winter.
    """
    if rule.winters:
        return None
    if rule.keep:
        count = rule.keep_bills
    else:
        bills_left = len(rule.slots) - rule.drop_highest - rule.drop_lowest
        count = max(bills_left, rule.min_bills or 1)

    days = None
    sum_per_average = count * rule.count_periods_per_bill(billing)
    if rule.standard_days:
        days = count * MONTHS_PER_READING[billing] * DAYS_A_MONTH
        sum_per_average = days / rule.standard_days

    def convert_average_to_winter_use_total(unrounded_average: Fraction) -> Fraction:
        return max(unrounded_average - rule.add, ZERO) / rule.factor * sum_per_average

    step = rule.round_to or ZERO
    # An unrounded average may be this far below the value that it rounds to.
    distances_below = {"half_up": step / 2, "up": step, "down": ZERO}
    below = distances_below[rule.rounding]
    low = convert_average_to_winter_use_total(span.first - below)
    high = convert_average_to_winter_use_total(span.last - below + step)
    # One end of the range rounds to the next average, so that end itself is left out.
    if step and rule.rounding == "up":
        low += SMALLEST_VOLUME
    elif step:
        high -= SMALLEST_VOLUME

    winter_sum = WinterSum(count, days, low, high)
    if span.is_lowest:
        winter_sum = winter_sum._replace(low=None)
    if span.has_no_upper_limit:
        winter_sum = winter_sum._replace(high=None)
    return winter_sum
