"""Which layout a file of accounts has: a row an account, a bill or a line, or months across."""

import re
from collections.abc import Iterator
from datetime import date
from itertools import dropwhile, islice
from typing import IO

from rates.inputs.names import WINTER_FIGURES
from rates.ratefile.schema import Utility
from readers.cells.measures import measure_in
from readers.cells.periods import NO_YEAR, read_period, serial_date
from readers.columns.headings import is_dated, role_of
from readers.formats.files import open_tables
from readers.table import Row, Table, TableError, plain_words
from staff.billing.account_list import AccountList, parameter_of
from staff.billing.exports import Export
from staff.billing.mapping import FileMapping, NeedsMapping, given_places, headed_as

AccountFile = AccountList | Export
_MOST_TITLE_ROWS = 60


def open_accounts(
    file: IO[bytes], utility: Utility, day: date, mapping: FileMapping
) -> AccountFile:
    return source_of(*find_header(file, mapping), utility, day, mapping)


def find_header(
    file: IO[bytes], mapping: FileMapping, any_will_do: bool = False
) -> tuple[Table, Row]:
    """With `any_will_do`, failing all else the first of the fullest rows."""
    tables, found, wanted = open_tables(file), [], plain_words(mapping.columns.get("account", ""))
    for table in tables:
        for row in islice(table.rows(), _MOST_TITLE_ROWS):
            cells = row[1]
            has_account = (
                wanted in map(plain_words, cells) if wanted else headed_as("account", cells)
            )
            says_more = [c for c in cells if parameter_of(c) or role_of(c) in ("use", "reading")]
            is_words = len(cells) > 2 and not any(map(str.isdigit, cells[1:2]))
            if has_account and (
                len(says_more) > 1 or len(cells) == 1 or is_words or _months(cells)
            ):
                found.append((table, row))
                break
    if len(found) > 1:
        sheets = ", ".join(table.sheet for table, _row in found)
        raise TableError(f"More than one sheet lists accounts: {sheets}. Send one at a time.")
    if not found and any_will_do:
        rows = islice(tables[0].rows(), _MOST_TITLE_ROWS)
        return tables[0], max(rows, key=lambda row: sum(map(bool, row[1])))
    if not found:
        raise NeedsMapping(
            "No header row was found. Head one column account_id, or name the column of account "
            "numbers, as in --column account=HEADING."
        )
    return found[0]


def source_of(
    table: Table, header: Row, utility: Utility, day: date, mapping: FileMapping
) -> AccountFile:
    schedule, headings = utility.schedule_on(day), header[1]
    assert schedule is not None
    if len(months := _months(headings)) > 0 and "date" not in mapping.columns:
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
        return bool(mapping.columns.get("date")) or any(is_dating)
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
    found = {}
    for place, heading in enumerate(headings):
        text = re.sub(
            r"(?i)\(.*\)|\b(water|usage|use|consumption|consumo)\b", "", heading.replace("_", " ")
        )
        period = read_period(text := serial_date(text.strip()), "mdy")
        if period and period.end.year != NO_YEAR:
            found[place] = text
    return found


def _months_down(table: Table, header: Row, months: dict[int, str]) -> tuple[Table, Row]:
    """As a row for each bill."""
    number, headings = header
    others = [place for place in range(len(headings)) if place not in months]
    units = {found[0] for p in months if (found := re.search(r"\(.*\)", headings[p]))}
    if len(units) > 1:
        raise TableError(f"The months are in different units: {', '.join(sorted(units))}.")
    unit = next(filter(measure_in, units), "")
    upright = [*(headings[place] for place in others), "Bill month", f"Water usage {unit}".strip()]

    def rows() -> Iterator[Row]:
        yield from islice(
            table.rows(), sum(1 for n, _c in islice(table.rows(), number) if n < number)
        )
        yield number, upright
        for line, cells in dropwhile(lambda row: row[0] <= number, table.rows()):
            filled = cells + [""] * (len(headings) - len(cells))
            for place, month in months.items() if cells != headings else ():
                yield (
                    line,
                    [*(filled[p] for p in others), month, filled[place], *cells[len(headings) :]],
                )

    return table._replace(rows=rows), (number, upright)
