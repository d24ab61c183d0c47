"""Finds whether an export says that an account has had its final bill.

A missed mark sends a needless letter, and a false mark withholds a letter. So in case of doubt, the
account is treated as open.
"""

import re
from datetime import date

from readers.accounts.headed_table import HeadedTable
from readers.columns.grid import Grid
from readers.columns.records import UsageRecord
from readers.table import normalize_words

_FINAL = r"final(ed)?\b(?! (notice|warning|reminder|payment|demand))"
_ACCOUNT_STATUS = re.compile(r"(account|acct|customer|cust|service) (status|stat)( code| desc\w*)?")
_CLOSED_ACCOUNT = re.compile(rf"\b({_FINAL}|closed\b|inactive\b|terminated\b)|^[fi]$")

_FINAL_FLAG = re.compile(r"(is )?final( bill)?( flag| ind| y n)?")
# This accepts fewer marks than a void flag does in `tags.py`, which also takes "T", "*" and "sí".
_FINAL_FLAG_IS_SET = re.compile(r"^(y|yes|x|1|true)$")
# On a bill, "Closed" may only mean that it was paid.
_FINAL_BILL = re.compile(rf"^{_FINAL}|\bfinal (bill|read|invoice)|^move ?out$")
# A meter has a final reading when it is replaced, and the account goes on.
_METER_CHANGE = re.compile(r"\bmeter (change|swap|exchange|replace)|\b(old|new) meter\b")


class FinalBillFinder:
    def __init__(self, source: HeadedTable, sample: Grid, word_columns: list[int]) -> None:
        """Find the status and flag columns. `word_columns` hold words that describe each bill."""
        self.word_columns = word_columns
        self.status_columns = []
        self.flag_columns = []
        for column, heading in enumerate(sample.headings):
            if _is_account_status_column(source, sample, column):
                self.status_columns.append(column)
            elif _FINAL_FLAG.fullmatch(normalize_words(heading)):
                self.flag_columns.append(column)
        self.used_columns = [*word_columns, *self.status_columns, *self.flag_columns]

    def find_final_bill_date(
        self, records: list[UsageRecord], bills: list[UsageRecord]
    ) -> date | None:
        """Return the date of the account's last bill, if the file marks that as the end.

        `records` are all of the account's rows, and `bills` are the rows of water that count.
        """
        if not bills:
            return None
        if self.status_columns and self._is_account_status_closed(records):
            return max(record.bill_day for record in records)
        # An account often stays active until its final bill is paid, so a bill marked final still
        # counts.
        return self._find_credible_final_bill_date(records, bills)

    def _is_account_status_closed(self, records: list[UsageRecord]) -> bool:
        """Return True if the latest rows with a status all say closed, as for every meter."""
        with_status = []
        for record in records:
            if any(record.cells[column] for column in self.status_columns):
                with_status.append(record)
        latest = _list_rows_on_latest_date(with_status)
        is_closed = [
            _has_cell_matching_pattern(each, self.status_columns, _CLOSED_ACCOUNT)
            for each in latest
        ]
        return bool(latest) and all(is_closed)

    def _find_credible_final_bill_date(
        self, records: list[UsageRecord], bills: list[UsageRecord]
    ) -> date | None:
        day = self._find_day_marked_final(records, bills)
        if day is None:
            return None

        # Some systems call every bill final, once it is no longer a draft.
        bills_before = _list_rows_on_latest_date([bill for bill in bills if bill.bill_day < day])
        if not bills_before or any(map(self._is_row_marked_final, bills_before)):
            return None
        return day

    def _find_day_marked_final(
        self, records: list[UsageRecord], bills: list[UsageRecord]
    ) -> date | None:
        """Return the date of the last bill if it says final, or of a later row that does."""
        last_bills = _list_bills_of_last_reading(bills)
        last_day = last_bills[0].bill_day
        if all(self._is_final_or_its_rebill(bill, records) for bill in last_bills):
            return last_day

        # A final bill may have no use, and so be a row after the last one of water.
        marked_days = []
        for record in records:
            if (
                record.bill_day > last_day
                and not record.is_canceled
                and self._is_row_marked_final(record)
            ):
                marked_days.append(record.bill_day)
        return min(marked_days, default=None)

    def _is_final_or_its_rebill(self, bill: UsageRecord, records: list[UsageRecord]) -> bool:
        if bill.tags.kind != "rebill":
            return self._is_row_marked_final(bill)
        return any(
            self._is_row_marked_final(each) for each in records if each.bill_day == bill.bill_day
        )

    def _is_row_marked_final(self, record: UsageRecord) -> bool:
        if _has_cell_matching_pattern(record, self.flag_columns, _FINAL_FLAG_IS_SET):
            return True
        is_marked = _has_cell_matching_pattern(record, self.word_columns, _FINAL_BILL)
        return is_marked and not _has_cell_matching_pattern(
            record, self.word_columns, _METER_CHANGE
        )


def _list_rows_on_latest_date(records: list[UsageRecord]) -> list[UsageRecord]:
    last_day = max((record.bill_day for record in records), default=None)
    return [record for record in records if record.bill_day == last_day]


def _list_bills_of_last_reading(bills: list[UsageRecord]) -> list[UsageRecord]:
    """Return the rows of the last reading. A regular and a final bill can be sent on one day."""
    latest = _list_rows_on_latest_date(bills)
    last_reading = max(bill.period.end for bill in latest)
    return [bill for bill in latest if bill.period.end == last_reading]


def _is_account_status_column(source: HeadedTable, sample: Grid, column: int) -> bool:
    heading = normalize_words(sample.headings[column])
    if heading != "status":
        return bool(_ACCOUNT_STATUS.fullmatch(heading))

    statuses = set(map(normalize_words, set(sample.list_cells_in_column(column))))
    if "active" in statuses:
        return True
    if not any(map(_CLOSED_ACCOUNT.search, statuses)):
        return False
    # The rest of the file is searched, because it may be sorted with its closed accounts first.
    for _number, cells in source.read_rows():
        if column < len(cells) and normalize_words(cells[column]) == "active":
            return True
    return False


def _has_cell_matching_pattern(
    record: UsageRecord, columns: list[int], pattern: re.Pattern[str]
) -> bool:
    return any(pattern.search(normalize_words(record.cells[column])) for column in columns)
