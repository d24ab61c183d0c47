"""What amounts of water and lengths of bill are likely. Others are remarked on, never refused."""

from rates.calendar import Winter
from rates.engine import Average, CustomerClass
from rates.engine.exact import Fraction, round_to
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, Unit, convert, usual_days
from rates.inputs.names import Value
from rates.ratefile.schema import Profile, Utility

# In gallons a month. A dripping tap passes the first; few homes reach a tenth of the second.
TOO_LITTLE = 100
TOO_MUCH = 250_000
# A home's month. Figures that mostly fall outside the second and third are likely in another unit.
USUAL, SELDOM_LESS, SELDOM_MORE = 5000, 400, 100_000
_MANY_HOMES = 100


def monthly_gallons(utility: Profile, volume: Fraction, unit: Unit, months: int = 0) -> Fraction:
    """`months` is how many the volume covers, where that is not one water bill's."""
    gallons = convert(volume, unit, "gal", utility.gallons_per_ccf)
    return gallons / (months or MONTHS_PER_READING[utility.billing])


def is_likely_use(gallons_a_month: Fraction) -> bool:
    return TOO_LITTLE <= gallons_a_month <= TOO_MUCH


def are_likely_days(days: int, months: int) -> bool:
    """From half to one and a half times the period."""
    return months * DAYS_A_MONTH <= 2 * days <= 3 * months * DAYS_A_MONTH


def homes_served(utility: Utility, customer: CustomerClass) -> int:
    """The first kind of account is one home. Any other may be a whole block of them."""
    is_first = any(customer.slug == rules.classes[0].slug for rules in utility.published)
    return 1 if is_first else _MANY_HOMES


def distance_from_usual(gallons_a_month: Fraction) -> Fraction:
    """How many times larger or smaller than a usual home's month this is."""
    return max(gallons_a_month / USUAL, USUAL / gallons_a_month)


def typical_use(utility: Profile) -> Fraction:
    """A typical home's water on one bill, in the utility's unit."""
    if utility.typical_use:
        return utility.typical_use
    gallons = Fraction(USUAL * MONTHS_PER_READING[utility.billing])
    volume = convert(gallons, "gal", utility.unit, utility.gallons_per_ccf)
    return round_to(volume, Fraction(1, 100))


def typical_winter_bill(utility: Profile, rule: Average) -> Fraction:
    """Return a typical home's water on one of the bills that a rule averages."""
    return typical_use(utility) * rule.count_periods_per_bill(utility.billing)


def typical_bills(utility: Profile, winter: Winter) -> dict[str, Value]:
    """The parameters of a winter in which each bill is a typical home's."""
    months = Fraction(winter.cycle.months_per_winter_bill, MONTHS_PER_READING[utility.billing])
    parameters: dict[str, Value] = {"entry": "bills"}
    for slot in winter.bills:
        parameters[f"use_{slot.key}"] = typical_use(utility) * months
        parameters[f"days_{slot.key}"] = winter.days_in(slot)
    return parameters


def typical_account(utility: Profile, customer: CustomerClass) -> dict[str, Value]:
    """The parameters of one home whose average, and use on this bill, are typical."""
    use, rule, days = typical_use(utility), customer.average, usual_days(utility.billing)
    parameters: dict[str, Value] = {"entry": "average", "average": use, "units": 1, "occupants": 2}
    if rule and rule.prorate and rule.standard_days:
        parameters |= {"average": use * rule.standard_days / days, "days": days}
    return parameters | {"use": use}
