"""Which bills count, and when? Where a day stands in the utility's year."""

from datetime import date
from typing import Literal, NamedTuple

from rates.calendar import Winter, first_whole_winter, next_to_start, winter_on
from rates.engine import Average, CustomerClass
from rates.inputs.case import Case
from rates.ratefile.schema import Utility

State = Literal["upcoming", "open", "closed"]


class Timing(NamedTuple):
    state: State
    winter: Winter

    @property
    def approximate(self) -> bool:
        """Where staff gave no dates, they go by the months of the bills."""
        return self.winter.period_is_approximate


def timing(utility: Utility, customer: CustomerClass, today: date) -> Timing | None:
    """The winter whose new charge is the next to start, or one that is still open."""
    winter = winter_on(utility, customer, today)
    if winter is None:
        return None
    if today > winter.closes:
        winter = next_to_start(winter, today)
    if today < winter.opens:
        return Timing("upcoming", winter)
    return Timing("open" if today <= winter.closes else "closed", winter)


def first_not_closed(utility: Utility, customer: CustomerClass, today: date) -> Winter | None:
    """The first winter that water used from today on can change."""
    winter = winter_on(utility, customer, today)
    while winter and winter.closes < today:
        winter = winter.following()
    return winter


class OwnAverage(NamedTuple):
    """When a new account's own average starts."""

    # The winter that sets it. Where `later` is given, only if service began by the day it opened.
    winter: Winter
    later: Winter | None
    # The winter before is not whole, but the rule can do with part of one.
    may_be_sooner: bool


def own_average(case: Case) -> OwnAverage | None:
    """With no day on which service began, it is known only to have begun by the bill's date."""
    winter, rule, day = case.winter, case.customer.sewer_average, case.usage.date
    return own_average_for(winter, rule, day, case.selection.moved_in) if winter and rule else None


def own_average_for(winter: Winter, rule: Average, day: date, moved_in: date | None) -> OwnAverage:
    takes_part = rule.min_bills is not None and rule.min_bills < len(rule.slots)
    if moved_in:
        whole = first_whole_winter(winter, moved_in)
        return OwnAverage(whole, None, takes_part and moved_in < whole.previous().closes)
    coming = next_to_start(winter, day)
    if day <= coming.opens:
        return OwnAverage(coming, None, False)
    return OwnAverage(coming, coming.following(), takes_part)
