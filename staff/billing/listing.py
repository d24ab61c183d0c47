"""A list of accounts in order, as a page of a table or as a CSV."""

import csv
import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from decimal import Decimal
from io import StringIO
from itertools import islice
from typing import Any, NamedTuple

from rates.engine.exact import Fraction
from rates.wording.figures import dollars, number, signed_dollars
from staff.billing.csv_rows import Cells, escape_formula, escape_text_cells, name_kept_columns
from staff.billing.result_lists import Column, ResultList

ROWS_PER_PAGE = 100
# A number's text is padded to this, so that account 9 comes before account 10.
_WIDEST_NUMBER = 30


class Order(NamedTuple):
    key: Callable[[Cells], Any]
    is_descending: bool = False


def list_page_columns(listed: ResultList, kept_headings: Sequence[str]) -> list[Column]:
    kept = map(Column, name_kept_columns(kept_headings), kept_headings)
    return [Column("account_id", "Account"), *kept, *listed.columns]


def choose_order(listed: ResultList, columns: list[Column], sort: str) -> Order | None:
    """Return the order for a column's key, which has a minus sign for descending.

    None leaves the rows as the file had them.
    """
    for column in columns:
        if column.key == sort.removeprefix("-"):
            return Order(_make_sort_key(column), sort.startswith("-"))
    if not listed.largest_first:
        return None
    return Order(lambda row: abs(Decimal(row.get(listed.largest_first, 0))), is_descending=True)


def _make_sort_key(column: Column) -> Callable[[Cells], Any]:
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


def take_first(rows: Iterable[Cells], order: Order | None, count: int) -> list[Cells]:
    """Return the first rows in that order, without holding the others in memory."""
    if order is None:
        return list(islice(rows, count))
    if order.is_descending:
        return heapq.nlargest(count, rows, key=order.key)
    return heapq.nsmallest(count, rows, key=order.key)


def write_cell(row: Cells, column: Column) -> str:
    """Return a cell as a page shows it."""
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


def write_csv(
    rows: Iterator[Cells], order: Order | None, columns: Sequence[str], kept_headings: Sequence[str]
) -> bytes:
    """Return a CSV with the byte-order mark by which Excel knows UTF-8."""
    if order:
        rows = iter(sorted(rows, key=order.key, reverse=order.is_descending))
    kept_columns = name_kept_columns(kept_headings)
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*columns, *map(escape_formula, kept_headings)])
    for row in rows:
        escape_text_cells(row, kept_columns)
        writer.writerow(map(row.get, [*columns, *kept_columns]))
    return text.getvalue().encode("utf-8-sig", errors="replace")
