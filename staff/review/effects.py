"""Calculates the bills of sample homes with low, typical and high use."""

from datetime import date
from typing import NamedTuple

from rates.engine import CustomerClass, Usage, WinterBill
from rates.engine.exact import Fraction
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Unit, month_number, usual_days
from rates.ratefile.schema import Profile, Schedule
from rates.wording import figures
from staff.review.probes import (
    SAMPLE_YEAR,
    calculate_sewer_or_whole_bill_total,
    count_months_into_winter,
)

# A month's use is about 2,000, 6,000 and 16,000 gallons, in round numbers of each unit.
_MONTHLY_USE: dict[Unit, tuple[int, int, int]] = {
    "gal": (2000, 6000, 16_000),
    "hgal": (20, 60, 160),
    "kgal": (2, 6, 16),
    "cf": (300, 800, 2000),
    "ccf": (3, 8, 20),
}
# These are each month's use from September on, in percent of the home's level. No two are equal, so
# that a change in which bills count shows in the totals.
_PERCENT_BY_MONTH = (130, 110, 85, 75, 125, 100, 90, 115, 120, 135, 140, 145)
_OCCUPANTS = 3
_JULY = 7


class Home(NamedTuple):
    name: str
    # Both volumes are for one billing period.
    winter_level: Fraction
    use: Fraction
    is_new: bool = False


def list_sample_homes(utility: Profile) -> list[Home]:
    months = MONTHS_PER_READING[utility.billing]
    low, typical, high = (Fraction(use * months) for use in _MONTHLY_USE[utility.unit])
    # One home uses less than its average and one uses more, so that the bills show the effect of
    # any rule.
    return [
        Home("Low", low, low * Fraction(3, 4)),
        Home("Typical", typical, typical),
        Home("High", high, high * Fraction(3, 2)),
        Home("New account", typical, typical, is_new=True),
    ]


def make_sample_home_usage(utility: Profile, customer: CustomerClass, home: Home) -> Usage:
    """Return a sample home's usage: one living unit with the usual answers, billed in season."""
    months = MONTHS_PER_READING[utility.billing]
    bills = []
    if customer.average and not home.is_new:
        months_covered = customer.average.bill_covers or months
        for slot in customer.average.slots:
            percent = _PERCENT_BY_MONTH[count_months_into_winter(slot) % 12]
            volume = home.winter_level * percent / 100 * months_covered / months
            bills.append(WinterBill(slot, volume, DAYS_A_MONTH * months_covered))

    month = _JULY
    if not customer.in_season(date(SAMPLE_YEAR, month, 1)):
        month = month_number(customer.season[0])
    return Usage(
        customer.slug,
        date(SAMPLE_YEAR, month, 1),
        home.is_new,
        tuple(bills),
        use=home.use,
        days=usual_days(utility.billing),
        units=1,
        occupants=_OCCUPANTS,
        billing=utility.billing,
    )


def calculate_sample_home_bill(
    utility: Profile, schedule: Schedule, slug: str, home: Home, is_whole: bool = False
) -> Fraction | None:
    """Return a sample home's bill, or None if the schedule lacks the class or the whole bill."""
    customer = schedule.customer(slug)
    if customer is None:
        return None
    return calculate_sewer_or_whole_bill_total(
        schedule, make_sample_home_usage(utility, customer, home), is_whole
    )


def describe_sample_home_use(utility: Profile, customer: CustomerClass, home: Home) -> str:
    usage = make_sample_home_usage(utility, customer, home)
    use = figures.exact_volume(home.use, utility.unit)
    if not usage.bills:
        return f"{use} on this bill"
    winter = figures.listed([figures.number(bill.volume) for bill in usage.bills])
    return f"Winter bills: {winter}. This bill: {use}"
