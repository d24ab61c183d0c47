"""What the steps that correct an account's rows share: a log, and ways to match rows.

Netting means applying the voids, reversals, rebills and adjustments. A standing bill is one that
still counts afterward.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from rates.engine.exact import ZERO
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.ledger import RowLedger

# Regular bills are more than this many days apart, per month of a billing period. A closer row is
# an extra one.
FEWEST_DAYS_A_MONTH = 20
# Each correction is compared with every bill, so a meter with more would take too long.
MOST_CORRECTIONS = 100
MOST_RECORDS_WITH_CORRECTIONS = 5000


class Remark(NamedTuple):
    """A sentence about a correction. It is shown only if a bill of its month is used."""

    # The month is None if the remark could affect any month.
    month: int | None
    text: str


@dataclass(slots=True)
class CorrectionLog:
    """Records which of one account's rows were canceled, left out or unreadable, and why."""

    ledger: RowLedger
    account: str = ""
    remarks: list[Remark] = field(default_factory=list)
    unreadable_rows: list[int] = field(default_factory=list)
    skipped_readings: list[int] = field(default_factory=list)
    repeats: list[UsageRecord] = field(default_factory=list)

    def add_remark_for_rows_month(self, record: UsageRecord, text: str) -> None:
        self.remarks.append(Remark(to_month_number(record.bill_day), text))

    def leave_out_row(self, record: UsageRecord, reason: str) -> None:
        self.ledger.leave_out(record.row, reason, self.account)

    def cancel_row(self, record: UsageRecord, reason: str) -> None:
        record.is_canceled = True
        self.leave_out_row(record, reason)

    def mark_unreadable(self, record: UsageRecord, fault: str) -> None:
        record.use = None
        record.fault = fault
        self.log_unreadable_row_number(record.row, fault)

    def log_unreadable_row_number(self, row: int, fault: str) -> None:
        self.unreadable_rows.append(row)
        self.ledger.mark_unreadable(row, fault, self.account)


def is_reversal(record: UsageRecord) -> bool:
    return record.use is not None and record.use < 0


def add_rows_use_to_bill(bill: UsageRecord, other: UsageRecord) -> None:
    bill.use = (bill.use or ZERO) + (other.use or ZERO)
    bill.source = f"{bill.source} + {other.source}"
    bill.added_rows += (other.row,)
    if bill.reading is None:
        bill.reading = other.reading


def is_uncanceled_bill_with_use(record: UsageRecord) -> bool:
    return not record.is_canceled and record.use is not None and record.use >= 0


def list_other_bills_in_month(record: UsageRecord, records: list[UsageRecord]) -> list[UsageRecord]:
    """Return the other bills of the same month and tier that still count."""
    month = to_month_number(record.bill_day)
    others = []
    for other in records:
        if other is record or not is_uncanceled_bill_with_use(other) or other.tags.kind == "void":
            continue
        if other.tags.tier == record.tags.tier and to_month_number(other.bill_day) == month:
            others.append(other)
    return others
