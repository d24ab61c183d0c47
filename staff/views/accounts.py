"""The pages for uploading a file of accounts, mapping its columns, and keeping or deleting it."""

import gzip
from datetime import date
from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone

from calculator.addresses import add_site_path
from calculator.history.upload import read_and_close_uploaded_file
from rates import models
from rates.catalog import today_at
from rates.storage import utility_of
from readers.accounts.mapping import LEFT_OUT
from staff.forms.accounts import AccountsForm, ColumnMappingForm
from staff.models import HOURS_KEPT, AccountRun, BillingAccess, ExportMapping
from staff.roles import get_own_utility_or_404
from staff.storage import (
    allow_slow_transaction,
    empty_write_ahead_log,
    hide_value_from_database_logs,
)
from staff.tasks import bill_accounts
from staff.views.pages import get_post_data
from staff.views.run_results import show_billing_audit_page
from staff.views.runs import pass_run_to_full_access_view, render_billing_page, render_run_page

_ENTRIES_PER_PAGE = 100
_TOO_LATE = (
    "This file had been read already, so nothing was changed or canceled. “How it was read” says "
    "which columns were kept. You can delete the upload at the bottom of this page."
)


def show_or_accept_billing_upload(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    remembered = ExportMapping.objects.filter(utility=row)
    if "forget" in request.POST:
        remembered.delete()
        empty_write_ahead_log()
        messages.success(request, "The columns and class codes are forgotten.")
        return redirect(request.path)

    initial = {"compare": request.GET.get("compare")}
    form = AccountsForm(get_post_data(request), request.FILES or None, utility=row, initial=initial)
    if form.is_valid():
        day = form.cleaned_data["date"] or today_at(row)
        if utility_of(row).schedule_on(day):
            run = _store_upload_and_queue_billing(request, row, day, form.cleaned_data)
            return redirect("admin:rates_utility_run", pk, run.pk)
        form.add_error("date", "No published rates are in effect on that date. Choose a later one.")

    AccountRun.delete_expired_and_fail_stalled()
    runs = AccountRun.objects.filter(utility=row).defer("report", "about").order_by("-pk")
    context = {"form": form, "runs": runs, "is_remembered": remembered.exists()}
    return render_billing_page(request, "upload", "Billing data", row, **context)


def _store_upload_and_queue_billing(
    request: HttpRequest, row: models.Utility, day: date, typed: dict[str, Any]
) -> AccountRun:
    content = gzip.compress(read_and_close_uploaded_file(typed["file"]), compresslevel=1)
    with allow_slow_transaction():
        run = AccountRun.objects.create(
            utility=row,
            day=day,
            takes_last_month=not typed["date"],
            hours_kept=typed["hours_kept"] or 1,
            compare=getattr(typed["compare"], "pk", None),
            site=request.build_absolute_uri(add_site_path("/")),
            shows_mapping=typed["remap"],
        )
        file_name = hide_value_from_database_logs(typed["file"].name)
        AccountRun.objects.filter(pk=run.pk).update(file_name=file_name)
        run.add_file("upload", content)
        run.record_access(request.user.get_username(), "uploaded")
        bill_accounts.enqueue(run.pk)
    return run


@pass_run_to_full_access_view
def show_or_update_billing_run(request: HttpRequest, run: AccountRun) -> HttpResponse:
    username = request.user.get_username()
    if "delete" in request.POST and not run.is_under_way:
        run.delete_and_record(username)
        messages.success(request, "The upload's bills and results are deleted.")
        return redirect("admin:rates_utility_accounts", run.utility_id)
    if run.state == "done":
        if request.POST.get("hours_kept", "") in map(str, HOURS_KEPT):
            return _change_upload_retention_hours(request, run, int(request.POST["hours_kept"]))
        # These buttons are on a page that was opened before the file was read, as in a second tab.
        if "cancel" in request.POST or "unit" in request.POST:
            messages.warning(request, _TOO_LATE)
        return show_billing_audit_page(request, run)

    if "cancel" in request.POST:
        if AccountRun.end(run.pk, "cancelled", "This run was canceled, and its file is deleted."):
            run.record_access(username, "canceled")
        return redirect(request.path)

    form = None
    if run.state == "asking":
        form = ColumnMappingForm(get_post_data(request), question=run.report)
        if form.is_valid():
            _requeue_upload_with_column_mapping(run, form)
            return redirect(request.path)
        run.record_access(username, "viewed", "The file's first rows")
    return render_run_page(request, run, "unfinished", "Reading your file", form=form)


def _change_upload_retention_hours(
    request: HttpRequest, run: AccountRun, hours: int
) -> HttpResponse:
    AccountRun.objects.filter(pk=run.pk).update(hours_kept=hours, touched=timezone.now())
    run.record_access(request.user.get_username(), "kept", HOURS_KEPT[hours])
    messages.success(request, f"This upload is kept for {HOURS_KEPT[hours].lower()} from now.")
    return redirect(request.path)


@transaction.atomic
def _requeue_upload_with_column_mapping(row: AccountRun, form: ColumnMappingForm) -> None:
    """Queue the file again with the clerk's mapping, which is remembered only if it works."""
    slugs = {*dict(row.report["classes"]), LEFT_OUT}
    earlier = row.report.get("earlier_classes", {})
    classes = {code: slug for code, slug in earlier.items() if slug in slugs}
    confirmed = {
        "columns": form.columns,
        "classes": classes | form.classes,
        "unit": form.cleaned_data["unit"] or None,
        "more_billed": form.cleaned_data["more_billed"],
        "keep": form.cleaned_data["keep"],
    }
    was_asking = AccountRun.objects.filter(pk=row.pk, state="asking").update(
        state="waiting",
        stage="",
        shows_mapping=False,
        touched=timezone.now(),
        report=hide_value_from_database_logs({"confirmed": confirmed}),
    )
    if was_asking:
        bill_accounts.enqueue(row.pk)


@pass_run_to_full_access_view
def show_delete_upload_confirmation(request: HttpRequest, run: AccountRun) -> HttpResponse:
    return render_run_page(request, run, "delete", "Delete this upload?")


def show_billing_data_access_log(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    AccountRun.delete_expired_and_fail_stalled()
    entries = BillingAccess.objects.filter(utility=row).order_by("-pk")
    page = Paginator(entries, _ENTRIES_PER_PAGE).get_page(request.GET.get("page"))
    return render_billing_page(request, "record", "Who has used billing data", row, page=page)
