"""The change since last year, split between use and rates."""

from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from calculator.cases.variation import (
    calculate_bill,
    calculate_bill_or_none,
    has_own_average,
    is_within_one_cent,
    rebuild_case_or_none,
)
from calculator.cases.volumes import (
    calculate_highest_possible_bill,
    calculate_lowest_possible_bill,
    find_volume_that_costs_amount,
    price_billed_volume,
)
from rates.calendar import first_whole_winter, months_on
from rates.engine import Bill, CustomerClass
from rates.engine.exact import CENT, Fraction
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case
from rates.ratefile.schema import Schedule

# A change of rates is mentioned if it takes effect within this long of the bill's date.
_NEAR_RATE_CHANGE = timedelta(days=183)
# These keys of a class turn the water that was used into the water that is billed.
_VOLUME_KEYS = ("basis", "season", "actual_factor", "cap", "round_billed_to", "billed_rounding")
# These keys of an average change only how it is written.
_WORDING_KEYS = ("name", "name_es", "in_thousands", "thousands_name", "thousands_name_es")


class Jump(NamedTuple):
    """The change in a bill since last year. `last_total + from_use + from_rates == total`."""

    last_total: Fraction
    from_use: Fraction
    from_rates: Fraction
    change: Fraction
    # If last year's rates are unknown, both years are at this bill's rates, and the page says so.
    old_rates_known: bool
    total: Fraction
    # For some classes an average gives only a maximum bill, so two maximums are compared.
    is_maximum: bool = False
    last_volume: Fraction | None = None
    # `charge_as_new` is set if last year's amount equals the fixed charge of a new account.
    charge_as_new: Fraction | None = None


class RateChange(NamedTuple):
    effective: date
    old_total: Fraction
    new_total: Fraction
    change: Fraction


def split_change_from_last_years_average(
    case: Case, bill: Bill, last_average: Fraction
) -> Jump | None:
    """Return the change since last year, given last year's average.

    Use is changed first, at last year's rates. The rest of the change is due to the rates.
    """
    if not has_own_average(bill):
        return None
    then = _find_case_a_year_ago(case, bill)
    now = _rebuild_case_for_average_entry(case, case.schedule, case.usage.date)
    if then is None or now is None:
        return None

    last = _calculate_bill_for_average(then, last_average)
    at_old_rates = _calculate_bill_for_average(then, bill.rounded_average)
    this_year = _calculate_bill_for_average(now, bill.rounded_average)
    if last is None or at_old_rates is None or this_year is None:
        return None
    jump = split_change_into_use_and_rates(
        then, case, last.total, at_old_rates.total, this_year.total
    )
    return jump._replace(is_maximum=this_year.kind == "maximum", last_volume=last.billed_volume)


def split_change_from_last_years_bill(case: Case, bill: Bill, last_billed: Fraction) -> Jump | None:
    """Return the change since last year, by finding the volume that gave last year's amount."""
    if bill.billed_volume is None or "new_account" in bill.facts:
        return None
    then = _find_case_a_year_ago(case, bill)
    if then is None:
        return None
    volume = find_volume_that_costs_amount(then, last_billed)
    if volume is None:
        return None

    least = calculate_lowest_possible_bill(then, bill).total
    most = calculate_highest_possible_bill(then, bill).total
    if not least - CENT <= last_billed <= most + CENT:
        # A floor or a cap would not have let that volume be billed.
        return None
    at_old_rates = price_billed_volume(then, bill.billed_volume)
    jump = split_change_into_use_and_rates(then, case, last_billed, at_old_rates, bill.total)
    charge_as_new = find_last_years_new_account_charge(then, last_billed)
    return jump._replace(last_volume=volume, charge_as_new=charge_as_new)


def split_change_into_use_and_rates(
    then: Case, now: Case, last_total: Fraction, at_old_rates: Fraction, total: Fraction
) -> Jump:
    return Jump(
        last_total=last_total,
        from_use=at_old_rates - last_total,
        from_rates=total - at_old_rates,
        change=total - last_total,
        old_rates_known=then.usage.date != now.usage.date,
        total=total,
    )


def can_compare_with_last_year(case: Case) -> bool:
    return not had_no_service_a_year_ago(case) and not was_new_account_a_year_ago(case)


def had_no_service_a_year_ago(case: Case) -> bool:
    moved_in = case.selection.moved_in
    return moved_in is not None and moved_in > months_on(case.usage.date, -12)


def was_new_account_a_year_ago(case: Case) -> bool:
    """Return True if the first whole winter since service began is the one that sets this bill."""
    winter = case.winter
    moved_in = case.selection.moved_in
    if winter is None or moved_in is None or case.usage.new_account:
        return False
    if not case.customer.in_season(case.usage.date):
        # A bill that is out of season is for actual use in both years.
        return False
    return first_whole_winter(winter, moved_in) == winter


def find_matching_new_account_charge(case: Case, billed: Fraction) -> Fraction | None:
    """Return the fixed charge that a new account pays, if it matches the amount billed."""
    if case.usage.new_account or case.usage.average is None:
        return None
    basis = case.customer.new_account.basis
    if basis == "actual" or (basis == "assumed_average" and case.customer.basis == "lesser"):
        return None
    as_new = calculate_bill_or_none(case, case.usage._replace(new_account=True))
    if as_new is None or not is_within_one_cent(as_new.total, billed):
        return None
    return as_new.total


def find_last_years_new_account_charge(then: Case, last_billed: Fraction) -> Fraction | None:
    """Return a new account's charge, if last year's amount may have been that charge."""
    if then.selection.moved_in:
        # The move-in date has already shown whether the account was new.
        return None
    return find_matching_new_account_charge(then, last_billed)


def has_volume_rule_changed(case: Case) -> bool:
    """Return True if the same use could have been billed as another volume a year before."""
    old = case.utility.schedule_on(months_on(case.usage.date, -12))
    if old is None:
        return False
    before = old.customer(case.customer.slug)
    if before is None:
        return False
    return _list_volume_rule_values(before) != _list_volume_rule_values(case.customer)


def _list_volume_rule_values(customer: CustomerClass) -> list[object]:
    terms = [getattr(customer, key) for key in _VOLUME_KEYS]
    if customer.sewer_average is None:
        return terms
    for key, value in customer.sewer_average:
        if key not in _WORDING_KEYS:
            terms.append(value)
    return terms


def _find_case_a_year_ago(case: Case, bill: Bill) -> Case | None:
    """Return this account under last year's rates, or under this bill's if those cannot bill it."""
    if not can_compare_with_last_year(case):
        return None
    year_ago = months_on(case.usage.date, -12)
    old = case.utility.schedule_on(year_ago)

    then = None
    if has_own_average(bill):
        if old:
            then = _rebuild_case_for_average_entry(case, old, year_ago)
        if then is None:
            return _rebuild_case_for_average_entry(case, case.schedule, case.usage.date)
        return then

    if old:
        then = rebuild_case_or_none(case, old, year_ago)
    if then is None:
        return case
    return then


def _rebuild_case_for_average_entry(case: Case, schedule: Schedule, day: date) -> Case | None:
    """Return the case as if its average were typed, with no use of its own to lower the bill."""
    # This average is a placeholder, which `_calculate_bill_for_average` replaces.
    known = rebuild_case_or_none(
        case, schedule, day, entry="average", average=LARGEST_VOLUME, use="", credit=""
    )
    if known is None or known.usage.average is None:
        return None
    return known


def _calculate_bill_for_average(case: Case, average: Fraction | None) -> Bill | None:
    """Return the bill for this average, or None if the case's rules would not accept it."""
    bill = calculate_bill_or_none(case, case.usage._replace(average=average), with_steps=True)
    if bill is None or not has_own_average(bill):
        return None
    return bill


def list_bills_around_rate_changes(case: Case) -> list[RateChange]:
    """Return this bill before and after each change of rates within six months of its date.

    Only the changes that start or end the bill's own schedule are listed.
    """
    changes = []
    for old, new in pairwise(case.utility.published):
        is_near = abs(new.first_day - case.usage.date) <= _NEAR_RATE_CHANGE
        if not is_near or not (old is case.schedule or new is case.schedule):
            continue
        before = calculate_bill(rebuild_case_or_none(case, old))
        after = calculate_bill(rebuild_case_or_none(case, new))
        if before and after and before.kind == after.kind:
            change = after.total - before.total
            changes.append(RateChange(new.first_day, before.total, after.total, change))
    return changes
