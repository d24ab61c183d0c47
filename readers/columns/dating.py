"""Finds the columns that hold dates, and what each of those dates is of."""

import re
from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import chain
from zoneinfo import ZoneInfo

from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from readers.cells.clock import find_hours_from_utc, find_time_of_day_in_minutes
from readers.cells.periods import (
    DateOrder,
    Period,
    are_dates_daily_or_hourly,
    is_date_or_period,
    list_distinct_days,
    parse_date_or_period,
    parse_day_count,
)
from readers.columns.date_order import choose_date_order, depends_on_day_month_order
from readers.columns.grid import Grid
from readers.columns.headings import (
    DateRole,
    find_column_role_from_heading,
    find_date_role_from_heading,
)
from readers.options import Options
from readers.table import (
    SAMPLE_SIZE,
    AmbiguousTable,
    TableError,
    are_mostly_true,
    truncate_cell_text,
)

# A bill's first day is at most this many days before its last.
_LONGEST_BILL = 130
# Of two dates in a row, one that is always at least this many days earlier is the bill's first day.
_SHORTEST_BILL = 20
# A column dates the rows only if it has over a third as many dates as the most varied one.
_TIMES_FEWER_DATES = 3
_SAYS_UTC = re.compile(r"(?i)utc|gmt")
_EARLIER_BILL = re.compile(r"(?i)(last|prior|prev(ious)?)[ _]?(bill|statement|invoice)[ _]?d")

DateRoles = dict[int, DateRole]


@dataclass
class DateColumns:
    # These are all the columns of dates, whether they are used or not.
    date_columns: list[int]
    # This column gives a bill its month. The next two columns give the span of the bill's use.
    bill_column: int
    end_column: int
    start_column: int | None
    order: DateOrder
    bill_role: DateRole = "dated"
    # Where the table gives each bill's first day and no last, this column has its length.
    days_column: int | None = None
    # In an export whose rows go by their readings, this column has the date on each bill.
    statement_column: int | None = None
    # These columns hold times in some zone. Each has its hours from UTC, if the heading gives them.
    zoned_columns: dict[int, int | None] = field(default_factory=dict)
    zone: tzinfo = UTC
    # This is True if the bills are dated by their months, and not by days.
    names_months: bool = False

    @property
    def charge_date_column(self) -> int:
        """The column that gives a row's sewer charge its month."""
        if self.statement_column is None:
            return self.bill_column
        return self.statement_column

    @property
    def used_columns(self) -> list[int]:
        columns = {self.bill_column, self.end_column, self.start_column, self.days_column}
        columns.add(self.statement_column)
        return sorted(column for column in columns if column is not None)

    def read_period_in_column(self, cells: list[str], column: int) -> Period | None:
        period = parse_date_or_period(cells[column], self.order)
        if period is None:
            return None
        if column in self.zoned_columns:
            period = self._move_to_local_time(period, cells[column], column)
        if self.days_column is None or column != self.end_column:
            return period

        days = parse_day_count(cells[self.days_column])
        if days is None:
            return None
        # A bill that starts on the 1st is a calendar month, and ends within that month.
        if period.end.day == 1:
            days -= 1
        return Period(period.end + timedelta(days), period.end)

    def _move_to_local_time(self, period: Period, cell: str, column: int) -> Period:
        hours = find_hours_from_utc(cell)
        if hours is None:
            hours = self.zoned_columns[column]
        if hours is None or period.minute is None:
            return period

        moment = datetime.combine(period.end, time(), UTC)
        moment += timedelta(hours=-hours, minutes=period.minute)
        local = moment.astimezone(self.zone)
        return Period(local.date(), None, local.hour * 60 + local.minute)


def identify_date_columns(
    grid: Grid,
    utility: Utility,
    options: Options,
    is_sample: bool = False,
    passed_over: Collection[int] = (),
) -> DateColumns:
    """Return the columns that date a grid's rows.

    A sample is only the start of a file, which may be sorted by date, so its dates need not vary.
    """
    date_columns = list_date_columns(grid)
    if not date_columns:
        raise TableError(describe_missing_date_column())

    days = {
        column: list_distinct_days(grid.list_cells_in_column(column)) for column in date_columns
    }
    candidates = date_columns
    if not is_sample:
        candidates = _list_varying_date_columns(days)
    candidates = [column for column in candidates if column not in passed_over]
    roles = _assign_date_column_roles(grid, date_columns, candidates, options.date_column)
    order = options.date_order or _choose_date_order_or_ask([days[column] for column in roles])

    _mark_period_start_column(grid, roles, order)
    plain = [column for column, role in roles.items() if role == "dated"]
    if set(roles.values()) <= {"dated", "start"} and _do_columns_disagree_on_month(
        grid, plain, order
    ):
        raise _make_which_date_column_question(grid, plain)

    dating = _build_date_columns_from_roles(grid, utility, date_columns, roles, order)
    dating.zone = ZoneInfo(utility.time_zone)
    dating.zoned_columns = _find_columns_with_time_zones(grid, date_columns)
    periods = [
        parse_date_or_period(cell, order) for cell in grid.sample_nonblank_cells(dating.bill_column)
    ]
    dating.names_months = are_mostly_true(period and period.is_month for period in periods)
    return dating


def describe_missing_date_column() -> str:
    return _("No column of dates or months was found. Add one, like 12/14/2022.")


def list_date_columns(grid: Grid) -> list[int]:
    columns = []
    for column, heading in enumerate(grid.headings):
        # A meter may have a name such as "01/01".
        if find_column_role_from_heading(heading) == "meter":
            continue
        if are_mostly_true(map(is_date_or_period, grid.sample_nonblank_cells(column))):
            columns.append(column)
    return columns


def _list_varying_date_columns(days: dict[int, list[str]]) -> list[int]:
    """Return the date columns, without any that repeats a few dates, such as an opening date."""
    most = max(map(len, days.values()))
    if most == 1:
        return list(days)
    fewest = max(most // _TIMES_FEWER_DATES, 1) + 1
    return [column for column in days if len(days[column]) >= fewest]


def _assign_date_column_roles(
    grid: Grid, date_columns: list[int], candidates: list[int], answer: str
) -> DateRoles:
    roles: DateRoles = {}
    for column in candidates:
        role = find_date_role_from_heading(grid.headings[column])
        if role != "other":
            roles[column] = role
    if roles and not answer:
        return roles

    chosen = None
    if answer:
        chosen = grid.find_column_by_heading_or_number(answer)
    if chosen is None or chosen not in date_columns:
        raise _make_which_date_column_question(grid, candidates)

    answered: DateRoles = {chosen: "dated"}
    for column, role in roles.items():
        if role == "start":
            answered.setdefault(column, role)
    return answered


def _choose_date_order_or_ask(columns: list[list[str]]) -> DateOrder:
    doubtful = [cells for cells in columns if any(map(depends_on_day_month_order, cells))]
    order = choose_date_order(chain.from_iterable(columns), doubtful[:1])
    if order:
        return order

    example = next(filter(depends_on_day_month_order, doubtful[0]))
    question = _("Dates like %(date)s could have the month or the day first. Which is it?")
    choices = [("mdy", _("Month first")), ("dmy", _("Day first"))]
    raise AmbiguousTable(question % {"date": truncate_cell_text(example)}, "date_order", choices)


def _mark_period_start_column(grid: Grid, roles: DateRoles, order: DateOrder) -> None:
    """Of two columns of closing dates, mark as the start any that is always one bill earlier."""
    closing = [column for column, role in roles.items() if role in ("end", "dated")]
    if len(closing) != 2 or "start" in roles.values():
        return
    for earlier, later in (closing, reversed(closing)):
        spans = list_days_between_columns(grid, earlier, later, order)
        if spans and min(spans) >= _SHORTEST_BILL:
            roles[earlier] = "start"


def list_days_between_columns(
    grid: Grid, start_column: int, end_column: int, order: DateOrder
) -> list[int]:
    """Return the days from one column's date to the other's, for a sample of rows."""
    spans = []
    for _number, cells in grid.rows[:SAMPLE_SIZE]:
        start = parse_date_or_period(cells[start_column], order)
        end = parse_date_or_period(cells[end_column], order)
        if start and end:
            spans.append((end.end - start.end).days)
    return spans


def _do_columns_disagree_on_month(grid: Grid, columns: list[int], order: DateOrder) -> bool:
    for _number, cells in grid.rows[:SAMPLE_SIZE]:
        periods = [parse_date_or_period(cells[column], order) for column in columns]
        if len({period.end.month for period in periods if period}) > 1:
            return True
    return False


def _make_which_date_column_question(grid: Grid, columns: list[int]) -> AmbiguousTable:
    question = _("Which column gives the date of each bill or reading?")
    return AmbiguousTable(question, "date_column", grid.list_columns_as_choices(columns))


def _build_date_columns_from_roles(
    grid: Grid, utility: Utility, date_columns: list[int], roles: DateRoles, order: DateOrder
) -> DateColumns:
    end_column = _find_first_column_with_role(roles, "end", "dated", "billed", "month", "due")
    if end_column is None:
        return _build_date_columns_from_starts(grid, date_columns, next(iter(roles)), order)

    if utility.bill_month == "closing_reading":
        bill_column = _find_first_column_with_role(roles, "month")
    elif utility.bill_date == "issued":
        bill_column = _find_first_column_with_role(roles, "month", "billed")
    else:
        bill_column = _find_first_column_with_role(roles, "due", "month", "billed")
    if bill_column is None:
        bill_column = end_column

    dating = DateColumns(date_columns, bill_column, end_column, None, order, roles[bill_column])
    for column, role in roles.items():
        # A reading's period opens at the reading before, and not on the date of the last bill.
        if roles[end_column] == "end" and _EARLIER_BILL.search(grid.headings[column]):
            continue
        if role == "start" and _is_period_start_column(grid, column, end_column, order):
            dating.start_column = column
            break
    return dating


def _find_first_column_with_role(roles: DateRoles, *wanted: DateRole) -> int | None:
    for wanted_role in wanted:
        for column, role in roles.items():
            if role == wanted_role:
                return column
    return None


def _build_date_columns_from_starts(
    grid: Grid, date_columns: list[int], start_column: int, order: DateOrder
) -> DateColumns:
    """Return the dating of a table with only start dates. Rows must be days or give a length."""
    dating = DateColumns(date_columns, start_column, start_column, None, order)
    starts = [parse_date_or_period(cell, order) for cell in grid.list_cells_in_column(start_column)]
    if are_dates_daily_or_hourly([period.end for period in starts if period]):
        return dating

    for column, heading in enumerate(grid.headings):
        if find_column_role_from_heading(heading) == "days":
            dating.days_column = column
            return dating
    raise TableError(
        _("The table says when each bill starts, but not when it ends. Add that date.")
    )


def _is_period_start_column(
    grid: Grid, start_column: int, end_column: int, order: DateOrder
) -> bool:
    """Return True if a column gives each bill's first day, and not the day the account opened."""
    spans = list_days_between_columns(grid, start_column, end_column, order)
    plausible = [span for span in spans if 0 <= span <= _LONGEST_BILL]
    return 2 * len(plausible) >= len(spans)


def _find_columns_with_time_zones(grid: Grid, columns: list[int]) -> dict[int, int | None]:
    zoned: dict[int, int | None] = {}
    for column in columns:
        cells = grid.sample_nonblank_cells(column)
        # Rows that are all at midnight give days, which no zone may move.
        if not are_mostly_true(map(find_time_of_day_in_minutes, cells)):
            continue
        if _SAYS_UTC.search(grid.headings[column]):
            zoned[column] = 0
        elif any(find_hours_from_utc(cell) is not None for cell in cells):
            zoned[column] = None
    return zoned
