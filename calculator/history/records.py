"""A table's rows as dated amounts of water, in order, whatever columns they came in."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise
from typing import NamedTuple

from calculator.history.dating import Dating, dating_of
from calculator.history.grid import Grid, grid_of
from calculator.history.layout import Places, Water, places_by_role, water_of
from calculator.history.quantities import BadCell, Quantity, Sheet
from calculator.tables import Row, Table, TableError
from calculator.tables.periods import Order, Period, are_consecutive, is_figure, read_time
from calculator.tables.table import plain_words
from rates.engine import Fraction
from rates.engine.units import Unit
from rates.inputs.names import MOST_DAYS
from rates.inputs.numbers import Unreadable, read_count
from rates.ratefile.schema import Utility
from rates.translation import gettext as _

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

    @property
    def moment(self) -> tuple[date, int]:
        return self.period.end, self.period.minute or 0


class Records(NamedTuple):
    records: list[Record]
    is_daily: bool
    column: Quantity
    dated_by: str


def records_of(
    table: Table, utility: Utility, bills: int, unit: Unit | None, order: Order | None
) -> Records:
    grid = grid_of(table)
    dating = dating_of(grid, utility, order)
    places = places_by_role(grid, dating.places)
    _keep_water_service(grid, places)
    records = _dated(grid, dating, places)
    is_daily = are_consecutive([record.period.end for record in records])
    if is_daily:
        for record in records:  # an interval belongs to the day on which it starts
            record.period = Period(
                record.period.start or record.period.end, None, record.period.minute
            )
            record.label = record.period.end
    records.sort(key=lambda record: record.moment)
    sheet = Sheet(grid, utility, dating.places, places.get("unit", []), unit)
    water = water_of(sheet, places, [(r.row, r.cells) for r in records], is_daily, bills)
    for record in records:
        try:
            _measure(record, water, places)
        except BadCell as error:
            record.fault = _("Row %(row)s: %(cause)s") % {"row": record.row, "cause": error}
    records = _without_repeats(records)
    if water.reading:
        _difference_readings(records, water.reading, places)
    column = water.use or water.reading
    assert column is not None
    if not any(r.use is not None or r.reading is not None or r.fault for r in records):
        raise TableError(_("The column “%(heading)s” has no figures.") % {"heading": column.name})
    return Records(records, is_daily, column, grid.name_of(dating.label))


def _keep_water_service(grid: Grid, places: Places) -> None:
    """A city that also sells power or bills sewer by the line lists them in the same table."""
    for place in places.get("service", []):
        rows = [row for row in grid.rows if re.match(r"water|agua", plain_words(row[1][place]))]
        grid.rows = rows or grid.rows


def _dated(grid: Grid, dating: Dating, places: Places) -> list[Record]:
    figures = [*places.get("use", []), *places.get("reading", []), *places.get(None, [])]
    records = []
    for row in grid.rows:
        number, cells = row
        closing = dating.read(cells, dating.end)
        label = closing if dating.label == dating.end else dating.read(cells, dating.label)
        if closing and label:
            if opening := dating.read(cells, dating.start):
                closing = closing._replace(
                    start=opening.start or opening.end, minute=opening.minute
                )
            records.append(Record(number, cells, label.end, _timed(closing, cells, places)))
        elif any(is_figure(cells[place]) for place in figures):
            _refuse_undated(row, grid, dating.end if label else dating.label)
    if not records:
        raise TableError(_("No column of dates or months was found. Add one, like 12/14/2022."))
    return records


def _timed(period: Period, cells: list[str], places: Places) -> Period:
    if "time" not in places:
        return period
    cell = cells[places["time"][0]]
    return period._replace(
        minute=int(cell) * 60 if re.fullmatch(r"[0-9]{1,2}", cell) else read_time(cell)
    )


def _refuse_undated(row: Row, grid: Grid, place: int) -> None:
    number, cells = row
    if cells[place] or row is not grid.rows[-1]:  # a last row with no date is a total
        message = _("Row %(row)s: “%(typed)s” is not a date or a month. Write it like 12/14/2022.")
        raise TableError(message % {"row": number, "typed": cells[place][:40]})


def _measure(record: Record, water: Water, places: Places) -> None:
    cells = record.cells
    if water.use:
        record.use, record.source = water.use.volume(cells), cells[water.use.place]
    if water.reading:
        try:
            record.reading = _reading(water.reading, cells, places)
        except (BadCell, TableError):
            if record.use is None:  # otherwise the reading is not needed
                raise
    if record.use is None and water.reading and water.prior and record.reading is not None:
        prior = _reading(water.prior, cells, places)
        if prior is not None:
            record.use = record.reading - prior
            record.source = f"{cells[water.reading.place]} − {cells[water.prior.place]}"
            record.fault = _replaced(record) if record.use < 0 else ""
    if "days" in places and (typed := cells[places["days"][0]]):
        with suppress(Unreadable):  # the dates then give the days
            record.days = read_count(typed.replace(",", "."), MOST_DAYS)


def _reading(column: Quantity, cells: list[str], places: Places) -> Fraction | None:
    reading = column.volume(cells)
    multiplier = cells[places["multiplier"][0]] if "multiplier" in places else ""
    if not re.fullmatch(r"(1([.,]0{1,2})?)?", multiplier):
        raise BadCell(
            _("Its reading has a multiplier, so the use is unclear. Add a “Usage” column.")
        )
    return reading


def _without_repeats(records: list[Record]) -> list[Record]:
    """Two downloads that overlap repeat rows, which say nothing new."""
    return list(
        {(r.label, r.period, r.use, r.reading, r.days, r.fault): r for r in records}.values()
    )


def _difference_readings(records: list[Record], column: Quantity, places: Places) -> None:
    meter = places["meter"][0] if "meter" in places else None
    readings = [record for record in records if record.reading is not None]
    for earlier, later in pairwise(readings):
        if later.use is not None or later.fault or later.reading is None or earlier.reading is None:
            continue
        later.use, later.since = later.reading - earlier.reading, earlier
        later.source = f"{later.cells[column.place]} − {earlier.cells[column.place]}"
        if later.moment == earlier.moment and not is_repeated_hour(later):
            later.fault = earlier.fault = conflict(earlier, later)
        elif later.use < 0 or (meter is not None and later.cells[meter] != earlier.cells[meter]):
            later.fault = _replaced(later)
        elif earlier.since and earlier.since.moment == earlier.moment:
            later.fault = earlier.fault


def is_repeated_hour(record: Record) -> bool:
    """When the clocks go back, on November's first Sunday, one o'clock comes twice."""
    day, minute = record.moment
    return day.month == 11 and day.day <= 7 and day.weekday() == 6 and 60 <= minute <= 120


def conflict(one: Record, other: Record) -> str:
    message = _(
        "Rows %(one)s and %(other)s conflict: they are duplicates with different figures. "
        "Remove one."
    )
    return message % {"one": min(one.row, other.row), "other": max(one.row, other.row)}


def _replaced(record: Record) -> str:
    message = _(
        "Row %(row)s: the reading is lower than the one before, or from another meter. "
        "The meter may have been replaced, so take the use from your bill."
    )
    return message % {"row": record.row}
