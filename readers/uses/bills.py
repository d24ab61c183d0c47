"""Finds one month's bill among records that are each a bill or part of one."""

from collections import defaultdict
from datetime import date, timedelta
from functools import cached_property
from itertools import pairwise

from rates.calendar import Winter
from rates.engine.exact import ZERO
from rates.engine.units import DAYS_A_MONTH
from rates.inputs.dates import month_and_year
from rates.inputs.likely import are_likely_days
from rates.inputs.names import MOST_DAYS
from rates.translation import gettext as _
from readers.cells.periods import convert_month_number_to_date, to_month_number
from readers.cells.substances import is_water_service
from readers.columns.records import UsageRecord, describe_conflicting_rows
from readers.ledger import format_row_numbers
from readers.table import are_mostly_true
from readers.uses.found import FoundBill, MissingBill, UnusableBill, make_date_gap_error

# A bill may run this many days over its usual length.
_DAYS_OF_OVERRUN = 20
# A bill may start this many days after the one before it ended.
_DAYS_BETWEEN_BILLS = 4
# A bill gets a remark if it follows the last one by fewer days than this, per month of its period.
_FEWEST_DAYS_TO_NEXT_BILL = 20
# Two rows are separate bills if they are this many days apart, per month of a billing period.
_DAYS_OF_A_WHOLE_BILL = 24
# In a window, one meter's rows are parts of one bill only if they are closer than this.
_MOST_DAYS_BETWEEN_PARTS = 25
# A gap is rounded to whole billing periods. It rounds up only this many days past the halfway
# point.
_DAYS_OF_LEEWAY = 5
# A bill that is known only by its month is taken to be read on this day.
_MIDDLE_OF_THE_MONTH = 15


class BilledMeter:
    """A meter whose records are bills."""

    def __init__(
        self, records: list[UsageRecord], months_per_bill: int, adds_rows: bool = False
    ) -> None:
        """Index the records. With `adds_rows`, rows that may be of two meters are added up."""
        self.records = records
        self.months_per_bill = months_per_bill
        self.adds_rows = adds_rows
        self.usual_days = DAYS_A_MONTH * months_per_bill
        self.most_days = self.usual_days + _DAYS_OF_OVERRUN
        self.by_month: dict[int, list[UsageRecord]] = defaultdict(list)
        for record in records:
            self.by_month[to_month_number(record.bill_day)].append(record)

    # An export has thousands of meters, and most never need these properties.
    @cached_property
    def records_with_use_or_fault(self) -> list[UsageRecord]:
        return [record for record in self.records if record.use is not None or record.fault]

    @cached_property
    def months(self) -> set[int]:
        return {to_month_number(record.bill_day) for record in self.records_with_use_or_fault}

    @property
    def last_month(self) -> int:
        return max(self.months, default=0)

    @cached_property
    def counts_first_and_last_day(self) -> bool:
        """True if a bill's first and last day both count, as in Nov 1-30 and then Dec 1-31."""
        joints = []
        for earlier, later in pairwise(self.records):
            if later.period.start:
                joints.append((later.period.start - earlier.period.end).days)
        return joints.count(1) > joints.count(0)

    def find_bill(self, month: int) -> FoundBill:
        return self._combine_records_into_bill(self.by_month.get(month, []), month)

    def find_bill_in_window(self, winter: Winter, position: int) -> FoundBill:
        assert winter.window and winter.cycle.window
        opens, closes = winter.window
        current_position = -1
        last_day = opens - timedelta(self.usual_days // 2)

        for day, records in self._group_records_into_bills(
            by_start=winter.cycle.window.by == "start"
        ):
            if not opens <= day <= closes:
                continue
            # A bill that the table skips still takes up a position in the window.
            gap = (day - last_day).days
            days_to_round_up = self.usual_days // 2 - _DAYS_OF_LEEWAY
            periods = (gap + days_to_round_up) // self.usual_days
            current_position += max(periods, 1)
            last_day = day
            if current_position != position:
                continue

            bill = self._combine_records_into_bill(records, to_month_number(records[-1].bill_day))
            if position == 0 or gap >= _FEWEST_DAYS_TO_NEXT_BILL * self.months_per_bill:
                return bill
            message = _("Row %(row)s is only %(days)s days after the bill before it.")
            remark = message % {"row": records[0].row, "days": gap}
            return bill._replace(remarks=(*bill.remarks, remark))
        raise MissingBill(to_month_number(winter.bills[position].month), winter.window)

    def _group_records_into_bills(self, by_start: bool) -> list[tuple[date, list[UsageRecord]]]:
        """Return each bill's records, with the day that decides if the bill is in a window."""
        bills: list[tuple[date, list[UsageRecord]]] = []
        current_bill: list[UsageRecord] = []
        previous = None
        for record in self.records_with_use_or_fault:
            if current_bill and self._is_same_bill(current_bill[0], record):
                current_bill.append(record)
            else:
                if by_start:
                    day = self._find_period_start_date(record, previous)
                else:
                    day = find_closing_read_date(record)
                current_bill = [record]
                bills.append((day, current_bill))
            previous = record
        return bills

    def _is_same_bill(self, first: UsageRecord, later: UsageRecord) -> bool:
        most_days = self.usual_days // 2
        # Parts of a bill from one meter must be close together. Only a change of meter can split a
        # bill at any point.
        if first.meter == later.meter:
            most_days = min(most_days, _MOST_DAYS_BETWEEN_PARTS)
        return (later.period.end - first.period.end).days < most_days

    def _find_period_start_date(self, record: UsageRecord, previous: UsageRecord | None) -> date:
        if record.period.start and not record.period.is_month:
            return record.period.start
        if previous and (record.period.end - previous.period.end).days <= self.most_days:
            return find_closing_read_date(previous)
        return find_closing_read_date(record) - timedelta(record.days or self.usual_days)

    def _combine_records_into_bill(self, records: list[UsageRecord], month: int) -> FoundBill:
        parts = []
        for record in records:
            if record.fault:
                raise UnusableBill(record.fault)
            if record.use is not None:
                parts.append(record)
        if not parts:
            raise MissingBill(month)
        if len(parts) == 1:
            return self._make_bill_from_single_record(parts[0], month)

        remarks = [record.remark for record in parts if record.remark]
        remarks.append(self._explain_why_rows_are_added(parts, month))
        # Two meters that are read for the same period have the same days, which count once.
        spans = {record.period: self._count_days_in_bill(record, month) for record in parts}
        days = None
        if all(spans.values()):
            days = sum(filter(None, spans.values()))
        return FoundBill(
            volume=sum([record.use or ZERO for record in parts], ZERO),
            days=days,
            records=parts,
            source=" + ".join([record.source for record in parts]),
            by_calendar=parts[0].period.is_month and parts[0].days is None,
            remarks=tuple(remarks),
        )

    def _make_bill_from_single_record(self, record: UsageRecord, month: int) -> FoundBill:
        days = self._count_days_in_bill(record, month)
        remarks: tuple[str, ...] = ()
        if record.remark:
            remarks += (record.remark,)
        if days and not are_likely_days(days, self.months_per_bill):
            message = _("Row %(row)s covers %(days)s days, where about %(usual)s are usual.")
            remarks += (message % {"row": record.row, "days": days, "usual": self.usual_days},)

        by_calendar = record.period.is_month and record.days is None
        return FoundBill(record.use or ZERO, days, (record,), record.source, by_calendar, remarks)

    def _explain_why_rows_are_added(self, records: list[UsageRecord], month: int) -> str:
        """Return the remark on rows that are added as one bill, as when a meter is changed.

        Raises UnusableBill if the rows may be the same water, listed twice.
        """
        first = records[0]
        last = records[-1]
        parts = {
            "one": first.row,
            "other": last.row,
            "month": month_and_year(convert_month_number_to_date(month)),
        }
        if self._are_consecutive_parts_of_one_bill(records) or self._could_be_two_meters(records):
            if len(records) > 2:
                message = _("These rows were added, as the bill for %(month)s: %(rows)s.")
                rows = format_row_numbers([record.row for record in records])
                return message % {"month": parts["month"], "rows": rows}
            if {to_month_number(first.bill_day), to_month_number(first.period.end)} != {month}:
                return _("Rows %(one)s and %(other)s were added, as parts of one bill.") % parts
            return _("Rows %(one)s and %(other)s both fall in %(month)s, and were added.") % parts

        if first.period.end == records[1].period.end:
            raise UnusableBill(describe_conflicting_rows(first, records[1]))
        message = _(
            "Rows %(one)s and %(other)s conflict: both fall in %(month)s. "
            "Combine them, or remove one."
        )
        raise UnusableBill(message % parts)

    def _are_consecutive_parts_of_one_bill(self, records: list[UsageRecord]) -> bool:
        """Return True if the rows cannot be the same water, and together are as long as a bill."""
        for earlier, later in pairwise(records):
            starts_after = later.period.start and earlier.period.end <= later.period.start
            if earlier.meter == later.meter and later.previous is not earlier and not starts_after:
                return False

        first = records[0]
        opened = first.period.start or first.period.end
        if first.previous:
            opened = first.previous.period.end
        return (records[-1].period.end - opened).days <= self.most_days

    def _could_be_two_meters(self, records: list[UsageRecord]) -> bool:
        if not self.adds_rows or _do_rows_differ_in_status_or_service(records):
            return False
        if not self._are_same_day_rows_usual(records):
            for earlier, later in pairwise(records):
                if self._may_rows_count_same_water_twice(earlier, later):
                    return False
        days_apart = (records[-1].period.end - records[0].period.end).days
        return days_apart < _DAYS_OF_A_WHOLE_BILL * self.months_per_bill

    def _are_same_day_rows_usual(self, records: list[UsageRecord]) -> bool:
        """Return True for rows of one date, where most months have several, as two meters give."""
        if records[0].period.end != records[-1].period.end:
            return False
        return are_mostly_true(len(rows) > 1 for rows in self.by_month.values())

    def _may_rows_count_same_water_twice(self, earlier: UsageRecord, later: UsageRecord) -> bool:
        """Return True if a row may replace an estimate, or overlaps another of its own meter."""
        if earlier.tags.is_estimated != later.tags.is_estimated:
            return True
        if not earlier.meter or earlier.meter != later.meter:
            return False
        if later.period.start:
            return later.period.start < earlier.period.end
        if earlier.reading is None or later.reading is None:
            return earlier.end_date_and_minute == later.end_date_and_minute
        if later.reading >= earlier.reading:
            # A row has a remark here only if its use does not agree with the increase in the
            # readings.
            return bool(later.remark)

        # A corrected reading is no lower than the reading before, but a new meter's reading is.
        before = self._find_record_before(earlier, to_month_number(earlier.bill_day))
        if before and before.reading is not None:
            return later.reading >= before.reading
        return later.reading >= earlier.reading - (earlier.use or ZERO)

    def _count_days_in_bill(self, record: UsageRecord, month: int) -> int | None:
        """Return a bill's days, if the table shows them. Raises UnusableBill after a gap."""
        start = record.period.start
        end = record.period.end
        if record.days and not (start or record.previous):
            return record.days

        previous = record.previous or self._find_record_before(record, month)
        if previous:
            self._raise_if_gap_between_bills(previous, record)
        if record.days:
            return record.days
        if start and record.period.is_month:
            first_month = to_month_number(end) - self.months_per_bill + 1
            return (end - min(start, convert_month_number_to_date(first_month))).days + 1

        days = 0
        if start:
            days = (end - start).days
            if self.counts_first_and_last_day:
                days += 1
        elif previous:
            days = (end - previous.period.end).days
        if 1 <= days <= MOST_DAYS:
            return days
        return None

    def _find_record_before(self, record: UsageRecord, month: int) -> UsageRecord | None:
        for other in reversed(self.by_month.get(month, [])):
            if other.period.end < record.period.end:
                return other
        bill_before = self.by_month.get(month - self.months_per_bill)
        if bill_before:
            return bill_before[-1]
        return None

    def _raise_if_gap_between_bills(self, previous: UsageRecord, record: UsageRecord) -> None:
        closed = previous.period.end
        if record.previous and (record.period.end - closed).days > self.most_days:
            raise make_date_gap_error(closed, record.period.end)
        start = record.period.start
        if start and not record.period.is_month and (start - closed).days > _DAYS_BETWEEN_BILLS:
            raise make_date_gap_error(closed, start)


def _do_rows_differ_in_status_or_service(records: list[UsageRecord]) -> bool:
    # A status that is not understood may mean that one row cancels the other.
    if len({record.tags.status for record in records}) > 1:
        return True
    if len({record.tags.kind == "rebill" for record in records}) > 1:
        return True
    # A service that is not understood may not be water.
    services = {record.tags.service for record in records}
    return len(services) > 1 and not all(map(is_water_service, services - {""}))


def find_closing_read_date(record: UsageRecord) -> date:
    if record.period.is_month:
        return record.period.end.replace(day=_MIDDLE_OF_THE_MONTH)
    return record.period.end
