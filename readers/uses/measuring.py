"""Each record's use: its own figure, or the difference of two readings."""

import re
from contextlib import suppress
from itertools import pairwise

from rates.engine.exact import Fraction
from rates.inputs.names import MOST_DAYS
from rates.inputs.numbers import Unreadable, read_count
from rates.translation import gettext as _
from readers.columns.layout import Places, Water
from readers.columns.quantities import BadCell, Quantity
from readers.columns.records import Record, conflict, is_repeated_hour
from readers.table import TableError


def measured(
    records: list[Record], water: Water, places: Places, keeps_repeats: bool = False
) -> list[Record]:
    """One meter's records, in order of date. Those that repeat another are left out."""
    for record in records:
        try:
            _measure(record, water, places)
        except BadCell as error:
            record.fault = _("Row %(row)s: %(cause)s") % {"row": record.row, "cause": error}
    records = records if keeps_repeats else _without_repeats(records)
    if water.reading:
        _difference_readings(records, water.reading, water.restarts)
    return records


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
    if len({record.period for record in records}) == len(records):
        return records
    distinct = {(r.label, r.period, r.use, r.reading, r.days, r.fault, r.meter): r for r in records}
    return list(distinct.values())


def _difference_readings(records: list[Record], column: Quantity, restarts: bool) -> None:
    readings = [record for record in records if record.reading is not None]
    if restarts and readings and readings[0].period.end.day == 1:
        readings[0].use = readings[0].reading
    unseen = _unseen_restarts(readings) if restarts else set()
    for earlier, later in pairwise(readings):
        if later.use is not None or later.fault or later.reading is None or earlier.reading is None:
            continue
        if later.meter != earlier.meter and later.moment == earlier.moment:
            continue  # a new meter's opening reading
        later.use, later.since = later.reading - earlier.reading, earlier
        later.source = f"{later.cells[column.place]} − {earlier.cells[column.place]}"
        if later.moment == earlier.moment and not is_repeated_hour(later):
            later.fault = earlier.fault = conflict(earlier, later)
        elif restarts and (later.use < 0 or later.row in unseen):
            later.use = later.reading
        elif later.use < 0 or later.meter != earlier.meter:
            later.fault = _replaced(later)
        elif earlier.since and earlier.since.moment == earlier.moment:
            later.fault = earlier.fault


def _unseen_restarts(readings: list[Record]) -> set[int]:
    """The rows at which a total restarted and yet is no lower, having been small before."""
    pairs = list(pairwise(readings))
    falls = {b.period.end for a, b in pairs if (b.reading or 0) < (a.reading or 0)}
    days_of_month = {day.day for day in falls}
    is_daily = 2 * len(falls) > len({record.period.end for record in readings})
    return {
        b.row
        for a, b in pairs
        if a.period.end != b.period.end and b.period.end not in falls
        if is_daily or days_of_month == {b.period.end.day}
    }


def _replaced(record: Record) -> str:
    message = _(
        "Row %(row)s: the reading is lower than the one before, or from another meter. "
        "The meter may have been replaced, so take the use from your bill."
    )
    return message % {"row": record.row}
