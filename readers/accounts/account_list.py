"""Reads a file with a row for each account, turning each row into the bill's parameters."""

from collections.abc import Iterator
from functools import cached_property
from operator import itemgetter

from rates.engine.exact import ZERO
from rates.engine.rules import Rules
from rates.inputs.numbers import Unreadable
from rates.inputs.reader import Reader
from rates.ratefile.schema import Utility
from readers.accounts.account import (
    Account,
    Failure,
    SewerCharges,
    explain_bad_account_number,
    guess_account_number,
    is_plain_account_number,
    parse_signed_dollars,
)
from readers.accounts.headed_table import HeadedTable, explain_date_order
from readers.accounts.list_columns import AVERAGE_ON_FILE, AccountListColumns
from readers.accounts.list_headings import parse_unit_code_from_words
from readers.accounts.mapping import (
    ClassCodes,
    FileMapping,
)
from readers.accounts.stray_words import UNREADABLE_CELL, StrayWordMask
from readers.cells.clock import strip_time_of_day
from readers.cells.decimals import DecimalMark, DecimalMarkEvidence, rewrite_with_decimal_point
from readers.cells.periods import DateOrder, convert_serial_date, parse_date_or_period
from readers.cells.substances import is_non_water_service, is_sewer_service
from readers.columns.damage import DamagedRow
from readers.columns.date_order import choose_date_order
from readers.formats.files import WINDOWS
from readers.ledger import RowLedger, describe_row_of_other_service
from readers.table import SPREADSHEET_ERROR, Stored

# Only this many accounts are remembered for finding repeats, so that memory does not grow with the
# file.
_MOST_REMEMBERED = 20_000
# Rows are shared among the processes in batches of this many.
_ROWS_PER_BATCH = 500
_ISO_DATE_LENGTH = len("2026-07-15")


class AccountList:
    is_export = False

    def __init__(
        self,
        source: HeadedTable,
        utility: Utility,
        rules: Rules,
        mapping: FileMapping,
        ledger: RowLedger,
    ) -> None:
        self.utility = utility
        self.source = source
        self.ledger = ledger
        self.codes = ClassCodes(rules, mapping)
        self.word_mask = StrayWordMask(utility)
        self.shape = source.find_expected_row_shape()
        self.layout = AccountListColumns(
            source.sample_first_rows_as_grid(self.shape), mapping, self.codes
        )
        self.names = self.layout.names
        self.account_column = 0
        if "account_id" in self.names:
            self.account_column = self.names.index("account_id")

        self.has_amounts = "billed" in self.names
        self.has_averages = AVERAGE_ON_FILE in self.names
        self.amount_headings = [source.headings[column] for column in self.layout.amount_columns]
        self.kept_headings = [source.headings[column] for column in self.layout.kept_columns]
        self.columns = self.layout.headings_by_role
        self.possible_class = self.layout.possible_class
        self.unit = self.layout.find_title_unit() or mapping.unit
        # These are the notes that a clerk should see before the accounts are billed.
        self.warnings = self.layout.warn_of_missing_use_or_unit(has_unit=bool(self.unit))
        # These notes tell the summary how the file was read. More are added as the rows are read.
        self.notes = self.warnings + self.layout.list_notes_on_unused_columns()
        if source.table.encoding == WINDOWS:
            self.notes.append("The file is not Unicode, so it was read as Windows-1252.")

    def list_class_codes(self) -> set[str]:
        if "class" not in self.names:
            return set()
        column = self.names.index("class")
        codes = set()
        for number, cells in self.source.read_rows():
            if len(cells) <= column or cells[column] in codes:
                continue
            if not self._find_reason_to_leave_row_out(
                cells
            ) and not self.shape.detect_misaligned_row(number, cells):
                codes.add(cells[column])
        return codes

    def read_accounts(self, share: int = 0, shares: int = 1) -> Iterator[Account]:
        """Yield the accounts in one process's share of the file, in the file's order."""
        self.codes.refuse_unknown_codes(self.list_class_codes())
        key_columns = [
            column for column, name in enumerate(self.names) if name in ("account_id", "date")
        ]
        get_key = itemgetter(*key_columns or [0])
        last_key_column = max(key_columns, default=0)
        account_column = self.account_column
        has_labels = bool(self.layout.service_columns or self.layout.tag_reader.tag_source_columns)

        without_water = self._find_accounts_without_water()
        first_rows: dict[object, int] = {}
        for number, cells in self.source.read_rows():
            self.ledger.total += 1
            batch = number // _ROWS_PER_BATCH
            is_ours = batch % shares == share
            is_whole = len(cells) > last_key_column
            if has_labels or not is_whole or not cells[account_column].isdigit():
                reason = self._find_reason_to_leave_row_out(cells)
                if reason and is_ours:
                    identifier = self.shape.pad_or_trim(cells)[account_column]
                    self.ledger.leave_out(number, reason, identifier)
                    if without_water.get(identifier) == number:
                        kept = self._get_cells_of_kept_columns(cells)
                        yield Account(number, identifier, {}, out_of_service="no_water", kept=kept)
                if reason:
                    continue

            key = number
            if is_whole:
                key = get_key(cells)
            if len(first_rows) > _MOST_REMEMBERED and key not in first_rows:
                first_rows.popitem()
            first_row = first_rows.setdefault(key, number)
            if not is_ours:
                continue

            account = self._read_account(number, cells)
            if first_row != number and not account.failure:
                account.failure = _make_repeated_account_failure(first_row)
            yield account

    def _find_accounts_without_water(self) -> dict[str, int]:
        """Return the first row of each account that has only rows of other services."""
        first_rows: dict[str, int] = {}
        if not self.layout.service_columns:
            return first_rows
        for number, cells in self.source.read_rows():
            is_aside = self.source.explain_non_account_row(cells, self.account_column)
            if not is_aside and self._find_non_water_service(cells):
                first_rows.setdefault(self.shape.pad_or_trim(cells)[self.account_column], number)
        for _number, cells in self.source.read_rows():
            if not self._find_reason_to_leave_row_out(cells):
                first_rows.pop(self.shape.pad_or_trim(cells)[self.account_column], None)
        return first_rows

    def mark_failed_row_unreadable(self, account: Account, error: str) -> None:
        """Mark a failed account's only row as unreadable."""
        self.ledger.mark_unreadable(account.row, error, account.identifier)

    def _find_reason_to_leave_row_out(self, cells: list[str]) -> str:
        aside = self.source.explain_non_account_row(cells, self.account_column)
        if aside:
            return aside
        cells = self.shape.pad_or_trim(cells)
        if self.layout.tag_reader.read_tags(cells).kind == "void":
            return "It is marked as void."
        service = self._find_non_water_service(cells)
        if service:
            return describe_row_of_other_service(service)
        return ""

    def _find_non_water_service(self, cells: list[str]) -> str:
        cells = self.shape.pad_or_trim(cells)
        for column in self.layout.service_columns:
            if is_non_water_service(cells[column]) and not is_sewer_service(cells[column]):
                return cells[column]
        return ""

    def _read_account(self, number: int, cells: list[str]) -> Account:
        typed = dict(zip(self.names, cells, strict=False))
        identifier = typed.pop("account_id", "")
        # Every unused column has a blank name. Its cell is dropped, since it could be a customer's
        # name.
        typed.pop("", None)

        if len(cells) != self.shape.width or not self.shape.is_regular:
            damaged = self.shape.detect_misaligned_row(number, cells)
            if damaged:
                return self._make_damaged_account(damaged)

        failure = None
        if "#" in "".join(cells):
            failure = self._find_spreadsheet_error(number, cells)
        if not is_plain_account_number(identifier):
            problem = explain_bad_account_number(number, identifier)
            if problem:
                failure = Failure("account_id", problem)

        self._normalize_number_cells(typed)
        if self.layout.date_names:
            self._normalize_date_cells(typed)
        if "class" in typed:
            code = typed.pop("class")
            typed["customer"] = self.codes.find_class_slug_for_code(code) or ""
            if not failure and not typed["customer"]:
                failure = Failure("class", f"Row {number} has none.")
            if not failure and self.codes.is_code_left_out(code):
                self.ledger.leave_out(number, f"Its class code, {code}, is left out.", identifier)
        unit = typed.get("unit") or self.unit
        if unit:
            typed["unit"] = parse_unit_code_from_words(unit) or unit

        account = Account(number, identifier, typed, failure)
        if self.has_amounts:
            self._read_sewer_charges(account, typed)
        if self.has_averages:
            self._read_average_on_file(account, typed)
        if self.kept_headings:
            account.kept = self._get_cells_of_kept_columns(cells)
        self.word_mask.mask_invalid_cells(typed)
        return account

    def _get_cells_of_kept_columns(self, cells: list[str]) -> tuple[str, ...]:
        cells = self.shape.pad_or_trim(cells)
        return tuple(str(cells[column]) for column in self.layout.kept_columns)

    def _read_sewer_charges(self, account: Account, typed: dict[str, str]) -> None:
        cells = [typed.pop(name, "") for name in self.layout.sewer_amount_column_names]
        try:
            amounts = [parse_signed_dollars(cell) for cell in cells if cell]
        except Unreadable as error:
            account.failure = account.failure or Failure("billed", str(error))
            return

        if amounts:
            account.charges = SewerCharges(sum(amounts, ZERO), are_expected=True)
        else:
            account.charges = SewerCharges(are_expected=self._has_any_sewer_amount)
        if typed.get("use"):
            account.has_water_bill = True

    @cached_property
    def _has_any_sewer_amount(self) -> bool:
        return any(
            cell
            for _name, cell in self._read_cells_in_named_columns(
                self.layout.sewer_amount_column_names
            )
        )

    def _read_average_on_file(self, account: Account, typed: dict[str, str]) -> None:
        given = {"average": typed.pop(AVERAGE_ON_FILE, ""), "unit": typed.get("unit", "")}
        reader = Reader(self.utility, given)
        # A billing system writes a zero where it has no average.
        account.average_on_file = reader.volume("average") or None
        if "average" in reader.errors:
            account.remarks = [f"Row {account.row}: the average on file could not be read."]

    def _make_damaged_account(self, damaged: DamagedRow) -> Account:
        """Return a failed account for a row whose cells do not line up with the headings."""
        identifier = guess_account_number(
            damaged.list_possible_cells_for_column(self.account_column)
        )
        failure = Failure("", damaged.message)
        return Account(
            damaged.number, identifier, {}, failure, kept=self._get_cells_of_kept_columns([])
        )

    def _find_spreadsheet_error(self, number: int, cells: list[str]) -> Failure | None:
        for name, cell in zip(self.names, cells, strict=False):
            if name and SPREADSHEET_ERROR.fullmatch(cell):
                return Failure(
                    name, f"The cell in row {number} holds the error {cell}. Correct it."
                )
        return None

    def _normalize_number_cells(self, typed: dict[str, str]) -> None:
        """Rewrite each number as a resident would type it, with its heading's unit."""
        for name in self.layout.number_names:
            cell = typed.get(name, "")
            if not cell or cell.isdigit():
                continue
            if isinstance(cell, Stored):
                typed[name] = rewrite_with_decimal_point(cell, ".")
            elif name in self._decimal_marks:
                typed[name] = rewrite_with_decimal_point(cell, self._decimal_marks[name])
        for name, unit in self.layout.units.items():
            if typed.get(name, "")[-1:].isdigit():
                typed[name] += f" {unit}"

    def _normalize_date_cells(self, typed: dict[str, str]) -> None:
        for name in self.layout.date_names:
            cell = convert_serial_date(typed.get(name, ""))
            is_iso = len(cell) == _ISO_DATE_LENGTH and cell[4] == "-"
            if cell and not is_iso:
                period = parse_date_or_period(cell, self._date_order)
                if period and period.start is None:
                    cell = period.end.isoformat()
                elif self._date_order == "dmy":
                    # The bill reads dates with the month first, so it must not see this text.
                    # The account then fails only if its bill needs this date.
                    cell = UNREADABLE_CELL
            typed[name] = cell

    def _read_cells_in_named_columns(self, names: list[str]) -> Iterator[tuple[str, str]]:
        """Yield the name and text of every cell in these columns, by reading the file again."""
        columns = [(name, self.names.index(name)) for name in names]
        for _number, cells in self.source.read_rows():
            for name, column in columns:
                if column < len(cells):
                    yield name, cells[column]

    @cached_property
    def _decimal_marks(self) -> dict[str, DecimalMark]:
        """The decimal mark of each column that shows one. Others are read as typed numbers are."""
        evidence = {name: DecimalMarkEvidence() for name in self.layout.number_names}
        for name, cell in self._read_cells_in_named_columns(self.layout.number_names):
            evidence[name].tally_cell(cell)

        marks = {}
        for name, column in evidence.items():
            mark = column.find_proven_mark(self.source.table.delimiter)
            if mark:
                marks[name] = mark
        if "," in marks.values():
            self.notes.append("Commas in numbers were read as decimal marks.")
        # One program wrote the whole file, so columns with decimal commas decide for the rest.
        if set(marks.values()) == {","}:
            return dict.fromkeys(evidence, ",")
        return marks

    @cached_property
    def _date_order(self) -> DateOrder:
        order = choose_date_order(
            strip_time_of_day(cell)
            for _name, cell in self._read_cells_in_named_columns(self.layout.date_names)
        )
        self.notes += explain_date_order(order)
        return order or "mdy"


def _make_repeated_account_failure(first_row: int) -> Failure:
    text = (
        f"Row {first_row} has this account too, and it is billed once. If the file has a row for "
        "each bill or year, add a column of dates or years."
    )
    return Failure("account_id", text)
