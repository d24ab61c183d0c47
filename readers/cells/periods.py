"""Reads cells that name a day, a moment, a month or a range of dates."""

import re
from calendar import monthrange
from collections.abc import Collection, Iterable
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from typing import Literal, NamedTuple

from rates.inputs.dates import MONTH_WORDS, full_year, read_date
from rates.inputs.names import FIRST_YEAR, LAST_YEAR, MOST_DAYS
from rates.inputs.numbers import Unreadable, read_count
from readers.cells.clock import (
    LONGEST_DATE,
    MINUTES_A_DAY,
    find_time_of_day_in_minutes,
    parse_time_of_day_as_minutes,
    strip_time_of_day,
)

DateOrder = Literal["mdy", "dmy"]
DATE_ORDERS: tuple[DateOrder, ...] = ("mdy", "dmy")

ONE_DAY = timedelta(days=1)
# A month that is named without a year gets this placeholder year.
NO_YEAR = 1904
# More rows than this on one or two days are hours, and not bills.
MOST_BILLS_ON_ONE_DAY = 12

_WEEKDAY = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo)\b\.?,? ?"
)
_OPENING_WORD = re.compile(r"^(from|del|desde):? ")
_LENGTH_IN_BRACKETS = re.compile(r" ?\(\d+ (days|días|dias)\)$")
# Two dates in digits may stand side by side with only a space between them.
_BETWEEN_DATES = re.compile(
    r" (?:to|thru|through|until|al?|hasta):? | ?[-–—~] ?|(?<=\d) (?=\d{1,4}[-/.]\d\d?[-/.]\d)"
)
_NUMERIC_DATE = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{4}|\d\d)")
_YEAR_MONTH_NAME_DAY = re.compile(r"^(\d{4})[- ]([a-z]+)[- ](\d\d?)$")
_DAY_AND_YEAR = re.compile(r"\d\d?,? \d{4}")
_MONTH_SPELLINGS = (
    re.compile(r"(?P<month>[a-z]+)\.?(?:(?: del? |,? '?|[-/']|(?=\d))(?P<year>\d{4}|\d\d))?"),
    re.compile(r"(?P<year>\d{4}|\d\d)[-/ ](?P<month>[a-z]+)\.?"),
    re.compile(r"(?P<year>\d{4})[-/](?P<month>\d{1,2})"),
    re.compile(r"(?P<month>\d{1,2})(?:[-/]|\.(?=20\d\d))(?P<year>\d{4}|\d\d)"),
)
_STARTS_AS_A_NUMBER = re.compile(r"[-−(\s$]*[.,]?\d")

_UNIX_TIME = re.compile(r"([12][0-9]{9})(?:[0-9]{3}|\.[0-9]+)?")
_COMPACT_DATE = re.compile(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:\.0+)?")
_SPREADSHEET_DAYS = re.compile(r"[3-5][0-9]{4}(?:\.[0-9]{1,15})?")
_SPREADSHEET_DAY_ZERO = datetime(1899, 12, 30)
_ISO_DATE_LENGTH = len("2025-12-14")


class Period(NamedTuple):
    end: date
    start: date | None = None
    # This is the minutes after midnight, where the cell has a time.
    minute: int | None = None
    # This is True if the cell named a month, so that the days are the calendar's and not the
    # meter's.
    is_month: bool = False


def to_month_number(day: date) -> int:
    """Return the day's month, counted from the year 0 so that months can be added."""
    return day.year * 12 + day.month - 1


def convert_month_number_to_date(month_number: int) -> date:
    year, month = divmod(month_number, 12)
    return date(year, month + 1, 1)


def make_whole_month_period(year: int, month: int) -> Period:
    last_day = date(year, month, monthrange(year, month)[1])
    return Period(last_day, date(year, month, 1), is_month=True)


def parse_date_or_period(cell: str, order: DateOrder) -> Period | None:
    if len(cell) > LONGEST_DATE:
        return None
    may_have_time = ":" in cell or cell.endswith(("m", "M", "."))
    if not may_have_time:
        return _parse_date_or_date_range(cell.lower(), order)

    # Hourly rows repeat each day and each time, so the two are read separately, which lets the day
    # be cached.
    if cell[:1].isdigit():
        day, _space, time = cell.replace("T", " ", 1).partition(" ")
        minute = parse_time_of_day_as_minutes(time)
        if minute is not None:
            period = _parse_date_or_date_range(day.lower(), order)
            if period:
                return Period(period.end, period.start, minute, period.is_month)

    minute = find_time_of_day_in_minutes(cell)
    if minute is None:
        return _parse_date_or_date_range(cell.lower(), order)
    period = _parse_date_or_date_range(strip_time_of_day(cell), order)
    if period is None:
        return None
    return Period(period.end, period.start, minute, period.is_month)


def parse_day_count(cell: str) -> int | None:
    """Return a cell's number of days, or None if it does not hold one."""
    try:
        return read_count(cell.replace(",", "."), MOST_DAYS)
    except Unreadable:
        return None


def is_date_or_period(cell: str) -> bool:
    return any(parse_date_or_period(cell, order) for order in DATE_ORDERS)


def looks_like_number(cell: str) -> bool:
    """Return True if the cell starts as a number does, and is not a date."""
    return bool(_STARTS_AS_A_NUMBER.match(cell)) and not is_date_or_period(cell)


def are_dates_daily_or_hourly(days: Collection[date]) -> bool:
    """Return True if these dates, one from each row, are of daily or hourly use."""
    gaps = list_day_gaps_between_dates(days)
    if len(gaps) < 2:
        return len(days) > MOST_BILLS_ON_ONE_DAY
    return median_low(gaps) == 1


def list_day_gaps_between_dates(days: Iterable[date]) -> list[int]:
    """Return the number of days from each distinct date to the next."""
    return [(later - earlier).days for earlier, later in pairwise(sorted(set(days)))]


# A city's accounts share a few reading days, so this cache saves 20% of a run on a list with dates.
@lru_cache(maxsize=8192)
def _parse_date_or_date_range(text: str, order: DateOrder) -> Period | None:
    text = " ".join(text.split())
    text = _WEEKDAY.sub("", text).strip(" -–'")
    text = _OPENING_WORD.sub("", _LENGTH_IN_BRACKETS.sub("", text))
    single = _read_day_or_month(text, order)
    if single:
        return single

    for joint in _BETWEEN_DATES.finditer(text):
        period = _parse_date_range(text[: joint.start()], text[joint.end() :], order)
        if period:
            return period
    return None


def _read_day_or_month(text: str, order: DateOrder) -> Period | None:
    numeric = _NUMERIC_DATE.fullmatch(text)
    if numeric and order == "dmy":
        text = f"{numeric[2]}/{numeric[1]}/{numeric[3]}"

    month = _parse_month_as_period(text)
    if month:
        return month
    try:
        return Period(read_date(_YEAR_MONTH_NAME_DAY.sub(r"\2 \3 \1", text)))
    except Unreadable:
        return None


def _parse_month_as_period(text: str) -> Period | None:
    for spelling in _MONTH_SPELLINGS:
        parts = spelling.fullmatch(text)
        if parts is None:
            continue
        month = parse_month_name_or_number(parts["month"])
        year = NO_YEAR
        if parts["year"]:
            year = full_year(parts["year"])
        if 1 <= month <= 12 and FIRST_YEAR <= year <= LAST_YEAR:
            return make_whole_month_period(year, month)
    return None


def parse_month_name_or_number(text: str) -> int:
    """Return the number in the text, or that of the month which it names, or else 0."""
    if text.isdecimal():
        return int(text)
    return MONTH_WORDS.get(text.lower().rstrip("."), 0)


def _parse_date_range(left: str, right: str, order: DateOrder) -> Period | None:
    # In "Dec 1-31, 2023" the second date leaves its month to the first.
    if _DAY_AND_YEAR.fullmatch(right):
        right = f"{left.partition(' ')[0]} {right}"
    last = _read_day_or_month(right, order)
    if last is None or last.end.year == NO_YEAR:
        return None

    # In "Dec 14 - Jan 13, 2023" the first date leaves its year to the second.
    joint = _find_date_separator(left)
    year = last.end.year
    for text in (f"{left}{joint}{year}", f"{left}{joint}{year - 1}", left):
        first = _read_day_or_month(text, order)
        if first is None or first.is_month != last.is_month:
            continue
        start = first.start or first.end
        if 0 <= (last.end - start).days <= MOST_DAYS:
            return Period(last.end, start, is_month=last.is_month)
    return None


def _find_date_separator(partial_date: str) -> str:
    for sign in "/.":
        if sign in partial_date and partial_date[0].isdigit():
            return sign
    return " "


def convert_serial_date(cell: str) -> str:
    """Return 20231214, 202312, a Unix time or a spreadsheet's count of days as an ISO date."""
    unix_time = _UNIX_TIME.fullmatch(cell)
    if unix_time:
        return f"{datetime.fromtimestamp(int(unix_time[1]), UTC):%Y-%m-%d %H:%M}Z"

    compact = _COMPACT_DATE.fullmatch(cell)
    if compact:
        return "-".join(part for part in compact.groups() if part)

    if _SPREADSHEET_DAYS.fullmatch(cell):
        moment = _SPREADSHEET_DAY_ZERO + timedelta(minutes=round(Decimal(cell) * MINUTES_A_DAY))
        return moment.isoformat(" ", "minutes").removesuffix(" 00:00")
    return cell


def list_distinct_days(cells: Iterable[str]) -> list[str]:
    """Return the cells without their times, so that a year of hourly rows is 365 dates to try."""
    days: dict[str, None] = {}
    for cell in cells:
        if cell.startswith("T", _ISO_DATE_LENGTH):
            cell = cell[:_ISO_DATE_LENGTH] + " " + cell[_ISO_DATE_LENGTH + 1 :]
        day, _space, time = cell.partition(" ")
        if parse_time_of_day_as_minutes(time) is None:
            day = cell
        days[day] = None
    return list(dict.fromkeys(map(strip_time_of_day, days)))
