"""Sorts a list of accounts, and formats it as a page of a table or as a CSV."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from rates.engine.exact import Fraction
from rates.wording.figures import dollars, number, signed_dollars
from staff.billing.csv_rows import (
    Cells,
    escape_formulas_in_text_cells,
    escape_spreadsheet_formula,
    make_csv_line_formatter,
    make_keys_for_kept_columns,
)
from staff.billing.result_lists import ListColumn, ResultList

ROWS_PER_PAGE = 100
# A number is padded to this width for sorting, so that account 9 comes before account 10.
_WIDEST_NUMBER = 30


class Order(NamedTuple):
    key: Callable[[Cells], Any]
    is_descending: bool = False


def list_columns_for_account_list(
    listed: ResultList, kept_headings: Sequence[str]
) -> list[ListColumn]:
    kept = map(ListColumn, make_keys_for_kept_columns(kept_headings), kept_headings)
    return [ListColumn("account_id", "Account"), *kept, *listed.columns]


def choose_list_sort_order(
    listed: ResultList, columns: list[ListColumn], sort: str
) -> Order | None:
    """Return the order that `sort` names, or the list's default. None keeps the file's order.

    `sort` is a column's key, with a leading minus sign for descending order.
    """
    for column in columns:
        if column.key == sort.removeprefix("-"):
            return Order(_make_sort_key_for_column(column), sort.startswith("-"))
    if not listed.largest_first:
        return None
    return Order(lambda row: abs(Decimal(row.get(listed.largest_first, 0))), is_descending=True)


def _make_sort_key_for_column(column: ListColumn) -> Callable[[Cells], Any]:
    def read_text(row: Cells) -> str:
        cell = row.get(column.key, "")
        if cell.isdigit():
            return cell.zfill(_WIDEST_NUMBER)
        return cell.casefold()

    def read_number(row: Cells) -> Decimal:
        return Decimal(row.get(column.key, 0))

    if column.kind == "text":
        return read_text
    return read_number


def sort_row_indexes(rows: Iterable[Cells], order: Order | None) -> list[int]:
    """Return the rows' indexes in sorted order, since the rows would take too much memory."""
    if order is None:
        return [index for index, _row in enumerate(rows)]
    keys = [order.key(row) for row in rows]
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=order.is_descending)


def pick_rows_at_indexes(rows: Iterable[Cells], indexes: Sequence[int]) -> list[Cells]:
    """Return the rows at these indexes, in the order of `indexes`."""
    wanted = set(indexes)
    picked = {}
    last_index = max(wanted, default=-1)
    for index, row in enumerate(islice(rows, last_index + 1)):
        if index in wanted:
            picked[index] = row
    return [picked[index] for index in indexes]


def format_list_cell_for_page(row: Cells, column: ListColumn) -> str:
    cell = row.get(column.key, "")
    if not cell or column.kind == "text":
        return cell
    value = Fraction(*Decimal(cell).as_integer_ratio())
    if column.kind == "volume":
        return number(value, 2)
    if column.kind == "change":
        return signed_dollars(value)
    if row.get("at_most") and column.key != "billed":
        return f"Up to {dollars(value)}"
    return dollars(value)


def build_sorted_csv_bytes(
    rows: Iterable[Cells], indexes: list[int], columns: Sequence[str], kept_headings: Sequence[str]
) -> bytes:
    """Return a CSV of the rows in the order of `indexes`, with a byte-order mark for Excel."""
    kept_columns = make_keys_for_kept_columns(kept_headings)
    format_line = make_csv_line_formatter()
    lines = []
    for row in rows:
        escape_formulas_in_text_cells(row, kept_columns)
        line = format_line(map(row.get, [*columns, *kept_columns]))
        lines.append(line.encode(errors="replace"))

    headings = format_line([*columns, *map(escape_spreadsheet_formula, kept_headings)])
    return b"".join([headings.encode("utf-8-sig"), *(lines[index] for index in indexes)])
