"""The stages from a table to dated uses: grid, dates, columns, meters, water and checks."""

from typing import NamedTuple

from rates.calendar import Cycle
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.note import Note
from readers.cells.periods import Period
from readers.columns.dating import Dating, dating_of
from readers.columns.grid import Grid
from readers.columns.layout import Water, check_it_is_water, places_by_role
from readers.columns.quantities import Sheet
from readers.columns.records import Record, dated_records
from readers.options import Options
from readers.table import TableError
from readers.uses.checks import Spacing, check_against_readings, spacing_of
from readers.uses.measuring import measured
from readers.uses.meters import by_meter, keep_water
from readers.uses.running import water_of


class Uses(NamedTuple):
    # A series for each meter, in order of date.
    meters: list[list[Record]]
    spacing: Spacing
    unit_was_assumed: bool
    notes: list[Note]


def uses_in(grid: Grid, utility: Utility, cycle: Cycle, options: Options) -> Uses:
    dating = dating_of(grid, utility, options)
    places = places_by_role(grid, dating.places)
    check_it_is_water(grid, places)
    left_out = keep_water(grid, places, options)
    figure_places = [place for role in ("use", "reading", None) for place in places.get(role, [])]
    records = dated_records(grid, dating, figure_places, next(iter(places.get("time", [])), None))
    records.sort(key=lambda record: record.moment)
    meters, chosen = by_meter(grid, places, records, options)
    longest = max(meters, key=len)
    spacing = spacing_of(longest, cycle.months_per_winter_bill)
    if spacing == "days":
        _date_by_start(meters)
    sheet = Sheet(grid, utility, dating.places, places.get("unit", []), options)
    bills = cycle.window.bills if cycle.window else len(cycle.months)
    water = water_of(sheet, places, longest, spacing == "days", bills)
    count = sum(map(len, meters))
    meters = [measured(each, water, places) for each in meters]
    for each in meters:
        check_against_readings(each, water, spacing)
    _refuse_if_empty([record for each in meters for record in each], water)
    notes = [*how_it_was_read(grid, dating, water, utility), *left_out, *chosen]
    if repeats := count - sum(map(len, meters)):
        text = _("Rows that repeat another were counted once: %(count)s.")
        notes.append(Note("repeats", text % {"count": f"{repeats:,}"}))
    if slips := [str(record.row) for each in meters for record in each if record.is_passed_over]:
        text = _("Readings out of step with those around them were passed over, in rows: %(rows)s.")
        notes.append(
            Note("odd_row", text % {"rows": ", ".join(slips[:10]) + "…" * (len(slips) > 10)})
        )
    return Uses(meters, spacing, water.column.unit_was_assumed, notes)


def _date_by_start(meters: list[list[Record]]) -> None:
    """An interval belongs to the day on which it starts."""
    for records in meters:
        for record in records:
            if start := record.period.start:
                record.period = Period(start, None, record.period.minute)
            record.label = record.period.end
        records.sort(key=lambda record: record.moment)


def _refuse_if_empty(records: list[Record], water: Water) -> None:
    if not any(record.use is not None or record.reading is not None for record in records):
        empty = _("The column “%(heading)s” has no numbers.") % {"heading": water.column.name}
        faults = [record.fault for record in records if record.fault]
        if len(faults) > 12 or not faults:
            raise TableError(faults[0] if faults else empty)


def how_it_was_read(grid: Grid, dating: Dating, water: Water, utility: Utility) -> list[Note]:
    column = water.column
    text = _("Dates were read from “%(dates)s”, and water use from “%(water)s”.")
    if water.restarts:
        text = _("Dates were read from “%(dates)s”, and a total that restarts from “%(water)s”.")
    elif column.is_reading:
        text = _("Dates were read from “%(dates)s”, and running meter readings from “%(water)s”.")
    notes = [Note("columns", text % {"dates": grid.name_of(dating.label), "water": column.name})]
    if column.unit_was_assumed:
        text = _("The table names no unit, so it was read in %(unit)s, as your utility bills.")
        notes.append(Note("unit_assumed", text % {"unit": figures.measure_name(utility.unit)}))
    elif scales := column.scales_used:
        sizes = figures.listed([figures.volume(scale, utility.unit) for scale in scales[:4]])
        notes.append(
            Note("unit", _("Each 1 in that column was read as %(volume)s.") % {"volume": sizes})
        )
    if grid.years_taken:
        text = _("The dates have no year, so they were taken to be in %(years)s.")
        years = figures.listed([str(year) for year in dict.fromkeys(grid.years_taken)])
        notes.append(Note("no_years", text % {"years": years}))
    goes_by_due_date = utility.bill_date == "due" and utility.bill_month == "bill_date"
    if goes_by_due_date and dating.label_role != "due":
        text = _(
            "Your utility names each bill by the month in which it is due, and the table has no "
            "due dates. If yours fall due in the month after, move each number on by a month."
        )
        notes.append(Note("due_dates", text))
    return notes
