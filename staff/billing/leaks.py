"""Finds the winter bills that may have had a leak, and what an adjustment would charge."""

from statistics import median_low

from calculator.cases.usual import find_unusually_high_winter_bills
from calculator.cases.year import calculate_year_of_bills
from calculator.questions.leak.cost import Leak, LeakInputs, calculate_leak_cost
from rates.engine import Bill
from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING, convert
from rates.inputs.case import Case
from rates.inputs.reader import Reader
from readers.accounts.account import Account

# These thresholds flag about one real home in twenty. Looser ones flag too many to follow up.
LEAK_GALLONS = 3000
TIMES_THE_YEAR = 2
# The median of a few cool-month bills is less reliable than a year's, so a leak must be further
# above it.
TIMES_THE_COOL_MONTHS = 3


def find_winter_bills_suggesting_leak(account: Account, case: Case, bill: Bill) -> tuple[str, ...]:
    """Return the slots of the winter bills that are far above the account's usual use."""
    other_use = account.other_use
    rule = case.customer.average
    if other_use is None or rule is None or not bill.winter_bills:
        return find_unusually_high_winter_bills(case, bill)

    volumes = [each.volume for each in case.usage.bills]
    utility = case.utility
    months = rule.bill_covers or MONTHS_PER_READING[utility.billing]
    margin = convert(Fraction(LEAK_GALLONS * months), "gal", utility.unit, utility.gallons_per_ccf)
    slots = []
    for index, winter_bill in enumerate(case.usage.bills):
        cool_bills = volumes[:index] + volumes[index + 1 :] + other_use.in_cool_months
        if winter_bill.volume >= _find_leak_threshold(other_use.median, cool_bills, margin):
            slots.append(winter_bill.month)
    return tuple(slots)


def _find_leak_threshold(
    median_of_year: Fraction, cool_bills: list[Fraction], margin: Fraction
) -> Fraction:
    """Return the least use on a bill that counts as a possible leak."""
    least = max(median_of_year * TIMES_THE_YEAR, median_of_year + margin)
    # A bill with no use means an empty home, and says nothing about its residents' usual use.
    with_use = [volume for volume in cool_bills if volume > 0]
    if not with_use:
        return least
    # Summer's watering can raise the year's median so far that it would hide a leak.
    usual = median_low(with_use)
    return min(least, max(usual * TIMES_THE_COOL_MONTHS, usual + margin))


def calculate_cost_of_possible_leak(
    account: Account, case: Case, slots: tuple[str, ...]
) -> Leak | None:
    """Return the leak as the resident's own page prices it, if it can be priced."""
    year = calculate_year_of_bills(case)
    if year is None:
        return None

    last_average = read_last_winters_average(case)
    is_whole_winter = len(slots) == len(case.usage.bills)
    if last_average is None and is_whole_winter and account.other_use:
        # With no other winter bill to compare, the leak page takes `last_average` as the home's
        # usual use.
        last_average = account.other_use.median
    return calculate_leak_cost(year, case.usage.date, LeakInputs(slots, {}, last_average))


def read_last_winters_average(case: Case) -> Fraction | None:
    if "last_average" not in case.parameters:
        return None
    return Reader(case.utility, case.parameters).volume("last_average")
