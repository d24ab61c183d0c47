"""The change since last year, split between use and rates."""

from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from calculator.cases.variation import (
    calculate_bill,
    has_own_average,
    is_same_amount,
    try_bill,
    try_reading_again,
)
from calculator.cases.volumes import (
    find_least_bill,
    find_most_bill,
    find_volume_costing,
    price_billed_volume,
)
from rates.calendar import first_whole_winter, months_on
from rates.engine import Bill, CustomerClass
from rates.engine.exact import CENT, Fraction
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case
from rates.ratefile.schema import Schedule

# A change of rates this near to a bill counts as "just changed" or "about to".
_NEAR = timedelta(days=183)
# These keys of a class turn the water that was used into the water that is billed.
_VOLUME_KEYS = ("basis", "season", "actual_factor", "cap", "round_billed_to", "billed_rounding")
# These keys of an average change only how it is written.
_WORDING_KEYS = ("name", "name_es", "in_thousands", "thousands_name", "thousands_name_es")


class Jump(NamedTuple):
    """`last_total`, `from_use` and `from_rates` add up to `total`."""

    last_total: Fraction
    from_use: Fraction
    from_rates: Fraction
    change: Fraction
    # If they are not known, both years are at this bill's rates, and the page says so.
    old_rates_known: bool
    total: Fraction
    # An average gives only the most that some classes pay, so it is compared with this year's most.
    is_maximum: bool = False
    last_volume: Fraction | None = None
    # What a new account paid a year ago whatever it used, if that is last year's amount.
    charge_as_new: Fraction | None = None


class RateChange(NamedTuple):
    effective: date
    old_total: Fraction
    new_total: Fraction
    change: Fraction


def split_jump(case: Case, bill: Bill, last_average: Fraction) -> Jump | None:
    """Use is changed first, at last year's rates. The rest of the change is due to the rates."""
    if not has_own_average(bill):
        return None
    then = _find_case_a_year_ago(case, bill)
    now = _read_for_known_average(case, case.schedule, case.usage.date)
    if then is None or now is None:
        return None

    last = _bill_on_average(then, last_average)
    at_old_rates = _bill_on_average(then, bill.rounded_average)
    this_year = _bill_on_average(now, bill.rounded_average)
    if last is None or at_old_rates is None or this_year is None:
        return None
    jump = split_change(then, case, last.total, at_old_rates.total, this_year.total)
    return jump._replace(is_maximum=this_year.kind == "maximum", last_volume=last.billed_volume)


def split_from_amount(case: Case, bill: Bill, last_billed: Fraction) -> Jump | None:
    """Split the change through the volume that last year's prices turn into last year's amount."""
    if bill.billed_volume is None or "new_account" in bill.facts:
        return None
    then = _find_case_a_year_ago(case, bill)
    if then is None:
        return None
    volume = find_volume_costing(then, last_billed)
    if volume is None:
        return None

    least = find_least_bill(then, bill).total
    most = find_most_bill(then, bill).total
    if not least - CENT <= last_billed <= most + CENT:
        return None  # A floor or a cap would not have let that volume be billed.
    at_old_rates = price_billed_volume(then, bill.billed_volume)
    jump = split_change(then, case, last_billed, at_old_rates, bill.total)
    charge_as_new = find_last_years_charge_as_new(then, last_billed)
    return jump._replace(last_volume=volume, charge_as_new=charge_as_new)


def split_change(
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
    return not had_no_service_a_year_ago(case) and not was_new_a_year_ago(case)


def had_no_service_a_year_ago(case: Case) -> bool:
    moved_in = case.selection.moved_in
    return moved_in is not None and moved_in > months_on(case.usage.date, -12)


def was_new_a_year_ago(case: Case) -> bool:
    """Return True if the first whole winter since service began is the one that sets this bill."""
    winter = case.winter
    moved_in = case.selection.moved_in
    if winter is None or moved_in is None or case.usage.new_account:
        return False
    if not case.customer.in_season(case.usage.date):
        return False  # Such a bill goes by its own use in both years.
    return first_whole_winter(winter, moved_in) == winter


def find_same_charge_as_new(case: Case, billed: Fraction) -> Fraction | None:
    """Return what an account with no average pays whatever it uses, if that is this amount."""
    if case.usage.new_account or case.usage.average is None:
        return None
    basis = case.customer.new_account.basis
    if basis == "actual" or (basis == "assumed_average" and case.customer.basis == "lesser"):
        return None
    as_new = try_bill(case, case.usage._replace(new_account=True))
    if as_new is None or not is_same_amount(as_new.total, billed):
        return None
    return as_new.total


def find_last_years_charge_as_new(then: Case, last_billed: Fraction) -> Fraction | None:
    """Return a new account's charge, if last year's amount may have been that charge."""
    if then.selection.moved_in:
        return None  # That day has already shown whether the account was new.
    return find_same_charge_as_new(then, last_billed)


def has_volume_rule_changed(case: Case) -> bool:
    """Return True if the same use could have been billed as another volume a year before."""
    old = case.utility.schedule_on(months_on(case.usage.date, -12))
    before = old.customer(case.customer.slug) if old else None
    if before is None:
        return False
    return _list_volume_terms(before) != _list_volume_terms(case.customer)


def _list_volume_terms(customer: CustomerClass) -> list[object]:
    terms = [getattr(customer, key) for key in _VOLUME_KEYS]
    for key, value in customer.sewer_average or ():
        if key not in _WORDING_KEYS:
            terms.append(value)
    return terms


def _find_case_a_year_ago(case: Case, bill: Bill) -> Case | None:
    """Return this account under last year's rates, or under this bill's if those cannot bill it."""
    if not can_compare_with_last_year(case):
        return None
    year_ago = months_on(case.usage.date, -12)
    old = case.utility.schedule_on(year_ago)
    if has_own_average(bill):
        then = _read_for_known_average(case, old, year_ago) if old else None
        return then or _read_for_known_average(case, case.schedule, case.usage.date)
    then = try_reading_again(case, old, year_ago) if old else None
    return then or case


def _read_for_known_average(case: Case, schedule: Schedule, day: date) -> Case | None:
    """Return the case as if its average were typed, with no use of its own to lower the bill."""
    # Any figure serves to read the case. `_bill_on_average` puts in the real one.
    known = try_reading_again(
        case, schedule, day, entry="average", average=LARGEST_VOLUME, use="", credit=""
    )
    if known is None or known.usage.average is None:
        return None
    return known


def _bill_on_average(case: Case, average: Fraction | None) -> Bill | None:
    """Return None if the case's rules would set that average aside."""
    bill = try_bill(case, case.usage._replace(average=average), with_steps=True)
    if bill is None or not has_own_average(bill):
        return None
    return bill


def list_rate_changes(case: Case) -> list[RateChange]:
    """Return this bill on both sides of the changes into and out of its schedule, if near."""
    changes = []
    for old, new in pairwise(case.utility.published):
        is_near = abs(new.first_day - case.usage.date) <= _NEAR
        if not is_near or not (old is case.schedule or new is case.schedule):
            continue
        before = calculate_bill(try_reading_again(case, old))
        after = calculate_bill(try_reading_again(case, new))
        if before and after and before.kind == after.kind:
            change = after.total - before.total
            changes.append(RateChange(new.first_day, before.total, after.total, change))
    return changes
