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
from staff.billing.earlier_runs import read_csv_stored_by_old_release
from staff.billing.kept_file import StoredUpload
from staff.billing.listing import (
    ROWS_PER_PAGE,
    build_sorted_csv_bytes,
    choose_list_sort_order,
    format_list_cell_for_page,
    list_columns_for_account_list,
    pick_rows_at_indexes,
    sort_row_indexes,
)
from staff.billing.result_lists import LISTS, ListColumn, ResultList
from staff.billing.stored_tables import read_gzipped_result_rows
from staff.models import AccountRun
from staff.views.runs import (
    pass_run_to_full_access_view,
    redirect_to_run,
    render_run_page,
    send_csv_and_log_download,
)

_RECALCULATED = (
    "Nothing was downloaded, because this upload has since been calculated for another month or "
    "winter. This is the list as it is now."
)


@pass_run_to_full_access_view
def show_account_result_list(request: HttpRequest, run: AccountRun, name: str) -> HttpResponse:
    listed = _get_result_list_or_404(name)
    if not run.about:
        return redirect_to_run(run)
    file = StoredUpload(run.about)
    columns = list_columns_for_account_list(listed, file.shape.kept_headings)
    read_selected_result_rows, indexes = _load_and_sort_result_list(request, run, listed)
    page = Paginator(indexes, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    rows = pick_rows_at_indexes(read_selected_result_rows(), list(page))

    run.record_access(request.user.get_username(), "viewed", listed.title)
    context = {
        "file": file,
        "name": name,
        "listed": listed,
        "day": _get_date_list_was_calculated_for(run, listed),
        "unit": measure_name(run.about["unit"]),
        "has_volumes": any(column.kind == "volume" for column in columns),
        "reason": request.GET.get("reason"),
        "reasons": _list_reasons_for_audit_outcome(run, name),
        "page": page,
        "headings": [
            _make_sortable_heading_context(column, request.GET.get("sort", ""))
            for column in columns
        ],
        "rows": [_make_account_row_context(row, columns) for row in rows],
    }
    return render_run_page(request, run, "list", listed.title, **context)


def _load_and_sort_result_list(
    request: HttpRequest, run: AccountRun, listed: ResultList
) -> tuple[Callable[[], Iterator[Cells]], list[int]]:
    """Return a function that reads a list's rows, and their indexes in the requested order."""
    packed = run.read_file(listed.table)

    def read_selected_result_rows() -> Iterator[Cells]:
        return listed.select_rows(read_gzipped_result_rows(packed), request.GET.get("reason", ""))

    columns = list_columns_for_account_list(listed, StoredUpload(run.about).shape.kept_headings)
    order = choose_list_sort_order(listed, columns, request.GET.get("sort", ""))
    return read_selected_result_rows, sort_row_indexes(read_selected_result_rows(), order)


def _get_result_list_or_404(name: str) -> ResultList:
    if name not in LISTS:
        raise Http404
    return LISTS[name]


def _get_date_list_was_calculated_for(run: AccountRun, listed: ResultList) -> str:
    """Return the day that a list's stored table was calculated for."""
    if listed.table == "averages":
        return str(run.day_of_averages)
    return run.day.isoformat()


def _list_reasons_for_audit_outcome(run: AccountRun, name: str) -> Any:
    for line in run.report["outcomes"]["lines"]:
        if line["outcome"] == name:
            return line["reasons"]
    return ()


def _make_sortable_heading_context(column: ListColumn, sort: str) -> dict[str, str]:
    """Return a column's heading, its current sort order, and the order that its link gives."""
    heading = {"title": column.title, "kind": column.kind, "next": column.key}
    if sort == column.key:
        return heading | {"order": "ascending", "next": f"-{column.key}"}
    if sort == f"-{column.key}":
        return heading | {"order": "descending"}
    return heading


def _make_account_row_context(row: Cells, columns: list[ListColumn]) -> dict[str, Any]:
    cells = [(format_list_cell_for_page(row, column), column.kind) for column in columns[1:]]
    return {"position": row["position"], "account": row.get("account_id"), "cells": cells}


@pass_run_to_full_access_view
def download_result_list_csv(
    request: HttpRequest, run: AccountRun, name: str = "accounts"
) -> HttpResponse:
    if name == "rows":
        title = "Rows that were not used"
        content = gzip.decompress(run.read_file("rows"))
    else:
        listed = _get_result_list_or_404(name)
        title = listed.title
        if request.GET.get("for") not in (None, _get_date_list_was_calculated_for(run, listed)):
            messages.warning(request, _RECALCULATED)
            return redirect("admin:rates_utility_results", run.utility_id, run.pk, name)
        if run.about:
            content = _build_result_list_csv(request, run, listed)
        else:
            content = read_csv_stored_by_old_release(name, run.read_file(name))
    return send_csv_and_log_download(request, run, name, title, content)


def _build_result_list_csv(request: HttpRequest, run: AccountRun, listed: ResultList) -> bytes:
    read_selected_result_rows, indexes = _load_and_sort_result_list(request, run, listed)
    columns = listed.csv_columns or run.report["outcomes"]["csv_columns"]
    return build_sorted_csv_bytes(
        read_selected_result_rows(), indexes, columns, StoredUpload(run.about).shape.kept_headings
    )
