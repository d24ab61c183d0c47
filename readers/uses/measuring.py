"""Each record's use: its own figure, or the difference of two readings."""

import re
from itertools import pairwise

from rates.engine.exact import ZERO, Fraction
from rates.translation import gettext as _
from readers.cells.periods import days_in
from readers.columns.layout import Places, Water
from readers.columns.quantities import BadCell, Quantity
from readers.columns.records import Record, conflict, is_repeated_hour
from readers.table import TableError
from readers.uses.running import restarts_in, slips_in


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
        _difference_readings(records, water, water.reading)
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
            record.fault = _out_of_step(record) if record.use < 0 else ""
    if "days" in places:
        record.days = days_in(cells[places["days"][0]])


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
    alike: dict[object, list[Record]] = {}
    for r in records:
        alike.setdefault(
            (r.label, r.period, r.use, r.reading, r.days, r.fault, r.meter), []
        ).append(r)
    kept, copies = [], 1
    for group in alike.values():
        is_two_hours = is_repeated_hour(group[0]) and len(group) >= 2 * copies
        kept += group[-2:] if is_two_hours else group[-1:]
        copies = copies if is_repeated_hour(group[0]) else len(group)
    return kept


def _difference_readings(records: list[Record], water: Water, column: Quantity) -> None:
    readings = [record for record in records if record.reading is not None]
    # Only the register shows which of the two hours a reading belongs to.
    twice = [place for place, record in enumerate(readings) if is_repeated_hour(record)]
    in_order = sorted((readings[p] for p in twice), key=lambda r: (r.period.end, r.reading))
    for place, record in zip(twice, in_order, strict=True):
        readings[place] = record
    totals = [record.reading or ZERO for record in readings]
    starts = restarts_in(totals, [r.period.end for r in readings]) if water.restarts else set()
    restarted = {id(readings[place]) for place in starts}
    if water.restarts and readings and readings[0].period.end.day == 1:
        readings[0].use = readings[0].reading
    if len({record.meter for record in readings}) == 1:
        readings = _without_slips(records, readings, slips_in(totals, starts), column.is_daily)
    overlapping = after_unread_use(records) if water.use and column.is_daily else set()
    for earlier, later in pairwise(readings):
        if id(later) in overlapping:
            continue
        if later.use is not None or later.fault or later.reading is None or earlier.reading is None:
            continue
        if later.meter != earlier.meter and later.moment == earlier.moment:
            continue  # a new meter's opening reading
        later.use, later.since = later.reading - earlier.reading, earlier
        later.source = f"{later.cells[column.place]} − {earlier.cells[column.place]}"
        if later.moment == earlier.moment and not is_repeated_hour(later):
            later.fault = earlier.fault = conflict(earlier, later)
        elif id(later) in restarted:
            later.use = later.reading
        elif later.use < 0 or later.meter != earlier.meter:
            later.fault = _out_of_step(later)
        elif earlier.since and earlier.since.moment == earlier.moment:
            later.fault = earlier.fault


def after_unread_use(records: list[Record]) -> set[int]:
    """The ids of rows that follow use with no reading. Their difference would count it again."""
    filled = (r for r in records if r.use is not None or r.reading is not None)
    return {id(later) for earlier, later in pairwise(filled) if earlier.reading is None}


def _without_slips(
    records: list[Record], readings: list[Record], slips: set[int], is_daily: bool
) -> list[Record]:
    """Among days and hours, a bad reading's neighbours cover its water. A bill needs its own."""
    bad = [readings[place] for place in sorted(slips) if readings[place].use is None]
    if not is_daily:
        for place in slips:
            for record in readings[place : place + 2]:
                if record.use is None:
                    record.fault = record.fault or _out_of_step(readings[place])
        return readings
    unreadable = [record for record in records if record.fault and record.reading is None]
    for record in bad + (unreadable if 20 * len(unreadable) < len(records) else []):
        record.reading, record.fault, record.is_passed_over = None, "", True
    return [record for record in readings if not record.is_passed_over]


def _out_of_step(record: Record) -> str:
    message = _(
        "Row %(row)s: the reading is out of step with the others. It may be wrong, or "
        "the meter may have been replaced, so take the use from your bill."
    )
    return message % {"row": record.row}
