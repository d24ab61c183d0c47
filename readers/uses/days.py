"""Builds a bill from records that are shorter than one: hours, days or weeks."""

from calendar import monthrange
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low, mode

from rates.calendar import Winter
from rates.engine.exact import ZERO
from rates.inputs.dates import long_date
from rates.inputs.names import FIRST_YEAR, MOST_DAYS
from rates.translation import gettext as _
from rates.translation import ngettext
from readers.cells.clock import MINUTES_A_DAY
from readers.cells.periods import (
    ONE_DAY,
    Period,
    convert_month_number_to_date,
    list_day_gaps_between_dates,
    to_month_number,
)
from readers.columns.records import (
    UsageRecord,
    describe_conflicting_rows,
    is_repeated_daylight_saving_hour,
)
from readers.uses.found import FoundBill, MissingBill, UnusableBill, make_date_gap_error

_LAST_DAY_OF_A_MONTH = 31
_HOURS_A_DAY = 24
# A day has this many rows if they are hours, half hours or quarter hours.
_ROWS_A_DAY_BY_THE_CLOCK = (24, 48, 96)
# A bill is still used, with a note, if no more than one of this many of its hours is blank.
_HOURS_PER_BLANK = 100
_ROWS_SAMPLED = 1000
# A weekly row follows the one before if it is no more than this many days late.
_DAYS_OF_LEEWAY = 3
_MARCH = 3
_SUNDAY = 6


class DailyMeter:
    """A meter whose records are days or hours, which are summed between two reading days."""

    def __init__(
        self, records: list[UsageRecord], months_per_bill: int, read_day: int | None
    ) -> None:
        self.months_per_bill = months_per_bill
        self.read_day = read_day or _LAST_DAY_OF_A_MONTH
        self.is_timed = len({record.period.minute for record in records}) > 1
        self.by_day: dict[date, list[UsageRecord]] = defaultdict(list)
        for record in records:
            self.by_day[self._find_day_of_use(record)].append(record)

        # Rows at odd times, one for each draw of water, need only leave no day out.
        self.rows_a_day = 1
        counts = [len(found) for found in self.by_day.values()]
        if self.is_timed and _are_rows_evenly_spaced(records, counts):
            self.rows_a_day = mode(counts)

        measured_days = []
        for day, found in self.by_day.items():
            if any(record.use is not None or record.fault for record in found):
                measured_days.append(day)
        self.months = {self._find_bill_month(day) for day in measured_days}
        last_day = max(measured_days, default=date(FIRST_YEAR, 1, 1))
        self.last_month = self._find_bill_month(last_day + ONE_DAY) - 1

    def _find_day_of_use(self, record: UsageRecord) -> date:
        if not self.is_timed or record.period.minute != 0:
            return record.period.end
        # A reading at midnight closes the day before.
        is_first_reading = record.use is None and record.reading is not None
        if record.previous or is_first_reading:
            return record.period.end - ONE_DAY
        return record.period.end

    def _find_read_date_in_month(self, month: int) -> date:
        first = convert_month_number_to_date(month)
        return first.replace(day=min(self.read_day, monthrange(first.year, first.month)[1]))

    def _find_bill_month(self, day: date) -> int:
        """Return the month of the first reading day that is not before this day."""
        month = to_month_number(day)
        if day > self._find_read_date_in_month(month):
            return month + 1
        return month

    def find_bill_in_window(self, winter: Winter, position: int) -> FoundBill:
        assert winter.window and winter.cycle.window
        opens, closes = winter.window
        month = self._find_bill_month(opens) + position * self.months_per_bill
        is_in_window = self._find_read_date_in_month(month) <= closes
        if winter.cycle.window.by == "start":
            month += self.months_per_bill
        if not is_in_window:
            raise MissingBill(month, winter.window)
        return self.find_bill(month)

    def find_bill(self, month: int) -> FoundBill:
        opened = self._find_read_date_in_month(month - self.months_per_bill)
        closed = self._find_read_date_in_month(month)
        days = _list_dates_in_range(opened + ONE_DAY, closed)
        records = self._list_usable_records(days)
        if not records:
            raise MissingBill(month)
        remarks = self._check_for_missing_days_or_hours(days, records)

        parts = {
            "count": f"{len({record.row for record in records}):,}",
            "first": long_date(days[0]),
            "last": long_date(closed),
        }
        return FoundBill(
            volume=sum((record.use or ZERO for record in records), ZERO),
            days=len(days),
            records=records,
            source=_("%(count)s rows, %(first)s to %(last)s") % parts,
            by_calendar=True,
            remarks=remarks,
        )

    def _list_usable_records(self, days: list[date]) -> list[UsageRecord]:
        records = []
        for day in days:
            for record in self.by_day.get(day, []):
                if record.fault:
                    raise UnusableBill(record.fault)
                if record.use is not None:
                    records.append(record)

        for one, other in pairwise(records):
            if (
                one.end_date_and_minute == other.end_date_and_minute
                and not is_repeated_daylight_saving_hour(one)
            ):
                raise UnusableBill(describe_conflicting_rows(one, other))
        return records

    def _check_for_missing_days_or_hours(
        self, days: list[date], records: list[UsageRecord]
    ) -> tuple[str, ...]:
        """Raise UnusableBill if the records leave a gap. Return a remark on a few blank hours."""
        if records[0].previous:
            self._raise_if_opening_reading_too_early(records[0].previous, records[0], days[0])
        counts = Counter(map(self._find_day_of_use, records))

        # Meter readings include the water of any missing row, unless that row is the bill's last.
        if all(record.previous for record in records):
            last = max(records, key=lambda record: record.end_date_and_minute)
            if self._is_before_last_row_of_day(last) or not counts[days[-1]]:
                raise make_date_gap_error(days[-1], days[-1])
            return ()

        covered = self._list_days_covered_by_readings(records)
        short_days = [
            day
            for day in days
            if day not in covered and counts[day] < self._count_rows_expected(day)
        ]
        if not short_days:
            return ()

        blanks = sum(self._count_rows_expected(day) - counts[day] for day in short_days)
        has_blank_day = any(counts[day] == 0 for day in short_days)
        if has_blank_day or blanks * _HOURS_PER_BLANK > self.rows_a_day * len(days):
            raise make_date_gap_error(short_days[0], short_days[-1])
        remark = ngettext(
            "%(count)s row is blank or missing, on %(day)s, so that bill may be a little low.",
            "%(count)s rows are blank or missing, from %(day)s, so that bill may be a little low.",
            blanks,
        )
        return (remark % {"count": blanks, "day": long_date(short_days[0])},)

    def _raise_if_opening_reading_too_early(
        self, opening: UsageRecord, first: UsageRecord, first_day: date
    ) -> None:
        """Raise UnusableBill if the first difference of readings reaches into the bill before."""
        opened = self._find_day_of_use(opening)
        if opened < first_day - ONE_DAY:
            raise make_date_gap_error(opened + ONE_DAY, self._find_day_of_use(first))
        if opened < first_day and self._is_before_last_row_of_day(opening):
            raise make_date_gap_error(opened, opened)

    def _list_days_covered_by_readings(self, records: list[UsageRecord]) -> set[date]:
        covered = set()
        for record in records:
            if record.previous is None:
                continue
            first = record.previous.period.end
            last = record.period.end
            if not self.is_timed:
                first += ONE_DAY
                last -= ONE_DAY
            covered.update(_list_dates_in_range(first, last))
        return covered

    def _is_before_last_row_of_day(self, reading: UsageRecord) -> bool:
        if self.rows_a_day not in _ROWS_A_DAY_BY_THE_CLOCK:
            return False
        start_of_last_row = MINUTES_A_DAY - MINUTES_A_DAY // self.rows_a_day
        # A reading at midnight is the last of the day before.
        return (reading.period.minute or MINUTES_A_DAY) < start_of_last_row

    def _count_rows_expected(self, day: date) -> int:
        # The clocks go forward on the second Sunday in March.
        if day.month == _MARCH and 7 < day.day <= 14 and day.weekday() == _SUNDAY:
            return self.rows_a_day - self.rows_a_day // _HOURS_A_DAY
        return self.rows_a_day


def _list_dates_in_range(first: date, last: date) -> list[date]:
    return [first + timedelta(count) for count in range((last - first).days + 1)]


def _are_rows_evenly_spaced(records: list[UsageRecord], counts: list[int]) -> bool:
    """Return True if most rows are the same time apart, or most days have as many rows."""
    minutes = [record.period.minute or 0 for record in records[:_ROWS_SAMPLED]]
    steps = [later - earlier for earlier, later in pairwise(minutes)]
    return any(2 * values.count(mode(values)) > len(values) for values in (steps, counts))


def find_median_days_between_rows(records: list[UsageRecord]) -> int:
    gaps = list_day_gaps_between_dates(record.period.end for record in records)
    return median_low(gaps or [1])


def spread_use_evenly_over_days(records: list[UsageRecord]) -> list[UsageRecord]:
    """Return a record for each day, with an even share of the row that covers it."""
    usual_gap = find_median_days_between_rows(records)
    daily = []
    covered_until = date.min
    for record in records:
        if record.use is None and not record.fault:
            continue
        end = record.period.end
        first = _find_first_day_row_covers(record, covered_until, usual_gap)
        count = min(max((end - first).days + 1, 1), MOST_DAYS)
        share = None
        if record.use is not None:
            share = record.use / count
        for day in _list_dates_in_range(end - timedelta(count - 1), end):
            each = UsageRecord(record.row, record.cells, day, Period(day), record.tags, share)
            each.fault = record.fault
            daily.append(each)
        covered_until = end
    return daily


def _find_first_day_row_covers(record: UsageRecord, covered_until: date, usual_gap: int) -> date:
    start = record.period.start
    if record.previous:
        return record.previous.period.end + ONE_DAY
    if start == covered_until:
        return covered_until + ONE_DAY
    if start:
        return start
    if (record.period.end - covered_until).days <= usual_gap + _DAYS_OF_LEEWAY:
        return covered_until + ONE_DAY
    return record.period.end - timedelta(usual_gap - 1)
