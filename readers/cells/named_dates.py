"""Finds the month or the day that a row's words name, as in "Rebill for January"."""

import re
from itertools import takewhile
from typing import NamedTuple

from rates.inputs.dates import MONTH_WORDS
from readers.cells.periods import parse_date_or_period
from readers.table import normalize_words

_LONGEST_CELL = 200
_HALF_A_YEAR = 6
# This finds a day, as in 1/15/26 or 2026-01-15, or a month, as in 01/2026 or 2026-01.
_DATE_WITH_YEAR = re.compile(
    r"\b(?:\d\d?[-/]\d\d?[-/](?:20)?\d\d|20\d\d-\d\d-\d\d|\d\d?/20\d\d|20\d\d-\d\d(?!-\d))\b"
)
# A due date says nothing about which bill is meant, and "Ord. 2019-12" is no date at all.
_NOT_ABOUT_THE_BILL = re.compile(
    r"(?i)\bdue\b(?! to\b).*|(\b(ord|ordinance|res|resolution|no|wo|ref)\b\.?|#) ?[\d-]+"
)
_DAY_WITHOUT_YEAR = re.compile(r"\b(\d\d?)/(\d\d?)\b")
_YEAR = re.compile(r"20\d\d")
_WORDS_OF_A_RANGE = ("to", "through", "thru")


class NamedDate(NamedTuple):
    """A date or month that a row's words name. A part that they do not give is 0."""

    year: int
    month: int
    day: int
    # A range such as "Dec-Feb" is named by its end, and is this many months long.
    months_long: int = 1


def find_date_mentioned_in_text(cell: str) -> NamedDate | None:
    """Return a month that is written as a word, or else the last date that is in numbers."""
    cell = _NOT_ABOUT_THE_BILL.sub(" ", cell[:_LONGEST_CELL])
    words = normalize_words(cell).split()
    # In lower case, "may" is a verb.
    if "may" in cell:
        words = [word for word in words if word != "may"]
    return _find_month_in_words(words) or _find_numeric_date_in_text(cell)


def _find_month_in_words(words: list[str]) -> NamedDate | None:
    indexes = [index for index, word in enumerate(words) if word in MONTH_WORDS]
    if not indexes:
        return None
    first = MONTH_WORDS[words[indexes[0]]]
    last = MONTH_WORDS[words[indexes[-1]]]
    months_apart = (last - first) % 12

    between = words[indexes[0] + 1 : indexes[-1]]
    if all(word.isdigit() or word in _WORDS_OF_A_RANGE for word in between):
        year = _find_year_after_month_name(words[indexes[-1] + 1 :])
        return NamedDate(year, last, 0, max(months_apart, 1))

    # Either of two separate months may be the one that is meant, so the span covers both.
    if months_apart > _HALF_A_YEAR:
        return NamedDate(0, first, 0, 12 - months_apart + 1)
    return NamedDate(0, last, 0, months_apart + 1)


def _find_year_after_month_name(words_after_month: list[str]) -> int:
    for word in takewhile(str.isdigit, words_after_month):
        if _YEAR.fullmatch(word):
            return int(word)
    return 0


def _find_numeric_date_in_text(cell: str) -> NamedDate | None:
    for text in reversed(_DATE_WITH_YEAR.findall(cell)):
        period = parse_date_or_period(text, "mdy")
        if period and period.is_month:
            return NamedDate(period.end.year, period.end.month, 0)
        if period:
            return NamedDate(period.end.year, period.end.month, period.end.day)

    days = _DAY_WITHOUT_YEAR.findall(cell)
    if days and int(days[-1][1]):
        month, day = days[-1]
        return NamedDate(0, int(month), int(day))
    return None
