"""Reads the sewer amounts on one account's rows of an export, with corrections applied."""

from collections import Counter
from dataclasses import replace
from datetime import date
from itertools import groupby
from operator import attrgetter, itemgetter

from rates.engine.exact import ZERO, Fraction
from rates.inputs.numbers import Unreadable
from readers.accounts.account import SewerLine, parse_signed_dollars
from readers.accounts.export_columns import ExportColumns
from readers.accounts.moved_dollars import DatedAmount
from readers.cells.decimals import rewrite_with_decimal_point
from readers.cells.periods import to_month_number
from readers.columns.records import UsageRecord
from readers.columns.tags import NO_TAGS
from readers.ledger import RowLedger
from readers.table import is_blank_or_placeholder, truncate_cell_text
from readers.uses.corrections import apply_voids_reversals_and_rebills
from readers.uses.lines import drop_total_rows
from readers.uses.netting import CorrectionLog

_MOST_REMEMBERED = 20_000


class SewerAmountReader:
    """Reads each account's sewer amounts, reusing what all accounts share."""

    def __init__(self, columns: ExportColumns) -> None:
        self.columns = columns
        self.amount_columns = columns.amount_columns
        self._get_amount_cells = itemgetter(*self.amount_columns or [0])
        # Most amounts repeat. Reading and checking each only once saves 18% of an export's run.
        self._known_amounts: dict[object, Fraction] = {}

    def list_corrected_sewer_lines(
        self, records: list[UsageRecord], netting: CorrectionLog
    ) -> list[SewerLine]:
        """Return the sewer amounts that count. Call this after the water has been corrected."""
        if not self.amount_columns:
            return []
        standing = [record for record in records if not record.is_canceled]
        if len(standing) < len(records):
            self._cancel_reversals_of_canceled_bills(records)
            standing = [record for record in standing if not record.is_canceled]
        if self.columns.has_sewer_lines:
            standing = [each for each in standing if self.columns.get_sewer_amount_text(each.cells)]
        if any(record.tags.kind for record in standing):
            standing = self._apply_corrections_by_month(standing, netting)

        lines = []
        for record in standing:
            amount = self._known_amounts.get(self._get_amount_cells(record.cells))
            # Nearly every row is a plain one, whose amount has been read before.
            if amount and record.tags is NO_TAGS and not record.meter and not record.fault:
                lines.append(SewerLine(record.row, record.bill_day, amount))
                continue
            line = self._make_sewer_line(record, netting)
            if line:
                lines.append(line)
        return lines

    def list_amounts_including_canceled(
        self, records: list[UsageRecord], days_in_file: list[date]
    ) -> list[DatedAmount]:
        """Return every amount that can be read, including those on canceled rows."""
        amounts = []
        for record, day in zip(records, days_in_file, strict=True):
            amount = self._try_reading_amount(record)
            if amount:
                amounts.append(DatedAmount(record, day, amount))
        return amounts

    def _try_reading_amount(self, record: UsageRecord) -> Fraction | None:
        if not self.columns.get_sewer_amount_text(record.cells):
            return None
        try:
            return self._read_row_dollars(record)
        except Unreadable:
            return None

    def _cancel_reversals_of_canceled_bills(self, records: list[UsageRecord]) -> None:
        """Cancel each credit for a bill that is already canceled, so it is not taken off twice."""
        canceled = Counter(self._try_reading_amount(each) for each in records if each.is_canceled)
        for record in records:
            if record.is_canceled or record.tags.kind != "void":
                continue
            amount = self._try_reading_amount(record)
            if amount and amount < 0 and canceled[-amount] > canceled[amount]:
                record.is_canceled = True
                canceled[amount] += 1

    def _make_sewer_line(self, record: UsageRecord, netting: CorrectionLog) -> SewerLine | None:
        """Return a row's amount with its name, or None if the row has no amount."""
        name = f"{record.tags.service} {record.tags.tier} {record.meter}".strip()
        try:
            amount = self._read_row_dollars(record)
        except Unreadable as error:
            netting.log_unreadable_row_number(record.row, str(error))
            return SewerLine(record.row, record.bill_day, None, name, str(error))
        if amount is None:
            return None
        return SewerLine(record.row, record.bill_day, amount, name, record.fault)

    def _read_row_dollars(self, record: UsageRecord) -> Fraction | None:
        """Return a row's dollars, or None for a blank. Raises Unreadable, naming the row."""
        key = self._get_amount_cells(record.cells)
        if key in self._known_amounts:
            return self._known_amounts[key]

        cells = [record.cells[column] for column in self.amount_columns]
        amounts = [
            self._parse_dollar_cell(cell, record.row)
            for cell in cells
            if not is_blank_or_placeholder(cell)
        ]
        if not amounts:
            return None
        amount = sum(amounts, ZERO)
        if len(self._known_amounts) < _MOST_REMEMBERED:
            self._known_amounts[key] = amount
        return amount

    def _parse_dollar_cell(self, cell: str, row: int) -> Fraction:
        text = cell
        if self.columns.amounts_have_decimal_commas:
            text = rewrite_with_decimal_point(cell, ",")
        try:
            return parse_signed_dollars(text)
        except Unreadable:
            message = (
                f"Row {row}: “{truncate_cell_text(cell)}” is not an amount in dollars. Correct it."
            )
            raise Unreadable(message) from None

    def _apply_corrections_by_month(
        self, records: list[UsageRecord], netting: CorrectionLog
    ) -> list[UsageRecord]:
        """Apply each month's corrections, and return the rows that count or that have a fault."""
        # A row that also has water counts as used whatever becomes of its amount, so the ledger is
        # left alone.
        if not self.columns.has_sewer_lines:
            netting = CorrectionLog(RowLedger(keeps_reasons=False), remarks=netting.remarks)

        records = [each for each in records if self.columns.get_sewer_amount_text(each.cells)]
        records.sort(key=attrgetter("bill_day"))
        standing = []
        for _month, group in groupby(records, key=lambda each: to_month_number(each.bill_day)):
            copies = [self._copy_row_with_dollars_as_use(record) for record in group]
            if _has_reversal_of_another_month(copies):
                # The reversal's rebill is for the other month too, and must not replace this
                # month's own bill.
                for copy in copies:
                    if copy.tags.kind == "rebill":
                        copy.tags = copy.tags._replace(kind="")
            standing += drop_total_rows(
                apply_voids_reversals_and_rebills(copies, 1, netting), netting
            )
        return standing

    def _copy_row_with_dollars_as_use(self, record: UsageRecord) -> UsageRecord:
        """Return a copy of a row with its dollars as `use`, so it can be corrected as water is."""
        tags = record.tags
        # Lines with different names get different tiers, so that one never replaces another.
        if self.columns.has_sewer_lines:
            tags = tags._replace(tier=f"{tags.service} {tags.tier}")
        # A base charge has no water, but it is part of the amount.
        if tags.kind == "fee":
            tags = tags._replace(kind="")
        return replace(record, use=self._try_reading_amount(record), tags=tags, fault="")


def _has_reversal_of_another_month(copies: list[UsageRecord]) -> bool:
    """Return True if a month's rows have a reversal for an amount that none of them charged."""
    amounts = {copy.use for copy in copies}
    for copy in copies:
        if copy.tags.kind == "void" and copy.use and copy.use < 0 and -copy.use not in amounts:
            return True
    return False
