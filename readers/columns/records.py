"""A row as a dated amount of water, whatever columns it came in."""

import re
from dataclasses import dataclass
from datetime import date, timedelta

from rates.engine.exact import Fraction
from rates.translation import gettext as _
from readers.cells.periods import Period, is_figure, is_period, read_time
from readers.columns.dating import Dating
from readers.columns.grid import Grid
from readers.table import Row, TableError

DAY = timedelta(days=1)


@dataclass(slots=True)
class Record:
    row: int
    cells: list[str]
    # The day that gives it its month, and the span of its use.
    label: date
    period: Period
    use: Fraction | None = None
    reading: Fraction | None = None
    days: int | None = None
    # Where the use is a difference of readings: the record with the one before.
    since: "Record | None" = None
    # How the use was found, in the table's own figures.
    source: str = ""
    fault: str = ""
    # What is odd about it, where it can still be used.
    remark: str = ""
    meter: str = ""
    is_passed_over: bool = False

    @property
    def moment(self) -> tuple[date, int]:
        return self.period.end, self.period.minute or 0


def dated_record(row: Row, dating: Dating, time_place: int | None = None) -> Record | None:
    number, cells = row
    period = dating.read(cells, dating.end)
    label = period if dating.label == dating.end else dating.read(cells, dating.label)
    if period is None or label is None:
        return None
    if dating.start is not None and (opening := dating.read(cells, dating.start)):
        period = Period(period.end, opening.start or opening.end, opening.minute, period.is_month)
    if time_place is not None:
        cell = cells[time_place]
        minute = int(cell) * 60 if re.fullmatch(r"[0-9]{1,2}", cell) else read_time(cell)
        period = period._replace(minute=minute)
    return Record(number, cells, label.end, period)


def dated_records(
    grid: Grid, dating: Dating, figure_places: list[int], time_place: int | None
) -> list[Record]:
    records = []
    for row in grid.rows:
        if record := dated_record(row, dating, time_place):
            records.append(record)
        elif any(is_figure(row[1][place]) for place in figure_places):
            place = dating.end if dating.read(row[1], dating.label) else dating.label
            if row[1][place] or row is not grid.rows[-1]:  # a last row with no date is a total
                raise TableError(undated(row, place, dating))
    if not records:
        raise TableError(_("No column of dates or months was found. Add one, like 12/14/2022."))
    return records


def undated(row: Row, place: int, dating: Dating) -> str:
    message = _("Row %(row)s: “%(typed)s” is not a date or a month. Write it like 12/14/2022.")
    if dating.length is not None and is_period(row[1][place]):
        message, place = _("Row %(row)s: “%(typed)s” is not a number of days."), dating.length
    return message % {"row": row[0], "typed": row[1][place][:40]}


def is_repeated_hour(record: Record) -> bool:
    """When the clocks go back, on November's first Sunday, one o'clock comes twice."""
    day, minute = record.moment
    return day.month == 11 and day.day <= 7 and day.weekday() == 6 and 60 <= minute <= 120


def conflict(one: Record, other: Record) -> str:
    message = _(
        "Rows %(one)s and %(other)s conflict: they are duplicates with different numbers. "
        "Take that use from your bill."
    )
    return message % {"one": min(one.row, other.row), "other": max(one.row, other.row)}
