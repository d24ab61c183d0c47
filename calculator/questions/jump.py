"""Why did it jump? The change since last year, split between use and rates."""

from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from calculator.questions.variation import bill_of, varied
from rates.engine import Bill, Fraction, estimate
from rates.inputs.case import Case

# How near a change of rates is to count as "just changed" or "about to".
_NEAR = timedelta(days=183)


class Jump(NamedTuple):
    """last_total + from_use + from_rates is this bill's total."""

    last_total: Fraction
    from_use: Fraction
    from_rates: Fraction
    change: Fraction
    # Where they are not, both years are worked at this bill's rates, and the page says so.
    old_rates_known: bool


class RateChange(NamedTuple):
    effective: date
    old_total: Fraction
    new_total: Fraction
    change: Fraction


def has_own_average(bill: Bill) -> bool:
    return bill.rounded_average is not None and "new_account" not in bill.facts


def split_jump(case: Case, bill: Bill, last_average: Fraction) -> Jump | None:
    """Use is changed first, at last year's rates; the rest of the change is due to the rates."""
    if not has_own_average(bill):
        return None
    day = case.usage.date
    year_ago = date(day.year - 1, day.month, 28 if (day.month, day.day) == (2, 29) else day.day)
    schedule = case.utility.schedule_on(year_ago)
    known = varied(case, schedule, year_ago, entry="average", average="0") if schedule else None
    then = known or case

    def total_then(average: Fraction | None) -> Fraction:
        return estimate(then.schedule, then.usage._replace(bills=(), average=average)).total

    last_total, at_old_rates = total_then(last_average), total_then(bill.rounded_average)
    from_use, from_rates = at_old_rates - last_total, bill.total - at_old_rates
    return Jump(last_total, from_use, from_rates, bill.total - last_total, known is not None)


def rate_changes(case: Case, bill: Bill) -> list[RateChange]:
    """This bill on either side of the changes into and out of its schedule, where they are near."""
    changes = []
    for old, new in pairwise(case.utility.published):
        if abs(new.first_day - case.usage.date) > _NEAR:
            continue
        if old is case.schedule or new is case.schedule:
            before = bill if old is case.schedule else bill_of(varied(case, old))
            after = bill if new is case.schedule else bill_of(varied(case, new))
            if before and after:
                change = after.total - before.total
                changes.append(RateChange(new.first_day, before.total, after.total, change))
    return changes
