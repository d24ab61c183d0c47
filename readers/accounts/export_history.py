"""Turns one account's gathered rows into its history."""

from datetime import date
from itertools import chain, pairwise
from operator import attrgetter

from rates.engine.exact import Fraction
from rates.engine.units import MONTHS_PER_READING
from readers.accounts.account import Failure, SewerLine
from readers.accounts.account_history import AccountHistory, AverageOnFile
from readers.accounts.export_bills import WaterBillReader
from readers.accounts.export_dates import describe_missing_date, is_date_blank_or_placeholder
from readers.accounts.export_rows import ExportRows, GatheredRows
from readers.accounts.export_sewer import SewerAmountReader
from readers.accounts.moved_dollars import list_charges_moved_between_months
from readers.accounts.statement_dates import (
    StatementDays,
    date_rebills_as_originals,
    list_possible_statement_days,
    redate_rows_to_statement_dates,
)
from readers.cells.decimals import has_nonzero_digit, split_sign_from_number
from readers.cells.periods import to_month_number
from readers.cells.substances import is_water_service_or_w_code
from readers.columns.records import UsageRecord
from readers.columns.volumes import VolumeColumn
from readers.ledger import RowLedger
from readers.table import TableError, is_blank_or_placeholder
from readers.uses.found import UnusableBill
from readers.uses.netting import CorrectionLog

# A gap of more years between rows is more likely a mistyped year than an empty home.
_MOST_YEARS_BETWEEN_ROWS = 15
_get_bill_day = attrgetter("bill_day")
_is_canceled = attrgetter("is_canceled")
_get_kind = attrgetter("tags.kind")


class AccountHistoryReader:
    """Builds each account's history from its rows, reusing what all accounts share."""

    def __init__(self, rows: ExportRows) -> None:
        self.rows = rows
        self.columns = rows.columns
        months_per_bill = MONTHS_PER_READING[self.columns.utility.billing]
        self.bill_reader = WaterBillReader(self.columns, months_per_bill)
        self.sewer_reader = SewerAmountReader(self.columns)

        # Accounts are searched for a mistyped year only if the whole file spans that many years.
        years = [day.year for day in (rows.first_day, rows.last_day, *rows.charged_days)]
        self.may_have_mistyped_years = max(years) - min(years) > _MOST_YEARS_BETWEEN_ROWS

    def build_history_from_rows(self, gathered: GatheredRows) -> AccountHistory:
        history = AccountHistory(
            gathered.identifier,
            gathered.first_row,
            gathered.failure,
            records=self.rows.unpack_text_into_records(gathered.packed),
            has_class_left_out=gathered.has_class_left_out,
            has_other_services=gathered.has_other_services,
            lookalike_identifier=gathered.lookalike_identifier,
            kept=tuple(gathered.kept or [""] * len(self.columns.kept_columns)),
        )
        # Each account's packed text is freed once it is read, which keeps the memory down.
        gathered.packed = ""

        # Every account's rows are read, even a closed one's, so that each row is accounted for.
        netting = CorrectionLog(self.rows.ledger, history.identifier)
        days_in_file = list(map(_get_bill_day, history.records))
        try:
            self._fill_in_water_bills(history, gathered, netting)
        except (UnusableBill, TableError) as error:
            history.failure = history.failure or Failure("", str(error))
        if self.columns.dating.statement_column is None:
            self._fill_in_charges_and_averages(history, history.records, days_in_file, netting)
        else:
            self._fill_in_charges_by_statement_date(history, netting)
        if gathered.packed_aside:
            self._fill_in_charges_of_set_aside_rows(history, gathered)

        history.remarks = netting.remarks
        history.unreadable_rows = netting.unreadable_rows + [each.row for each in gathered.damaged]
        return history

    def _fill_in_charges_and_averages(
        self,
        history: AccountHistory,
        records: list[UsageRecord],
        days_in_file: list[date],
        netting: CorrectionLog,
    ) -> None:
        """Fill in a history's sewer lines and averages on file.

        `days_in_file` has each record's original date, which a correction may since have moved.
        """
        with_amounts = self._list_rows_whose_charges_apply(records)
        history.sewer_lines = self.sewer_reader.list_corrected_sewer_lines(with_amounts, netting)
        has_moved = days_in_file != list(map(_get_bill_day, records))
        if has_moved or any(map(_is_canceled, records)) or any(map(_get_kind, records)):
            in_file = self.sewer_reader.list_amounts_including_canceled(records, days_in_file)
            history.lines_moved = list_charges_moved_between_months(history.sewer_lines, in_file)
        if self.columns.average_column:
            history.averages_on_file = _list_averages_on_file(
                with_amounts, self.columns.average_column
            )

    def _fill_in_charges_by_statement_date(
        self, history: AccountHistory, netting: CorrectionLog
    ) -> None:
        days = self._read_statement_days(history.records)
        history.statement_days = date_rebills_as_originals(history.records, days)
        billed = [record for record in history.records if record.row in days]
        moved = redate_rows_to_statement_dates(billed, history.statement_days)
        self._fill_in_charges_and_averages(
            history, moved, [days[record.row] for record in billed], netting
        )

        heading = self.columns.headings[self.columns.dating.charge_date_column]
        for record in history.records:
            if record.row in days or not self._should_have_statement_day(record):
                continue
            fault = describe_missing_date(record.row, heading)
            netting.ledger.mark_unreadable(record.row, fault, history.identifier)
            for day in list_possible_statement_days(record):
                history.sewer_lines.append(SewerLine(record.row, day, None, fault=fault))

    def _read_statement_days(self, records: list[UsageRecord]) -> StatementDays:
        days = {}
        for record in records:
            dates = self.rows.read_dates(record.cells)
            if dates and dates.charge_day:
                days[record.row] = dates.charge_day
        return days

    def _should_have_statement_day(self, record: UsageRecord) -> bool:
        """Return False for a reading that is not billed yet, which has no date and no charge."""
        if record.is_canceled:
            return False
        dating = self.columns.dating
        is_unreadable = not is_date_blank_or_placeholder(
            record.cells, dating, dating.charge_date_column
        )
        return is_unreadable or has_nonzero_digit(self.columns.get_sewer_amount_text(record.cells))

    def _list_rows_whose_charges_apply(self, records: list[UsageRecord]) -> list[UsageRecord]:
        if not self.columns.source.had_months_across:
            return records
        return [
            record for record in records if self.columns.do_sewer_amounts_apply_on(record.bill_day)
        ]

    def _fill_in_water_bills(
        self, history: AccountHistory, gathered: GatheredRows, netting: CorrectionLog
    ) -> None:
        records = history.records
        if self.rows.has_charges_alone:
            dating = self.columns.dating
            records = [
                row
                for row in records
                if not is_date_blank_or_placeholder(row.cells, dating, dating.end_column)
            ]
        faulty_rows = _list_damaged_and_unnumbered_rows(gathered, records)
        history.meters = self.bill_reader.read_bills_by_meter(records, faulty_rows, netting)
        if history.failure:
            return

        if self.columns.final_bills.used_columns:
            bills: list[UsageRecord] = []
            for meter in history.meters:
                bills += filter(self._is_row_a_real_bill, meter)
            history.final_day = self.columns.final_bills.find_final_bill_date(
                history.records, bills
            )
        if sum(map(len, history.meters)) < len(records):
            history.unread = self.bill_reader.list_bills_with_use_unavailable(records, netting)
            history.blank = self.bill_reader.list_bills_with_no_use_or_charge(records, netting)
        if self.columns.has_rows_called_water:
            history.service_doubt = _explain_unknown_service(history.meters)
        if self.may_have_mistyped_years:
            history.failure = _find_mistyped_year(records)

    def _is_row_a_real_bill(self, record: UsageRecord) -> bool:
        """Return False for a damaged row, and for a credit with no use."""
        if record.fault:
            return False
        if record.use:
            return True
        sign, _amount = split_sign_from_number(self.columns.get_sewer_amount_text(record.cells))
        return sign > 0

    def _fill_in_charges_of_set_aside_rows(
        self, history: AccountHistory, gathered: GatheredRows
    ) -> None:
        # The ledger has these rows already, so a throwaway ledger is used here.
        netting = CorrectionLog(RowLedger(keeps_reasons=False))
        records = self._list_rows_whose_charges_apply(
            self.rows.unpack_text_into_records(gathered.packed_aside)
        )
        if self.columns.dating.statement_column is not None:
            records = redate_rows_to_statement_dates(records, self._read_statement_days(records))
        lines = self.sewer_reader.list_corrected_sewer_lines(records, netting)
        if gathered.has_class_left_out:
            history.lines_left_out = lines
        else:
            history.sewer_lines += lines


def _list_damaged_and_unnumbered_rows(
    gathered: GatheredRows, records: list[UsageRecord]
) -> tuple[UsageRecord, ...]:
    """Return the damaged rows, and any row with no account number in a month that has no bill."""
    if not gathered.unnumbered:
        return gathered.damaged
    months = {to_month_number(record.bill_day) for record in records}
    fitting = [each for each in gathered.unnumbered if to_month_number(each.bill_day) not in months]
    return (*gathered.damaged, *fitting)


def _explain_unknown_service(meters: list[list[UsageRecord]]) -> str:
    """Return a message if none of the account's rows is called water, though others' are."""
    records = list(chain.from_iterable(meters))
    services = {record.tags.service for record in records}
    if not services or "" in services or any(map(is_water_service_or_w_code, services)):
        return ""
    first = records[0]
    return f"Row {first.row} is for “{first.tags.service}”, which is not known to be water."


def _find_mistyped_year(records: list[UsageRecord]) -> Failure | None:
    standing = [record for record in records if not record.is_canceled]
    for earlier, later in pairwise(sorted(standing, key=_get_bill_day)):
        if later.bill_day.year - earlier.bill_day.year > _MOST_YEARS_BETWEEN_ROWS:
            years = f"{earlier.bill_day.year} and {later.bill_day.year}"
            text = f"Rows {earlier.row} and {later.row} are dated {years}. Check their dates."
            return Failure("", text)
    return None


def _list_averages_on_file(records: list[UsageRecord], column: VolumeColumn) -> list[AverageOnFile]:
    averages = []
    for record in records:
        if record.is_canceled or is_blank_or_placeholder(record.cells[column.index]):
            continue
        volume = _try_reading_average_on_file(record, column)
        # A billing system writes a zero where it has no average.
        if volume != 0:
            averages.append(AverageOnFile(record.row, record.bill_day, volume))
    return averages


def _try_reading_average_on_file(record: UsageRecord, column: VolumeColumn) -> Fraction | None:
    try:
        return column.try_read_volume(record.cells)
    except TableError:
        return None
