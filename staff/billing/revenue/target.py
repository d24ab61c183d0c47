"""Finding the smallest even increase in today's sewer prices that raises a yearly revenue."""

from bisect import bisect_left
from collections import Counter
from datetime import date
from functools import cache
from typing import NamedTuple

from rates.calendar import months_on
from rates.engine.exact import Fraction
from rates.ratefile.schema import Schedule
from rates.wording.figures import listed, percent, rounded_percent
from staff.billing.cents import write_cents
from staff.billing.revenue.measuring import ChargedOn
from staff.billing.revenue.options import find_todays_column
from staff.billing.revenue.pricing import price_in_cents
from staff.drafts.columns import Column
from staff.drafts.prices import fill_with_increase
from staff.drafts.timeline import EditError, Timeline
from staff.drafts.years import add_years

# An increase is counted in tenths of a percentage point.
_TENTH = Fraction(1, 1000)
_MOST_TENTHS = 10_000


class Target(NamedTuple):
    cents: int
    # Without this, minimum bills, maximum bills and flat amounts stay as they are.
    raises_limits: bool = False


class TargetAnswer(NamedTuple):
    sentence: str
    details: list[str]
    # This is 0 where no increase is needed, or none is enough.
    tenths: int = 0


def add_even_increase(timeline: Timeline, tenths: int, raises_limits: bool) -> Column:
    """Add a copy of today's rates with higher sewer prices. Raises EditError."""
    source = find_todays_column(timeline)
    add_years(timeline, _choose_first_day(timeline), 1, None, source.schedule.citation, source)
    column = timeline.added[0]
    try:
        fill_with_increase(timeline, column, source, tenths * _TENTH, ["sewer"], raises_limits)
    except EditError:
        timeline.let_go(column)
        raise
    return column


def _choose_first_day(timeline: Timeline) -> date:
    """Return the next anniversary of the last published rates, or else the next New Year's Day."""
    last_start = timeline.utility.published[-1].effective or date(timeline.today.year, 1, 1)
    day = months_on(last_start, 12)
    while day <= timeline.today:
        day = months_on(day, 12)
    return day


def write_increase(tenths: int) -> str:
    return rounded_percent(tenths * _TENTH)


def name_limits(schedule: Schedule) -> list[str]:
    """Return the kinds of amount that the schedule has besides the prices of its charges."""
    classes = schedule.classes
    limits = {
        "minimum bills": any(customer.minimum for customer in classes),
        "maximum bills": any(customer.maximum for customer in classes),
        "flat amounts for new accounts": any(customer.new_account.amount for customer in classes),
    }
    return [name for name, is_there in limits.items() if is_there]


def find_increase(timeline: Timeline, bills: Counter[ChargedOn], target: Target) -> TargetAnswer:
    """`bills` counts the year's bills by what each is charged on under today's rules."""

    @cache
    def find_revenue(tenths: int) -> int | None:
        """Return None if a price would be too large for a rate schedule to hold."""
        try:
            column = add_even_increase(timeline, tenths, target.raises_limits)
        except EditError:
            return None
        timeline.let_go(column)
        revenue = 0
        for charged_on, count in bills.items():
            revenue += count * price_in_cents(timeline.utility, column.schedule, charged_on)
        return revenue

    def is_enough_or_too_large(tenths: int) -> bool:
        revenue = find_revenue(tenths)
        return revenue is None or revenue >= target.cents

    # Revenue never falls as prices go up, so halving the range finds the first that is enough.
    tenths = bisect_left(range(_MOST_TENTHS + 1), True, key=is_enough_or_too_large)
    today = find_todays_column(timeline).schedule
    limits = listed(name_limits(today))
    if tenths == 0:
        return _describe_no_increase(target, find_revenue(0) or 0)

    one_less = write_cents(find_revenue(tenths - 1) or 0)
    if tenths > _MOST_TENTHS or find_revenue(tenths) is None:
        return _describe_out_of_reach(target, tenths - 1, one_less, limits)

    details = [
        f"With prices rounded as they would be published, that raises "
        f"{write_cents(find_revenue(tenths) or 0)}. "
        f"An increase of {write_increase(tenths - 1)} raises {one_less}.",
    ]
    if any(charge.kind == "percent" or charge.price < 0 for charge in today.charges):
        details.append("Credits and percentages stay as they are.")
    if limits and target.raises_limits:
        details.append(f"The {limits} go up too.")
    elif limits:
        details.append(f"The {limits} stay as they are.")
    sentence = (
        f"To raise {write_cents(target.cents)} a year, "
        f"the sewer prices go up {write_increase(tenths)}."
    )
    return TargetAnswer(sentence, details, tenths)


def _describe_no_increase(target: Target, revenue: int) -> TargetAnswer:
    sentence = f"No increase is needed to raise {write_cents(target.cents)} a year."
    return TargetAnswer(sentence, [f"The rates already raise {write_cents(revenue)}."])


def _describe_out_of_reach(target: Target, tenths: int, revenue: str, limits: str) -> TargetAnswer:
    most = percent(tenths * _TENTH)
    sentence = f"No even increase of up to {most} can reach {write_cents(target.cents)} a year."
    details = [f"An increase of {most} raises {revenue}."]
    if limits and not target.raises_limits:
        details.append(f"The {limits} stay as they are, which holds the revenue down.")
    return TargetAnswer(sentence, details)
