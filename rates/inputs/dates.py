"""Reading dates as people type them, and writing them. The month comes first in any language."""

import re
from datetime import date

from rates.engine.units import Month, month_number
from rates.inputs.names import FIRST_YEAR, LAST_YEAR
from rates.inputs.numbers import Unreadable, tidy
from rates.translation import gettext as _
from rates.translation import gettext_noop

_MONTH_NAMES = (
    gettext_noop("January"),
    gettext_noop("February"),
    gettext_noop("March"),
    gettext_noop("April"),
    gettext_noop("May"),
    gettext_noop("June"),
    gettext_noop("July"),
    gettext_noop("August"),
    gettext_noop("September"),
    gettext_noop("October"),
    gettext_noop("November"),
    gettext_noop("December"),
)
_ORDINALS = (
    gettext_noop("first"),
    gettext_noop("second"),
    gettext_noop("third"),
    gettext_noop("fourth"),
    gettext_noop("fifth"),
    gettext_noop("sixth"),
    gettext_noop("seventh"),
    gettext_noop("eighth"),
    gettext_noop("ninth"),
    gettext_noop("tenth"),
    gettext_noop("eleventh"),
    gettext_noop("twelfth"),
)
_SPELLED_MONTHS = (
    "january enero",
    "february febrero",
    "march marzo",
    "april abril",
    "may mayo",
    "june junio",
    "july julio",
    "august agosto",
    "september septiembre setiembre",
    "october octubre",
    "november noviembre",
    "december diciembre",
)
_SHORTEST_ABBREVIATION = 3
# A two-digit year below this is in the 2000s, and any other is in the 1900s.
_CENTURY_CUTOFF = 70


def _map_month_names_to_numbers() -> dict[str, int]:
    """Return each month's number by its English and Spanish names and their abbreviations."""
    numbers = {}
    for number, names in enumerate(_SPELLED_MONTHS, start=1):
        for name in names.split():
            for length in range(_SHORTEST_ABBREVIATION, len(name) + 1):
                numbers[name[:length]] = number
    return numbers


MONTH_WORDS = _map_month_names_to_numbers()

_DAY = r"(?P<day>[0-9]{1,2})(?:st|nd|rd|th)?"
_YEAR = r"(?P<year>[0-9]{4}|[0-9]{2})"
_WORD = r"(?P<month>[a-z]+)\.?"
_GAP = r" ?[-/.] ?"
_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        rf"(?P<year>[0-9]{{4}}){_GAP}(?P<month>[0-9]{{1,2}}){_GAP}{_DAY}",
        rf"(?P<month>[0-9]{{1,2}}){_GAP}{_DAY}{_GAP}{_YEAR}",
        rf"{_WORD}[-/ ]?{_DAY}(?: ?, ?|[-/ ]){_YEAR}",
        rf"{_DAY}(?: de |\.? |[-/])?{_WORD}(?: del? |, ?|[-/ ])?{_YEAR}",
    )
]


def full_year(digits: str) -> int:
    """Return the year that two or four digits stand for, such as 2026 for "26"."""
    year = int(digits)
    if len(digits) > 2:
        return year
    if year < _CENTURY_CUTOFF:
        return 2000 + year
    return 1900 + year


def read_date(text: str) -> date:
    """Return the date that was typed, or raise Unreadable."""
    day = _parse_date(text)
    if not FIRST_YEAR <= day.year <= LAST_YEAR:
        raise Unreadable(
            _("Enter a year from %(first)s to %(last)s.") % {"first": FIRST_YEAR, "last": LAST_YEAR}
        )
    return day


def _parse_date(text: str) -> date:
    text = tidy(text)
    for spelling in _SPELLINGS:
        parts = spelling.fullmatch(text)
        if parts is None:
            continue
        if parts["month"].isdigit():
            month = int(parts["month"])
        elif parts["month"] in MONTH_WORDS:
            month = MONTH_WORDS[parts["month"]]
        else:
            continue

        try:
            return date(full_year(parts["year"]), month, int(parts["day"]))
        except ValueError:
            raise Unreadable(
                _("The calendar has no such day. Put the month first, like 2/11/2021.")
            ) from None
    raise Unreadable(_("Enter a date as month, day and year, like 2/11/2021."))


def month_name(month: Month | int) -> str:
    """Return the month's name for the middle of a sentence, so it is lowercase in Spanish."""
    if isinstance(month, str):
        month = month_number(month)
    return _(_MONTH_NAMES[month - 1])


def long_date(day: date) -> str:
    """Return a date such as "April 1, 2027", in the reader's language."""
    parts = {"month": month_name(day.month), "day": day.day, "year": day.year}
    return _("%(month)s %(day)s, %(year)s") % parts


def month_and_year(day: date) -> str:
    return _("%(month)s %(year)s") % {"month": month_name(day.month), "year": day.year}


def slot_name(key: str) -> str:
    """Return the word that names a winter bill: "January", or "second" for a numbered bill."""
    if key.isdigit():
        return _(_ORDINALS[int(key) - 1])
    return month_name(MONTH_WORDS[key])


def typed_date(day: date) -> str:
    """Return a date such as "4/1/2027", which `read_date` can read back."""
    return f"{day.month}/{day.day}/{day.year}"
