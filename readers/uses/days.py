"""A bill out of records that are shorter than one: hours, days or weeks."""

from calendar import monthrange
from collections import Counter, defaultdict
from datetime import date, timedelta
from itertools import pairwise
from statistics import median_low, mode

from rates.calendar import Winter
from rates.engine.exact import ZERO
from rates.inputs.dates import long_date
from rates.inputs.names import MOST_DAYS
from rates.translation import gettext as _
from readers.cells.periods import Period
from readers.columns.records import DAY, Record, conflict, is_repeated_hour
from readers.uses.bills import Fault, Found, Missing, first_of, gap, month_of


class DailyUses:
    """Daily or hourly records, summed between two reading days."""

    def __init__(self, records: list[Record], months_per_bill: int, read_day: int | None) -> None:
        self.step = months_per_bill
        self.read_day = read_day or 31
        is_timed = len({record.period.minute for record in records}) > 1
        self.by_day: dict[date, list[Record]] = defaultdict(list)
        for record in records:
            self.by_day[self._day(record, is_timed)].append(record)
        self.is_timed = is_timed
        # Rows at odd times, one for each draw of water, need only leave no day out.
        counts = [len(found) for found in self.by_day.values()]
        self.rows_a_day = mode(counts) if is_timed and _is_regular(records, counts) else 1
        measured = [
            day
            for day, found in self.by_day.items()
            if any(r.use is not None or r.fault for r in found)
        ]
        self.months = {month_of(day) + (day > self._closing(month_of(day))) for day in measured}
        last = max(measured, default=date(1900, 1, 1))
        self.last_month = month_of(last) - (last < self._closing(month_of(last)))

    @staticmethod
    def _day(record: Record, is_timed: bool) -> date:
        """A reading at midnight closes the day before."""
        closes_yesterday = (
            is_timed
            and record.period.minute == 0
            and (record.since or (record.use is None and record.reading is not None))
        )
        return record.period.end - DAY if closes_yesterday else record.period.end

    def _closing(self, month: int) -> date:
        first = first_of(month)
        return first.replace(day=min(self.read_day, monthrange(first.year, first.month)[1]))

    def bill_in_window(self, winter: Winter, place: int) -> Found:
        assert winter.window and winter.cycle.window
        (opens, closes), lag = winter.window, self.step if winter.cycle.window.by == "start" else 0
        first = month_of(opens) + (self._closing(month_of(opens)) < opens)
        month = first + place * self.step
        if self._closing(month) > closes:
            raise Missing(month + lag, winter.window)
        return self.bill(month + lag)

    def bill(self, month: int) -> Found:
        opened, closed = self._closing(month - self.step), self._closing(month)
        days = [opened + timedelta(count + 1) for count in range((closed - opened).days)]
        records = [record for day in days for record in self.by_day.get(day, [])]
        used = [record for record in records if record.use is not None]
        for record in records:
            if record.fault:
                raise Fault(record.fault)
        if not used:
            raise Missing(month)
        for one, other in pairwise(used):
            if one.moment == other.moment and not is_repeated_hour(one):
                raise Fault(conflict(one, other))
        if uncovered := self._uncovered(days, used):
            raise gap(uncovered[0], uncovered[-1])
        numbers = [record.row for record in used]
        parts = {
            "count": f"{len(set(numbers)):,}",
            "first": long_date(days[0]),
            "last": long_date(closed),
        }
        return Found(
            sum((record.use or ZERO for record in used), ZERO),
            len(days),
            f"{min(numbers)}–{max(numbers)}",
            _("%(count)s rows, %(first)s to %(last)s") % parts,
            by_calendar=True,
        )

    def _uncovered(self, days: list[date], used: list[Record]) -> list[date]:
        """A difference of readings also covers the days since the reading before it."""
        if opening := used[0].since:
            opened = self._day(opening, self.is_timed)
            if opened < days[0] - DAY:
                return [opened + DAY, self._day(used[0], self.is_timed)]
            if self._leaves_part_of_its_day(opening) and opened < days[0]:
                return [opened]
        counts = Counter(self._day(record, self.is_timed) for record in used)
        if all(record.since for record in used):
            # A register covers every row that is missing, unless it is the bill's last.
            is_short = self._leaves_part_of_its_day(max(used, key=lambda record: record.moment))
            return days[-1:] if is_short or not counts[days[-1]] else []
        bridged = set()
        for record in used:
            if record.since:
                since, end = record.since.period.end, record.period.end
                bridged |= {since + timedelta(n) for n in range(1, (end - since).days)}
                bridged |= {since, end} if self.is_timed else set()
        return [day for day in days if day not in bridged and counts[day] < self._rows_on(day)]

    def _leaves_part_of_its_day(self, reading: Record) -> bool:
        is_hourly = self.rows_a_day in (24, 48, 96)
        return is_hourly and (reading.period.minute or 1440) < 1440 - 1440 // self.rows_a_day

    def _rows_on(self, day: date) -> int:
        clocks_go_forward = day.month == 3 and 8 <= day.day <= 14 and day.weekday() == 6
        return self.rows_a_day - (self.rows_a_day // 24 if clocks_go_forward else 0)


def _is_regular(records: list[Record], counts: list[int]) -> bool:
    steps = [later.moment[1] - earlier.moment[1] for earlier, later in pairwise(records[:1000])]
    return any(2 * each.count(mode(each)) > len(each) for each in (steps, counts))


def usual_gap(records: list[Record]) -> int:
    days = sorted({record.period.end for record in records})
    return median_low([(later - earlier).days for earlier, later in pairwise(days)] or [1])


def spread_over_days(records: list[Record]) -> list[Record]:
    """Each record's use, shared evenly among the days that it covers."""
    usual, daily = usual_gap(records), []
    covered = date.min
    for record in records:
        end, start = record.period.end, record.period.start
        if record.use is None and not record.fault:
            continue
        if record.since:
            first = record.since.period.end + DAY
        elif start:
            first = start + DAY if start == covered else start
        else:
            is_next = (end - covered).days <= usual + 3
            first = covered + DAY if is_next else end - timedelta(usual - 1)
        count = min(max((end - first).days + 1, 1), MOST_DAYS)
        for back in reversed(range(count)):
            day, share = end - timedelta(back), record.use and record.use / count
            daily.append(
                Record(record.row, record.cells, day, Period(day), share, fault=record.fault)
            )
        covered = end
    return daily
