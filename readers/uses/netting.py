"""The record of what is done with an account's rows as they are netted into bills."""

from dataclasses import dataclass, field
from typing import NamedTuple

from rates.engine.exact import ZERO
from readers.cells.periods import to_month_number
from readers.columns.records import Record
from readers.ledger import RowLedger


class Remark(NamedTuple):
    """What was netted. It is worth saying only if a bill of that month is used."""

    # This is None where the remark could bear on any month.
    month: int | None
    text: str


@dataclass(slots=True)
class Netting:
    """Collects what is done with one account's rows."""

    ledger: RowLedger
    account: str = ""
    remarks: list[Remark] = field(default_factory=list)
    unreadable_rows: list[int] = field(default_factory=list)
    skipped_readings: list[int] = field(default_factory=list)
    repeats: int = 0

    def remark_on(self, record: Record, text: str) -> None:
        self.remarks.append(Remark(to_month_number(record.bill_day), text))

    def leave_out(self, record: Record, reason: str) -> None:
        self.ledger.leave_out(record.row, reason, self.account)

    def cancel(self, record: Record, reason: str) -> None:
        record.is_canceled = True
        self.leave_out(record, reason)

    def mark_unreadable(self, record: Record, fault: str) -> None:
        record.use = None
        record.fault = fault
        self.report_unreadable(record.row, fault)

    def report_unreadable(self, row: int, fault: str) -> None:
        self.unreadable_rows.append(row)
        self.ledger.mark_unreadable(row, fault, self.account)


def is_reversal(record: Record) -> bool:
    return record.use is not None and record.use < 0


def add_row(bill: Record, other: Record) -> None:
    bill.use = (bill.use or ZERO) + (other.use or ZERO)
    bill.source = f"{bill.source} + {other.source}"
    bill.added_rows += (other.row,)
    if bill.reading is None:
        bill.reading = other.reading
