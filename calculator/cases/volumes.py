"""Conversions between amounts and volumes, and an account's lowest and highest possible bills."""

from bisect import bisect_left, bisect_right

from calculator.cases.variation import (
    calculate_bill_or_none,
    is_within_one_cent,
    multiply_all_volumes,
)
from rates.engine import Bill, price_volume
from rates.engine.exact import CENT, ONE, ZERO, Fraction, round_to
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS, Unit, convert, usual_days
from rates.inputs.case import Case
from rates.ratefile.schema import Profile

# No volume is typed or written more finely than this.
SMALLEST_VOLUME = Fraction(1, 10_000)
# Two volumes are about the same if they differ by at most this share, or this many gallons.
_ABOUT_THE_SAME = Fraction(1, 50)
_FEW_GALLONS = Fraction(100)


def get_thousand_gallons_or_one_ccf(utility: Profile) -> Fraction:
    """Return 1,000 gallons or one CCF, in the utility's unit."""
    whole: Unit = "kgal"
    if utility.unit in ("cf", "ccf"):
        whole = "ccf"
    return convert(ONE, whole, utility.unit, utility.gallons_per_ccf)


def round_volume_for_display(utility: Profile, volume: Fraction) -> Fraction:
    """Return a volume to the whole gallon or cubic foot, or to a hundredth of a larger unit."""
    return round_to(volume, get_volume_display_precision(utility))


def get_volume_display_precision(utility: Profile) -> Fraction:
    """Return the step to which a volume in the utility's unit is rounded for display."""
    if utility.unit in SMALL_UNITS:
        return ONE
    return CENT


def are_volumes_about_the_same(utility: Profile, low: Fraction, high: Fraction) -> bool:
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


def find_volume_that_costs_amount(case: Case, amount: Fraction) -> Fraction | None:
    """Return the volume that costs this amount, or None if no volume or a wide range does."""
    step_counts = range(LARGEST_VOLUME * SMALLEST_VOLUME.denominator)

    def price_volume_at_step_count(count: int) -> Fraction:
        return price_billed_volume(case, count * SMALLEST_VOLUME)

    first = bisect_left(step_counts, amount, key=price_volume_at_step_count)
    last = bisect_right(step_counts, amount, key=price_volume_at_step_count)
    if (
        first == 0
        or last == len(step_counts)
        or not is_within_one_cent(price_volume_at_step_count(first), amount)
    ):
        return None
    if not are_volumes_about_the_same(
        case.utility, first * SMALLEST_VOLUME, last * SMALLEST_VOLUME
    ):
        # A whole band of volumes costs this amount.
        return None
    # Totals are rounded, so a narrow range of volumes gives each. Its middle is the best guess.
    return round_volume_for_display(case.utility, (first + last) * SMALLEST_VOLUME / 2)


def calculate_lowest_possible_bill(case: Case, bill: Bill) -> Bill:
    """Return this account's bill with no water used, or as little as still gives it an average."""
    no_water = multiply_all_volumes(case.usage, ZERO)
    least = calculate_bill_or_none(case, no_water)
    rule = case.customer.sewer_average
    has_lost_average = least is None or "new_account" in least.facts - bill.facts
    if rule and has_lost_average:
        lowest = ZERO
        if rule.too_low is not None:
            lowest = rule.too_low + SMALLEST_VOLUME
        least = calculate_bill_or_none(case, no_water._replace(average=lowest))
    if least is None:
        return bill
    return least


def calculate_highest_possible_bill(case: Case, bill: Bill) -> Bill:
    """Return this account's bill for an enormous volume, which shows where any cap holds it."""
    most = calculate_bill_or_none(case, multiply_all_volumes(case.usage, Fraction(LARGEST_VOLUME)))
    if most is None:
        return bill
    return most
