"""Which columns hold dates, what each of them dates, and whether day or month comes first."""

from dataclasses import dataclass
from itertools import chain

from calculator.history.grid import Grid
from calculator.history.headings import DateRole, date_role_of
from calculator.tables import TableError
from calculator.tables.periods import (
    Order,
    Period,
    are_consecutive,
    depends_on_order,
    is_period,
    order_by_spacing,
    proven_orders,
    read_period,
    without_time,
)
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

_SAMPLE = 40


class UnclearOrder(TableError):
    """The resident can settle this one."""


@dataclass
class Dating:
    places: list[int]
    # The column that gives a bill its month, and those that give the span of its use.
    label: int
    end: int
    start: int | None
    order: Order

    def read(self, cells: list[str], place: int | None) -> Period | None:
        return None if place is None else read_period(cells[place], self.order)


def dating_of(grid: Grid, utility: Utility, order: Order | None) -> Dating:
    places = [place for place in range(len(grid.headings)) if _holds_dates(grid, place)]
    roles: dict[int, DateRole] = {place: date_role_of(grid.headings[place]) for place in places}
    usable = [place for place in places if roles[place] != "other"]
    if not usable:
        raise TableError(_("No column of dates or months was found. Add one, like 12/14/2022."))
    order = order or _order(grid, usable)
    _pair_plain_dates(grid, roles, order)

    def first(*wanted: DateRole) -> int | None:
        return next((place for role in wanted for place in usable if roles[place] == role), None)

    end = first("end", "dated", "billed", "month", "due")
    if end is None and (start := first("start")) is not None:
        starts = (read_period(cell, order) for cell in grid.column(start))
        if are_consecutive([period.end for period in starts if period]):
            return Dating(places, start, start, None, order)
    if end is None:
        raise TableError(
            _("The table says when each bill starts, but not when it ends. Add that date.")
        )
    by_bill: tuple[DateRole, ...] = ("due", "month", "billed")
    if utility.bill_date == "issued":
        by_bill = ("month", "billed")
    label = first("month") if utility.bill_month == "closing_reading" else first(*by_bill)
    return Dating(places, end if label is None else label, end, first("start"), order)


def _holds_dates(grid: Grid, place: int) -> bool:
    cells = [cell for _number, cells in grid.rows[:_SAMPLE] if (cell := cells[place])]
    return 2 * sum(map(is_period, cells)) > len(cells)


def _order(grid: Grid, places: list[int]) -> Order:
    proof: dict[Order, str] = {}
    # Without their times, so that a year of hourly rows is 365 dates to try.
    columns = [dict.fromkeys(map(without_time, grid.column(place))) for place in places]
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
    message = _(
        "Dates like %(date)s could have the month or the day first. "
        "Choose which, and send it again."
    )
    raise UnclearOrder(message % {"date": example[:40]})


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
