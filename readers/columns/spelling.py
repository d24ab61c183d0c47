"""Dates that no cell holds whole: split over columns, kept as numbers, or with no year."""

import re
from datetime import date
from itertools import pairwise
from statistics import median_low

from rates.inputs.dates import MONTH_WORDS, full_year
from readers.cells.periods import is_period, serial_date
from readers.columns.headings import is_dated, role_of
from readers.table import Row, mostly, plain_words

_SAMPLE = 40
_NO_YEAR = re.compile(
    r"(?P<first>\d\d?|[a-z]{3,10})\.?[-/ ](?P<second>\d\d?|[a-z]{3,10})(?P<time> \d\d?:.*)?"
)


class DateParts:
    """The columns that together give a date, and the one that the whole is written into."""

    def __init__(self, headings: list[str], sample: list[Row]) -> None:
        def column(words: str, cells: str) -> int | None:
            for place, heading in enumerate(headings):
                given = [row[place] for _number, row in sample if row[place:] and row[place]]
                is_named = re.search(rf"\b({words})$", plain_words(heading))
                if is_named and 2 * sum(bool(re.fullmatch(cells, c)) for c in given) > len(given):
                    return place
            return None

        self.year = column("year|yr|ano", r"(19|20)?\d\d(\.0+)?")
        self.month = (
            column("month|mo|mes", r"0?[1-9]|1[0-2]|\D+") if self.year is not None else None
        )
        self.day = column("day|dia", r"\d\d?") if self.month is not None else None
        columns = [
            [row[p] for _n, row in sample if row[p:] and row[p]] for p in range(len(headings))
        ]
        is_undated = self.month is None and not any(mostly(map(is_period, c)) for c in columns)
        self.serials = [
            place
            for place, cells in enumerate(columns)
            if place != self.month and any(serial_date(cell) != cell for cell in cells)
            if is_dated(headings[place]) or (is_undated and _could_date(headings[place], cells))
        ]

    @property
    def used_up(self) -> list[int]:
        return [p for p in (self.year, self.day) if p is not None and self.month is not None]

    def spell(self, cells: list[str]) -> None:
        for place in self.serials:
            cells[place] = serial_date(cells[place])
        if self.month is not None and self.year is not None:
            typed = cells[self.year].partition(".")[0]
            month, day = cells[self.month], "" if self.day is None else cells[self.day]
            number = month if month.isdigit() else MONTH_WORDS.get(month.lower().rstrip("."))
            if number and re.fullmatch(r"[0-9]{1,4}", typed):
                year = full_year(typed)
                cells[self.month] = f"{year}-{number}" + (f"-{day}" if day.isdigit() else "")


def _could_date(heading: str, cells: list[str]) -> bool:
    return role_of(heading) is None and mostly(map(is_long_serial, cells))


def is_long_serial(cell: str) -> bool:
    """20251214 and a Unix time are dates whatever their heading. 45000 may as well be water."""
    return len(cell) >= 8 and cell[:8].isdigit() and is_period(serial_date(cell))


def give_years(rows: list[Row], place: int, latest: date) -> tuple[int, int] | None:
    """Where the column is of days like 12/25, adds their years, and returns the first and last."""
    if not any(_NO_YEAR.fullmatch(cells[place].lower()) for _number, cells in rows[:3]):
        return None
    found = [(c, m) for _number, c in rows if (m := _NO_YEAR.fullmatch(c[place].lower()))]
    pairs = [(_number(parts["first"]), _number(parts["second"])) for _cells, parts in found]
    if any(first > 12 for first, _second in pairs) or found[0][1]["second"].isalpha():
        pairs = [(second, first) for first, second in pairs]
    is_days = all(1 <= month <= 12 and 1 <= day <= 31 for month, day in pairs)
    if 2 * len(found) <= len(rows) or not is_days or _are_months(list(dict.fromkeys(pairs))):
        return None
    years = [0]
    for (before, _day), (month, _next_day) in pairwise(pairs):
        years.append(years[-1] + (before - month > 6) - (month - before > 6))
    last_year, last = max(zip(years, pairs, strict=True))
    shift = latest.year - (last > (latest.month, latest.day)) - last_year
    for (cells, parts), (month, day), year in zip(found, pairs, years, strict=True):
        cells[place] = f"{year + shift}-{month:02}-{day:02}{parts['time'] or ''}"
    return min(years) + shift, max(years) + shift


def _number(text: str) -> int:
    return int(text) if text.isdecimal() else MONTH_WORDS.get(text, 0)


def _are_months(pairs: list[tuple[int, int]]) -> bool:
    """12/25 may as well be December 2025. It is, if the column then runs from month to month."""
    months = [year * 12 + month for month, year in pairs]
    steps = [later - earlier for earlier, later in pairwise(months)]
    if not steps:
        return True
    runs_one_way = min(steps) > 0 or max(steps) < 0
    if runs_one_way and median_low(map(abs, steps)) <= 3:
        return True
    gaps = (later - earlier for earlier, later in pairwise(sorted(months)))
    return max(gaps) <= 4 and len({year for _month, year in pairs}) <= 12
