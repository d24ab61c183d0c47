"""Billing a file of accounts from the admin: sending it, mapping it, and reading the results."""

import gzip
from typing import Any

from django.contrib import messages
from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from calculator.addresses import add_site_path
from calculator.charts import Column, bar_chart
from calculator.history.upload import read_and_release
from calculator.questions.leak import FAR_ABOVE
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


def accounts(request: HttpRequest, pk: int) -> HttpResponse:
    row = own_utility(request, pk)
    initial = {"compare": request.GET.get("compare")}
    form = AccountsForm(get_post_data(request), request.FILES or None, utility=row, initial=initial)
    if form.is_valid():
        typed = form.cleaned_data
        day = typed["date"] or today_at(row)
        if utility_of(row).schedule_on(day):
            content = gzip.compress(read_and_release(typed["file"]), 1)
            with moving_a_large_file():
                sent = AccountRun.objects.create(
                    utility=row,
                    day=day,
                    takes_last_month=not typed["date"],
                    hours_kept=typed["hours_kept"] or 1,
                    compare=typed["compare"] and typed["compare"].pk,
                    site=request.build_absolute_uri(add_site_path("/")),
                    shows_mapping=typed["remap"],
                )
                sent.add_file("upload", content)
                bill_accounts.enqueue(sent.pk)
            return redirect("admin:rates_utility_run", pk, sent.pk)
        form.add_error("date", "No published rates hold on that date. Choose a later one.")
    AccountRun.tidy()
    recent = AccountRun.objects.filter(utility=row).defer("report").order_by("-pk")
    return _render(request, "accounts", "Billing data", utility=row, form=form, recent=recent)


def _render(request: HttpRequest, template: str, title: str, **context: Any) -> HttpResponse:
    return render_page(request, template, title, tab="billing", **context)


def _own_run(request: HttpRequest, pk: int, results: int) -> AccountRun:
    row = own_utility(request, pk)
    AccountRun.tidy()
    return get_object_or_404(AccountRun, pk=results, utility=row)


def run(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    row = _own_run(request, pk, results)
    form = (
        MappingForm(get_post_data(request), question=row.report) if row.state == "asking" else None
    )
    if "cancel" in request.POST:
        AccountRun.end(row.pk, "cancelled", "This run was cancelled, and its file is deleted.")
    elif "delete" in request.POST and not row.is_under_way:
        row.delete()
        empty_the_log()
        messages.success(request, "The results are deleted.")
        return redirect("admin:rates_utility_accounts", pk)
    elif (hours := request.POST.get("hours_kept", "")) in map(str, HOURS_KEPT):
        finished = AccountRun.objects.filter(pk=row.pk, state="done")
        finished.update(hours_kept=hours, touched=timezone.now())
    elif form and form.is_valid():
        _resume(row, form)
    else:
        title = "Your accounts, billed" if row.state == "done" else "Billing your accounts"
        context = {"run": row, "report": row.report, "form": form, **_results_context(row)}
        return _render(request, "run", title, utility=row.utility, **context)
    return redirect(request.path)


def _results_context(row: AccountRun) -> dict[str, Any]:
    audit = row.report.get("audit")
    counts = audit["bars"] if isinstance(audit, dict) else ()
    columns = [Column(count, "new", label, f"{count:,}") for label, count in counts]
    return {
        "bars": bar_chart(columns) if columns else None,
        "jump": f"{percent(JUMP_SHARE)} and ${JUMP_DOLLARS}",
        "far_above": number(FAR_ABOVE),
        "leak_gallons": f"{LEAK_GALLONS:,}",
        "hours_kept": HOURS_KEPT,
        "zone": row.utility.time_zone,
    }


def account(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    """The number comes by POST, so that it is in no address and no log."""
    row = _own_run(request, pk, results)
    packed = get_object_or_404(row.files, name="accounts").content
    typed, utility = request.POST.get("account", "").strip(), utility_of(row.utility)
    found = look_up(bytes(packed), typed) if typed else []
    accounts = [_for_a_caller(each, utility) for each in found]
    context = {"utility": row.utility, "run": row, "typed": typed, "accounts": accounts}
    return _render(request, "account", "Look up an account", **context)


def _for_a_caller(found: Found, utility: Utility) -> dict[str, Any]:
    cells, answer = found.cells, found.answer(utility)
    failure = cells.get("failure")
    return {
        "found": found,
        "cells": cells,
        "answer": answer,
        "causes": [CAUSES[code] for code in cells.get("causes", "").split()],
        "failure": next((words for code, words in FAILURES.items() if code == failure), ""),
        "error": cells["error"].removeprefix("gap: ") if failure in ("gap", "rows") else "",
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


def council(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    row = _own_run(request, pk, results)
    if "steps" not in (sheet := row.report.get("council") or {}):
        raise Http404
    columns = [Column(count, "new", label, f"{count:,}") for label, count in sheet.get("bars", ())]
    title = "What the proposed sewer rates would do"
    return _render(
        request,
        "council",
        title,
        utility=row.utility,
        run=row,
        sheet=sheet,
        spread=[(low, high, f"{count:,}") for low, high, count in sheet["spread"]],
        bars=bar_chart(columns) if len(columns) > 1 else None,
    )


def download(request: HttpRequest, pk: int, results: int, name: str = "accounts") -> HttpResponse:
    row = _own_run(request, pk, results)
    found = get_object_or_404(row.files.exclude(name="upload"), name=name)
    headers = {"Content-Disposition": f'attachment; filename="{row.utility.slug}-{name}.csv"'}
    content = (for_download if name == "accounts" else gzip.decompress)(bytes(found.content))
    return HttpResponse(content, "text/csv; charset=utf-8", headers=headers)
