"""Reads an export with a row for each bill or line, for many accounts in any order."""

from collections import Counter
from collections.abc import Iterator
from datetime import date

from rates.inputs.names import is_choice
from rates.ratefile.schema import Utility
from readers.accounts.account import Account
from readers.accounts.account_history import AccountHistory, ExportFacts
from readers.accounts.export_account import AccountMonthReader
from readers.accounts.export_columns import ExportColumns
from readers.accounts.export_history import AccountHistoryReader
from readers.accounts.export_rows import ExportRows
from readers.accounts.file_months import FileMonths, find_months_covered_by_file
from readers.accounts.headed_table import HeadedTable
from readers.accounts.mapping import ClassCodes, FileMapping
from readers.cells.periods import to_month_number
from readers.ledger import RowLedger

# A file with no more accounts than this may hold only new ones, so its first date proves nothing.
_MOST_ACCOUNTS_ALL_NEW = 2


class BillingExport:
    is_export = True

    def __init__(
        self,
        source: HeadedTable,
        utility: Utility,
        day: date,
        mapping: FileMapping,
        ledger: RowLedger,
    ) -> None:
        self.utility = utility
        self.day = day
        self.ledger = ledger
        self.codes = ClassCodes(utility.schedule_on(day) or utility.published[0], mapping)
        self.layout = ExportColumns(source, utility, day, mapping, self.codes)
        self.rows = ExportRows(self.layout, self.codes, ledger)

        self.notes = self.layout.notes
        self.possible_class = self.layout.possible_class
        self.has_amounts = self.layout.roles["billed"] is not None
        self.has_averages = self.layout.roles["average"] is not None
        self.amount_headings = [source.headings[column] for column in self.layout.amount_columns]
        self.kept_headings = [source.headings[column] for column in self.layout.kept_columns]
        self.columns = {}
        for role, column in self.layout.roles.items():
            if column is not None:
                self.columns[role] = source.headings[column]

    @property
    def warnings(self) -> list[str]:
        """What a clerk should see before the accounts are billed."""
        if self.layout.unit_doubt:
            return [
                *self.layout.warnings,
                self.layout.unit_doubt.format_question_for_clerk(" below"),
            ]
        return self.layout.warnings

    def list_class_codes(self) -> set[str]:
        column = self.layout.roles["class"]
        codes: set[str] = set()
        if column is not None:
            for _number, cells in self.rows.read_undamaged_rows():
                if cells[column] not in codes and self.rows.is_water_or_sewer_bill_row(cells):
                    codes.add(cells[column])
        return codes

    def find_months_covered(self) -> FileMonths | None:
        """Return the months of the file's bills, which takes a pass through it."""
        days: Counter[date] = Counter()
        for _number, cells in self.rows.read_undamaged_rows():
            dates = self.rows.read_dates(cells)
            if dates and dates.charge_day and self.rows.is_water_bill(cells):
                days[dates.charge_day] += 1
        return find_months_covered_by_file(days)

    def read_accounts(self, share: int = 0, shares: int = 1) -> Iterator[Account]:
        """Yield the accounts in one process's share of the file, in order of their first rows."""
        facts, histories = self.read_histories(share, shares)
        yield from map(
            AccountMonthReader(self.utility, facts, self.day).build_account_from_history, histories
        )

    def read_histories(
        self, share: int = 0, shares: int = 1
    ) -> tuple[ExportFacts, Iterator[AccountHistory]]:
        if self.layout.unit_doubt:
            raise self.layout.unit_doubt
        accounts = self.rows.group_rows_by_account(share, shares)
        return self._gather_file_wide_facts(), map(
            AccountHistoryReader(self.rows).build_history_from_rows, accounts
        )

    def _gather_file_wide_facts(self) -> ExportFacts:
        detail_columns = {}
        for role, column in self.layout.roles.items():
            if column is not None and (role in ("class", "units") or is_choice(role)):
                detail_columns[role] = column

        charged_days = filter(self.layout.do_sewer_amounts_apply_on, self.rows.charged_days)
        return ExportFacts(
            detail_columns=detail_columns,
            classes={
                code: self.codes.find_class_slug_for_code(code) or ""
                for code in self.rows.class_codes
            },
            has_amounts=self.has_amounts,
            has_sewer_lines=self.layout.has_sewer_lines,
            names_months=self.layout.dating.names_months,
            starts=self._find_file_start_date(),
            ends=self.rows.last_day,
            charged_months=frozenset(map(to_month_number, charged_days)),
        )

    def _find_file_start_date(self) -> date | None:
        """Return the file's first date, unless it has so few accounts that all may be new."""
        accounts = set()
        for _number, cells in self.rows.read_undamaged_rows():
            if self.rows.read_dates(cells):
                accounts.add(cells[self.layout.account_column])
            if len(accounts) > _MOST_ACCOUNTS_ALL_NEW:
                return self.rows.first_day
        return None

    def mark_failed_row_unreadable(self, account: Account, error: str) -> None:
        """Do nothing, because each of the account's rows has been accounted for already."""
