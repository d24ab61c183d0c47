"""The month or the day that a row's words name, as in "Rebill for January"."""

import re
from typing import NamedTuple

from rates.inputs.dates import MONTH_WORDS
from readers.cells.periods import read_period
from readers.table import normalize_words

_LONGEST_CELL = 200
# This finds a day, as in 1/15/26 or 2026-01-15, or a month, as in 01/2026.
_DATE_WITH_YEAR = re.compile(r"\b(?:\d\d?[-/]\d\d?[-/](?:20)?\d\d|20\d\d-\d\d-\d\d|\d\d?/20\d\d)\b")
_DAY_WITHOUT_YEAR = re.compile(r"\b(\d\d?)/(\d\d?)\b")
_YEAR = re.compile(r"20\d\d")
_WORDS_OF_A_RANGE = ("to", "through", "thru")


class NamedDate(NamedTuple):
    """A part that the words do not give is 0."""

    year: int
    month: int
    day: int
    # A range such as "Dec-Feb" is named by its end, and is this many months long.
    months_long: int = 1


def find_named_date(cell: str) -> NamedDate | None:
    """Return a month that is written as a word, or else the last date that is in numbers."""
    cell = cell[:_LONGEST_CELL]
    words = normalize_words(cell).split()
    # A due date says nothing about which bill is meant.
    if "due" in words:
        return None
    # In lower case, "may" is a verb.
    if "may" in cell:
        words = [word for word in words if word != "may"]
    return _find_month_in_words(words) or _find_date_in_numbers(cell)


def _find_month_in_words(words: list[str]) -> NamedDate | None:
    """Return the first month that is mentioned, or the range that starts with it."""
    named = None
    for word in words:
        if named and word in MONTH_WORDS:
            months_long = (MONTH_WORDS[word] - named.month) % 12
            named = NamedDate(0, MONTH_WORDS[word], 0, max(months_long, 1))
        elif word in MONTH_WORDS:
            named = NamedDate(0, MONTH_WORDS[word], 0)
        elif named and _YEAR.fullmatch(word):
            named = named._replace(year=int(word))
        elif named and not word.isdigit() and word not in _WORDS_OF_A_RANGE:
            break
    return named


def _find_date_in_numbers(cell: str) -> NamedDate | None:
    for text in reversed(_DATE_WITH_YEAR.findall(cell)):
        period = read_period(text, "mdy")
        if period and period.is_month:
            return NamedDate(period.end.year, period.end.month, 0)
        if period:
            return NamedDate(period.end.year, period.end.month, period.end.day)

    days = _DAY_WITHOUT_YEAR.findall(cell)
    if days and int(days[-1][1]):
        month, day = days[-1]
        return NamedDate(0, int(month), int(day))
    return None
