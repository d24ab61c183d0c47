"""Cells that name a day, a moment, a month or a range. Day or month first is the column's call."""

import re
from calendar import monthrange
from collections.abc import Collection, Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from statistics import median_low
from typing import Literal, NamedTuple

from rates.inputs.dates import MONTH_WORDS, full_year, read_date
from rates.inputs.names import FIRST_YEAR, LAST_YEAR, MOST_DAYS
from rates.inputs.numbers import Unreadable, read_count

Order = Literal["mdy", "dmy"]
ORDERS: tuple[Order, ...] = ("mdy", "dmy")

# The year given to a month that is named without one.
NO_YEAR = 1904

_CLOCK = re.compile(
    r"(?:^|,? (?:at )?|(?<=\d)t)(?P<hour>\d{1,2})"
    r"(?::(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)?|(?= ?[ap]\.? ?m\b))"
    r" ?(?:(?P<half>[ap])\.? ?m\b\.?)?"
    r"(?: ?(?P<zone>z|(?:utc|gmt)?[-+]\d\d:?00|(?<=:\d\d:\d\d)[-+]\d\d|utc|gmt|[ecmp][sd]?t)\b)?"
)
_HOURS_FROM_UTC = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "cst": -6, "mst": -7, "pst": -8}
_HOURS_FROM_UTC |= {"edt": -4, "cdt": -5, "mdt": -6, "pdt": -7}
_WEEKDAY = re.compile(
    r"\b(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs?)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|lunes|martes|mi[eé]rcoles|jueves|viernes|s[aá]bado|domingo)\b\.?,? ?"
)
_BETWEEN = re.compile(r" (?:to|thru|through|until|al?|hasta) | ?[-–—~] ?")
_NUMERIC = re.compile(r"(\d{1,2}) ?[-/.] ?(\d{1,2}) ?[-/.] ?(\d{4}|\d\d)")
_MONTH_SPELLINGS = [
    re.compile(pattern)
    for pattern in (
        r"(?P<month>[a-z]+)\.?(?:(?: del? |,? '?|[-/']|(?=\d))(?P<year>\d{4}|\d\d))?",
        r"(?P<year>\d{4}|\d\d)[-/ ](?P<month>[a-z]+)\.?",
        r"(?P<year>\d{4})[-/](?P<month>\d{1,2})",
        r"(?P<month>\d{1,2})(?:[-/]|\.(?=20\d\d))(?P<year>\d{4}|\d\d)",
    )
]


class Period(NamedTuple):
    end: date
    start: date | None = None
    # Minutes into the day, where the cell has a time.
    minute: int | None = None
    # A month was named, so the days are the calendar's and not the meter's.
    is_month: bool = False


def read_time(cell: str) -> int | None:
    clock = _CLOCK.search(cell.lower()[:80])
    if clock is None:
        return None
    hour = int(clock["hour"])
    if clock["half"]:
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    return hour * 60 + int(clock["minute"] or 0)


def hours_from_utc(cell: str) -> int | None:
    """The offset of a time that names its zone."""
    zone = (clock := _CLOCK.search(cell.lower()[:80])) and clock["zone"]
    hours = re.search(r"[-+]\d\d", zone or "")
    return int(hours[0]) if hours else _HOURS_FROM_UTC.get(zone or "")


def without_time(cell: str) -> str:
    return _CLOCK.sub(" ", cell.lower()[:100])


def read_period(cell: str, order: Order) -> Period | None:
    if len(cell) > 80:
        return None
    if ":" not in cell and cell[-1:] not in "mM.":
        return _period(cell.lower(), order)
    # Hourly rows repeat each day and each time, so the two are read apart and remembered.
    day, gap, clock = (
        cell.replace("T", " ", 1).partition(" ") if cell[:1].isdigit() else ("", "", "")
    )
    minute = _whole_time(clock) if gap else None
    if minute is None or not (period := _period(day.lower(), order)):
        minute = read_time(cell)
        period = _period(cell.lower() if minute is None else without_time(cell), order)
    if period is None or minute is None:
        return period
    return Period(period.end, period.start, minute, period.is_month)


@lru_cache(maxsize=2048)
def _whole_time(text: str) -> int | None:
    return read_time(text) if _CLOCK.fullmatch(text.lower()) else None


@lru_cache(maxsize=1024)
def days_in(cell: str) -> int | None:
    with suppress(Unreadable):
        return read_count(cell.replace(",", "."), MOST_DAYS)
    return None


def is_period(cell: str) -> bool:
    return any(read_period(cell, order) for order in ORDERS)


def is_figure(cell: str) -> bool:
    return bool(re.match(r"[-−(\s$]*[.,]?\d", cell)) and not is_period(cell)


def are_consecutive(days: Collection[date]) -> bool:
    """Whether these, one from each row, are of daily or hourly use rather than of bills."""
    distinct = sorted(set(days))
    if len(distinct) < 3:
        return len(days) > 12
    return median_low((later - earlier).days for earlier, later in pairwise(distinct)) == 1


@lru_cache(maxsize=8192)
def _period(text: str, order: Order) -> Period | None:
    text = _WEEKDAY.sub("", " ".join(text.split())).strip(" -–'")
    text = re.sub(r"^(from|del|desde) ", "", text)
    if single := _single(text, order):
        return single
    for gap in _BETWEEN.finditer(text):
        if span := _range(text[: gap.start()], text[gap.end() :], order):
            return span
    return None


def _single(text: str, order: Order) -> Period | None:
    if (numeric := _NUMERIC.fullmatch(text)) and order == "dmy":
        text = f"{numeric[2]}/{numeric[1]}/{numeric[3]}"
    for spelling in _MONTH_SPELLINGS:
        if parts := spelling.fullmatch(text):
            month = (
                int(parts["month"])
                if parts["month"].isdecimal()
                else MONTH_WORDS.get(parts["month"])
            )
            year = full_year(parts["year"]) if parts["year"] else NO_YEAR
            if month and month <= 12 and FIRST_YEAR <= year <= LAST_YEAR:
                return whole_month(year, month)
    with suppress(Unreadable):
        return Period(read_date(re.sub(r"^(\d{4})[- ]([a-z]+)[- ](\d\d?)$", r"\2 \3 \1", text)))
    return None


def whole_month(year: int, month: int) -> Period:
    return Period(
        date(year, month, monthrange(year, month)[1]), date(year, month, 1), is_month=True
    )


def _range(left: str, right: str, order: Order) -> Period | None:
    if re.fullmatch(r"\d\d?,? \d{4}", right):  # Dec 1-31, 2023
        right = f"{left.partition(' ')[0]} {right}"
    last = _single(right, order)
    if last is None or last.end.year == NO_YEAR:
        return None
    # The first date often leaves its year to the second: Dec 14 - Jan 13, 2023.
    joint = next((sign for sign in "/." if sign in left and left[0].isdigit()), " ")
    for text in (f"{left}{joint}{last.end.year}", f"{left}{joint}{last.end.year - 1}", left):
        first = _single(text, order)
        if first and first.is_month == last.is_month:
            start = first.start or first.end
            if timedelta(0) <= last.end - start <= timedelta(400):
                return Period(last.end, start, is_month=last.is_month)
    return None


def serial_date(cell: str) -> str:
    """Writes 20231214, 202312, Unix time or a spreadsheet's count of days as a date."""
    if unix := re.fullmatch(r"([12][0-9]{9})(?:[0-9]{3}|\.[0-9]+)?", cell):
        return f"{datetime.fromtimestamp(int(unix[1]), UTC):%Y-%m-%d %H:%M}Z"
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)?(?:\.0+)?", cell):
        return "-".join(filter(None, compact.groups()))
    if re.fullmatch(r"[3-5][0-9]{4}(?:\.[0-9]{1,15})?", cell):
        moment = datetime(1899, 12, 30) + timedelta(minutes=round(Decimal(cell) * 1440))
        return moment.isoformat(" ", "minutes").removesuffix(" 00:00")
    return cell


def proven_orders(cell: str) -> set[Order]:
    """The one order that can read this cell, as with 14/12/2022; else nothing."""
    readable = {order for order in ORDERS if read_period(cell, order)}
    return readable if len(readable) == 1 else set()


def depends_on_order(cell: str) -> bool:
    return read_period(cell, "mdy") != read_period(cell, "dmy")


def order_by_spacing(cells: Collection[str]) -> Order | None:
    """Where either order reads every cell: the one that puts them a billing period apart."""
    scores = []
    for order in ORDERS:
        days = sorted({period.end for cell in cells if (period := read_period(cell, order))})
        scores.append(sum(24 <= (later - earlier).days <= 100 for earlier, later in pairwise(days)))
    return None if scores[0] == scores[1] else ORDERS[scores[1] > scores[0]]


def distinct_days(cells: Iterable[str]) -> list[str]:
    """The cells without their times, so that a year of hourly rows is 365 dates to try."""
    spaced = (cell[:10] + " " + cell[11:] if cell[10:11] == "T" else cell for cell in cells)
    parts = (cell.partition(" ") for cell in spaced)
    days = dict.fromkeys(
        day if _whole_time(clock) is not None else day + gap + clock for day, gap, clock in parts
    )
    return list(dict.fromkeys(map(without_time, days)))
