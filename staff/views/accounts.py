"""Billing a file of accounts from the admin: uploading it, mapping it, and reading the results."""

import gzip
from datetime import date
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from calculator.addresses import add_site_path
from calculator.cases.usual import FAR_ABOVE
from calculator.charts import Chart, Column, bar_chart
from calculator.history.upload import read_and_release
from rates import models
from rates.catalog import today_at
from rates.engine.exact import money_text
from rates.ratefile.schema import Utility
from rates.storage import utility_of
from rates.wording.figures import number, percent
from staff.billing.lookup import Found, for_download, look_up
from staff.billing.outlook import JUMP_DOLLARS, JUMP_SHARE, LEAK_GALLONS
from staff.billing.summary import CAUSES, FAILURES
from staff.forms.accounts import AccountsForm, MappingForm
from staff.models import HOURS_KEPT, AccountRun
from staff.roles import own_utility
from staff.storage import empty_the_log, keep_out_of_logs, moving_a_large_file
from staff.tasks import bill_accounts
from staff.views.pages import get_post_data, render_page


def upload_accounts(request: HttpRequest, pk: int) -> HttpResponse:
    row = own_utility(request, pk)
    initial = {"compare": request.GET.get("compare")}
    form = AccountsForm(get_post_data(request), request.FILES or None, utility=row, initial=initial)
    if form.is_valid():
        day = form.cleaned_data["date"] or today_at(row)
        if utility_of(row).schedule_on(day):
            run = _start_run(request, row, day, form.cleaned_data)
            return redirect("admin:rates_utility_run", pk, run.pk)
        form.add_error("date", "No published rates hold on that date. Choose a later one.")

    AccountRun.tidy()
    recent = AccountRun.objects.filter(utility=row).defer("report").order_by("-pk")
    return _render(request, "accounts", "Billing data", utility=row, form=form, recent=recent)


def _start_run(
    request: HttpRequest, row: models.Utility, day: date, typed: dict[str, Any]
) -> AccountRun:
    content = gzip.compress(read_and_release(typed["file"]), 1)
    with moving_a_large_file():
        run = AccountRun.objects.create(
            utility=row,
            day=day,
            takes_last_month=not typed["date"],
            hours_kept=typed["hours_kept"] or 1,
            compare=typed["compare"].pk if typed["compare"] else None,
            site=request.build_absolute_uri(add_site_path("/")),
            shows_mapping=typed["remap"],
        )
        run.add_file("upload", content)
        bill_accounts.enqueue(run.pk)
    return run


def _render(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    return render_page(request, template, title, tab="billing", **context)


def _get_run_or_404(request: HttpRequest, pk: int, results: int) -> AccountRun:
    row = own_utility(request, pk)
    AccountRun.tidy()
    return get_object_or_404(AccountRun, pk=results, utility=row)


def show_run(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    run = _get_run_or_404(request, pk, results)
    if "cancel" in request.POST:
        AccountRun.end(run.pk, "cancelled", "This run was cancelled, and its file is deleted.")
        return redirect(request.path)

    if "delete" in request.POST and not run.is_under_way:
        run.delete()
        empty_the_log()
        messages.success(request, "The results are deleted.")
        return redirect("admin:rates_utility_accounts", pk)

    hours = request.POST.get("hours_kept", "")
    if hours in map(str, HOURS_KEPT):
        finished = AccountRun.objects.filter(pk=run.pk, state="done")
        finished.update(hours_kept=hours, touched=timezone.now())
        return redirect(request.path)

    form = None
    if run.state == "asking":
        form = MappingForm(get_post_data(request), question=run.report)
        if form.is_valid():
            _resume(run, form)
            return redirect(request.path)

    title = "Your accounts, billed" if run.state == "done" else "Billing your accounts"
    context = {"run": run, "report": run.report, "form": form, **_describe_results(run)}
    return _render(request, "run", title, utility=run.utility, **context)


def _describe_results(run: AccountRun) -> dict[str, Any]:
    audit = run.report.get("audit")
    bars = None
    if isinstance(audit, dict) and audit["bars"]:
        bars = _draw_counts(audit["bars"])
    return {
        "bars": bars,
        "jump": f"{percent(JUMP_SHARE)} and ${JUMP_DOLLARS}",
        "far_above": number(FAR_ABOVE),
        "leak_gallons": f"{LEAK_GALLONS:,}",
        "hours_kept": HOURS_KEPT,
        "zone": run.utility.time_zone,
    }


def _draw_counts(counts: list[tuple[str, int]]) -> Chart:
    return bar_chart([Column(count, "new", label, f"{count:,}") for label, count in counts])


def look_up_account(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    """The number comes by POST, so that it is in no address and no log."""
    run = _get_run_or_404(request, pk, results)
    packed = get_object_or_404(run.files, name="accounts").content
    typed = request.POST.get("account", "").strip()
    utility = utility_of(run.utility)

    accounts = []
    if typed:
        accounts = [_describe_account(each, utility) for each in look_up(bytes(packed), typed)]
    context = {"utility": run.utility, "run": run, "typed": typed, "accounts": accounts}
    return _render(request, "account", "Look up an account", **context)


def _describe_account(found: Found, utility: Utility) -> dict[str, Any]:
    cells = found.cells
    answer = found.answer(utility)
    failure: Any = cells.get("failure")
    error = ""
    if failure in ("gap", "rows"):
        error = cells["error"].removeprefix("gap: ")
    return {
        "found": found,
        "cells": cells,
        "answer": answer,
        "causes": [CAUSES[code] for code in cells.get("causes", "").split()],
        "failure": FAILURES.get(failure, ""),
        "error": error,
        "has_new_rates": answer and money_text(answer.bill.total) != cells["total"],
    }


@transaction.atomic
def _resume(row: AccountRun, form: MappingForm) -> None:
    """Run the file again with the clerk's mapping, which is kept for next time only if it works."""
    slugs = {*dict(row.report["classes"]), "none"}
    earlier = row.report.get("earlier_classes", {})
    classes = {code: slug for code, slug in earlier.items() if slug in slugs}
    confirmed = {
        "columns": form.columns,
        "classes": classes | form.classes,
        "unit": form.cleaned_data["unit"] or None,
    }
    was_asking = AccountRun.objects.filter(pk=row.pk, state="asking").update(
        state="waiting",
        shows_mapping=False,
        touched=timezone.now(),
        report=keep_out_of_logs({"confirmed": confirmed}),
    )
    if was_asking:
        bill_accounts.enqueue(row.pk)


def show_council_sheet(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    run = _get_run_or_404(request, pk, results)
    sheet = run.report.get("council") or {}
    if "steps" not in sheet:
        raise Http404

    context = {"utility": run.utility, "run": run, "sheet": sheet}
    context["spread"] = [(low, high, f"{count:,}") for low, high, count in sheet["spread"]]
    if len(sheet.get("bars", ())) > 1:
        context["bars"] = _draw_counts(sheet["bars"])
    return _render(request, "council", "What the proposed sewer rates would do", **context)


def download_list(
    request: HttpRequest, pk: int, results: int, name: str = "accounts"
) -> HttpResponse:
    run = _get_run_or_404(request, pk, results)
    packed = bytes(get_object_or_404(run.files.exclude(name="upload"), name=name).content)
    content = for_download(packed) if name == "accounts" else gzip.decompress(packed)
    headers = {"Content-Disposition": f'attachment; filename="{run.utility.slug}-{name}.csv"'}
    return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)
