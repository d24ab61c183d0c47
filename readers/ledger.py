"""Records what became of each row of a table: used, left out for a reason, or unreadable."""

from array import array
from collections.abc import Iterator
from sys import intern
from typing import Literal, NamedTuple

from rates.translation import gettext as _
from readers.table import truncate_cell_text

Fate = Literal["left_out", "unreadable"]

# A row that is marked more than once keeps the highest of these marks.
_USED = 0
_LEFT_OUT = 1
_UNREADABLE = 2
_FATES: dict[int, Fate] = {_LEFT_OUT: "left_out", _UNREADABLE: "unreadable"}
_MOST_ROWS_NAMED = 10


class RowCounts(NamedTuple):
    used: int
    left_out: int
    unreadable: int

    @property
    def total(self) -> int:
        return self.used + self.left_out + self.unreadable


class UnusedRow(NamedTuple):
    row: int
    account_id: str
    fate: Fate
    reason: str


class RowLedger:
    """Records the rows that were not used. An export can have millions, so it is kept compact."""

    def __init__(self, keeps_reasons: bool = True) -> None:
        self.keeps_reasons = keeps_reasons
        # This counts the rows below the headings. Blank lines are not rows.
        self.total = 0
        self._marks = bytearray()
        self._rows: list[int] = []
        self._accounts: list[str] = []
        self._reasons: list[str] = []

    def leave_out(self, row: int, reason: str, account: str = "") -> None:
        self._record_row_status_and_reason(row, _LEFT_OUT, reason, account)

    def mark_unreadable(self, row: int, reason: str, account: str = "") -> None:
        self._record_row_status_and_reason(row, _UNREADABLE, reason, account)

    def mark_used(self, row: int) -> None:
        """Count a left-out row as used after all, because another of the bills on it was used."""
        if row < len(self._marks) and self._marks[row] == _LEFT_OUT:
            self._marks[row] = _USED

    def add_unused_row(self, unused: UnusedRow) -> None:
        if unused.fate == "left_out":
            self.leave_out(unused.row, unused.reason, unused.account_id)
        else:
            self.mark_unreadable(unused.row, unused.reason, unused.account_id)

    def _record_row_status_and_reason(self, row: int, mark: int, reason: str, account: str) -> None:
        if row >= len(self._marks):
            self._marks += bytes(row + 1 - len(self._marks))
        if mark <= self._marks[row]:
            return

        self._marks[row] = mark
        if self.keeps_reasons:
            self._rows.append(row)
            # A workbook's cell may be of a subclass of str, which cannot be interned.
            self._accounts.append(intern(truncate_cell_text(str(account))))
            self._reasons.append(intern(reason))

    @property
    def counts(self) -> RowCounts:
        left_out = self._marks.count(_LEFT_OUT)
        unreadable = self._marks.count(_UNREADABLE)
        return RowCounts(self.total - left_out - unreadable, left_out, unreadable)

    def merge(self, other: "RowLedger") -> None:
        """Add the marks of another process, which read the same table for other accounts."""
        self._marks += bytes(max(len(other._marks) - len(self._marks), 0))
        for row, mark in enumerate(other._marks):
            if mark != _USED:
                self._marks[row] = max(mark, self._marks[row])
        self._rows += other._rows
        self._accounts += other._accounts
        self._reasons += other._reasons

    def list_unused_rows(self) -> Iterator[UnusedRow]:
        """Yield each row that was not used, in the table's order, with its latest reason."""
        latest_entries = array("l", [-1]) * len(self._marks)
        for entry, row in enumerate(self._rows):
            latest_entries[row] = entry

        for row, entry in enumerate(latest_entries):
            if self._marks[row] != _USED:
                fate = _FATES[self._marks[row]]
                yield UnusedRow(
                    self._rows[entry], self._accounts[entry], fate, self._reasons[entry]
                )


def describe_row_of_other_service(name: str) -> str:
    return _("It is for “%(name)s”.") % {"name": truncate_cell_text(name)}


def format_row_numbers(numbers: list[int]) -> str:
    names = ", ".join(map(str, numbers[:_MOST_ROWS_NAMED]))
    if len(numbers) > _MOST_ROWS_NAMED:
        return f"{names}…"
    return names
