"""Adds a year to each day or month that a table lists without one."""

import re
from collections.abc import Iterable
from datetime import date
from itertools import pairwise
from statistics import median_low
from typing import NamedTuple

from readers.cells.periods import (
    convert_month_number_to_date,
    parse_month_name_or_number,
    to_month_number,
)
from readers.table import Row, is_blank_or_placeholder

_DAY_WITHOUT_YEAR = re.compile(
    r"(?P<first>\d\d?|[a-z]{3,10})\.?[-/ ](?P<second>\d\d?|[a-z]{3,10})(?P<time> \d\d?:.*)?"
)
# This matches a year on its own, and not one in a full date or in a longer number.
_YEAR_IN_A_TITLE = re.compile(r"(?<![\d/.#])(?<!\d, )(?<!\d\d-)20\d\d(?![\d/.]|-\d\d?-)")
_END_OF_A_RANGE = re.compile(r"20\d\d ?(?:[-–]|to|through) ?\d\d?/\d\d?/(20\d\d)")
_NOT_ABOUT_THE_USE = re.compile(r"(?i)©|copyright|printed|generated|downloaded|since")
_ROWS_TRIED = 3
_HALF_A_YEAR = 6
# The longest billing period that a list of months can step by is a quarter.
_LONGEST_STEP = 3
# A title's number that is further back than this is more likely an address or an account.
_OLDEST_TITLE_YEARS = 10


class Present(NamedTuple):
    """Today and the last winter's end, from which dates with no year are counted back."""

    today: date
    # This is the month of the last bill of the latest winter that is over.
    winter_end: date


def add_years_to_yearless_dates(rows: list[Row], column: int, today: date) -> list[int]:
    """If the column is of days like 12/25, add their years. Return the years that were added."""
    top = [cells[column].lower() for _number, cells in rows[:_ROWS_TRIED]]
    if not any(map(_DAY_WITHOUT_YEAR.fullmatch, top)):
        return []

    matches = []
    for _number, cells in rows:
        parts = _DAY_WITHOUT_YEAR.fullmatch(cells[column].lower())
        if parts:
            matches.append((cells, parts))
    days = _read_months_and_days([parts for _cells, parts in matches])
    if 2 * len(matches) <= len(rows) or not days:
        return []

    years = _list_year_offsets_for_months([month for month, _day in days])
    last_year, last_day = max(zip(years, days, strict=True))
    shift = today.year - last_year
    if last_day > (today.month, today.day):
        shift -= 1

    for (cells, parts), (month, day), year in zip(matches, days, years, strict=True):
        cells[column] = f"{year + shift}-{month:02}-{day:02}{parts['time'] or ''}"
    return [year + shift for year in years]


def _read_months_and_days(matches: list[re.Match[str]]) -> list[tuple[int, int]]:
    """Return each month and day, or nothing if the cells are not days."""
    pairs = [
        (parse_month_name_or_number(each["first"]), parse_month_name_or_number(each["second"]))
        for each in matches
    ]
    if matches[0]["second"].isalpha() or any(first > 12 for first, _second in pairs):
        pairs = [(second, first) for first, second in pairs]

    if not all(1 <= month <= 12 and 1 <= day <= 31 for month, day in pairs):
        return []
    if _are_pairs_month_and_year(list(dict.fromkeys(pairs))):
        return []
    return pairs


def _are_pairs_month_and_year(pairs: list[tuple[int, int]]) -> bool:
    """Return True if 12/25 means December 2025, because the column then runs month by month."""
    months = [year * 12 + month for month, year in pairs]
    steps = [later - earlier for earlier, later in pairwise(months)]
    if not steps:
        return True

    runs_one_way = min(steps) > 0 or max(steps) < 0
    if runs_one_way and median_low(map(abs, steps)) <= _LONGEST_STEP:
        return True
    longest_gap = max(later - earlier for earlier, later in pairwise(sorted(months)))
    years = {year for _month, year in pairs}
    return longest_gap <= _LONGEST_STEP + 1 and len(years) <= 12


def _list_year_offsets_for_months(months: list[int]) -> list[int]:
    """Return each month's year, counted from the first. The list may run in either direction."""
    years = [0]
    for before, month in pairwise(months):
        year = years[-1]
        if before - month > _HALF_A_YEAR:
            year += 1
        elif month - before > _HALF_A_YEAR:
            year -= 1
        years.append(year)
    return years


def add_years_to_month_name_cells(
    rows: list[Row], column: int, titles: list[str], present: Present
) -> list[int]:
    """If the column is of months like "Dec", add their years. Return the years that were added."""
    top = [cells[column] for _number, cells in rows[:_ROWS_TRIED]]
    if not any(map(read_month_name, top)):
        return []

    named = []
    months = []
    are_filled = []
    for _number, cells in rows:
        month = read_month_name(cells[column])
        if month:
            named.append(cells)
            months.append(month)
            are_filled.append(_has_several_filled_cells(cells))
    if 2 * len(named) <= len(rows):
        return []

    title_year = _find_title_year(titles, present.today)
    days = assign_years_to_months(months, are_filled, present, title_year)
    for cells, day in zip(named, days, strict=True):
        cells[column] = f"{day:%Y-%m}"
    return [day.year for day in days]


def _has_several_filled_cells(cells: list[str]) -> bool:
    return sum(not is_blank_or_placeholder(cell) for cell in cells) > 1


def read_month_name(cell: str) -> int:
    """Return the month that a cell names with no day or year, or else 0."""
    if not cell[:1].isalpha():
        return 0
    return parse_month_name_or_number(cell)


def assign_years_to_months(
    months: list[int], are_filled: list[bool], present: Present, last_year: int | None
) -> list[date]:
    """Return the first day of each month in a list, going by the order in which they stand.

    In a list from January to December, December is the end of that year, and so it is not in
    the same winter as January. `last_year` is the year of the latest month, where it is known.
    """
    is_in_one_year = months in (sorted(months), sorted(months, reverse=True))
    if last_year and is_in_one_year:
        return [date(last_year, month, 1) for month in months]

    years = _list_year_offsets_for_months(months)
    numbers = [12 * year + month - 1 for year, month in zip(years, months, strict=True)]
    if not _are_months_in_steady_order(numbers):
        winter_end = to_month_number(present.winter_end)
        return [
            convert_month_number_to_date(winter_end - (winter_end - number) % 12)
            for number in numbers
        ]

    # The months to come may be listed, but they cannot have any use yet, whatever a title says.
    filled = [number for number, is_filled in zip(numbers, are_filled, strict=True) if is_filled]
    months_ago = to_month_number(present.today) - max(filled or numbers)
    shift = months_ago - months_ago % 12
    if last_year:
        shift_to_title = 12 * (last_year - max(numbers) // 12)
        shift = min(shift, shift_to_title)
    return [convert_month_number_to_date(number + shift) for number in numbers]


def _are_months_in_steady_order(month_numbers: list[int]) -> bool:
    """Return True if the months run one way, by a billing period or so, for under ten years."""
    if max(month_numbers) - min(month_numbers) >= 12 * _OLDEST_TITLE_YEARS:
        return False
    steps = [later - earlier for earlier, later in pairwise(month_numbers)]
    runs_forward = all(0 <= step <= _LONGEST_STEP for step in steps)
    runs_backward = all(-_LONGEST_STEP <= step <= 0 for step in steps)
    return runs_forward or runs_backward


def _find_title_year(titles: Iterable[str], today: date) -> int | None:
    years: list[int] = []
    for title in titles:
        if not _NOT_ABOUT_THE_USE.search(title):
            years += map(int, _YEAR_IN_A_TITLE.findall(title) + _END_OF_A_RANGE.findall(title))
    recent = [year for year in years if 0 <= today.year - year <= _OLDEST_TITLE_YEARS]
    return max(recent, default=None)
