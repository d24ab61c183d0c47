"""The views that show a run's lists of accounts, as pages and as downloads."""

import gzip
from collections.abc import Callable, Iterator
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from rates.wording.figures import measure_name
from staff.billing.csv_rows import Cells
from staff.billing.earlier_runs import read_earlier_download
from staff.billing.kept_file import KeptFile
from staff.billing.listing import (
    ROWS_PER_PAGE,
    choose_order,
    format_cell,
    list_page_columns,
    pick_rows,
    sort_row_indexes,
    write_csv,
)
from staff.billing.result_lists import LISTS, ListColumn, ResultList
from staff.billing.stored_tables import read_table
from staff.models import AccountRun
from staff.views.runs import (
    redirect_to_run,
    render_run_page,
    send_download,
    takes_run,
)

_RECALCULATED = (
    "Nothing was downloaded, because this upload has since been calculated for another month or "
    "winter. This is the list as it is now."
)


@takes_run
def show_list(request: HttpRequest, run: AccountRun, name: str) -> HttpResponse:
    listed = _get_list_or_404(name)
    if not run.about:
        return redirect_to_run(run)
    file = KeptFile(run.about)
    columns = list_page_columns(listed, file.shape.kept_headings)
    read_rows, indexes = _open_list(request, run, listed)
    page = Paginator(indexes, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    rows = pick_rows(read_rows(), list(page))

    run.record_access(request.user.get_username(), "viewed", listed.title)
    context = {
        "file": file,
        "name": name,
        "listed": listed,
        "day": _get_day_of_list(run, listed),
        "unit": measure_name(run.about["unit"]),
        "has_volumes": any(column.kind == "volume" for column in columns),
        "reason": request.GET.get("reason"),
        "reasons": _list_reasons(run, name),
        "page": page,
        "headings": [_describe_heading(column, request.GET.get("sort", "")) for column in columns],
        "rows": [_describe_row(row, columns) for row in rows],
    }
    return render_run_page(request, run, "list", listed.title, **context)


def _open_list(
    request: HttpRequest, run: AccountRun, listed: ResultList
) -> tuple[Callable[[], Iterator[Cells]], list[int]]:
    """Return a function that reads a list's rows, and their indexes in the requested order."""
    packed = run.read_file(listed.table)

    def read_rows() -> Iterator[Cells]:
        return listed.select_rows(read_table(packed), request.GET.get("reason", ""))

    columns = list_page_columns(listed, KeptFile(run.about).shape.kept_headings)
    order = choose_order(listed, columns, request.GET.get("sort", ""))
    return read_rows, sort_row_indexes(read_rows(), order)


def _get_list_or_404(name: str) -> ResultList:
    if name not in LISTS:
        raise Http404
    return LISTS[name]


def _get_day_of_list(run: AccountRun, listed: ResultList) -> str:
    """Return the day that a list's stored table was calculated for."""
    if listed.table == "averages":
        return str(run.day_of_averages)
    return run.day.isoformat()


def _list_reasons(run: AccountRun, name: str) -> Any:
    for line in run.report["outcomes"]["lines"]:
        if line["outcome"] == name:
            return line["reasons"]
    return ()


def _describe_heading(column: ListColumn, sort: str) -> dict[str, str]:
    """Return a column's heading, its current sort order, and the order that its link gives."""
    heading = {"title": column.title, "kind": column.kind, "next": column.key}
    if sort == column.key:
        return heading | {"order": "ascending", "next": f"-{column.key}"}
    if sort == f"-{column.key}":
        return heading | {"order": "descending"}
    return heading


def _describe_row(row: Cells, columns: list[ListColumn]) -> dict[str, Any]:
    cells = [(format_cell(row, column), column.kind) for column in columns[1:]]
    return {"position": row["position"], "account": row.get("account_id"), "cells": cells}


@takes_run
def download_list(request: HttpRequest, run: AccountRun, name: str = "accounts") -> HttpResponse:
    if name == "rows":
        title = "Rows that were not used"
        content = gzip.decompress(run.read_file("rows"))
    else:
        listed = _get_list_or_404(name)
        title = listed.title
        if request.GET.get("for") not in (None, _get_day_of_list(run, listed)):
            messages.warning(request, _RECALCULATED)
            return redirect("admin:rates_utility_results", run.utility_id, run.pk, name)
        if run.about:
            content = _write_list_csv(request, run, listed)
        else:
            content = read_earlier_download(name, run.read_file(name))
    return send_download(request, run, name, title, content)


def _write_list_csv(request: HttpRequest, run: AccountRun, listed: ResultList) -> bytes:
    read_rows, indexes = _open_list(request, run, listed)
    columns = listed.csv_columns or run.report["outcomes"]["csv_columns"]
    return write_csv(read_rows(), indexes, columns, KeptFile(run.about).shape.kept_headings)
