"""Which bills count, and when? Where a day stands in the utility's year."""

from datetime import date
from typing import Literal, NamedTuple

from rates.calendar import Winter, first_whole_winter, next_to_start, winter_on
from rates.engine import Average, CustomerClass
from rates.inputs.case import Case
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility

State = Literal["upcoming", "open", "closed"]
Standing = Literal["counts", "may_count", "does_not_count"]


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
    return find_own_average(case.utility, case.selection)


def find_own_average(utility: Utility, selection: Selection) -> OwnAverage | None:
    """With no day on which service began, it is known only to have begun by the bill's date."""
    winter = winter_on(utility, selection.customer, selection.date)
    rule = selection.customer.sewer_average
    if winter is None or rule is None:
        return None

    moved_in = selection.moved_in
    if moved_in:
        whole = first_whole_winter(winter, moved_in)
        may_be_sooner = find_standing(whole.previous(), rule, moved_in) == "may_count"
        return OwnAverage(whole, None, may_be_sooner)
    coming = next_to_start(winter, selection.date)
    if selection.date <= coming.opens:
        return OwnAverage(coming, None, may_be_sooner=False)
    return OwnAverage(coming, coming.following(), _takes_part_of_a_winter(rule))


def find_standing(winter: Winter, rule: Average, moved_in: date) -> Standing:
    """Return whether a winter sets the charge of an account whose service began on that day."""
    if moved_in <= winter.opens:
        return "counts"
    if _takes_part_of_a_winter(rule) and moved_in < winter.closes:
        return "may_count"
    return "does_not_count"


def contradicts_first_day(case: Case) -> bool:
    """Return True if the day that service began rules out the bill's date, or its winter."""
    return is_before_service(case) or is_winter_ruled_out(case)


def is_before_service(case: Case) -> bool:
    moved_in = case.selection.moved_in
    return moved_in is not None and case.usage.date < moved_in


def is_winter_ruled_out(case: Case) -> bool:
    """Return True if the bill goes by a winter for which service began too late."""
    moved_in = case.selection.moved_in
    if moved_in is None or case.usage.new_account:
        return False
    rule = case.customer.sewer_average
    winter = case.winter
    if rule is None or winter is None:
        return False
    return find_standing(winter, rule, moved_in) == "does_not_count"


def _takes_part_of_a_winter(rule: Average) -> bool:
    return rule.min_bills is not None and rule.min_bills < len(rule.slots)
