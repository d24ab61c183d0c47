"""Rearranges a table that does not have a row for each date, so that it does."""

import re
from itertools import zip_longest
from typing import NamedTuple

from readers.cells.decimals import has_nonzero_digit
from readers.cells.labels import mentions_total_or_average
from readers.cells.periods import is_date_or_period, looks_like_number
from readers.columns.headings import (
    find_column_role_from_heading,
    is_date_heading,
    is_use_or_reading_heading,
)
from readers.columns.years import Present, assign_years_to_months, read_month_name
from readers.table import MOST_TITLE_ROWS, Row, count_filled_cells, normalize_words

# A table that needs rearranging lists bills, and not days or hours, so it is short.
_MOST_ROWS = 2000
_MOST_COLUMNS = 12
_FEWEST_DATES_ACROSS = 3

_LABEL_THEN_NUMBER = re.compile(r"(\D{1,60}) (\d.*)")
_YEAR = re.compile(r"\b(19|20)\d\d\b")
_THIS_YEAR = re.compile(r"\b((this|current) (year|yr)|este ano|ano actual)\b")
_LAST_YEAR = re.compile(
    r"\b((same month )?(last|prior|previous) (year|yr)|ano (pasado|anterior))\b"
)


class _MonthRow(NamedTuple):
    row: int
    name: str
    # The uses are in the order of the columns of years.
    uses: list[str]


def rearrange_to_row_per_date(rows: list[Row], present: Present) -> list[Row]:
    """Return the table with a row for each date. Each keeps the number of its line in the file."""
    if len(rows) > _MOST_ROWS:
        return rows
    rows = _rebuild_rows_from_one_cell_lines(rows)
    rows = _rebuild_rows_from_labeled_blocks(rows)
    rows = _transpose_if_dates_across(rows)
    return _convert_year_columns_to_rows(rows, present)


def _rebuild_rows_from_one_cell_lines(rows: list[Row]) -> list[Row]:
    """Rebuild a table that a phone's browser has copied as one cell to a line."""
    if any(len(cells) > 1 for _number, cells in rows):
        return rows
    lines = [cells[0] for _number, cells in rows]
    first = 0
    while first < len(lines) and not (
        is_date_or_period(lines[first]) or looks_like_number(lines[first])
    ):
        first += 1

    are_dates = [is_date_or_period(line) for line in lines[first:]]
    if len(set(are_dates)) < 2:
        return rows
    for width in range(2, _MOST_COLUMNS + 1):
        count = len(are_dates) // width
        if count < 2 or are_dates != are_dates[:width] * count:
            continue
        # The lines just before the first value are the headings, if there are enough of them.
        if first >= width:
            first -= width
        starts = range(first, len(rows), width)
        return rows[:first] + [(rows[start][0], lines[start : start + width]) for start in starts]
    return rows


def _rebuild_rows_from_labeled_blocks(rows: list[Row]) -> list[Row]:
    """Rebuild a table that gives each bill a block of lines, such as "Present reading 2877"."""
    labels = [_split_line_into_label_and_values(cells)[0] for _number, cells in rows]
    first = 0
    while first < len(rows) and not (labels[first] and labels.count(labels[first]) > 1):
        first += 1
    starts = [index for index in range(first, len(rows)) if labels[index] == labels[first]]
    if len(starts) < 2:
        return rows

    size = starts[1] - first
    block = labels[first : starts[1]]
    end = starts[-1] + size
    if size < 2 or labels[first:end] != block * len(starts) or not _are_labels_of_one_bill(block):
        return rows

    headings = []
    for _number, cells in rows[first : starts[1]]:
        label, values = _split_line_into_label_and_values(cells)
        headings += [_make_heading_for_value(label, value) for value in values]
    joined = [(rows[first][0], headings)]
    for start in starts:
        values = []
        for _number, cells in rows[start : start + size]:
            values += _split_line_into_label_and_values(cells)[1]
        joined.append((rows[start][0], values))
    return rows[:first] + joined + rows[end:]


def _split_line_into_label_and_values(cells: list[str]) -> tuple[str, list[str]]:
    """Return the words that a line starts with and its values, if it has any values."""
    labeled = _LABEL_THEN_NUMBER.fullmatch(cells[0])
    if len(cells) == 1 and labeled and not is_date_or_period(cells[0]):
        cells = list(labeled.groups())
    for index, cell in enumerate(cells):
        if looks_like_number(cell) or is_date_or_period(cell):
            values = [value for value in cells[index:] if value]
            return " ".join(cells[:index]).strip(" :"), values
    return "", []


def _are_labels_of_one_bill(labels: list[str]) -> bool:
    """Return True for the labels of a reading or a date. Services, like "Water", are rows."""
    if not any(map(is_use_or_reading_heading, labels)):
        return False
    return any(
        find_column_role_from_heading(label) in ("reading", "prior") or is_date_heading(label)
        for label in labels
    )


def _make_heading_for_value(label: str, value: str) -> str:
    if is_date_or_period(value) and not is_date_heading(label):
        return f"{label} date"
    return label


def _transpose_if_dates_across(rows: list[Row]) -> list[Row]:
    """Turn a table that has dates along the top, and a row for each thing measured."""
    for index, (number, cells) in enumerate(rows[:-1]):
        below = [cells for _number, cells in rows[index + 1 :] if len(cells) > 1]
        if _are_dates_along_top_row(cells, below):
            columns = zip_longest(cells, *below, fillvalue="")
            return rows[:index] + [(number, list(column)) for column in columns]
        if is_date_or_period(cells[0]):
            break
    return rows


def _are_dates_along_top_row(cells: list[str], below: list[list[str]]) -> bool:
    has_corner = not is_date_or_period(cells[0])
    dates = cells
    if has_corner:
        dates = dates[1:]
    while dates and (not dates[-1] or mentions_total_or_average(dates[-1])):
        dates = dates[:-1]
    if len(set(dates)) < _FEWEST_DATES_ACROSS or not all(map(is_date_or_period, dates)):
        return False
    # A longer row has a stray comma, which has put its numbers under the wrong dates.
    if any(len(row) > len(cells) for row in below):
        return False
    # Where no label stands in the corner, a row that is short or has a label is out of step.
    if not has_corner:
        return all(len(row) == len(cells) and not row[0][:1].isalpha() for row in below)
    return True


def _convert_year_columns_to_rows(rows: list[Row], present: Present) -> list[Row]:
    """Return a row for each bill, from a table with a row for each month and a column a year."""
    for index, (number, headings) in enumerate(rows[:MOST_TITLE_ROWS]):
        if any(map(is_date_or_period, headings)):
            break
        # The first column has the months, so a year there starts a part of a plain list.
        if (
            _YEAR.fullmatch(headings[0])
            and index > 0
            and count_filled_cells(rows[index - 1][1]) > 1
        ):
            break
        years = _find_year_columns(headings, present)
        months = _parse_month_rows_of_year_table(rows[index + 1 :], headings, years)
        if not months:
            continue

        shifts = [0] * len(months)
        if not any(_YEAR.search(headings[column]) for column in years):
            shifts = _list_year_offsets_for_month_rows(months, list(years.values()), present)
        bills = []
        for month, shift in zip(months, shifts, strict=True):
            for year, use in zip(years.values(), month.uses, strict=True):
                if use:
                    bills.append((month.row, [f"{month.name} {year + shift}", use]))
        bills += _list_rows_that_gave_no_bill(rows[index + 1 :], months, years)

        # The old headings may name water or its unit, as a title does.
        title = (number, [" ".join(headings)])
        return [*rows[:index], title, (number, ["Month", "Usage"]), *bills]
    return rows


def _find_year_columns(headings: list[str], present: Present) -> dict[int, int]:
    """Return the year of each column that has one, if these are the headings of such a table."""
    years = {}
    for column, heading in enumerate(headings):
        year = _read_year_from_heading(heading, present)
        if year:
            years[column] = year
    if len(set(years.values())) < len(years):
        return {}
    uses = [
        column
        for column, heading in enumerate(headings)
        if find_column_role_from_heading(heading) == "use"
    ]
    is_last_year_alone = len(years) == 1 and _LAST_YEAR.search(
        normalize_words(headings[min(years)])
    )
    if is_last_year_alone and len(uses) == 1 and uses[0] not in years:
        years[uses[0]] = present.today.year
    # Beside other columns, one year alone may be there for comparison with them.
    if len(years) == 1 and count_filled_cells(headings) > 2:
        return {}
    return years


def _parse_month_rows_of_year_table(
    below: list[Row], headings: list[str], years: dict[int, int]
) -> list[_MonthRow]:
    # If the row below the years has no month, the years are only part of a title.
    if not years or not below or not any(map(read_month_name, below[0][1])):
        return []
    month_column = [bool(read_month_name(cell)) for cell in below[0][1]].index(True)

    months = []
    for number, cells in below:
        if not any(map(read_month_name, cells[month_column : month_column + 1])):
            continue
        # A longer row has a stray comma, which has put its numbers under the wrong years.
        if any(cells[len(headings) :]):
            return []
        cells = cells + [""] * len(headings)
        months.append(_MonthRow(number, cells[month_column], [cells[column] for column in years]))
    return months


def _list_rows_that_gave_no_bill(
    below: list[Row], months: list[_MonthRow], years: dict[int, int]
) -> list[Row]:
    """Return each row that gave no bill, as its words and a use, so that it is accounted for."""
    billed_rows = {month.row for month in months if any(month.uses)}
    others = []
    for number, cells in below:
        if number in billed_rows:
            continue
        uses = [cell for column, cell in enumerate(cells) if cell and column in years]
        words = [cell for column, cell in enumerate(cells) if cell and column not in years]
        # Numbers below the last month sum up its year, whatever they are called.
        if uses and number > months[-1].row:
            words.insert(0, "Total")
        others.append((number, [" ".join(words), "".join(uses[:1])]))
    return others


def _read_year_from_heading(heading: str, present: Present) -> int:
    """Return the year of a heading such as "2025 (gal)" or "Last year", or else 0."""
    words = normalize_words(heading)
    for pattern, year in ((_THIS_YEAR, present.today.year), (_LAST_YEAR, present.today.year - 1)):
        if pattern.search(words) and _is_blank_or_use_heading(pattern.sub("", words)):
            return year
    written = _YEAR.search(words)
    if written and _is_blank_or_use_heading(_YEAR.sub("", words, count=1)):
        return int(written[0])
    return 0


def _is_blank_or_use_heading(words: str) -> bool:
    return not words.strip() or find_column_role_from_heading(words.strip()) == "use"


def _list_year_offsets_for_month_rows(
    months: list[_MonthRow], years: list[int], present: Present
) -> list[int]:
    """Return how many years to add to each row, since "This year" may mean the last 12 months."""
    numbers = [read_month_name(month.name) for month in months]
    if numbers in (sorted(numbers), sorted(numbers, reverse=True)):
        is_winter = present.winter_end.year < present.today.year
        # In winter, a table that has use for months still to come was made last year.
        if is_winter and _has_use_after_today(months, years, present):
            return [-1] * len(months)
        return [0] * len(months)
    days = assign_years_to_months(numbers, [all(month.uses) for month in months], present, None)
    return [day.year - present.today.year for day in days]


def _has_use_after_today(months: list[_MonthRow], years: list[int], present: Present) -> bool:
    this_month = (present.today.year, present.today.month)
    for month in months:
        number = read_month_name(month.name)
        for year, use in zip(years, month.uses, strict=True):
            if (year, number) > this_month and has_nonzero_digit(use):
                return True
    return False
