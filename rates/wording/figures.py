"""Formats numbers, units and periods as text. Amounts keep their US form in every language."""

from collections.abc import Sequence
from datetime import date

from rates.calendar import Slot
from rates.engine import CustomerClass
from rates.engine.exact import Fraction, decimal_text, fits_places
from rates.engine.units import MONTHS, SMALL_UNITS, Billing, Month, Unit
from rates.inputs.dates import month_and_year, month_name, slot_name
from rates.translation import gettext as _
from rates.translation import gettext_noop, localized

_PLURAL_UNITS: dict[Unit, str] = {
    "gal": gettext_noop("gallons"),
    "hgal": gettext_noop("hundred gallons"),
    "kgal": gettext_noop("thousand gallons"),
    "cf": gettext_noop("cubic feet"),
    "ccf": gettext_noop("CCF"),
}
_SINGULAR_UNITS: dict[Unit, str] = _PLURAL_UNITS | {
    "gal": gettext_noop("gallon"),
    "cf": gettext_noop("cubic foot"),
}
# These forms follow the word "in", as in "in thousands of gallons".
_MEASURES: dict[Unit, str] = _PLURAL_UNITS | {
    "hgal": gettext_noop("hundreds of gallons"),
    "kgal": gettext_noop("thousands of gallons"),
}
_EVERY_PERIOD: dict[Billing, str] = {
    "monthly": gettext_noop("a month"),
    "bimonthly": gettext_noop("every two months"),
    "quarterly": gettext_noop("a quarter"),
    "annual": gettext_noop("a year"),
}
_ONE_PERIOD: dict[Billing, str] = {
    "monthly": gettext_noop("for the month"),
    "bimonthly": gettext_noop("for the two months"),
    "quarterly": gettext_noop("for the quarter"),
    "annual": gettext_noop("for the year"),
}
_COUNT_WORDS = (
    gettext_noop("two"),
    gettext_noop("three"),
    gettext_noop("four"),
    gettext_noop("five"),
    gettext_noop("six"),
    gettext_noop("seven"),
    gettext_noop("eight"),
    gettext_noop("nine"),
    gettext_noop("ten"),
    gettext_noop("eleven"),
    gettext_noop("twelve"),
)
_MIN_MONTHS_IN_SPAN = 3


def number(value: Fraction | int, places: int = 5) -> str:
    """Format a number with commas, and with no more than `places` decimal places."""
    return decimal_text(value, places, commas=True)


def count_word(count: int) -> str:
    """Return a count from two to twelve as a word, and any other count in digits."""
    if 2 <= count <= 12:
        return _(_COUNT_WORDS[count - 2])
    return str(count)


def dollars(amount: Fraction) -> str:
    """Format an amount as "$1,234.50", with up to five decimal places if a price has them."""
    text = decimal_text(amount, 5, 2, commas=True)
    if text.startswith("-"):
        return f"−${text[1:]}"
    return f"${text}"


def signed_dollars(amount: Fraction) -> str:
    """Format an amount as "+$1.50" or "−$1.50". Zero has no sign."""
    if amount > 0:
        return f"+{dollars(amount)}"
    return dollars(amount)


def percent(factor: Fraction) -> str:
    """Format a factor as a percentage with up to six decimal places, so that 0.9 is "90%"."""
    return f"{number(factor * 100, 6)}%"


def rounded_percent(share: Fraction) -> str:
    """Format a share as a percentage with one decimal place, so that 0.04 is "4.0%"."""
    return f"{decimal_text(share * 100, 1, 1, commas=True)}%"


def signed_percent(share: Fraction) -> str:
    """Format a share as "+4.0%" or "−4.0%"."""
    if share < 0:
        return f"−{rounded_percent(-share)}"
    return f"+{rounded_percent(share)}"


def headline(value: Fraction, unit: Unit) -> str:
    """Format a volume without its unit, rounded as a notice would print it.

    Gallons are usually whole, unless a short decimal is exact.
    """
    return number(value, headline_places(value, unit))


def headline_places(value: Fraction, unit: Unit) -> int:
    """Return the most decimal places that `headline` shows for this volume."""
    if unit in SMALL_UNITS:
        if fits_places(value, 2) or value < 100:
            return 2
        return 0

    if fits_places(value, 4):
        return 4
    return 2


def precise(value: Fraction | int, unit: Unit) -> str:
    """Format a volume without its unit, with enough digits to redo the math on a calculator."""
    if unit in SMALL_UNITS:
        return number(value, places=4)
    return number(value, places=7)


def unit_name(unit: Unit, value: Fraction | int = 2) -> str:
    """Return the unit's name as it follows `value`, such as "gallon" or "gallons"."""
    if value == 1:
        return _(_SINGULAR_UNITS[unit])
    return _(_PLURAL_UNITS[unit])


def measure_name(unit: Unit) -> str:
    """Return the unit's name as it follows the word "in", such as "thousands of gallons"."""
    return _(_MEASURES[unit])


def volume(value: Fraction, unit: Unit) -> str:
    """Format a rounded volume with its unit, such as "4,333 gallons"."""
    return f"{headline(value, unit)} {unit_name(unit, value)}"


def exact_volume(value: Fraction | int, unit: Unit) -> str:
    """Format a volume with its unit and no rounding, as a volume from the ordinance needs."""
    return f"{number(value)} {unit_name(unit, value)}"


def every_period(billing: Billing) -> str:
    """Return the words that follow a recurring amount, such as "a month"."""
    return _(_EVERY_PERIOD[billing])


def one_period(billing: Billing) -> str:
    """Return the words that follow the amount of a single bill, such as "for the month"."""
    return _(_ONE_PERIOD[billing])


def average_name(customer: CustomerClass) -> str:
    """Return the utility's own name for the class's average, or else "winter average"."""
    if customer.average:
        own_name = localized(customer.average, "name")
        if own_name:
            return own_name
    return _("winter average")


def listed(words: Sequence[str]) -> str:
    """Join words as "A, B and C"."""
    if len(words) < 2:
        return "".join(words)
    return _("%(first)s and %(last)s") % {"first": ", ".join(words[:-1]), "last": words[-1]}


def month_list(months: Sequence[Month]) -> str:
    """Format months as "December, January and February"."""
    return listed([month_name(month) for month in months])


def month_span(months: Sequence[Month]) -> str:
    """Format three or more consecutive months as "June to December", and any others as a list."""
    run_starts = []
    for month in months:
        previous_month = MONTHS[MONTHS.index(month) - 1]
        if previous_month not in months:
            run_starts.append(month)
    if len(run_starts) != 1 or len(months) < _MIN_MONTHS_IN_SPAN:
        return month_list(months)

    first = run_starts[0]
    last = MONTHS[(MONTHS.index(first) + len(months) - 1) % 12]
    return _("%(first)s to %(last)s") % {"first": month_name(first), "last": month_name(last)}


def months_from(first: date, last: date) -> str:
    """Format a span as "April 2026 to March 2027", "June to December 2026" or "June 2026"."""
    if (first.year, first.month) == (last.year, last.month):
        return month_and_year(first)

    if first.year == last.year:
        start = month_name(first.month)
    else:
        start = month_and_year(first)
    return _("%(first)s to %(last)s") % {"first": start, "last": month_and_year(last)}


def short_months_from(first: date, last: date) -> str:
    """Format a span of months for a narrow space, as "Dec 2026 to Feb 2027"."""
    start = f"{month_name(first.month)[:3]} {first.year}"
    end = f"{month_name(last.month)[:3]} {last.year}"
    if start == end:
        return end
    if first.year == last.year:
        start = month_name(first.month)[:3]
    return _("%(first)s to %(last)s") % {"first": start, "last": end}


def day_and_month(day: date) -> str:
    """Format a date without its year, as "April 1"."""
    return _("%(month)s %(day)s") % {"month": month_name(day.month), "day": day.day}


def bill_name(slot: Slot) -> str:
    """Name a winter bill as "December 2023", or as "first bill" if reading dates pick the bills."""
    if slot.key.isdigit():
        return _("%(ordinal)s bill") % {"ordinal": slot_name(slot.key)}
    return month_and_year(slot.month)


def month_heading(month: Month | int) -> str:
    """Return the month's name with a capital letter, which Spanish does not otherwise give it."""
    return capitalized(month_name(month))


def capitalized(text: str) -> str:
    """Return the text with its first letter in uppercase and the rest unchanged."""
    return text[:1].upper() + text[1:]
