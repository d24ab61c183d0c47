"""Which amounts of water and lengths of bill are likely, and what a typical home uses.

An unlikely number gets a warning. It is never refused.
"""

from rates.calendar import Winter
from rates.engine import Average, CustomerClass
from rates.engine.exact import Fraction, round_to
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Unit, convert, usual_days
from rates.inputs.names import Value
from rates.ratefile.schema import Profile, Utility

# These limits are in gallons a month. A dripping faucet uses more than the lower one, and few
# homes reach a tenth of the upper one.
TOO_LITTLE = 100
TOO_MUCH = 250_000
# A typical home uses this many gallons a month.
USUAL = 5000
# If most of a home's bills are outside this range of gallons a month, they are probably in another
# unit.
SELDOM_LESS = 400
SELDOM_MORE = 100_000
_MANY_HOMES = 100


def monthly_gallons(utility: Profile, volume: Fraction, unit: Unit, months: int = 0) -> Fraction:
    """Return a volume as gallons a month. It covers one water bill, unless `months` is given."""
    gallons = convert(volume, unit, "gal", utility.gallons_per_ccf)
    return gallons / (months or MONTHS_PER_READING[utility.billing])


def is_likely_use(gallons_a_month: Fraction) -> bool:
    return TOO_LITTLE <= gallons_a_month <= TOO_MUCH


def are_likely_days(days: int, months: int) -> bool:
    """Return True if the days are from half to one and a half times that many months."""
    return months * DAYS_A_MONTH <= 2 * days <= 3 * months * DAYS_A_MONTH


def homes_served(utility: Utility, customer: CustomerClass) -> int:
    """Return how many homes' water an account of this class might use.

    The first customer class is taken to be one home. Any other may be an apartment building.
    """
    for rules in utility.published:
        if customer.slug == rules.classes[0].slug:
            return 1
    return _MANY_HOMES


def distance_from_usual(gallons_a_month: Fraction) -> Fraction:
    """Return how many times larger or smaller this is than a typical home's monthly use."""
    return max(gallons_a_month / USUAL, USUAL / gallons_a_month)


def typical_use(utility: Profile) -> Fraction:
    """Return a typical home's water on one bill, in the utility's unit."""
    if utility.typical_use:
        return utility.typical_use
    gallons = Fraction(USUAL * MONTHS_PER_READING[utility.billing])
    volume = convert(gallons, "gal", utility.unit, utility.gallons_per_ccf)
    return round_to(volume, Fraction(1, 100))


def typical_winter_bill(utility: Profile, rule: Average) -> Fraction:
    """Return a typical home's water on one of the bills that a rule averages."""
    return typical_use(utility) * rule.count_periods_per_bill(utility.billing)


def typical_bills(utility: Profile, winter: Winter) -> dict[str, Value]:
    """Return the parameters of a winter in which each bill is a typical home's."""
    months = Fraction(winter.cycle.months_per_winter_bill, MONTHS_PER_READING[utility.billing])
    parameters: dict[str, Value] = {"entry": "bills"}
    for slot in winter.bills:
        parameters[f"use_{slot.key}"] = typical_use(utility) * months
        parameters[f"days_{slot.key}"] = winter.days_in(slot)
    return parameters


def typical_account(utility: Profile, customer: CustomerClass) -> dict[str, Value]:
    """Return the parameters of one home whose average, and use on this bill, are typical."""
    use = typical_use(utility)
    rule = customer.average
    days = usual_days(utility.billing)
    parameters: dict[str, Value] = {"entry": "average", "average": use, "units": 1, "occupants": 2}
    if rule and rule.prorate and rule.standard_days:
        parameters |= {"average": use * rule.standard_days / days, "days": days}
    return parameters | {"use": use}
