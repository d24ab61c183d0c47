"""Which layout a file of accounts has: a row an account, a bill or a line, or months across."""

import re
from collections.abc import Iterator
from datetime import date
from functools import partial
from io import BufferedReader, BytesIO, FileIO
from itertools import dropwhile, islice, takewhile, zip_longest
from pathlib import Path
from typing import IO

from rates.inputs.names import WINTER_FIGURES
from rates.ratefile.schema import Utility
from readers.accounts.account_list import AccountList
from readers.accounts.exports import Export
from readers.accounts.list_headings import parameter_of
from readers.accounts.mapping import FileMapping, NeedsMapping, Setting, given_places, headed_as
from readers.cells.measures import measure_in
from readers.cells.periods import NO_YEAR, is_period, read_period, serial_date
from readers.columns.headings import is_dated, role_of
from readers.columns.upright import with_units_in_headings
from readers.formats.files import open_tables
from readers.table import Row, Table, TableError, mostly, plain_words

AccountFile = AccountList | Export
_MOST_TITLE_ROWS = 60


class _FileOnDisk(BufferedReader):
    """An open file that another process gets by opening the same path."""

    def __init__(self, path: Path) -> None:
        super().__init__(FileIO(path))

    def __reduce_ex__(self, protocol: object) -> tuple[type, tuple[Path]]:
        return _FileOnDisk, (Path(self.name),)


def open_for_rereading(path: Path) -> IO[bytes]:
    """A pipe can be read only once, so it is held in memory, which leaves no copy on disk."""
    real_path = path.resolve()
    # A name such as /dev/fd/0 would mean another file in another process.
    if real_path.is_file() and not real_path.is_relative_to("/dev/fd"):
        return _FileOnDisk(real_path)
    return BytesIO(path.read_bytes())


def open_accounts(
    file: IO[bytes], utility: Utility, day: date, mapping: FileMapping
) -> AccountFile:
    return source_of(*find_header(file, mapping), utility, day, mapping)


def find_header(
    file: IO[bytes], mapping: FileMapping, any_will_do: bool = False
) -> tuple[Table, Row]:
    """The table that lists accounts, and its row of headings.

    Where no row is recognised, `any_will_do` takes the likeliest, so the clerk can name columns.
    """
    tables, found = list(map(with_units_in_headings, open_tables(file))), []
    for table in tables:
        rows = islice(table.rows(), _MOST_TITLE_ROWS)
        if header := next((row for row in rows if _heads_accounts(row[1], mapping)), None):
            found.append((table, header))
    if len(found) > 1:
        sheets = ", ".join(table.sheet for table, _row in found)
        raise TableError(f"More than one sheet lists accounts: {sheets}. Send one at a time.")
    if not found:
        header = _likeliest_header(list(islice(tables[0].rows(), _MOST_TITLE_ROWS)))
        if any_will_do or _heads_accounts(header[1], mapping):
            return tables[0], header
    if not found:
        raise NeedsMapping(
            "No header row was found. Head one column account_id, or name the column of account "
            "numbers",
            Setting("column", "account=HEADING"),
        )
    return found[0]


def _likeliest_header(rows: list[Row]) -> Row:
    """A row of data is never taken for headings, which are kept. Its columns are numbered."""
    width = max(len(cells) for _number, cells in rows)
    for number, cells in rows:
        is_full = 2 * sum(map(bool, cells)) > width
        is_data = any(cell[:1].isdigit() or is_period(cell) for cell in cells)
        if is_full and (not is_data or len(_months(cells)) > 3):
            return number, cells
        if is_full:
            return number - 1, numbered_headings(width)
    return 0, numbered_headings(width)


def numbered_headings(width: int) -> list[str]:
    return [f"Column {number}" for number in range(1, width + 1)]


def _heads_accounts(cells: list[str], mapping: FileMapping) -> bool:
    """A title may speak of an account too, so a row of headings must show more than that."""
    if named := plain_words(mapping.columns.get("account", "")):
        has_account = named in map(plain_words, cells)
    else:
        has_account = bool(headed_as("account", cells))
    known = [cell for cell in cells if parameter_of(cell) or role_of(cell) in ("use", "reading")]
    is_words = len(cells) > 2 and not cells[1].isdigit()
    return has_account and (len(known) > 1 or len(cells) == 1 or is_words or bool(_months(cells)))


def source_of(
    table: Table, header: Row, utility: Utility, day: date, mapping: FileMapping
) -> AccountFile:
    schedule, headings = utility.schedule_on(day), header[1]
    assert schedule is not None
    if (months := _months(headings)) and "date" not in mapping.columns:
        return Export(*_months_down(table, header, months), utility, day, mapping)
    names = set(map(parameter_of, headings))
    if names.isdisjoint(WINTER_FIGURES) and _has_a_row_a_bill(table, header, mapping):
        return Export(table, header, utility, day, mapping)
    return AccountList(table, header, schedule, mapping)


def _has_a_row_a_bill(table: Table, header: Row, mapping: FileMapping) -> bool:
    headings = header[1]
    names = list(map(parameter_of, headings))
    if "date" not in names or "use" not in names or "account_id" not in names:
        is_dating = (is_dated(h) or re.search(r"date|month", h.lower()) for h in headings)
        rows = islice(dropwhile(lambda row: row[0] <= header[0], table.rows()), _MOST_TITLE_ROWS)
        columns = zip_longest(*(cells for _number, cells in rows), fillvalue="")
        holds_dates = (mostly(map(is_period, column)) for column in columns)
        return bool(mapping.columns.get("date")) or any(is_dating) or any(holds_dates)
    # Headed as a list of accounts could be, so only an account that comes twice can tell.
    place = given_places(headings, mapping).get("account") or names.index("account_id")
    dated, seen = names.index("date"), dict[str, str]()
    return "account" not in names and any(
        seen.setdefault(cells[place], cells[dated]) != cells[dated]
        for _number, cells in table.rows()
        if len(cells) > max(place, dated) and cells[place] and cells != headings
    )


def _months(headings: list[str]) -> dict[int, str]:
    """The columns that are headed with a month, each with that month."""
    found, has_year = {}, "year" in map(role_of, headings)
    for place, heading in enumerate(headings):
        text = re.sub(
            r"(?i)\(.*\)|\b(water|usage|use|consumption|consumo)\b", "", heading.replace("_", " ")
        )
        period = read_period(text := serial_date(text.strip()), "mdy")
        if period and (period.end.year != NO_YEAR or has_year):
            found[place] = text
    return found


def _months_down(table: Table, header: Row, months: dict[int, str]) -> tuple[Table, Row]:
    """A table with a column for each month, turned into one with a row for each bill."""
    number, headings = header
    others = [place for place in range(len(headings)) if place not in months]
    units = {found[0] for p in months if (found := re.search(r"\(.*\)", headings[p]))}
    if len(units) > 1:
        raise TableError(f"The months are in different units: {', '.join(sorted(units))}.")
    unit = next(filter(measure_in, units), "")
    upright = [*(headings[place] for place in others), "Bill month", f"Water usage {unit}".strip()]

    rows = partial(_rows_for_each_month, table, header, upright, months)
    return table._replace(rows=rows), (number, upright)


def _rows_for_each_month(
    table: Table, header: Row, new_headings: list[str], months: dict[int, str]
) -> Iterator[Row]:
    number, headings = header
    others = [place for place in range(len(headings)) if place not in months]
    yield from takewhile(lambda row: row[0] < number, table.rows())
    yield number, new_headings
    for line, cells in dropwhile(lambda row: row[0] <= number, table.rows()):
        if cells == headings:
            continue
        filled = cells + [""] * (len(headings) - len(cells))
        about = [filled[place] for place in others]
        beyond = cells[len(headings) :]
        for place, month in months.items():
            yield line, [*about, month, filled[place], *beyond]
