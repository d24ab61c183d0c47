"""Between an amount and the volume that costs it, and the least and most that can be billed."""

from bisect import bisect_left, bisect_right

from calculator.cases.variation import bill_with, is_same_amount, scaled
from rates.engine import Bill, price_volume
from rates.engine.exact import CENT, ONE, ZERO, Fraction, round_to
from rates.engine.units import LARGEST_VOLUME, SMALL_UNITS, convert, usual_days
from rates.inputs.case import Case

_GRAIN = Fraction(1, 10_000)
# Volumes within this share of each other, or within so many gallons, are about the same.
_ABOUT_THE_SAME, _FEW_GALLONS = Fraction(1, 50), Fraction(100)


def total_for_volume(case: Case, volume: Fraction) -> Fraction:
    usage = case.usage
    days = usage.days or usual_days(usage.billing)
    return price_volume(
        case.schedule, case.customer, volume, usage.units or 1, chosen=usage.chosen, days=days
    )[1]


def volume_costing(case: Case, amount: Fraction) -> Fraction | None:
    """The volume that this account's prices turn into an amount, where one volume does."""
    grains = range(LARGEST_VOLUME * _GRAIN.denominator)

    def total(count: int) -> Fraction:
        return total_for_volume(case, count * _GRAIN)

    # Totals are rounded, so a short run of volumes gives each. Its middle is the best guess.
    first, last = bisect_left(grains, amount, key=total), bisect_right(grains, amount, key=total)
    if first == 0 or last == len(grains) or not is_same_amount(total(first), amount):
        return None
    utility, middle = case.utility, (first + last) * _GRAIN / 2
    few = convert(_FEW_GALLONS, "gal", utility.unit, utility.gallons_per_ccf)
    if (last - first) * _GRAIN > max(middle * _ABOUT_THE_SAME, few):
        return None  # a whole band costs this
    return round_to(middle, ONE if utility.unit in SMALL_UNITS else CENT)


def least_bill(case: Case, bill: Bill) -> Bill:
    """This account's bill with no water used, or with as little as still gives it an average."""
    least = bill_with(case, scaled(case.usage, ZERO))
    rule = case.customer.sewer_average
    if rule and (least is None or "new_account" in least.facts - bill.facts):
        lowest = ZERO if rule.too_low is None else rule.too_low + _GRAIN
        least = bill_with(case, scaled(case.usage, ZERO)._replace(average=lowest))
    return least or bill


def most_bill(case: Case, bill: Bill) -> Bill:
    """This account's bill for far more water than any has, which shows where a cap holds it."""
    return bill_with(case, scaled(case.usage, Fraction(LARGEST_VOLUME))) or bill
