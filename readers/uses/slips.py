"""Moves rows that are dated in the month next to their bill's month.

A reading has slipped if it was taken a few days early or late, across the end of a month. A row may
also be only the first part of the next bill.
"""

from calendar import monthrange
from collections import Counter
from collections.abc import Iterator
from datetime import date
from itertools import groupby, pairwise

from rates.engine.units import DAYS_A_MONTH
from rates.inputs.dates import long_date, month_and_year
from rates.translation import gettext as _
from readers.cells.periods import ONE_DAY, convert_month_number_to_date, to_month_number
from readers.columns.records import UsageRecord
from readers.uses.netting import CorrectionLog

# Two bills follow each other if they are a billing period apart, give or take this many days.
_DAYS_OF_LEEWAY = 9
# A reading counts as slipped only within this many days of the start or end of its month.
_DAYS_FROM_THE_EDGE = 5
# More shifted readings in a row than this mean a new reading day, and not a slip.
_LONGEST_SLIP = 3
# A meter's regular readings are a billing period apart, give or take this many days.
_DAYS_FROM_THE_READING_DAY = 5


def move_bills_slipped_across_month_end(
    records: list[UsageRecord], months_per_bill: int, netting: CorrectionLog
) -> None:
    """Move each bill that was read just across a month's end into the month that lacks one."""
    near_an_edge = [
        record for record in records if _list_month_shifts_allowed_for_day(record.bill_day)
    ]
    if not near_an_edge or records[0].period.is_month:
        return

    moves: dict[date, date] = {}
    days = sorted({record.bill_day for record in records})
    for run in _split_dates_into_evenly_spaced_runs(days, months_per_bill):
        moves |= _find_new_dates_for_slipped_bills(run, months_per_bill)

    for record in near_an_edge:
        if record.bill_day in moves:
            text = _("Row %(row)s is dated %(date)s, and was counted as the bill for %(month)s.")
            parts = {"row": record.row, "date": long_date(record.bill_day)}
            record.bill_day = moves[record.bill_day]
            netting.add_remark_for_rows_month(
                record, text % (parts | {"month": month_and_year(record.bill_day)})
            )


def _list_month_shifts_allowed_for_day(day: date) -> tuple[int, ...]:
    """Return the number of months by which a bill of this day could be moved."""
    if day.day <= _DAYS_FROM_THE_EDGE:
        return (-1,)
    if day.day > monthrange(day.year, day.month)[1] - _DAYS_FROM_THE_EDGE:
        return (1,)
    return ()


def _split_dates_into_evenly_spaced_runs(
    days: list[date], months_per_bill: int
) -> Iterator[list[date]]:
    run = days[:1]
    for earlier, later in pairwise(days):
        if abs((later - earlier).days - DAYS_A_MONTH * months_per_bill) > _DAYS_OF_LEEWAY:
            yield run
            run = []
        run.append(later)
    yield run


def _find_new_dates_for_slipped_bills(run: list[date], months_per_bill: int) -> dict[date, date]:
    """Return the new day of each bill that is out of step with most of its run."""
    # The offset is the same for every bill of a run, unless a bill has slipped into another month.
    offsets = {day: to_month_number(day) - index * months_per_bill for index, day in enumerate(run)}
    commonest = Counter(offsets.values()).most_common(2)
    if len(commonest) < 2:
        return {}
    (usual_offset, usual_count), (_other_offset, other_count) = commonest
    if usual_count == other_count:
        return {}

    moves: dict[date, date] = {}
    for offset, group in groupby(run, key=offsets.__getitem__):
        days = list(group)
        move = usual_offset - offset
        if len(days) <= _LONGEST_SLIP and all(
            move in _list_month_shifts_allowed_for_day(day) for day in days
        ):
            moves |= {day: _move_into_adjacent_month(day, move) for day in days}
    return moves


def _move_into_adjacent_month(day: date, move: int) -> date:
    if move > 0:
        return convert_month_number_to_date(to_month_number(day) + 1)
    return day.replace(day=1) - ONE_DAY


def move_extra_readings_to_next_bill(records: list[UsageRecord], months_per_bill: int) -> None:
    """Count a month's extra reading as part of the next bill, as when a meter is changed."""
    # Most rows give only a date and a use, which cannot show that one follows on from another.
    if not records or not _has_start_date_meter_or_reading(records[-1]):
        return
    by_day: dict[date, list[UsageRecord]] = {}
    for record in records:
        by_day.setdefault(record.bill_day, []).append(record)

    days = sorted(by_day)
    for regular, extra, following in zip(days, days[1:], days[2:], strict=False):
        if not _is_extra_reading_between_bills(regular, extra, following, months_per_bill):
            continue
        if _does_extra_row_follow_regular_read(
            by_day[regular][-1], by_day[extra][0], by_day[following][0]
        ):
            for record in by_day[extra]:
                record.bill_day = following


def _has_start_date_meter_or_reading(record: UsageRecord) -> bool:
    return bool(record.period.start or record.meter) or record.reading is not None


def _is_extra_reading_between_bills(
    regular: date, extra: date, following: date, months_per_bill: int
) -> bool:
    """Return True if a month's second reading comes after its regular one, and before the next."""
    if regular.month != extra.month or extra.month == following.month:
        return False
    usual_days = DAYS_A_MONTH * months_per_bill
    if abs((following - regular).days - usual_days) > _DAYS_FROM_THE_READING_DAY:
        return False
    return abs(regular.day - following.day) < abs(extra.day - following.day)


def _does_extra_row_follow_regular_read(
    regular: UsageRecord, extra: UsageRecord, following: UsageRecord
) -> bool:
    """Return True if the extra row is more water, and not a second try at the regular one."""
    if extra.bill_day != extra.period.end:
        return False
    if extra.period.start:
        return extra.period.start >= regular.period.end
    if extra.reading is not None and regular.reading is not None and extra.use is None:
        return extra.reading >= regular.reading
    return regular.meter == extra.meter != following.meter
