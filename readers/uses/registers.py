"""Turns a meter's running readings into use, allowing for restarts and bad readings."""

from datetime import date
from itertools import pairwise
from operator import attrgetter, lt
from statistics import mode

from rates.engine.exact import ZERO, Fraction
from rates.translation import gettext as _
from readers.columns.headings import is_cumulative_use_heading, is_year_to_date
from readers.columns.records import (
    UsageRecord,
    describe_conflicting_rows,
    is_repeated_daylight_saving_hour,
)
from readers.columns.volumes import VolumeColumn
from readers.columns.water import WaterColumns
from readers.table import are_mostly_true
from readers.uses.netting import CorrectionLog

# A total that restarts goes up at least this many times in all, and this many times for each drop.
_FEWEST_INCREASES = 10
_INCREASES_PER_DROP = 4
# It takes this many restarts to show that they are daily, or that they follow no schedule.
_FEWEST_RESTARTS = 10
_MOST_BAD_READINGS_IN_A_ROW = 6
# Among days and hours, unreadable readings are skipped if under one in this many is.
_ROWS_PER_SKIPPED_READING = 20


def calculate_use_from_readings(
    records: list[UsageRecord], water: WaterColumns, netting: CorrectionLog
) -> None:
    """Give each record that has no use of its own the difference from the reading before it."""
    column = water.reading
    assert column is not None
    readings = [record for record in records if record.reading is not None]
    readings = _put_repeated_hours_in_order(readings)
    totals = [record.reading or ZERO for record in readings]

    if water.restarts:
        restarts = find_running_total_resets(totals, [record.period.end for record in readings])
        # A total that starts on the first of a month has nothing before it to subtract.
        if readings and readings[0].period.end.day == 1:
            readings[0].use = readings[0].reading
    else:
        restarts = {
            index
            for index in _list_indexes_where_reading_drops(totals)
            if _is_yearly_reset_of_running_total(index, readings, column)
        }
    restarted = {readings[index] for index in restarts}

    # Where a meter was replaced, a reading that is out of step may be the new meter's.
    if len({record.meter for record in readings}) == 1:
        bad_indexes = _find_out_of_sequence_readings(totals, restarts)
        if column.is_daily:
            readings = _skip_bad_readings(records, readings, bad_indexes, netting)
        else:
            _fail_bills_on_bad_readings(readings, bad_indexes)
    if not column.is_daily:
        _fail_bills_after_unreadable_rows(records)

    overlapping: set[UsageRecord] = set()
    if water.use and column.is_daily:
        overlapping = find_rows_after_use_with_no_reading(records)
    for earlier, later in pairwise(readings):
        if later.use is None and not later.fault and later not in overlapping:
            _set_use_from_readings(earlier, later, column, later in restarted)


def _is_yearly_reset_of_running_total(
    index: int, readings: list[UsageRecord], column: VolumeColumn
) -> bool:
    """Return True if a total that drops here has started again, and is not a new meter's."""
    if 2 * (readings[index].reading or ZERO) > (readings[index - 1].reading or ZERO):
        return False
    # A year to date may be a fiscal year. Any other total shows its year by dropping in January.
    if is_year_to_date(column.name):
        return True
    return readings[index].bill_day.month == 1 and is_cumulative_use_heading(column.name)


def _set_use_from_readings(
    earlier: UsageRecord, later: UsageRecord, column: VolumeColumn, is_restart: bool
) -> None:
    is_same_moment = later.end_date_and_minute == earlier.end_date_and_minute
    is_same_meter = later.meter == earlier.meter
    # A new meter's opening reading measures no water.
    if is_same_moment and not is_same_meter:
        return

    later.use = (later.reading or ZERO) - (earlier.reading or ZERO)
    later.previous = earlier
    later.source = f"{column.get_cell_text(later.cells)} − {column.get_cell_text(earlier.cells)}"
    if is_same_moment and not is_repeated_daylight_saving_hour(later):
        later.fault = describe_conflicting_rows(earlier, later)
        earlier.fault = later.fault
    elif is_restart:
        later.use = later.reading
        later.source = column.get_cell_text(later.cells)
    elif later.use < 0 or not is_same_meter:
        later.fault = describe_bad_reading(later)
    elif earlier.previous and earlier.previous.end_date_and_minute == earlier.end_date_and_minute:
        later.fault = earlier.fault


def _put_repeated_hours_in_order(readings: list[UsageRecord]) -> list[UsageRecord]:
    """Sort the hour that comes twice by its readings, since nothing else shows which is first."""
    indexes = [
        index for index, record in enumerate(readings) if is_repeated_daylight_saving_hour(record)
    ]
    repeated = [readings[index] for index in indexes]
    repeated.sort(key=attrgetter("period.end", "reading"))
    for index, record in zip(indexes, repeated, strict=True):
        readings[index] = record
    return readings


def find_rows_after_use_with_no_reading(records: list[UsageRecord]) -> set[UsageRecord]:
    """Return the rows that follow use with no reading. Their difference would count it again."""
    filled = [row for row in records if row.use is not None or row.reading is not None]
    return {later for earlier, later in pairwise(filled) if earlier.reading is None}


def _fail_bills_on_bad_readings(readings: list[UsageRecord], bad_indexes: set[int]) -> None:
    """Fail the two bills that depend on each bad reading, unless they give their own use."""
    for index in sorted(bad_indexes):
        for record in readings[index : index + 2]:
            if record.use is None and not record.fault:
                record.fault = describe_bad_reading(readings[index])


def _fail_bills_after_unreadable_rows(records: list[UsageRecord]) -> None:
    """Fail each bill that opens with a reading which could not be read, and name that row."""
    for earlier, later in pairwise(records):
        needs_earlier = later.use is None and later.reading is not None and not later.fault
        if needs_earlier and earlier.fault and earlier.reading is None:
            later.fault = earlier.fault


def _skip_bad_readings(
    records: list[UsageRecord],
    readings: list[UsageRecord],
    bad_indexes: set[int],
    netting: CorrectionLog,
) -> list[UsageRecord]:
    """Skip a day's or an hour's bad reading, since those on either side cover its water."""
    skipped = [readings[index] for index in sorted(bad_indexes) if readings[index].use is None]
    unreadable = [record for record in records if record.fault and record.reading is None]
    if _ROWS_PER_SKIPPED_READING * len(unreadable) < len(records):
        skipped += unreadable

    for record in skipped:
        netting.leave_out_row(record, _("Its reading is out of step with those around it."))
        netting.skipped_readings.append(record.row)
        record.reading = None
        record.fault = ""
    return [record for record in readings if record.reading is not None]


def describe_bad_reading(record: UsageRecord) -> str:
    message = _(
        "Row %(row)s: the reading is out of step with the others. It may be wrong, or "
        "the meter may have been replaced."
    )
    return message % {"row": record.row}


def _list_indexes_where_reading_drops(totals: list[Fraction]) -> list[int]:
    return [index for index in range(1, len(totals)) if totals[index] < totals[index - 1]]


def count_rises_between_readings(totals: list[Fraction]) -> int:
    return sum(map(lt, totals, totals[1:]))


def find_running_total_resets(totals: list[Fraction], days: list[date]) -> set[int]:
    """Return where a total starts again each day, week or month. A new meter drops only once.

    Where a restart is due and no drop shows, the total was small before it.
    """
    drops = _list_indexes_where_reading_drops(totals)
    if not drops or count_rises_between_readings(totals) < max(
        _INCREASES_PER_DROP * len(drops), _FEWEST_INCREASES
    ):
        return set()

    # These give the index of each day's first drop to half or less, and of each day's first row.
    falls: dict[date, int] = {}
    for index in drops:
        if 2 * totals[index] <= totals[index - 1]:
            falls.setdefault(days[index], index)
    first_rows: dict[date, int] = {}
    for index in range(1, len(days)):
        first_rows.setdefault(days[index], index)
    if not falls:
        return set()

    are_many = len(falls) >= _FEWEST_RESTARTS
    if are_many and 2 * len(falls) > len(first_rows):
        return set((first_rows | falls).values())
    scheduled = _find_weekly_or_monthly_resets(falls, first_rows)
    if scheduled:
        return scheduled
    restarts = set(falls.values())
    if are_many and are_mostly_true(index in restarts for index in drops):
        return restarts
    return set()


def _find_weekly_or_monthly_resets(falls: dict[date, int], first_rows: dict[date, int]) -> set[int]:
    """Return the restarts if they keep to one day of the month or of the week."""
    for find_position in (attrgetter("day"), date.weekday):
        usual = mode(map(find_position, reversed(falls)))
        due = {}
        for day, index in first_rows.items():
            if find_position(day) == usual:
                due[day] = falls.get(day, index)

        kept = len(due.keys() & falls.keys())
        is_enough = kept > 1 or all(day.day == 1 for day in falls)
        if is_enough and 2 * kept >= max(len(falls), len(due)):
            return set(due.values())
    return set()


def _find_out_of_sequence_readings(totals: list[Fraction], restarts: set[int]) -> set[int]:
    """Return the indexes of readings that are too high or low for those on both sides of them."""
    bad: set[int] = set()
    for drop in _list_indexes_where_reading_drops(totals):
        if drop in restarts or drop in bad:
            continue
        for count in range(1, _MOST_BAD_READINGS_IN_A_ROW + 1):
            # Either the next few readings are too low, or the last few are too high.
            for run in (range(drop, drop + count), range(drop - count, drop)):
                if _are_readings_out_of_sequence(run, totals, restarts):
                    bad.update(run)
            if drop in bad or drop - 1 in bad:
                break
    return bad


def _are_readings_out_of_sequence(run: range, totals: list[Fraction], restarts: set[int]) -> bool:
    if run.start < 1 or run.stop >= len(totals):
        return False
    if not restarts.isdisjoint(range(run.start, run.stop + 1)):
        return False
    return totals[run.start - 1] <= totals[run.stop]
