"""One month's bill, out of records that are bills themselves or days to be summed."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple, Protocol

from rates.calendar import Winter
from rates.engine.exact import ZERO, Fraction
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import are_likely_days
from rates.translation import gettext as _
from readers.columns.records import Record, conflict


class Found(NamedTuple):
    volume: Fraction
    days: int | None
    rows: str
    source: str
    # The days are the calendar's, which a billing cycle only approximates.
    by_calendar: bool = False
    remarks: tuple[str, ...] = ()


class Fault(Exception):
    """Why a month's bill cannot be had."""


class Missing(Fault):
    def __init__(self, month: int, window: tuple[date, date] | None = None) -> None:
        message = _(
            "%(month)s is missing from the table, or is blank. Enter that bill’s use yourself."
        )
        parts = {"month": month_and_year(first_of(month))}
        if window:
            message = _(
                "A bill read from %(first)s to %(last)s is missing from the table. "
                "Enter its use yourself."
            )
            parts = {"first": long_date(window[0]), "last": long_date(window[1])}
        text = message % parts
        super().__init__(text[0].upper() + text[1:])


def month_of(day: date) -> int:
    """Months are counted from the year 0, so that they can be added to."""
    return day.year * 12 + day.month - 1


def first_of(month: int) -> date:
    return date(month // 12, month % 12 + 1, 1)


class Source(Protocol):
    @property
    def months(self) -> set[int]: ...

    @property
    def last_month(self) -> int:
        """The last whose bill the table reaches the end of."""

    def bill(self, month: int) -> Found: ...

    def bill_in_window(self, winter: Winter, place: int) -> Found: ...


class Bills:
    def __init__(
        self, records: list[Record], months_per_bill: int, adds_rows: bool = False
    ) -> None:
        """With `adds_rows`, any two in one month are added, with a remark, and not refused."""
        self.adds_rows = adds_rows
        self.longest = 30 * months_per_bill + 20
        self.step = months_per_bill
        self.by_month: dict[int, list[Record]] = defaultdict(list)
        self.records = records
        for record in records:
            self.by_month[month_of(record.label)].append(record)

    # An export has thousands of these, and most never need what follows.
    @cached_property
    def measured(self) -> list[Record]:
        return [record for record in self.records if record.use is not None or record.fault]

    @cached_property
    def months(self) -> set[int]:
        return {month_of(record.label) for record in self.measured}

    @property
    def last_month(self) -> int:
        return max(self.months, default=0)

    @cached_property
    def counts_both_ends(self) -> bool:
        """Nov 1-30 then Dec 1-31 counts both ends; Nov 11-Dec 11 then Dec 11-Jan 11 does not."""
        pairs = pairwise(self.records)
        joins = [(b.period.start - a.period.end).days for a, b in pairs if b.period.start]
        return joins.count(1) > joins.count(0)

    def bill(self, month: int) -> Found:
        return self._found(self.by_month.get(month, []), month)

    def bill_in_window(self, winter: Winter, place: int) -> Found:
        assert winter.window and winter.cycle.window
        (opens, closes), by_start = winter.window, winter.cycle.window.by == "start"
        groups: list[tuple[date, list[Record]]] = []
        previous = None
        for record in self.measured:
            day = self._opening(record, previous) if by_start else self._closing(record)
            if groups and self._is_same_bill(groups[-1][1][0], record):
                groups[-1][1].append(record)
            else:
                groups.append((day, [record]))
            previous = record
        slot, last = -1, opens - timedelta(15 * self.step)
        for day, records in groups:
            if opens <= day <= closes:
                # A bill that the table skips still has its place in the window.
                apart, last = (day - last).days, day
                slot += max((2 * apart + 30 * self.step - 10) // (60 * self.step), 1)
                if slot == place:
                    found = self._found(records, month_of(records[-1].label))
                    if place and apart < 20 * self.step:
                        message = _("Row %(row)s is only %(days)s days after the bill before it.")
                        remark = message % {"row": records[0].row, "days": apart}
                        return found._replace(remarks=(*found.remarks, remark))
                    return found
        raise Missing(month_of(winter.bills[place].month), winter.window)

    def _is_same_bill(self, first: Record, later: Record) -> bool:
        """A changed meter splits a bill anywhere. Otherwise rows a month apart are two bills."""
        most_days = 15 * self.step if first.meter != later.meter else min(15 * self.step, 25)
        return (later.period.end - first.period.end).days < most_days

    @staticmethod
    def _closing(record: Record) -> date:
        return record.period.end.replace(day=15) if record.period.is_month else record.period.end

    def _opening(self, record: Record, previous: Record | None) -> date:
        if record.period.start and not record.period.is_month:
            return record.period.start
        if previous and (record.period.end - previous.period.end).days <= self.longest:
            return self._closing(previous)
        return self._closing(record) - timedelta(record.days or 30 * self.step)

    def _found(self, records: list[Record], month: int) -> Found:
        parts = []
        for record in records:
            if record.fault:
                raise Fault(record.fault)
            if record.use is not None:
                parts.append(record)
        if not parts:
            raise Missing(month)
        if len(parts) == 1:
            return self._whole(parts[0], month)
        remark = self._parts_of_one_bill(parts, month)
        spans = list({record.period: self._days(record, month) for record in parts}.values())
        rows = [str(r.row) for record in parts for r in (record.since, record) if r]
        return Found(
            sum([record.use or ZERO for record in parts], ZERO),
            None if None in spans else sum(filter(None, spans)),
            ", ".join(dict.fromkeys(rows)),
            " + ".join([record.source for record in parts]),
            parts[0].period.is_month and parts[0].days is None,
            (*(record.remark for record in parts if record.remark), remark),
        )

    def _whole(self, record: Record, month: int) -> Found:
        days = self._days(record, month)
        remarks: tuple[str, ...] = (record.remark,) if record.remark else ()
        if days and not are_likely_days(days, self.step):
            message = _("Row %(row)s covers %(days)s days, where about %(usual)s are usual.")
            remarks = (
                *remarks,
                message % {"row": record.row, "days": days, "usual": 30 * self.step},
            )
        since = record.since
        rows = (
            f"{since.row}, {record.row}" if since and since.row != record.row else str(record.row)
        )
        by_calendar = record.period.is_month and record.days is None
        return Found(record.use or ZERO, days, rows, record.source, by_calendar, remarks)

    def _parts_of_one_bill(self, records: list[Record], month: int) -> str:
        """The remark on rows that are added as one bill, as when a meter is changed.

        Raises Fault where they may be the same water, told twice.
        """
        one, other = records[0], records[-1]
        parts = {"one": one.row, "other": other.row, "month": month_and_year(first_of(month))}
        follow_on = all(
            a.meter != b.meter
            or b.since is a
            or (b.period.start and a.period.end <= b.period.start)
            for a, b in pairwise(records)
        )
        opened = one.since.period.end if one.since else one.period.start or one.period.end
        if (follow_on and (other.period.end - opened).days <= self.longest) or self.adds_rows:
            if month_of(one.label) != month:
                return _("Rows %(one)s and %(other)s were added, as parts of one bill.") % parts
            return _("Rows %(one)s and %(other)s both fall in %(month)s, and were added.") % parts
        if one.period.end == records[1].period.end:
            raise Fault(conflict(*records[:2]))
        message = _(
            "Rows %(one)s and %(other)s conflict: both fall in %(month)s. "
            "Take that use from your bill."
        )
        raise Fault(message % parts)

    def _days(self, record: Record, month: int) -> int | None:
        end, start = record.period.end, record.period.start
        if record.days and not (start or record.since):
            return record.days
        before = self.by_month.get(month - self.step, [])
        before = before + [r for r in self.by_month.get(month, []) if r.period.end < end]
        previous = record.since or (before[-1] if before else None)
        if previous and record.since and (end - previous.period.end).days > self.longest:
            raise gap(previous.period.end, end)
        if (
            previous
            and start
            and not record.period.is_month
            and (start - previous.period.end).days > 4
        ):
            raise gap(previous.period.end, start)
        if record.days:
            return record.days
        if start and record.period.is_month:
            return (end - min(start, first_of(month_of(end) - self.step + 1))).days + 1
        if start:
            days = (end - start).days + self.counts_both_ends
        else:
            days = (end - previous.period.end).days if previous else 0
        return days if 1 <= days <= 400 else None


def gap(first: date, last: date) -> Fault:
    message = _("The table has a gap between %(first)s and %(last)s. Take this use from your bill.")
    if first == last:
        message = _("The table has a gap on %(first)s. Take this use from your bill.")
    return Fault(message % {"first": long_date(first), "last": long_date(last)})
