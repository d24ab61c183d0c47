"""Numbers, units and periods in words. Amounts keep their US form in every language."""

from collections.abc import Sequence
from datetime import date

from rates.calendar import Slot
from rates.engine import CustomerClass
from rates.engine.exact import Fraction, decimal_text, fits_places
from rates.engine.units import MONTHS, SMALL_UNITS, Billing, Month, Unit, month_number
from rates.inputs.dates import month_and_year, month_name, slot_name
from rates.translation import gettext as _
from rates.translation import gettext_noop, localized

_UNITS: dict[Unit, str] = {
    "gal": gettext_noop("gallons"),
    "hgal": gettext_noop("hundred gallons"),
    "kgal": gettext_noop("thousand gallons"),
    "cf": gettext_noop("cubic feet"),
    "ccf": gettext_noop("CCF"),
}
_ONE_UNIT: dict[Unit, str] = _UNITS | {
    "gal": gettext_noop("gallon"),
    "cf": gettext_noop("cubic foot"),
}
# As they stand after "in": "in thousands of gallons".
_MEASURES: dict[Unit, str] = _UNITS | {
    "hgal": gettext_noop("hundreds of gallons"),
    "kgal": gettext_noop("thousands of gallons"),
}
_EVERY: dict[Billing, str] = {
    "monthly": gettext_noop("a month"),
    "bimonthly": gettext_noop("every two months"),
    "quarterly": gettext_noop("a quarter"),
    "annual": gettext_noop("a year"),
}
_ONCE: dict[Billing, str] = {
    "monthly": gettext_noop("for the month"),
    "bimonthly": gettext_noop("for the two months"),
    "quarterly": gettext_noop("for the quarter"),
    "annual": gettext_noop("for the year"),
}
_COUNTS = (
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


def number(value: Fraction | int, places: int = 5) -> str:
    return decimal_text(value, places, commas=True)


def count_word(count: int) -> str:
    return _(_COUNTS[count - 2]) if 2 <= count <= 12 else str(count)


def dollars(amount: Fraction) -> str:
    """To the cent, or as far as a price goes."""
    text = decimal_text(amount, 5, 2, commas=True)
    return f"−${text[1:]}" if text[0] == "-" else f"${text}"


def signed_dollars(amount: Fraction) -> str:
    return f"+{dollars(amount)}" if amount > 0 else dollars(amount)


def percent(factor: Fraction) -> str:
    return f"{number(factor * 100, 6)}%"


def rounded_percent(share: Fraction) -> str:
    return f"{decimal_text(share * 100, 1, 1, commas=True)}%"


def signed_percent(share: Fraction) -> str:
    return ("−" if share < 0 else "+") + rounded_percent(abs(share))


def headline(value: Fraction, unit: Unit) -> str:
    """A volume as a notice would print it: whole gallons, unless a short decimal is exact."""
    return number(value, headline_places(value, unit))


def headline_places(value: Fraction, unit: Unit) -> int:
    if unit in SMALL_UNITS:
        return 2 if fits_places(value, 2) or value < 100 else 0
    return 4 if fits_places(value, 4) else 2


def precise(value: Fraction | int, unit: Unit) -> str:
    """A volume with enough digits to carry on with on a pocket calculator."""
    return number(value, 4 if unit in SMALL_UNITS else 7)


def unit_name(unit: Unit, value: Fraction | int = 2) -> str:
    return _(_ONE_UNIT[unit] if value == 1 else _UNITS[unit])


def measure_name(unit: Unit) -> str:
    return _(_MEASURES[unit])


def volume(value: Fraction, unit: Unit) -> str:
    return f"{headline(value, unit)} {unit_name(unit, value)}"


def exact_volume(value: Fraction | int, unit: Unit) -> str:
    """For a figure from the ordinance, which is never rounded."""
    return f"{number(value)} {unit_name(unit, value)}"


def every_period(billing: Billing) -> str:
    return _(_EVERY[billing])


def one_period(billing: Billing) -> str:
    return _(_ONCE[billing])


def average_name(customer: CustomerClass) -> str:
    return (customer.average and localized(customer.average, "name")) or _("winter average")


def listed(words: Sequence[str]) -> str:
    if len(words) < 2:
        return "".join(words)
    return _("%(first)s and %(last)s") % {"first": ", ".join(words[:-1]), "last": words[-1]}


def month_list(months: Sequence[Month]) -> str:
    return listed([month_name(month) for month in months])


def month_span(months: Sequence[Month]) -> str:
    """As "June to December" where they run on, else a list."""
    starts = [month for month in months if MONTHS[month_number(month) - 2] not in months]
    if len(starts) != 1 or len(months) < 3:
        return month_list(months)
    last = MONTHS[(month_number(starts[0]) + len(months) - 2) % 12]
    return _("%(first)s to %(last)s") % {"first": month_name(starts[0]), "last": month_name(last)}


def months_from(first: date, last: date) -> str:
    """As "April 2026 to March 2027", "June to December 2026", or one month."""
    if (first.year, first.month) == (last.year, last.month):
        return month_and_year(first)
    start = month_name(first.month) if first.year == last.year else month_and_year(first)
    return _("%(first)s to %(last)s") % {"first": start, "last": month_and_year(last)}


def short_months_from(first: date, last: date) -> str:
    """Return a span of months where there is little room, as "Dec 2026 to Feb 2027"."""
    start = f"{month_name(first.month)[:3]} {first.year}"
    end = f"{month_name(last.month)[:3]} {last.year}"
    if start == end:
        return end
    if first.year == last.year:
        start = month_name(first.month)[:3]
    return _("%(first)s to %(last)s") % {"first": start, "last": end}


def day_and_month(day: date) -> str:
    return _("%(month)s %(day)s") % {"month": month_name(day.month), "day": day.day}


def bill_name(slot: Slot) -> str:
    """As "December 2023", or in a window "first bill"."""
    if slot.key.isdigit():
        return _("%(ordinal)s bill") % {"ordinal": slot_name(slot.key)}
    return month_and_year(slot.month)


def month_heading(month: Month | int) -> str:
    return capitalized(month_name(month))


def capitalized(text: str) -> str:
    return text[:1].upper() + text[1:]
