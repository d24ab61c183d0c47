"""Which columns hold dates, what each of them dates, and whether day or month comes first."""

import re
from dataclasses import dataclass, field
from datetime import UTC, datetime, time, timedelta, tzinfo
from itertools import chain
from zoneinfo import ZoneInfo

from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from readers.cells.periods import (
    Order,
    Period,
    are_consecutive,
    days_in,
    depends_on_order,
    distinct_days,
    hours_from_utc,
    is_period,
    order_by_spacing,
    proven_orders,
    read_period,
    read_time,
)
from readers.columns.grid import Grid
from readers.columns.headings import DateRole, date_role_of, role_of
from readers.options import Options
from readers.table import Doubt, TableError, mostly

_SAMPLE = 40


@dataclass
class Dating:
    places: list[int]
    # The column that gives a bill its month, and those that give the span of its use.
    label: int
    end: int
    start: int | None
    order: Order
    label_role: DateRole = "dated"
    # Where the table gives each bill's first day and no last: the column of its days.
    length: int | None = None
    # The columns of instants, each with its hours from UTC where the heading gives them.
    zoned: dict[int, int | None] = field(default_factory=dict)
    zone: tzinfo = UTC

    def read(self, cells: list[str], place: int) -> Period | None:
        period = read_period(cells[place], self.order)
        if period and place in self.zoned and period.minute is not None:
            own = hours_from_utc(cells[place])
            if (hours := self.zoned[place] if own is None else own) is not None:
                moment = datetime.combine(period.end, time(), UTC)
                moment = (moment + timedelta(hours=-hours, minutes=period.minute)).astimezone(
                    self.zone
                )
                period = Period(moment.date(), None, moment.hour * 60 + moment.minute)
        if period and self.length is not None and place == self.end:
            if (days := days_in(cells[self.length])) is None:
                return None
            # One that starts on the 1st is a calendar month, and ends within it.
            return Period(period.end + timedelta(days - (period.end.day == 1)), period.end)
        return period


def dating_of(grid: Grid, utility: Utility, options: Options, is_sample: bool = False) -> Dating:
    """The columns that date a grid's rows.

    A sample is only the start of a file, so its dates need not vary: it may be sorted by them.
    """
    dating = _columns_of_dates(grid, utility, options, is_sample)
    dating.zone = ZoneInfo(utility.time_zone)
    for place in dating.places:
        cells, is_utc = grid.filled(place), re.search(r"(?i)utc|gmt", grid.headings[place])
        # Rows that are all at midnight give days, which no zone may move.
        if mostly(map(read_time, cells)) and (
            is_utc or any(hours_from_utc(c) is not None for c in cells)
        ):
            dating.zoned[place] = 0 if is_utc else None
    return dating


def _columns_of_dates(grid: Grid, utility: Utility, options: Options, is_sample: bool) -> Dating:
    places = [
        place for place in range(len(grid.headings)) if mostly(map(is_period, grid.filled(place)))
    ]
    places = [p for p in places if role_of(grid.headings[p]) != "meter"]  # "01/01" may name one
    days = {place: distinct_days(grid.column(place)) for place in places}
    roles: dict[int, DateRole] = {place: date_role_of(grid.headings[place]) for place in places}
    if not places:
        raise TableError(_("No column of dates or months was found. Add one, like 12/14/2022."))
    # One that repeats a few dates, such as the day the account opened, does not date the rows.
    most = max(map(len, days.values()))
    varying = [
        place
        for place in places
        if 3 * len(days[place]) > most and (len(days[place]) > 1 or most == 1)
    ]
    varying = places if is_sample else varying
    usable = [place for place in varying if roles[place] != "other"]
    chosen = grid.place_of(options.date_column) if options.date_column else None
    if chosen in places and chosen is not None:
        usable = [
            chosen,
            *(place for place in usable if roles[place] == "start" and place != chosen),
        ]
        roles[chosen] = "dated"
    elif options.date_column or not usable:
        raise _which_dates(grid, varying)
    order = options.date_order or _order([days[place] for place in usable])
    roles = {place: roles[place] for place in usable}
    _pair_plain_dates(grid, roles, order)
    plain = [place for place in usable if roles[place] == "dated"]
    if set(roles.values()) <= {"dated", "start"} and _months_differ(grid, plain, order):
        raise _which_dates(grid, plain)

    def first(*wanted: DateRole) -> int | None:
        return next((place for role in wanted for place in usable if roles[place] == role), None)

    end = first("end", "dated", "billed", "month", "due")
    if end is None and (start := first("start")) is not None:
        starts = (read_period(cell, order) for cell in grid.column(start))
        if are_consecutive([period.end for period in starts if period]):
            return Dating(places, start, start, None, order)
        for length in (p for p, heading in enumerate(grid.headings) if role_of(heading) == "days"):
            return Dating(places, start, start, None, order, length=length)
    if end is None:
        raise TableError(
            _("The table says when each bill starts, but not when it ends. Add that date.")
        )
    by_bill: tuple[DateRole, ...] = ("due", "month", "billed")
    if utility.bill_date == "issued":
        by_bill = ("month", "billed")
    label = first("month") if utility.bill_month == "closing_reading" else first(*by_bill)
    label = end if label is None else label
    openings = (p for p in usable if roles[p] == "start" and _opens_bills(grid, p, end, order))
    return Dating(places, label, end, next(openings, None), order, roles[label])


def _opens_bills(grid: Grid, start: int, end: int, order: Order) -> bool:
    """Whether a column gives each bill's first day, and not, say, the day the account opened."""
    pairs = (
        (read_period(c[start], order), read_period(c[end], order)) for _n, c in grid.rows[:_SAMPLE]
    )
    spans = [(last.end - first.end).days for first, last in pairs if first and last]
    return 2 * sum(0 <= span <= 130 for span in spans) >= len(spans)


def _months_differ(grid: Grid, places: list[int], order: Order) -> bool:
    for _number, cells in grid.rows[:_SAMPLE]:
        periods = filter(None, (read_period(cells[place], order) for place in places))
        if len({period.end.month for period in periods}) > 1:
            return True
    return False


def _which_dates(grid: Grid, places: list[int]) -> Doubt:
    question = _("Which column gives the date of each bill or reading?")
    return Doubt(question, "date_column", grid.choices(places))


def _order(columns: list[list[str]]) -> Order:
    proof: dict[Order, str] = {}
    for cell in chain.from_iterable(columns):
        for order in proven_orders(cell):
            proof.setdefault(order, cell.strip())
    if len(proof) > 1:
        message = _(
            "Some dates have the month first (%(one)s) and some the day (%(other)s). "
            "Make them alike."
        )
        raise TableError(message % {"one": proof["mdy"], "other": proof["dmy"]})
    if proof:
        return next(iter(proof))
    doubtful = [cells for cells in columns if any(map(depends_on_order, cells))]
    if not doubtful:
        return "mdy"
    if spaced := order_by_spacing(doubtful[0]):
        return spaced
    example = next(filter(depends_on_order, doubtful[0]))
    question = _("Dates like %(date)s could have the month or the day first. Which is it?")
    choices = [("mdy", _("Month first")), ("dmy", _("Day first"))]
    raise Doubt(question % {"date": example.strip()[:40]}, "date_order", choices)


def _pair_plain_dates(grid: Grid, roles: dict[int, DateRole], order: Order) -> None:
    """Of two columns that both look like closing dates, one a bill earlier is the opening date."""
    closing = [place for place, role in roles.items() if role in ("end", "dated")]
    if len(closing) != 2 or "start" in roles.values():
        return
    for earlier, later in (closing, closing[::-1]):
        pairs = [
            (read_period(cells[earlier], order), read_period(cells[later], order))
            for _number, cells in grid.rows[:_SAMPLE]
        ]
        gaps = [(last.end - first.end).days for first, last in pairs if first and last]
        if gaps and min(gaps) >= 20:
            roles[earlier] = "start"
