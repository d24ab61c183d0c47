"""The units of water, months and billing periods that ordinances are written in."""

from typing import Literal, get_args

from rates.engine.exact import Fraction

Month = Literal["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
Unit = Literal["gal", "hgal", "kgal", "cf", "ccf"]
Billing = Literal["monthly", "bimonthly", "quarterly", "annual"]

MONTHS: tuple[Month, ...] = get_args(Month)
UNITS: tuple[Unit, ...] = get_args(Unit)
MONTHS_PER_BILL: dict[Billing, int] = {"monthly": 1, "bimonthly": 2, "quarterly": 3, "annual": 12}
# A yearly charge is set by monthly water bills.
MONTHS_PER_READING: dict[Billing, int] = MONTHS_PER_BILL | {"annual": 1}
DAYS_A_MONTH = 30

# These units are so small that a fraction of one does not matter on a bill.
SMALL_UNITS: tuple[Unit, ...] = ("gal", "cf")

LARGEST_VOLUME = 1_000_000_000


def month_number(month: Month) -> int:
    return MONTHS.index(month) + 1


def usual_days(billing: Billing) -> int:
    return DAYS_A_MONTH * MONTHS_PER_BILL[billing]


def gallons_in(unit: Unit, gallons_per_ccf: Fraction) -> Fraction:
    if unit == "cf":
        return gallons_per_ccf / 100
    if unit == "ccf":
        return gallons_per_ccf
    return Fraction({"gal": 1, "hgal": 100, "kgal": 1000}[unit])


def convert(volume: Fraction, source: Unit, target: Unit, gallons_per_ccf: Fraction) -> Fraction:
    if source == target:
        return volume
    return volume * gallons_in(source, gallons_per_ccf) / gallons_in(target, gallons_per_ccf)
