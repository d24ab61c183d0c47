"""Turns one account's gathered rows into its history."""

from datetime import date
from itertools import chain, pairwise
from operator import attrgetter

from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING
from readers.accounts.account import Failure, SewerLine
from readers.accounts.account_history import AccountHistory, AverageOnFile
from readers.accounts.export_bills import BillReader
from readers.accounts.export_dates import describe_missing_date, has_no_date
from readers.accounts.export_rows import ExportRows, GatheredRows
from readers.accounts.export_sewer import SewerReader
from readers.accounts.moved_dollars import list_moved_lines
from readers.accounts.statement_dates import (
    StatementDays,
    date_rebills_as_originals,
    list_possible_statement_days,
    move_to_statement_days,
)
from readers.cells.decimals import has_nonzero_digit, split_sign
from readers.cells.periods import to_month_number
from readers.cells.substances import is_called_water
from readers.columns.records import Record
from readers.columns.volumes import VolumeColumn
from readers.ledger import RowLedger
from readers.table import TableError, is_blank
from readers.uses.found import UnusableBill
from readers.uses.netting import Netting

# A gap of more years between rows is more likely a mistyped year than an empty home.
_MOST_YEARS_BETWEEN_ROWS = 15
_get_bill_day = attrgetter("bill_day")
_is_canceled = attrgetter("is_canceled")
_get_kind = attrgetter("tags.kind")


class HistoryReader:
    """Builds each account's history from its rows, reusing what all accounts share."""

    def __init__(self, rows: ExportRows) -> None:
        self.rows = rows
        self.columns = rows.columns
        months_per_bill = MONTHS_PER_READING[self.columns.utility.billing]
        self.bill_reader = BillReader(self.columns, months_per_bill)
        self.sewer_reader = SewerReader(self.columns)

        # Accounts are searched for a mistyped year only if the whole file spans that many years.
        years = [day.year for day in (rows.first_day, rows.last_day, *rows.charged_days)]
        self.may_have_mistyped_years = max(years) - min(years) > _MOST_YEARS_BETWEEN_ROWS

    def read(self, gathered: GatheredRows) -> AccountHistory:
        history = AccountHistory(
            gathered.identifier,
            gathered.first_row,
            gathered.failure,
            records=self.rows.unpack(gathered.packed),
            has_class_left_out=gathered.has_class_left_out,
            has_other_services=gathered.has_other_services,
            lookalike_identifier=gathered.lookalike_identifier,
            kept=tuple(gathered.kept or [""] * len(self.columns.kept_columns)),
        )
        # Each account's packed text is freed once it is read, which keeps the memory down.
        gathered.packed = ""

        # Every account's rows are read, even a closed one's, so that each row is accounted for.
        netting = Netting(self.rows.ledger, history.identifier)
        days_in_file = list(map(_get_bill_day, history.records))
        try:
            self._read_water(history, gathered, netting)
        except (UnusableBill, TableError) as error:
            history.failure = history.failure or Failure("", str(error))
        if self.columns.dating.statement_column is None:
            self._read_dollars(history, history.records, days_in_file, netting)
        else:
            self._read_dollars_by_statement(history, netting)
        if gathered.packed_aside:
            self._read_dollars_of_unbilled_rows(history, gathered)

        history.remarks = netting.remarks
        history.unreadable_rows = netting.unreadable_rows + [each.row for each in gathered.damaged]
        return history

    def _read_dollars(
        self,
        history: AccountHistory,
        records: list[Record],
        days_in_file: list[date],
        netting: Netting,
    ) -> None:
        """Fill in a history's sewer lines and averages on file.

        `days_in_file` has each record's original date, which a correction may since have moved.
        """
        with_amounts = self._list_rows_with_amounts(records)
        history.sewer_lines = self.sewer_reader.list_lines(with_amounts, netting)
        has_moved = days_in_file != list(map(_get_bill_day, records))
        if has_moved or any(map(_is_canceled, records)) or any(map(_get_kind, records)):
            in_file = self.sewer_reader.list_amounts(records, days_in_file)
            history.lines_moved = list_moved_lines(history.sewer_lines, in_file)
        if self.columns.average_column:
            history.averages_on_file = _list_averages(with_amounts, self.columns.average_column)

    def _read_dollars_by_statement(self, history: AccountHistory, netting: Netting) -> None:
        days = self._read_statement_days(history.records)
        history.statement_days = date_rebills_as_originals(history.records, days)
        billed = [record for record in history.records if record.row in days]
        moved = move_to_statement_days(billed, history.statement_days)
        self._read_dollars(history, moved, [days[record.row] for record in billed], netting)

        heading = self.columns.headings[self.columns.dating.charge_column]
        for record in history.records:
            if record.row in days or not self._should_have_statement_day(record):
                continue
            fault = describe_missing_date(record.row, heading)
            netting.ledger.mark_unreadable(record.row, fault, history.identifier)
            for day in list_possible_statement_days(record):
                history.sewer_lines.append(SewerLine(record.row, day, None, fault=fault))

    def _read_statement_days(self, records: list[Record]) -> StatementDays:
        days = {}
        for record in records:
            dates = self.rows.read_dates(record.cells)
            if dates and dates.charge_day:
                days[record.row] = dates.charge_day
        return days

    def _should_have_statement_day(self, record: Record) -> bool:
        """Return False for a reading that is not billed yet, which has no date and no charge."""
        if record.is_canceled:
            return False
        dating = self.columns.dating
        is_unreadable = not has_no_date(record.cells, dating, dating.charge_column)
        return is_unreadable or has_nonzero_digit(self.columns.get_sewer_amount(record.cells))

    def _list_rows_with_amounts(self, records: list[Record]) -> list[Record]:
        if not self.columns.source.had_months_across:
            return records
        return [record for record in records if self.columns.has_amounts_for(record.bill_day)]

    def _read_water(
        self, history: AccountHistory, gathered: GatheredRows, netting: Netting
    ) -> None:
        records = history.records
        if self.rows.has_charges_alone:
            dating = self.columns.dating
            records = [
                row for row in records if not has_no_date(row.cells, dating, dating.end_column)
            ]
        faulty_rows = _list_faulty_rows(gathered, records)
        history.meters = self.bill_reader.read_meters(records, faulty_rows, netting)
        if history.failure:
            return

        if self.columns.final_bills.used_columns:
            bills: list[Record] = []
            for meter in history.meters:
                bills += filter(self._is_a_bill, meter)
            history.final_day = self.columns.final_bills.find_day(history.records, bills)
        if sum(map(len, history.meters)) < len(records):
            history.unread = self.bill_reader.list_unread_bills(records, netting)
            history.blank = self.bill_reader.list_blank_bills(records, netting)
        if self.columns.has_rows_called_water:
            history.service_doubt = _explain_unknown_service(history.meters)
        if self.may_have_mistyped_years:
            history.failure = _find_mistyped_year(records)

    def _is_a_bill(self, record: Record) -> bool:
        """Return False for a damaged row, and for a credit with no use."""
        if record.fault:
            return False
        if record.use:
            return True
        sign, _amount = split_sign(self.columns.get_sewer_amount(record.cells))
        return sign > 0

    def _read_dollars_of_unbilled_rows(
        self, history: AccountHistory, gathered: GatheredRows
    ) -> None:
        # The ledger has these rows already, so a throwaway ledger is used here.
        netting = Netting(RowLedger(keeps_reasons=False))
        records = self._list_rows_with_amounts(self.rows.unpack(gathered.packed_aside))
        if self.columns.dating.statement_column is not None:
            records = move_to_statement_days(records, self._read_statement_days(records))
        lines = self.sewer_reader.list_lines(records, netting)
        if gathered.has_class_left_out:
            history.lines_left_out = lines
        else:
            history.sewer_lines += lines


def _list_faulty_rows(gathered: GatheredRows, records: list[Record]) -> tuple[Record, ...]:
    """Return the damaged rows, and any row with no account number in a month that has no bill."""
    if not gathered.unnumbered:
        return gathered.damaged
    months = {to_month_number(record.bill_day) for record in records}
    fitting = [each for each in gathered.unnumbered if to_month_number(each.bill_day) not in months]
    return (*gathered.damaged, *fitting)


def _explain_unknown_service(meters: list[list[Record]]) -> str:
    """Return a message if none of the account's rows is called water, though others' are."""
    records = list(chain.from_iterable(meters))
    services = {record.tags.service for record in records}
    if not services or "" in services or any(map(is_called_water, services)):
        return ""
    first = records[0]
    return f"Row {first.row} is for “{first.tags.service}”, which is not known to be water."


def _find_mistyped_year(records: list[Record]) -> Failure | None:
    standing = [record for record in records if not record.is_canceled]
    for earlier, later in pairwise(sorted(standing, key=_get_bill_day)):
        if later.bill_day.year - earlier.bill_day.year > _MOST_YEARS_BETWEEN_ROWS:
            years = f"{earlier.bill_day.year} and {later.bill_day.year}"
            text = f"Rows {earlier.row} and {later.row} are dated {years}. Check their dates."
            return Failure("", text)
    return None


def _list_averages(records: list[Record], column: VolumeColumn) -> list[AverageOnFile]:
    averages = []
    for record in records:
        if record.is_canceled or is_blank(record.cells[column.index]):
            continue
        volume = _try_reading_average(record, column)
        # A billing system writes a zero where it has no average.
        if volume != 0:
            averages.append(AverageOnFile(record.row, record.bill_day, volume))
    return averages


def _try_reading_average(record: Record, column: VolumeColumn) -> Fraction | None:
    try:
        return column.try_read(record.cells)
    except TableError:
        return None
