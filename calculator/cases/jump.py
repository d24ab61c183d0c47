"""Why did it jump? The change since last year, split between use and rates."""

from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from calculator.cases.variation import bill_of, bill_with, has_own_average, varied
from calculator.cases.volumes import least_bill, most_bill, total_for_volume, volume_costing
from rates.calendar import months_on
from rates.engine import Bill
from rates.engine.exact import CENT, Fraction
from rates.engine.units import LARGEST_VOLUME
from rates.inputs.case import Case
from rates.ratefile.schema import Schedule

# How near a change of rates is to count as "just changed" or "about to".
_NEAR = timedelta(days=183)


class Jump(NamedTuple):
    """last_total + from_use + from_rates is `total`."""

    last_total: Fraction
    from_use: Fraction
    from_rates: Fraction
    change: Fraction
    # Where they are not, both years are worked at this bill's rates, and the page says so.
    old_rates_known: bool
    total: Fraction
    # An average gives only the most that some classes pay, so it is compared with this year's most.
    is_maximum: bool = False
    last_volume: Fraction | None = None


class RateChange(NamedTuple):
    effective: date
    old_total: Fraction
    new_total: Fraction
    change: Fraction


def split_jump(case: Case, bill: Bill, last_average: Fraction) -> Jump | None:
    """Use is changed first, at last year's rates; the rest of the change is due to the rates."""
    then = _a_year_ago(case, bill) if has_own_average(bill) else None
    now = _on_known_average(case, case.schedule, case.usage.date)
    if then is None or now is None:
        return None
    last, at_old_rates = _on_average(then, last_average), _on_average(then, bill.rounded_average)
    this_year = _on_average(now, bill.rounded_average)
    if not (last and at_old_rates and this_year):
        return None
    jump = _split(then, case, last.total, at_old_rates.total, this_year.total)
    return jump._replace(is_maximum=this_year.kind == "maximum", last_volume=last.billed_volume)


def split_from_amount(case: Case, bill: Bill, last_billed: Fraction) -> Jump | None:
    """The same, through the volume that last year's prices turn into last year's amount."""
    if bill.billed_volume is None or "new_account" in bill.facts:
        return None
    then = _a_year_ago(case, bill)
    volume = volume_costing(then, last_billed) if then else None
    if then is None or volume is None:
        return None
    least, most = least_bill(then, bill).total, most_bill(then, bill).total
    if not least - CENT <= last_billed <= most + CENT:
        return None  # a floor or a cap would not have let that volume be billed
    at_old_rates = total_for_volume(then, bill.billed_volume)
    return _split(then, case, last_billed, at_old_rates, bill.total)._replace(last_volume=volume)


def total_a_year_ago(case: Case, bill: Bill, average: Fraction) -> Fraction | None:
    jump = split_jump(case, bill, average)
    return jump.last_total if jump else None


def _split(
    then: Case, case: Case, last_total: Fraction, at_old_rates: Fraction, total: Fraction
) -> Jump:
    from_use, from_rates = at_old_rates - last_total, total - at_old_rates
    is_last_years = then.usage.date != case.usage.date
    return Jump(last_total, from_use, from_rates, total - last_total, is_last_years, total)


def _a_year_ago(case: Case, bill: Bill) -> Case | None:
    """This account under last year's rates, or under this bill's where those cannot bill it."""
    year_ago = months_on(case.usage.date, -12)
    old = case.utility.schedule_on(year_ago)
    if not has_own_average(bill):
        return (varied(case, old, year_ago) if old else None) or case
    then = _on_known_average(case, old, year_ago) if old else None
    return then or _on_known_average(case, case.schedule, case.usage.date)


def _on_known_average(case: Case, schedule: Schedule, day: date) -> Case | None:
    """The case read for a known average, and with no use of its own to lower the bill."""
    # Any figure serves to read the case. The exact one is put in by `_on_average`.
    known = varied(case, schedule, day, entry="average", average=LARGEST_VOLUME, use="", credit="")
    return known if known and known.usage.average is not None else None


def _on_average(case: Case, average: Fraction | None) -> Bill | None:
    """None where those rules would set that average aside."""
    bill = bill_with(case, case.usage._replace(average=average), with_steps=True)
    return bill if bill and has_own_average(bill) else None


def rate_changes(case: Case, bill: Bill) -> list[RateChange]:
    """This bill on either side of the changes into and out of its schedule, where they are near."""
    changes = []
    for old, new in pairwise(case.utility.published):
        if abs(new.first_day - case.usage.date) > _NEAR:
            continue
        if old is case.schedule or new is case.schedule:
            before = bill if old is case.schedule else bill_of(varied(case, old))
            after = bill if new is case.schedule else bill_of(varied(case, new))
            if before and after and before.kind == after.kind:
                change = after.total - before.total
                changes.append(RateChange(new.first_day, before.total, after.total, change))
    return changes
