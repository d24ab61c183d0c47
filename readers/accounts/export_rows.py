"""Gathers an export's rows by account. Each row is kept, left out for a reason, or unreadable."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import cached_property
from operator import itemgetter
from zlib import crc32

from rates.inputs.names import FIRST_YEAR
from readers.accounts.account import (
    Failure,
    explain_bad_account_number,
    guess_account_number,
    is_plain_account_number,
    looks_like_account_number,
)
from readers.accounts.export_columns import ExportColumns
from readers.accounts.export_dates import (
    Dates,
    describe_undated_row,
    read_dates_of_row_with_no_reading,
    read_row_dates,
)
from readers.accounts.mapping import ClassCodes
from readers.cells.labels import is_just_the_word_total, is_total_label, mentions_total_or_average
from readers.cells.substances import find_non_water_commodities, is_class_of_other_commodity
from readers.columns.damage import DamagedRow
from readers.columns.layout import list_columns_with_roles
from readers.columns.records import UsageRecord, make_records_for_damaged_row
from readers.columns.sections import detect_service_section_start
from readers.ledger import RowLedger, describe_row_of_other_service
from readers.table import Row, TableError, is_blank_or_placeholder, truncate_cell_text

# These control characters separate the cells, and the rows, of an account's packed text.
_CELL = "\x1f"
_ROW = "\x1e"
_ENDS_OF_TOTALS = ("otal", "OTAL", "otals", "OTALS")
_MOST_DAMAGED_ROWS = 10_000
_MOST_UNNUMBERED_ROWS = 500


@dataclass(slots=True)
class GatheredRows:
    """What is kept of an account while the file is read."""

    identifier: str
    first_row: int
    # The rows are packed as text, which takes a fifth of the memory that lists of cells would.
    packed: str = ""
    # These rows are not billed, but their sewer amounts count toward the file's dollars.
    packed_aside: str = ""
    # These are the latest cells of the kept columns, with the date of each one's row.
    kept: list[str] | None = None
    kept_days: list[date] | None = None
    damaged: tuple[UsageRecord, ...] = ()
    # These rows have no account number, and come just below this account's rows.
    unnumbered: tuple[UsageRecord, ...] = ()
    has_class_left_out: bool = False
    has_other_services: bool = False
    # This is another account's number, where the two differ only in their leading zeros.
    lookalike_identifier: str = ""
    # A bad row that could belong to any of the account's bills fails the whole account.
    failure: Failure | None = None


class ExportRows:
    def __init__(self, columns: ExportColumns, codes: ClassCodes, ledger: RowLedger) -> None:
        self.columns = columns
        self.codes = codes
        self.ledger = ledger
        self.class_column = columns.roles["class"]
        # These are the first and last dates on which any account in the file has water.
        self.first_day = date.max
        self.last_day = date(FIRST_YEAR, 1, 1)
        # On these dates, some account has a sewer amount.
        self.charged_days: set[date] = set()
        # This is True once a row has had a sewer amount and a bill date, and no read date.
        self.has_charges_alone = False

        self._accounts: dict[str, GatheredRows] = {}
        self._damaged_rows: list[DamagedRow] = []
        self._codes_left_out: dict[str, bool] = {"": False}
        self._known_dates: dict[object, Dates | None] = {}
        self._get_date_cells = itemgetter(*columns.dating.used_columns)
        self._get_used_cells = itemgetter(*columns.used_columns)
        self._has_tags = bool(columns.tag_reader.tag_source_columns)
        may_have_payments = self._has_tags or columns.tag_reader.amount_column is not None
        may_have_other_services = bool(columns.service_columns or columns.other_commodity_columns)
        self._may_leave_rows_out = may_have_payments or may_have_other_services
        self._used_count = len(columns.used_columns)
        self._name_columns = list_columns_with_roles(
            columns.columns_by_role, "account", "note", "other"
        )

        # A packed row splits into its number, its used cells, and a last blank. This maps each
        # column to its used cell, or else to that blank.
        used = columns.used_columns
        spread = [-1] * len(columns.headings)
        for position, column in enumerate(used, start=1):
            spread[column] = position
        self._spread_cells = itemgetter(*spread)

    def read_undamaged_rows(self) -> Iterator[Row]:
        """Yield the undamaged rows, each with a cell for every heading and its date whole."""
        shape = self.columns.shape
        date_parts = self.columns.date_parts
        rewrites_dates = date_parts.has_dates_to_rewrite
        width = shape.width
        checks_every_row = not shape.is_regular
        self._damaged_rows = []
        total = 0
        last_number = 0

        for number, cells in self.columns.source.read_rows():
            # A table with months across gives several rows for each one in the file.
            if number != last_number:
                total += 1
                last_number = number
            if checks_every_row or len(cells) != width:
                if self._set_aside_if_damaged(number, cells):
                    continue
                cells = shape.pad_or_trim(cells)
            if rewrites_dates:
                cells = list(cells)
                date_parts.rewrite_split_or_serial_dates(cells)
            yield number, cells
        self.ledger.total = total

    def _set_aside_if_damaged(self, number: int, cells: list[str]) -> bool:
        """Set a row aside if its cells do not line up with the headings. Return True if so."""
        damaged = self.columns.shape.detect_misaligned_row(number, cells)
        if damaged is None:
            return False
        aside = self.columns.source.explain_non_account_row(cells, self.columns.account_column)
        if aside:
            self.ledger.leave_out(number, aside)
            return True

        self._damaged_rows.append(damaged)
        if len(self._damaged_rows) > _MOST_DAMAGED_ROWS:
            first = self._damaged_rows[0].message
            raise TableError(f"Over {_MOST_DAMAGED_ROWS:,} rows do not fit the headings. {first}")
        return True

    def read_dates(self, cells: list[str]) -> Dates | None:
        # Accounts share their dates, so each set is read only once. That saves only 9% of a run,
        # but an export misses its benchmark's target without it.
        key = self._get_date_cells(cells)
        if key not in self._known_dates:
            self._known_dates[key] = read_row_dates(cells, self.columns.dating)
        return self._known_dates[key] or self._read_dates_of_charge_only_row(cells)

    def _read_dates_of_charge_only_row(self, cells: list[str]) -> Dates | None:
        """Return the dates of a sewer line or a credit, which has no water and so no read date."""
        columns = self.columns
        if not columns.get_sewer_amount_text(cells):
            return None
        has_water = columns.tag_reader.has_nonzero_water_use(
            cells
        ) and not columns.find_non_water_service(cells)
        if has_water:
            return None
        dates = read_dates_of_row_with_no_reading(cells, columns.dating)
        if dates is not None:
            self.has_charges_alone = True
        return dates

    def is_water_bill(self, cells: list[str]) -> bool:
        """Return True if a row has water on it, and is not void or a payment."""
        columns = self.columns
        if not columns.water.use_or_reading_column.has_value(
            cells
        ) or columns.find_non_water_service(cells):
            return False
        return columns.tag_reader.read_tags(cells).kind not in ("void", "payment")

    def is_water_or_sewer_bill_row(self, cells: list[str]) -> bool:
        """Return True for a dated row of water or sewer, and False for a total or for trash."""
        columns = self.columns
        if self.read_dates(cells) is None or self._find_reason_to_leave_row_out(cells):
            return False
        return not is_total_label(cells[columns.account_column])

    def group_rows_by_account(self, share: int, shares: int) -> list[GatheredRows]:
        """Return the accounts in one process's share of the file, in order of their first rows."""
        identifier_above = ""

        for number, cells in self.read_undamaged_rows():
            # Every process needs the whole file's class codes and dates, so it looks at other
            # shares' rows too.
            dates = self.read_dates(cells)
            if dates and dates.bill_day > self.last_day and self.is_water_bill(cells):
                self.last_day = dates.bill_day
            if dates and dates.bill_day < self.first_day and self.is_water_bill(cells):
                self.first_day = dates.bill_day
            code = ""
            if self.class_column is not None:
                code = cells[self.class_column]
            if code not in self._codes_left_out and self.is_water_or_sewer_bill_row(cells):
                self._codes_left_out[code] = self.codes.is_code_left_out(code)
            if self.columns.amount_columns and dates and dates.charge_day not in self.charged_days:
                self._record_date_of_sewer_charge(dates, cells)

            identifier = cells[self.columns.account_column]
            if identifier:
                identifier_above = identifier
            elif dates and identifier_above in self._accounts and self.is_water_bill(cells):
                self._keep_row_with_no_account_number(
                    self._accounts[identifier_above], number, dates
                )

            account = self._accounts.get(identifier)
            if account is None and _choose_process_for_account(identifier, shares) != share:
                continue
            if dates is None:
                self._leave_out_or_fail_undated_row(number, cells)
                continue
            if account is None:
                account = self._get_or_add_account(number, identifier)
            if account is None:
                self._keep_charge_of_bad_account_number(number, cells)
                continue
            self._add_or_leave_out_row(account, number, cells, code)
            if self.columns.kept_columns:
                self._update_kept_column_values(account, dates.bill_day, cells)

        self.codes.refuse_unknown_codes(self._codes_left_out)
        self._assign_damaged_rows_to_accounts(share, shares)
        _link_accounts_differing_in_zeros(self._accounts)
        gathered = list(self._accounts.values())
        self._accounts = {}
        if self._damaged_rows:
            gathered.sort(key=lambda account: account.first_row)
        return gathered

    @property
    def class_codes(self) -> list[str]:
        """The codes on the rows of bills. They are known once the rows are gathered."""
        return list(self._codes_left_out)

    def _record_date_of_sewer_charge(self, dates: Dates, cells: list[str]) -> None:
        if is_blank_or_placeholder(
            self.columns.get_sewer_amount_text(cells)
        ) or not self.is_water_or_sewer_bill_row(cells):
            return
        if dates.charge_day and self.columns.tag_reader.read_tags(cells).kind != "void":
            self.charged_days.add(dates.charge_day)

    def _update_kept_column_values(
        self, account: GatheredRows, day: date, cells: list[str]
    ) -> None:
        """Update an account's kept cells from a row, keeping the latest that is not blank."""
        column_indexes = self.columns.kept_columns
        if account.kept is None or account.kept_days is None:
            account.kept = [""] * len(column_indexes)
            account.kept_days = [date.min] * len(column_indexes)
        for number, column in enumerate(column_indexes):
            cell = cells[column]
            if not cell or day < account.kept_days[number]:
                continue
            if cell == account.kept[number] or not is_just_the_word_total(cell):
                account.kept[number] = str(cell)
                account.kept_days[number] = day

    def _keep_charge_of_bad_account_number(self, number: int, cells: list[str]) -> None:
        key = _make_key_for_bad_account_number(number, cells[self.columns.account_column])
        if key in self._accounts and not self._find_reason_to_leave_row_out(cells):
            self._set_row_aside_for_its_charge(self._accounts[key], number, cells)

    def _set_row_aside_for_its_charge(
        self, account: GatheredRows, number: int, cells: list[str]
    ) -> None:
        if self.columns.get_sewer_amount_text(cells):
            account.packed_aside += self._pack_row_as_text(number, cells)

    def _pack_row_as_text(self, number: int, cells: list[str]) -> str:
        """Return a row as text, or nothing if it has a character that separates packed rows."""
        text = _CELL.join(self._get_used_cells(cells))
        if _ROW in text or text.count(_CELL) >= self._used_count:
            return ""
        return f"{number:x}{_CELL}{text}{_CELL}{_ROW}"

    def _keep_row_with_no_account_number(
        self, account: GatheredRows, number: int, dates: Dates
    ) -> None:
        """Note a row that may be this account's, as in a report that prints each number once."""
        if len(account.unnumbered) < _MOST_UNNUMBERED_ROWS:
            cells = [""] * len(self.columns.headings)
            fault = explain_bad_account_number(number, "")
            record = UsageRecord(number, cells, dates.bill_day, dates.period, fault=fault)
            account.unnumbered += (record,)

    def _get_or_add_account(self, number: int, identifier: str) -> GatheredRows | None:
        """Return a row's account, or None for a total, a label or a bad account number."""
        if identifier in self._accounts:
            return self._accounts[identifier]
        if is_plain_account_number(identifier):
            return self._accounts.setdefault(identifier, GatheredRows(identifier, number))
        if is_total_label(identifier):
            self.ledger.leave_out(number, "It is a total.", identifier)
            return None
        if identifier.endswith(":"):
            self.ledger.leave_out(number, "It is a label, and not an account.", identifier)
            return None

        problem = explain_bad_account_number(number, identifier)
        if not problem:
            return self._accounts.setdefault(identifier, GatheredRows(identifier, number))
        self.ledger.mark_unreadable(number, problem, identifier)
        failed = GatheredRows(identifier, number, failure=Failure("account", problem))
        self._accounts.setdefault(_make_key_for_bad_account_number(number, identifier), failed)
        return None

    def _add_or_leave_out_row(
        self, account: GatheredRows, number: int, cells: list[str], code: str
    ) -> None:
        if self._may_leave_rows_out or code not in self._codes_left_out:
            reason = self._find_reason_to_leave_row_out(cells)
            if reason:
                account.has_other_services |= bool(self._name_non_water_service(cells))
                self.ledger.leave_out(number, reason, account.identifier)
                return
        # A report may write "Account Total" where the customer's name goes.
        for column in self._name_columns:
            if cells[column].endswith(_ENDS_OF_TOTALS) and is_just_the_word_total(cells[column]):
                self.ledger.leave_out(number, "It is a total.", account.identifier)
                return
        if self._codes_left_out[code]:
            account.has_class_left_out = True
            self._set_row_aside_for_its_charge(account, number, cells)
            self.ledger.leave_out(
                number, f"Its class code, {code}, is left out.", account.identifier
            )
            return

        packed = self._pack_row_as_text(number, cells)
        if packed:
            account.packed += packed
        else:
            self._fail_account(account, number, f"Row {number} has a control character in it.")

    def _find_reason_to_leave_row_out(self, cells: list[str]) -> str:
        columns = self.columns
        if self.class_column is not None and is_total_label(cells[self.class_column]):
            return "It is a total."
        code = columns.find_class_of_other_commodity(cells)
        if code:
            return describe_row_of_other_service(code)
        service = self._name_non_water_service(cells)
        if service and not columns.get_sewer_amount_text(cells):
            return describe_row_of_other_service(service)
        tags = columns.tag_reader.read_tags(cells)
        # A credit for sewer is part of the amount billed.
        if columns.get_sewer_amount_text(cells) and tags.kind != "payment":
            return ""
        if columns.tag_reader.is_payment(cells, tags):
            return "It is a payment or a fee, with no use."
        return ""

    def _name_non_water_service(self, cells: list[str]) -> str:
        """Return a row's other service, or the heading of its only number if it has no water."""
        columns = self.columns
        if not any(cells[column] for column in columns.water.column_indexes):
            for column in columns.other_commodity_columns:
                if not is_blank_or_placeholder(cells[column]):
                    return columns.headings[column]
        return columns.find_non_water_service(cells) or columns.find_class_of_other_commodity(cells)

    def _leave_out_or_fail_undated_row(self, number: int, cells: list[str]) -> None:
        columns = self.columns
        identifier = cells[columns.account_column]
        aside = columns.source.explain_non_account_row(cells, columns.account_column)
        date_cell = cells[columns.dating.bill_column]
        is_labeled = is_total_label(date_cell) or (
            not date_cell and any(map(is_just_the_word_total, cells))
        )
        if is_labeled or (not date_cell and mentions_total_or_average(identifier)):
            aside = aside or "It is a total."
        if aside:
            self.ledger.leave_out(number, aside, identifier)
            return
        if self._set_aside_if_damaged(number, cells):
            return

        section = detect_service_section_start(number, cells, columns.headings)
        if (
            section
            and find_non_water_commodities(section)
            and not columns.columns_by_role.get("service")
        ):
            raise TableError(
                f"Row {number} starts a section for “{truncate_cell_text(section)}”, "
                "which is not water. "
                "Export only the water, or add a column that names each row's service."
            )

        has_date = not is_blank_or_placeholder(date_cell)
        has_numbers = columns.water.use_or_reading_column.has_value(
            cells
        ) or columns.get_sewer_amount_text(cells)
        if not has_date and not has_numbers:
            # An account with no bill is still an account, but a line of small print is not.
            if looks_like_account_number(identifier):
                self._get_or_add_account(number, identifier)
            elif " " in identifier:
                identifier = ""
            self.ledger.leave_out(number, "It has no date and no use.", identifier)
            return

        account = self._get_or_add_account(number, identifier)
        if account is None:
            return
        reason = self._find_reason_to_leave_row_out(cells)
        if columns.tag_reader.is_void_but_not_reversal(cells):
            reason = "It is marked as void."
        if self.class_column is not None and self.codes.is_code_left_out(cells[self.class_column]):
            account.has_class_left_out = True
            reason = f"Its class code, {cells[self.class_column]}, is left out."
        if reason:
            self.ledger.leave_out(number, reason, identifier)
        else:
            message = describe_undated_row(number, cells, columns.dating, columns.headings)
            self._fail_account(account, number, message)

    def _fail_account(self, account: GatheredRows, number: int, message: str) -> None:
        account.failure = account.failure or Failure("", message)
        self.ledger.mark_unreadable(number, message, account.identifier)

    def _assign_damaged_rows_to_accounts(self, share: int, shares: int) -> None:
        """Give each damaged row to every account that it could belong to."""
        damaged_rows = self._damaged_rows
        column = self.columns.account_column
        known = set()
        if damaged_rows and column > 0:
            # A stray comma may have pushed the account number into a later cell.
            wanted = set()
            for damaged in damaged_rows:
                wanted.update(damaged.list_possible_cells_for_column(column))
            known = {
                cells[column]
                for _number, cells in self.read_undamaged_rows()
                if cells[column] in wanted
            }
            self._damaged_rows = damaged_rows

        for damaged in damaged_rows:
            candidates = damaged.list_possible_cells_for_column(column) or [""]
            owners = [cell for cell in candidates if cell and cell in known]
            if not owners:
                owners = [guess_account_number(candidates)]
            for identifier in dict.fromkeys(owners):
                if _choose_process_for_account(identifier, shares) == share:
                    self._assign_damaged_row_to_account(damaged, identifier)

    def _assign_damaged_row_to_account(self, damaged: DamagedRow, identifier: str) -> None:
        self.ledger.mark_unreadable(damaged.number, damaged.message, identifier)
        account = self._get_or_add_account(damaged.number, identifier)
        if account is None:
            return
        account.first_row = min(account.first_row, damaged.number)
        records = make_records_for_damaged_row(
            damaged, self.columns.dating, len(self.columns.headings)
        )
        if records and account.packed:
            account.damaged += tuple(records)
        else:
            self._fail_account(account, damaged.number, damaged.message)

    def unpack_text_into_records(self, packed: str) -> list[UsageRecord]:
        lines = packed.split(_ROW)[:-1]
        records = []
        for line in lines:
            values = line.split(_CELL)
            cells = list(self._spread_cells(values))
            dates = self.read_dates(cells)
            assert dates is not None
            # The row number is packed in hexadecimal to save memory, since millions of rows are
            # held at once.
            records.append(UsageRecord(int(values[0], 16), cells, dates.bill_day, dates.period))
        if self._has_tags:
            for record in records:
                record.tags = self.columns.tag_reader.read_tags(record.cells)
        if self._non_water_class_codes:
            self._tag_rows_of_non_water_classes(records)
        return records

    @cached_property
    def _non_water_class_codes(self) -> set[str]:
        return set(filter(is_class_of_other_commodity, self._codes_left_out))

    def _tag_rows_of_non_water_classes(self, records: list[UsageRecord]) -> None:
        """Tag each row whose class code names another commodity with that code as its service.

        Otherwise a row of "RES ELECTRIC" would be added to a row of water, as a second meter.
        """
        for record in records:
            code = record.cells[self.class_column or 0]
            if code in self._non_water_class_codes:
                record.tags = record.tags._replace(service=code)


def _make_key_for_bad_account_number(number: int, identifier: str) -> str:
    """Return the key under which to store a failed account whose number is bad.

    The key is not the number itself, so that each later row with that number is checked again.
    """
    return f"{_CELL}{identifier or number}"


def _choose_process_for_account(identifier: str, shares: int) -> int:
    """Return which process reads an account. Leading zeros are ignored, so 007 goes with 7."""
    return crc32(identifier.lstrip("0").encode(errors="replace")) % shares


def _link_accounts_differing_in_zeros(accounts: dict[str, GatheredRows]) -> None:
    """Link each account to any other whose number is the same without its leading zeros."""
    for account in accounts.values():
        other = accounts.get(account.identifier.lstrip("0"))
        if other and other is not account:
            account.lookalike_identifier = other.identifier
            other.lookalike_identifier = account.identifier
