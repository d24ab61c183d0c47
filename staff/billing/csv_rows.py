"""Turns a run's results into the rows of its CSV files."""

import csv
import gzip
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from io import BytesIO
from types import SimpleNamespace

from rates.engine import Bill
from rates.engine.exact import Fraction, money_text, volume_text
from readers.ledger import RowLedger
from staff.billing.links import make_resident_page_url
from staff.billing.run import AccountResult, BillingRun

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_KEPT_PREFIX = "kept_"
# These columns can hold text from the uploaded file, as the kept columns can.
_TEXT_COLUMNS = ("account_id", "error", "remarks")

# This type holds a row's cells, by column name.
Cells = dict[str, str]


def make_csv_line_formatter() -> Callable[[Iterable[str | None]], str]:
    """Return a function that formats a list of cells as one line of CSV."""
    # `writerow` returns whatever its file's `write` returns, so this writer returns the line.
    return csv.writer(SimpleNamespace(write=str), lineterminator="\n").writerow


def make_gzipped_csv(rows: Iterable[Sequence[str]]) -> bytes:
    """Return a gzipped CSV, with the byte-order mark by which Excel knows UTF-8."""
    packed = BytesIO()
    with gzip.open(packed, "wt", compresslevel=3, encoding="utf-8-sig", newline="") as text:
        csv.writer(text).writerows(rows)
    return packed.getvalue()


def escape_spreadsheet_formula(cell: str) -> str:
    """Return a cell with a leading apostrophe if a spreadsheet would run it as a formula."""
    if not cell.isdigit() and _FORMULA.match(cell):
        return f"'{cell}"
    return cell


def escape_formulas_in_text_cells(cells: Cells, kept_columns: Sequence[str]) -> None:
    for column in (*_TEXT_COLUMNS, *kept_columns):
        if column in cells:
            cells[column] = escape_spreadsheet_formula(cells[column])


def make_keys_for_kept_columns(headings: Sequence[str]) -> list[str]:
    """Return internal names for the kept columns, since a file's heading could be one of ours."""
    return [f"{_KEPT_PREFIX}{number}" for number in range(len(headings))]


def list_result_csv_columns(run: BillingRun) -> list[str]:
    """Return the names of the result columns. Programs rely on the order, so add at the end."""
    shape = run.shape
    columns = ["account_id", "average", "billed_volume", "total", "error"]
    if run.comparison:
        columns += ["compare_total", "change"]
    if shape.has_amounts:
        columns += ["verdict", "difference", "causes"]
    if shape.is_export:
        columns.append("remarks")
    if run.site:
        columns.append("link")
    if shape.is_export:
        columns.append("status")
    if shape.has_amounts:
        columns.append("billed")
    if shape.is_export or shape.has_amounts:
        columns.append("outcome")
    if shape.is_export:
        columns.append("last_average")
    if shape.has_averages:
        columns.append("average_on_file")
    return columns


def make_result_csv_row(run: BillingRun, result: AccountResult) -> Cells:
    account = result.account
    outcome = result.finding.outcome
    cells = {"account_id": account.identifier, "outcome": outcome, "status": outcome}
    if result.remarks:
        cells["remarks"] = " ".join(result.remarks)
    if result.failures:
        cells["error"] = result.error
    if account.charges.total is not None:
        cells["billed"] = money_text(account.charges.total)
    if account.average_on_file is not None:
        cells["average_on_file"] = volume_text(account.average_on_file)
    if account.kept:
        cells.update(zip(make_keys_for_kept_columns(account.kept), account.kept, strict=True))

    if result.bill and result.case:
        _add_bill_figures_to_csv_row(cells, result, result.bill)
        if run.site:
            cells["link"] = make_resident_page_url(run.site, result.case)
    return cells


def _add_bill_figures_to_csv_row(cells: Cells, result: AccountResult, bill: Bill) -> None:
    cells["status"] = "billed"
    cells["average"] = format_optional_volume(bill.average)
    cells["billed_volume"] = format_optional_volume(bill.billed_volume)
    cells["total"] = money_text(bill.total)
    if result.compared_total is not None:
        cells["compare_total"] = money_text(result.compared_total)
        cells["change"] = money_text(result.compared_total - bill.total)

    difference = result.billed_minus_calculated
    if result.finding.verdict and difference is not None:
        cells["verdict"] = result.finding.verdict
        cells["difference"] = money_text(difference)
        cells["causes"] = " ".join(result.finding.causes)
    last_average = result.account.parameters.get("last_average")
    if isinstance(last_average, Fraction):
        cells["last_average"] = volume_text(last_average)


def format_optional_volume(volume: Fraction | None) -> str:
    if volume is None:
        return ""
    return volume_text(volume)


def list_unused_rows_for_csv(ledger: RowLedger) -> Iterator[list[str]]:
    yield ["row", "account_id", "fate", "reason"]
    for row, account, fate, reason in ledger.list_unused_rows():
        yield [
            str(row),
            escape_spreadsheet_formula(account),
            fate,
            escape_spreadsheet_formula(reason),
        ]
