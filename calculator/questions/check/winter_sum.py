"""What a winter's bills must add up to, for a given average."""

from typing import NamedTuple

from calculator.cases.volumes import GRAIN
from calculator.questions.check.search import Span
from rates.engine import Average
from rates.engine.exact import ZERO, Fraction
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Billing


class WinterSum(NamedTuple):
    # The bills that are kept, and the days that they are taken to cover if the rule counts days.
    bill_count: int
    days: int | None
    # `low` is None if any smaller sum gives the same charge, and `high` if any larger one does.
    low: Fraction | None
    high: Fraction | None


def find_winter_sum(rule: Average, billing: Billing, span: Span) -> WinterSum | None:
    """Undo the rule's steps. Return None where one winter's bills do not decide the average."""
    if rule.winters:
        return None
    count = len(rule.slots) - rule.drop_highest - rule.drop_lowest
    count = rule.keep_bills if rule.keep else max(count, rule.min_bills or 1)

    days = None
    sum_per_average = count * rule.count_periods_per_bill(billing)
    if rule.standard_days:
        days = count * MONTHS_PER_READING[billing] * DAYS_A_MONTH
        sum_per_average = days / rule.standard_days

    def find_sum(unrounded_average: Fraction) -> Fraction:
        return max(unrounded_average - rule.add, ZERO) / rule.factor * sum_per_average

    step = rule.round_to or ZERO
    below = {"half_up": step / 2, "up": step, "down": ZERO}[rule.rounding]
    low = find_sum(span.first - below)
    high = find_sum(span.last - below + step)
    # One end of the range rounds to the next average, so that end itself is left out.
    if step and rule.rounding == "up":
        low += GRAIN
    elif step:
        high -= GRAIN
    return WinterSum(
        count, days, low=None if span.is_lowest else low, high=None if span.has_no_top else high
    )
