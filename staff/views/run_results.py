"""The pages of a finished run: its audit, its new averages, their lists and their downloads."""

import gzip
from collections.abc import Callable, Iterator
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect

from calculator.charts import Column as Bar
from calculator.charts import bar_chart
from rates.inputs.dates import month_and_year
from rates.wording.figures import measure_name, percent
from staff.billing.averages import JUMP_DOLLARS, JUMP_SHARE
from staff.billing.csv_rows import Cells
from staff.billing.earlier_runs import read_earlier_download
from staff.billing.kept_file import KeptFile
from staff.billing.leaks import LEAK_GALLONS, TIMES_THE_COOL_MONTHS, TIMES_THE_YEAR
from staff.billing.listing import (
    ROWS_PER_PAGE,
    choose_order,
    list_page_columns,
    pick_rows,
    sort_places,
    write_cell,
    write_csv,
)
from staff.billing.result_lists import LISTS, Column, ResultList
from staff.billing.stored_tables import read_table
from staff.billing.winters import list_whole_winters
from staff.models import HOURS_KEPT, AccountRun, RunJob
from staff.views.runs import cancel_job, get_rates_for, render_run_page, start_job, takes_run

_RECALCULATED = (
    "Nothing was downloaded, because this upload has since been calculated for another month or "
    "winter. This is the list as it is now."
)

# Each choice is a day and its label.
Choices = list[tuple[date, str]]


def show_audit(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return render_run_page(request, run, "earlier", "Results", hours_kept=HOURS_KEPT)
    months = _list_months(run)
    if request.method == "POST":
        return _start_or_cancel(request, run, "audit", months)

    context = _describe_job(run, "audit", months, run.day)
    context |= {"audit": run.report["outcomes"], "hours_kept": HOURS_KEPT}
    return render_run_page(request, run, "audit", "Audit", **context)


def _list_months(run: AccountRun) -> Choices:
    """Return the months that can be audited, the latest first."""
    file = KeptFile(run.about)
    utility = get_rates_for(run)
    if utility is None:
        return []
    # The clerk's own date stands for its month.
    days = {month_and_year(day): day for day in (*file.billing_days, file.day)}
    months = [(day, name) for name, day in days.items() if utility.schedule_on(day)]
    return sorted(months, reverse=True)


@takes_run
def show_averages(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return _redirect_to_run(run)
    winters = _list_winters(run)
    if request.method == "POST":
        return _start_or_cancel(request, run, "averages", winters)

    averages = run.report.get("averages")
    day = None
    if averages:
        day = date.fromisoformat(averages["day"])
    context = _describe_job(run, "averages", winters, day)
    context |= {
        "averages": averages,
        "jump": f"{percent(JUMP_SHARE)} and ${JUMP_DOLLARS}",
        "times_the_year": TIMES_THE_YEAR,
        "times_the_cool_months": TIMES_THE_COOL_MONTHS,
        "leak_gallons": f"{LEAK_GALLONS:,}",
    }
    return render_run_page(request, run, "averages", "New averages", **context)


def _list_winters(run: AccountRun) -> Choices:
    file = KeptFile(run.about)
    utility = get_rates_for(run)
    if utility is None:
        return []
    if not file.shape.is_export:
        return [(file.day, "The one in this list")]
    winters = list_whole_winters(utility, file.first_day, file.last_day)
    return [(winter.day, winter.name) for winter in reversed(winters)]


def _start_or_cancel(
    request: HttpRequest, run: AccountRun, kind: str, choices: Choices
) -> HttpResponse:
    days = {day.isoformat(): day for day, _label in choices}
    other_jobs = RunJob.objects.filter(run=run, state__in=("waiting", "running")).exclude(kind=kind)
    if "stop_job" in request.POST:
        cancel_job(run)
    elif other_jobs.exists():
        messages.error(
            request, "Other work on this upload is under way. Ask again when it is done."
        )
    elif request.POST.get("day") in days:
        start_job(run, kind, days[request.POST["day"]])
    elif "day" in request.POST:
        messages.error(request, "That date can no longer be calculated. Choose from the list.")
    return redirect(request.path)


def _describe_job(run: AccountRun, kind: str, choices: Choices, day: date | None) -> dict[str, Any]:
    AccountRun.tidy()
    revision = run.report.get(f"{kind}_revision", run.utility.revision)
    return {
        "file": KeptFile(run.about),
        "job": RunJob.objects.filter(run=run).first(),
        "choices": [(each.isoformat(), label, each == day) for each, label in choices],
        "is_outdated": revision != run.utility.revision,
    }


@takes_run
def show_reading(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return _redirect_to_run(run)
    return render_run_page(request, run, "reading", "How it was read", file=KeptFile(run.about))


@takes_run
def show_downloads(request: HttpRequest, run: AccountRun) -> HttpResponse:
    if not run.about:
        return _redirect_to_run(run)
    return render_run_page(request, run, "downloads", "Downloads", file=KeptFile(run.about))


def _redirect_to_run(run: AccountRun) -> HttpResponse:
    return redirect("admin:rates_utility_run", run.utility_id, run.pk)


@takes_run
def show_list(request: HttpRequest, run: AccountRun, name: str) -> HttpResponse:
    listed = _get_list_or_404(name)
    if not run.about:
        return _redirect_to_run(run)
    file = KeptFile(run.about)
    columns = list_page_columns(listed, file.shape.kept_headings)
    read_rows, places = _open_list(request, run, listed)
    page = Paginator(places, ROWS_PER_PAGE).get_page(request.GET.get("page"))
    rows = pick_rows(read_rows(), list(page))

    run.record(request.user.get_username(), "viewed", listed.title)
    context = {
        "file": file,
        "name": name,
        "listed": listed,
        "day": _get_day_of(run, listed),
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
    """Return a function that reads the rows asked for, and their places in the order asked for."""
    packed = run.read_file(listed.table)

    def read_rows() -> Iterator[Cells]:
        return listed.select(read_table(packed), request.GET.get("reason", ""))

    columns = list_page_columns(listed, KeptFile(run.about).shape.kept_headings)
    order = choose_order(listed, columns, request.GET.get("sort", ""))
    return read_rows, sort_places(read_rows(), order)


def _get_list_or_404(name: str) -> ResultList:
    if name not in LISTS:
        raise Http404
    return LISTS[name]


def _get_day_of(run: AccountRun, listed: ResultList) -> str:
    """Return the day that a list's stored table was calculated for."""
    if listed.table == "averages":
        return str(run.report.get("averages", {}).get("day"))
    return run.day.isoformat()


def _list_reasons(run: AccountRun, name: str) -> Any:
    for line in run.report["outcomes"]["lines"]:
        if line["outcome"] == name:
            return line["reasons"]
    return ()


def _describe_heading(column: Column, sort: str) -> dict[str, str]:
    """Return a column's heading, with the order that it is in and the one that its link gives."""
    heading = {"title": column.title, "kind": column.kind, "next": column.key}
    if sort == column.key:
        return heading | {"order": "ascending", "next": f"-{column.key}"}
    if sort == f"-{column.key}":
        return heading | {"order": "descending"}
    return heading


def _describe_row(row: Cells, columns: list[Column]) -> dict[str, Any]:
    cells = [(write_cell(row, column), column.kind) for column in columns[1:]]
    return {"position": row["position"], "account": row.get("account_id"), "cells": cells}


@takes_run
def download_list(request: HttpRequest, run: AccountRun, name: str = "accounts") -> HttpResponse:
    if name == "rows":
        title = "Rows that were not used"
        content = gzip.decompress(run.read_file("rows"))
    else:
        listed = _get_list_or_404(name)
        title = listed.title
        if request.GET.get("for") not in (None, _get_day_of(run, listed)):
            messages.warning(request, _RECALCULATED)
            return redirect("admin:rates_utility_results", run.utility_id, run.pk, name)
        if run.about:
            content = _write_list(request, run, listed)
        else:
            content = read_earlier_download(name, run.read_file(name))

    run.record(request.user.get_username(), "downloaded", title)
    headers = {"Content-Disposition": f'attachment; filename="{run.utility.slug}-{name}.csv"'}
    return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)


def _write_list(request: HttpRequest, run: AccountRun, listed: ResultList) -> bytes:
    read_rows, places = _open_list(request, run, listed)
    columns = listed.csv_columns or run.report["outcomes"]["csv_columns"]
    return write_csv(read_rows(), places, columns, KeptFile(run.about).shape.kept_headings)


@takes_run
def show_council_sheet(request: HttpRequest, run: AccountRun) -> HttpResponse:
    sheet = run.report.get("council") or {}
    if "steps" not in sheet:
        raise Http404

    context: dict[str, Any] = {"sheet": sheet}
    context["spread"] = [(low, high, f"{count:,}") for low, high, count in sheet["spread"]]
    if len(sheet.get("bars", ())) > 1:
        bars = [Bar(count, "new", label, f"{count:,}") for label, count in sheet["bars"]]
        context["bars"] = bar_chart(bars)
    return render_run_page(
        request, run, "council", "What the proposed sewer rates would do", **context
    )
