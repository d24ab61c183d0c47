"""Checks that what was read is believable. A failed check is a question, an error or a note."""

from itertools import pairwise
from statistics import median_low
from typing import Literal, NamedTuple

from rates.engine.exact import ONE, ZERO, Fraction
from rates.engine.units import DAYS_A_MONTH, UNITS
from rates.inputs.likely import (
    SELDOM_LESS,
    SELDOM_MORE,
    TOO_LITTLE,
    TOO_MUCH,
    distance_from_usual,
    monthly_gallons,
)
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.wording import figures
from rates.wording.note import Note
from readers.cells.clock import MINUTES_A_DAY
from readers.cells.periods import (
    MOST_BILLS_ON_ONE_DAY,
    are_dates_daily_or_hourly,
    list_day_gaps_between_dates,
)
from readers.columns.records import UsageRecord
from readers.columns.units import BadCell
from readers.columns.volumes import VolumeColumn
from readers.columns.water import WaterColumns
from readers.table import SAMPLE_SIZE, AmbiguousTable, TableError
from readers.uses.registers import find_rows_after_use_with_no_reading

# "Part bills" are rows, such as weeks, that are longer than a day and shorter than a bill.
Spacing = Literal["days", "part bills", "bills"]

# A gap of this many times the usual one has skipped a row.
_SKIPPING_GAP = Fraction(3, 2)
_DAYS_OF_LEEWAY = 5
# Rows that are at least this many days apart are one for each winter, and not bills of another
# length.
_DAYS_BETWEEN_WINTERS = 300
# Rows are part bills if this share of their gaps are under this share of a billing period.
_SHARE_OF_SHORT_GAPS = Fraction(3, 4)
_SHORT_GAP = Fraction(7, 10)

# A register that names no unit may count in one of these multiples of the use's unit.
_REGISTER_SIZES = (Fraction(10), Fraction(100), Fraction(1000), Fraction("7.48"), Fraction(748))
# Use agrees with its readings if it is within this share of them.
_TOLERANCE = Fraction(1, 20)
_MOST_DECIMALS = 6


class _ReadingPair(NamedTuple):
    """Two readings of one meter that follow each other."""

    earlier: UsageRecord
    later: UsageRecord
    increase: Fraction
    minutes: int


def classify_time_between_rows(records: list[UsageRecord], months_per_bill: int) -> Spacing:
    """Return how long the rows are. `records` are one meter's, in order of date."""
    if (
        len(records) > MOST_BILLS_ON_ONE_DAY
        and records[0].end_date_and_minute == records[-1].end_date_and_minute
    ):
        raise TableError(_("Every row has the same date. Add the date of each bill or reading."))
    days = [record.period.end for record in records]
    if are_dates_daily_or_hourly(days):
        return "days"

    gaps = list_day_gaps_between_dates(days)
    if len(gaps) < 2:
        return "bills"
    usual = DAYS_A_MONTH * months_per_bill
    if usual * _SKIPPING_GAP + _DAYS_OF_LEEWAY < min(gaps) < _DAYS_BETWEEN_WINTERS:
        message = _(
            "The rows are about %(days)s days apart, but this utility’s bills are about %(usual)s. "
            "Download a row for each bill."
        )
        raise TableError(message % {"days": median_low(gaps), "usual": usual})

    if are_gaps_shorter_than_bills(gaps, months_per_bill):
        return "part bills"
    return "bills"


def are_gaps_shorter_than_bills(gaps: list[int], months_per_bill: int) -> bool:
    short_gaps = [gap for gap in gaps if gap < DAYS_A_MONTH * months_per_bill * _SHORT_GAP]
    return len(gaps) > 1 and len(short_gaps) >= len(gaps) * _SHARE_OF_SHORT_GAPS


def reconcile_use_with_meter_readings(
    records: list[UsageRecord], water: WaterColumns, spacing: Spacing
) -> None:
    """Check each use against the increase in the readings, and fill skipped days from those."""
    if water.use is None or water.reading is None:
        return
    readings = [record for record in records if record.reading is not None and not record.fault]
    steps = _list_reading_pairs(readings)
    if spacing == "bills":
        # An increase that spans a row with no reading is the use of more than one bill.
        neighbors = set(pairwise(records))
        steps = [step for step in steps if (step.earlier, step.later) in neighbors]
    if not steps:
        return

    longest = median_low(step.minutes for step in steps) * _SKIPPING_GAP
    regular = [step for step in steps if step.minutes <= longest]
    precision = _find_meter_register_precision(water.reading, readings)
    ratio = _find_use_per_reading_unit(water.use, water.reading, regular, precision, spacing)
    if ratio is None:
        return

    if spacing != "bills":
        overlapping = find_rows_after_use_with_no_reading(records)
        for step in steps:
            if step.minutes > longest and step.later not in overlapping:
                step.later.use = step.increase * ratio
                step.later.previous = step.earlier
        return

    message = _("Row %(row)s: the use does not agree with the readings, which give %(volume)s.")
    for step in regular:
        if not _are_volumes_within_tolerance(
            step.later.use or ZERO, step.increase * ratio, precision * ratio
        ):
            volume = figures.volume(step.increase * ratio, water.use.context.utility.unit)
            step.later.remark = message % {"row": step.later.row, "volume": volume}


def _list_reading_pairs(readings: list[UsageRecord]) -> list[_ReadingPair]:
    """Return the steps that end at a row which gives its own use."""
    steps = []
    for earlier, later in pairwise(readings):
        if later.use is None or later.previous is not None or later.meter != earlier.meter:
            continue
        increase = (later.reading or ZERO) - (earlier.reading or ZERO)
        if increase >= 0:
            steps.append(
                _ReadingPair(
                    earlier,
                    later,
                    increase,
                    _convert_record_time_to_minutes(later)
                    - _convert_record_time_to_minutes(earlier),
                )
            )
    return steps


def _convert_record_time_to_minutes(record: UsageRecord) -> int:
    day, minute = record.end_date_and_minute
    return day.toordinal() * MINUTES_A_DAY + minute


def _find_meter_register_precision(column: VolumeColumn, readings: list[UsageRecord]) -> Fraction:
    """Return the smallest volume that the meter's register can show."""
    decimal_places = 0
    for record in readings[:SAMPLE_SIZE]:
        decimals = column.get_cell_text(record.cells).partition(column.decimal_mark)[2]
        decimal_places = max(decimal_places, len(decimals.rstrip("0")))
    try:
        scale = column.unit.find_conversion_factor_for_row("", readings[0].cells)
    except BadCell:
        return ZERO
    return scale / Fraction(10) ** min(decimal_places, _MOST_DECIMALS)


def _are_volumes_within_tolerance(one: Fraction, other: Fraction, precision: Fraction) -> bool:
    return abs(one - other) <= max(one, other) * _TOLERANCE + precision


def _find_use_per_reading_unit(
    use: VolumeColumn,
    reading: VolumeColumn,
    steps: list[_ReadingPair],
    precision: Fraction,
    spacing: Spacing,
) -> Fraction | None:
    """Return the use for each unit of reading, or None if there is too little to tell."""
    pairs = [(step.later.use or ZERO, step.increase) for step in steps]
    # A register may be updated less often than the use, so days need only agree in total.
    if spacing != "bills":
        total_use = sum((used for used, _increase in pairs), ZERO)
        total_increase = sum((increase for _used, increase in pairs), ZERO)
        pairs = [(total_use, total_increase)]
    pairs = [(used, increase) for used, increase in pairs if increase]
    if not pairs:
        return None

    ratios = [ONE]
    if not reading.unit.is_named_in_table:
        for size in _REGISTER_SIZES:
            ratios += [size, 1 / size]
    for ratio in ratios:
        agreeing = [
            used
            for used, increase in pairs
            if _are_volumes_within_tolerance(used, increase * ratio, precision * ratio)
        ]
        if 2 * len(agreeing) >= len(pairs):
            return ratio

    message = _(
        "The use in “%(use)s” does not agree with the readings in “%(readings)s”. Which is right?"
    )
    choices = use.context.grid.list_columns_as_choices((reading.index, use.index))
    raise AmbiguousTable(
        message % {"use": use.name, "readings": reading.name}, "use_column", choices
    )


def is_plausible_bill_volume(utility: Utility, volume: Fraction, months: int, homes: int) -> bool:
    """Return True if this is a likely bill for an account that may serve so many homes."""
    gallons = monthly_gallons(utility, volume, utility.unit, months)
    return SELDOM_LESS <= gallons <= SELDOM_MORE * homes


def ask_for_unit_if_volumes_unlikely(
    utility: Utility, volumes: list[Fraction], months: int, homes: int
) -> None:
    """Raise AmbiguousTable if bills that name no unit are unlikely in the utility's own."""
    used = [volume for volume in volumes if volume]
    if not used:
        return
    middle = median_low(used)
    if is_plausible_bill_volume(utility, middle, months, homes):
        return

    units = list(UNITS)
    units.sort(key=lambda unit: distance_from_usual(monthly_gallons(utility, middle, unit, months)))
    choices = [(str(unit), figures.capitalized(figures.measure_name(unit))) for unit in units]
    message = _(
        "The table names no unit, and %(volume)s is unlikely for a bill. What unit is it in?"
    )
    raise AmbiguousTable(
        message % {"volume": figures.volume(middle, utility.unit)}, "unit", choices
    )


def warn_of_unlikely_volumes(
    utility: Utility, volumes: list[Fraction], months: int, homes: int
) -> list[Note]:
    """Return a note if any of a winter's bills is an unlikely amount of water."""
    used = [volume for volume in volumes if volume]
    if not used:
        return []
    least = monthly_gallons(utility, min(used), utility.unit, months)
    most = monthly_gallons(utility, max(used), utility.unit, months)
    if least >= TOO_LITTLE and most <= TOO_MUCH * homes:
        return []
    text = _("That is an unlikely amount of water for a month. Check the numbers and their unit.")
    return [Note("unlikely_use", text)]
