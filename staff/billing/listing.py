"""A list of accounts in order, as a page of a table or as a CSV."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any, NamedTuple

from rates.engine.exact import Fraction
from rates.wording.figures import dollars, number, signed_dollars
from staff.billing.csv_rows import (
    Cells,
    escape_formula,
    escape_text_cells,
    make_line_formatter,
    name_kept_columns,
)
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


def sort_places(rows: Iterable[Cells], order: Order | None) -> list[int]:
    """Return the rows' places, in that order. Holding the rows themselves would take too much."""
    if order is None:
        return [place for place, _row in enumerate(rows)]
    keys = [order.key(row) for row in rows]
    return sorted(range(len(keys)), key=keys.__getitem__, reverse=order.is_descending)


def pick_rows(rows: Iterable[Cells], places: Sequence[int]) -> list[Cells]:
    """Return the rows at these places, in the places' order."""
    wanted = set(places)
    picked = {}
    for place, row in enumerate(islice(rows, max(wanted, default=-1) + 1)):
        if place in wanted:
            picked[place] = row
    return [picked[place] for place in places]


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
    rows: Iterable[Cells], places: list[int], columns: Sequence[str], kept_headings: Sequence[str]
) -> bytes:
    """Return the rows in the order of `places`, with the mark by which Excel knows UTF-8."""
    kept_columns = name_kept_columns(kept_headings)
    format_line = make_line_formatter()
    lines = []
    for row in rows:
        escape_text_cells(row, kept_columns)
        line = format_line(map(row.get, [*columns, *kept_columns]))
        lines.append(line.encode(errors="replace"))

    headings = format_line([*columns, *map(escape_formula, kept_headings)])
    return b"".join([headings.encode("utf-8-sig"), *(lines[place] for place in places)])
