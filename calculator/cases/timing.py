"""Where a day falls in the utility's year, and which winters count for a new account."""

from datetime import date
from typing import Literal, NamedTuple

from rates.calendar import Winter, first_whole_winter, next_to_start, winter_on
from rates.engine import Average, CustomerClass
from rates.inputs.case import Case
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility

State = Literal["upcoming", "open", "closed"]
Standing = Literal["counts", "may_count", "does_not_count"]


class WinterTiming(NamedTuple):
    state: State
    winter: Winter

    @property
    def is_approximate(self) -> bool:
        """True if staff gave no dates for the winter, so they come from the months of its bills."""
        return self.winter.period_is_approximate


def find_winter_timing(
    utility: Utility, customer: CustomerClass, today: date
) -> WinterTiming | None:
    """Return the winter that is open today or sets the next new charge, and its state today."""
    winter = winter_on(utility, customer, today)
    if winter is None:
        return None
    if today > winter.closes:
        winter = next_to_start(winter, today)
    if today < winter.opens:
        return WinterTiming("upcoming", winter)
    if today <= winter.closes:
        return WinterTiming("open", winter)
    return WinterTiming("closed", winter)


def find_first_winter_not_closed(
    utility: Utility, customer: CustomerClass, today: date
) -> Winter | None:
    """Return the first winter that water used from today on can still affect."""
    winter = winter_on(utility, customer, today)
    while winter and winter.closes < today:
        winter = winter.following()
    return winter


class OwnAverageStart(NamedTuple):
    """The winter from which a new account gets its own average."""

    # `winter` sets the first average. If `later` is given, the move-in date is unknown, and `later`
    # applies instead if service began after `winter` opened.
    winter: Winter
    later: Winter | None
    # The average may start a year sooner if the rule accepts the part of a winter that came before.
    may_be_sooner: bool


def find_own_average_start_for_case(case: Case) -> OwnAverageStart | None:
    return find_when_own_average_starts(case.utility, case.selection)


def find_when_own_average_starts(utility: Utility, selection: Selection) -> OwnAverageStart | None:
    """Return when a new account gets its own average, or None if its class has no average.

    If no move-in date was typed, service is known only to have begun by the bill's date.
    """
    winter = winter_on(utility, selection.customer, selection.date)
    rule = selection.customer.sewer_average
    if winter is None or rule is None:
        return None

    moved_in = selection.moved_in
    if moved_in:
        whole = first_whole_winter(winter, moved_in)
        may_be_sooner = judge_whether_winter_counts(whole.previous(), rule, moved_in) == "may_count"
        return OwnAverageStart(whole, None, may_be_sooner)
    coming = next_to_start(winter, selection.date)
    if selection.date <= coming.opens:
        return OwnAverageStart(coming, None, may_be_sooner=False)
    return OwnAverageStart(coming, coming.following(), _accepts_partial_winter(rule))


def judge_whether_winter_counts(winter: Winter, rule: Average, moved_in: date) -> Standing:
    """Return whether a winter sets the charge of an account whose service began on `moved_in`."""
    if moved_in <= winter.opens:
        return "counts"
    if _accepts_partial_winter(rule) and moved_in < winter.closes:
        return "may_count"
    return "does_not_count"


def contradicts_move_in_date(case: Case) -> bool:
    """Return True if the day that service began rules out the bill's date, or its winter."""
    return is_bill_before_move_in(case) or is_winter_ruled_out_by_move_in(case)


def is_bill_before_move_in(case: Case) -> bool:
    moved_in = case.selection.moved_in
    return moved_in is not None and case.usage.date < moved_in


def is_winter_ruled_out_by_move_in(case: Case) -> bool:
    """Return True if the bill is based on a winter that service began too late to count."""
    moved_in = case.selection.moved_in
    if moved_in is None or case.usage.new_account:
        return False
    rule = case.customer.sewer_average
    winter = case.winter
    if rule is None or winter is None:
        return False
    return judge_whether_winter_counts(winter, rule, moved_in) == "does_not_count"


def _accepts_partial_winter(rule: Average) -> bool:
    return rule.min_bills is not None and rule.min_bills < len(rule.slots)
