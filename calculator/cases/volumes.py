"""Between an amount and the volume that costs it, and the least and most that can be billed."""

from bisect import bisect_left, bisect_right

from calculator.cases.variation import is_same_amount, multiply_water, try_bill
from rates.engine import Bill, price_volume
from rates.engine.exact import CENT, ONE, ZERO, Fraction, round_to
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS, Unit, convert, usual_days
from rates.inputs.case import Case
from rates.ratefile.schema import Profile

# No volume is typed or written more finely than this.
GRAIN = Fraction(1, 10_000)
# Volumes within this share of each other, or within so many gallons, are about the same.
_ABOUT_THE_SAME = Fraction(1, 50)
_FEW_GALLONS = Fraction(100)


def round_measure(utility: Profile) -> Fraction:
    """Return 1,000 gallons or one CCF, in the utility's unit."""
    whole: Unit = "ccf" if utility.unit in ("cf", "ccf") else "kgal"
    return convert(ONE, whole, utility.unit, utility.gallons_per_ccf)


def round_for_reading(utility: Profile, volume: Fraction) -> Fraction:
    """Return a volume to the whole gallon or cubic foot, or to a hundredth of a larger unit."""
    return round_to(volume, get_reading_step(utility))


def get_reading_step(utility: Profile) -> Fraction:
    return ONE if utility.unit in SMALL_UNITS else CENT


def are_about_the_same(utility: Profile, low: Fraction, high: Fraction) -> bool:
    few = convert(_FEW_GALLONS, "gal", utility.unit, utility.gallons_per_ccf)
    middle = (low + high) / 2
    return high - low <= max(middle * _ABOUT_THE_SAME, few)


def price_billed_volume(case: Case, volume: Fraction) -> Fraction:
    usage = case.usage
    days = usage.days or usual_days(usage.billing)
    _lines, total = price_volume(
        case.schedule, case.customer, volume, usage.units or 1, chosen=usage.chosen, days=days
    )
    return total


def find_volume_costing(case: Case, amount: Fraction) -> Fraction | None:
    """Return the volume that this account's prices turn into an amount, if only one does."""
    grains = range(LARGEST_VOLUME * GRAIN.denominator)

    def price(count: int) -> Fraction:
        return price_billed_volume(case, count * GRAIN)

    first = bisect_left(grains, amount, key=price)
    last = bisect_right(grains, amount, key=price)
    if first == 0 or last == len(grains) or not is_same_amount(price(first), amount):
        return None
    if not are_about_the_same(case.utility, first * GRAIN, last * GRAIN):
        return None  # A whole band costs this.
    # Totals are rounded, so a short run of volumes gives each. Its middle is the best guess.
    return round_for_reading(case.utility, (first + last) * GRAIN / 2)


def find_least_bill(case: Case, bill: Bill) -> Bill:
    """Return this account's bill with no water used, or as little as still gives it an average."""
    no_water = multiply_water(case.usage, ZERO)
    least = try_bill(case, no_water)
    rule = case.customer.sewer_average
    has_lapsed = least is None or "new_account" in least.facts - bill.facts
    if rule and has_lapsed:
        lowest = ZERO if rule.too_low is None else rule.too_low + GRAIN
        least = try_bill(case, no_water._replace(average=lowest))
    return least or bill


def find_most_bill(case: Case, bill: Bill) -> Bill:
    """Return its bill for far more water than anyone uses, which shows where a cap holds it."""
    return try_bill(case, multiply_water(case.usage, Fraction(LARGEST_VOLUME))) or bill
