"""Finds the table of accounts in a file, and whether it has a row for each account or bill."""

import re
from datetime import date
from io import BufferedReader, BytesIO, FileIO
from itertools import islice, zip_longest
from pathlib import Path
from typing import IO

from rates.inputs.names import WINTER_FIGURES
from rates.ratefile.schema import Utility
from readers.accounts.account_list import AccountList
from readers.accounts.exports import BillingExport
from readers.accounts.headed_table import HeadedTable
from readers.accounts.list_headings import find_parameter_for_heading
from readers.accounts.mapping import FileMapping, NeedsMapping, Setting, find_mapped_columns
from readers.accounts.months_across import convert_month_columns_to_rows, find_month_columns
from readers.cells.periods import is_date_or_period, looks_like_number
from readers.cells.substances import is_non_water_service
from readers.columns.header import join_units_to_headings
from readers.columns.headings import (
    find_export_columns_for_role,
    is_date_heading,
    is_use_or_reading_heading,
)
from readers.formats.files import open_tables_in_file
from readers.ledger import RowLedger
from readers.table import (
    MOST_TITLE_ROWS,
    Table,
    TableError,
    are_mostly_true,
    count_filled_cells,
    normalize_words,
)

AccountFile = AccountList | BillingExport

# A row with more dates than this has them as headings, and is not an account's.
_MOST_DATES_IN_A_ROW = 3
_DATE_WITHIN_A_WORD = re.compile(r"(?i)date|month")


class _FileOnDisk(BufferedReader):
    """An open file that another process gets by opening the same path."""

    def __init__(self, path: Path) -> None:
        super().__init__(FileIO(path))

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[Path]]:
        return _FileOnDisk, (Path(self.name),)


def open_for_rereading(path: Path) -> IO[bytes]:
    """Open a file. A pipe can be read only once, so it is held in memory, and never on disk."""
    real_path = path.resolve()
    # A name such as /dev/fd/0 would mean another file in another process.
    if real_path.is_file() and not real_path.is_relative_to("/dev/fd"):
        return _FileOnDisk(real_path)
    return BytesIO(path.read_bytes())


def open_account_file(
    file: IO[bytes], utility: Utility, day: date, mapping: FileMapping, lists_rows: bool = False
) -> AccountFile:
    return make_export_or_list_reader(
        find_accounts_table(file, mapping), utility, day, mapping, lists_rows
    )


def find_accounts_table(
    file: IO[bytes], mapping: FileMapping, any_will_do: bool = False
) -> HeadedTable:
    """Return the table that lists accounts, with its row of headings.

    Where no row is recognized, `any_will_do` takes the likeliest, so the clerk can name columns.
    """
    tables = [join_units_to_headings(table) for table in open_tables_in_file(file)]
    found = []
    for table in tables:
        for number, cells in islice(table.rows(), MOST_TITLE_ROWS):
            if _is_header_row_of_account_file(cells, mapping):
                found.append(HeadedTable(table, number, cells))
                break

    not_other_services = [each for each in found if not is_non_water_service(each.table.sheet)]
    if not_other_services:
        found = not_other_services
    else:
        found = found[:1]
    if len(found) > 1:
        sheets = ", ".join(each.table.sheet for each in found)
        raise TableError(
            f"More than one sheet lists accounts: {sheets}. "
            "Keep one, or copy their rows into one sheet."
        )
    if found:
        return found[0]

    likeliest = _guess_header_row(tables[0])
    if any_will_do or _is_header_row_of_account_file(likeliest.headings, mapping):
        return likeliest
    raise NeedsMapping(
        "No header row was found. Give one column the heading account_id, or name the column of "
        "account numbers",
        Setting("column", "account=HEADING"),
    )


def _guess_header_row(table: Table) -> HeadedTable:
    """Return the table with its first full row as the headings, or else with numbered ones.

    A row of data is never taken for the headings, because headings are stored.
    """
    rows = list(islice(table.rows(), MOST_TITLE_ROWS))
    width = max(len(cells) for _number, cells in rows)
    for number, cells in rows:
        if 2 * count_filled_cells(cells) <= width:
            continue
        is_data = any(cell[:1].isdigit() or is_date_or_period(cell) for cell in cells)
        if not is_data or len(find_month_columns(cells)) > _MOST_DATES_IN_A_ROW:
            return HeadedTable(table, number, cells)
        return HeadedTable(table, number - 1, make_numbered_headings(width))
    return HeadedTable(table, 0, make_numbered_headings(width))


def make_numbered_headings(width: int) -> list[str]:
    return [f"Column {number}" for number in range(1, width + 1)]


def _is_header_row_of_account_file(cells: list[str], mapping: FileMapping) -> bool:
    mapped = normalize_words(mapping.columns.get("account", ""))
    if mapped and mapped not in map(normalize_words, cells):
        return False
    if not mapped and not find_export_columns_for_role("account", cells):
        return False

    # A row with one date and a number is a bill, even if a cell of it says "Account".
    months = find_month_columns(cells)
    other_cells = [cell for column, cell in enumerate(cells) if column not in months]
    if len(months) == 1 and any(map(looks_like_number, other_cells)):
        return False

    # A title may mention an account too, so a row of headings needs more evidence than that.
    known = [
        cell
        for cell in cells
        if find_parameter_for_heading(cell) or is_use_or_reading_heading(cell)
    ]
    if len(known) > 1 or len(cells) == 1 or months:
        return True
    return len(cells) > 2 and not cells[1].isdigit()


def make_export_or_list_reader(
    source: HeadedTable, utility: Utility, day: date, mapping: FileMapping, lists_rows: bool = False
) -> AccountFile:
    """Return the file's reader. With `lists_rows`, it keeps why each unused row was not used."""
    ledger = RowLedger(keeps_reasons=lists_rows)
    months = find_month_columns(source.headings)
    if months and "date" not in mapping.columns:
        return BillingExport(
            convert_month_columns_to_rows(source, months), utility, day, mapping, ledger
        )
    if _has_a_row_for_each_bill(source, mapping):
        return BillingExport(source, utility, day, mapping, ledger)

    schedule = utility.schedule_on(day)
    assert schedule is not None
    return AccountList(source, utility, schedule, mapping, ledger)


def _has_a_row_for_each_bill(source: HeadedTable, mapping: FileMapping) -> bool:
    names = [find_parameter_for_heading(heading) for heading in source.headings]
    if not set(names).isdisjoint(WINTER_FIGURES):
        return False
    if not {"account_id", "date", "use"}.issubset(names):
        return bool(mapping.columns.get("date")) or _has_date_column(source)
    if "account" in names:
        return False

    # An account list could have these headings too, so only an account with two dates proves an
    # export.
    account_column = find_mapped_columns(source.headings, mapping).get("account")
    if account_column is None:
        account_column = names.index("account_id")
    return _has_account_on_two_dates(source, account_column, names.index("date"))


def _has_date_column(source: HeadedTable) -> bool:
    for heading in source.headings:
        if is_date_heading(heading) or _DATE_WITHIN_A_WORD.search(heading):
            return True
    rows = [cells for _number, cells in islice(source.read_rows(), MOST_TITLE_ROWS)]
    columns = zip_longest(*rows, fillvalue="")
    return any(are_mostly_true(map(is_date_or_period, column)) for column in columns)


def _has_account_on_two_dates(source: HeadedTable, account_column: int, date_column: int) -> bool:
    first_dates: dict[str, str] = {}
    for _number, cells in source.read_rows():
        if len(cells) <= max(account_column, date_column) or cells == source.headings:
            continue
        account = cells[account_column]
        if account and first_dates.setdefault(account, cells[date_column]) != cells[date_column]:
            return True
    return False
