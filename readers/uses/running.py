"""Decides whether a history's column is each row's own use or a running total."""

from operator import gt
from statistics import median_high

from rates.engine.exact import Fraction
from rates.engine.units import DAYS_A_MONTH, MONTHS_PER_READING, convert
from rates.translation import gettext as _
from readers.columns.headings import is_cumulative_use_heading
from readers.columns.layout import ColumnsByRole
from readers.columns.records import UsageRecord
from readers.columns.units import TableContext
from readers.columns.volumes import VolumeColumn
from readers.columns.water import (
    Series,
    WaterColumns,
    apply_chosen_use_column,
    find_use_and_reading_columns,
    guess_water_column_without_headings,
)
from readers.table import AmbiguousTable
from readers.uses.registers import count_rises_between_readings, find_running_total_resets

# A column that keeps going up and is above these gallons a month is a running total, and not a
# home's use.
_RUNNING_WITH_NO_HEADING = 60_000
_RUNNING_DESPITE_HEADING = 250_000
# Real use seldom goes up this many times with hardly a drop.
_SUSPICIOUSLY_MANY_INCREASES = 8
# Real use never goes up this many times with hardly a drop.
_SURELY_TOO_MANY_INCREASES = 20
# A running total may drop once for this many increases, at a bad reading or a new meter.
_INCREASES_PER_DROP = 8
# Fewer bills than this often go up every time by chance, or as the spring comes.
_FEWEST_INCREASING_BILLS = 5


def find_water_columns_in_history(
    context: TableContext,
    columns_by_role: ColumnsByRole,
    records: list[UsageRecord],
    is_daily: bool,
    winter_bills: int,
) -> WaterColumns:
    """Return a history's columns of water. `records` are one meter's, in order of date."""
    options = context.options
    rows = [record.cells for record in records]
    if options.use_column:
        columns_by_role = apply_chosen_use_column(context.grid, columns_by_role, options.use_column)

    water = find_use_and_reading_columns(context, columns_by_role, [rows], is_daily)
    is_unheaded = water.use is None and water.reading is None
    if is_unheaded:
        columns = [
            VolumeColumn(context, column_index, is_reading=False, is_daily=is_daily)
            for column_index in columns_by_role.get(None, [])
        ]
        water.use = guess_water_column_without_headings(columns, rows, columns_by_role)
    if (water.use and water.reading) or len(water.use_or_reading_column.indexes) > 1:
        return water
    if options.figures == "use":
        return WaterColumns(
            use=VolumeColumn(
                context, water.use_or_reading_column.index, is_reading=False, is_daily=is_daily
            )
        )

    volumes = []
    days = []
    for record in records:
        volume = water.use_or_reading_column.try_read_volume(record.cells)
        if volume is not None:
            volumes.append(volume)
            days.append(record.period.end)
    water.restarts = is_daily and bool(find_running_total_resets(volumes, days))

    if water.use is None:
        return water
    if options.figures == "readings" or _is_running_total(
        water, volumes, is_unheaded, winter_bills
    ):
        reading = VolumeColumn(context, water.use.index, is_reading=True, is_daily=is_daily)
        return WaterColumns(reading=reading, restarts=water.restarts)
    return water


def _is_running_total(
    water: WaterColumns, volumes: list[Fraction], is_unheaded: bool, winter_bills: int
) -> bool:
    """Return True if the numbers are a running total, or raise AmbiguousTable if unclear."""
    if water.restarts:
        if is_unheaded:
            return True
        raise _make_running_total_question(water.use_or_reading_column)

    steps = len(volumes) - 1
    increases = count_rises_between_readings(volumes)
    drops = sum(map(gt, volumes, volumes[1:]))
    if steps < 2 or drops > max(1, increases // _INCREASES_PER_DROP):
        return False
    if 2 * increases <= steps and increases < _SURELY_TOO_MANY_INCREASES:
        return False

    gallons = _convert_to_monthly_gallons(median_high(volumes), water.use_or_reading_column)
    if gallons > _RUNNING_DESPITE_HEADING:
        return True
    if is_unheaded and (
        gallons > _RUNNING_WITH_NO_HEADING or increases >= _SURELY_TOO_MANY_INCREASES
    ):
        return True

    increases_all_winter = increases == steps and steps >= winter_bills
    if increases >= _SUSPICIOUSLY_MANY_INCREASES or (is_unheaded and increases_all_winter):
        raise _make_running_total_question(water.use_or_reading_column)
    if is_cumulative_use_heading(water.use_or_reading_column.name):
        raise _make_running_total_question(water.use_or_reading_column)
    return False


def does_use_rise_on_every_row(column: VolumeColumn, rows: Series) -> bool:
    """Return True if one meter's use is always above the row before's, as a running total is."""
    volumes = [volume for volume in map(column.try_read_volume, rows) if volume is not None]
    return (
        len(volumes) >= _FEWEST_INCREASING_BILLS
        and count_rises_between_readings(volumes) == len(volumes) - 1
    )


def _convert_to_monthly_gallons(volume: Fraction, column: VolumeColumn) -> Fraction:
    utility = column.context.utility
    gallons = convert(volume, utility.unit, "gal", utility.gallons_per_ccf)
    if column.is_daily:
        return gallons * DAYS_A_MONTH
    return gallons / MONTHS_PER_READING[utility.billing]


def _make_running_total_question(column: VolumeColumn) -> AmbiguousTable:
    message = _("The numbers in “%(heading)s” keep going up. Are they use or meter readings?")
    choices = [("readings", _("A running total, like a meter’s")), ("use", _("Each row’s own use"))]
    return AmbiguousTable(message % {"heading": column.name}, "figures", choices)
