"""Billing a file of accounts from the admin: sending it, mapping it, and reading the results."""

import gzip

from django.db import transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.utils import timezone

from calculator.charts import Column, bar_chart
from calculator.questions.leak import FAR_ABOVE
from rates.catalog import today_at
from rates.storage import utility_of
from rates.wording.figures import number, percent
from staff.billing.outlook import JUMP_DOLLARS, JUMP_SHARE
from staff.forms.accounts import AccountsForm, MappingForm
from staff.models import AccountRun, ExportMapping, RunFile
from staff.roles import own_utility
from staff.tasks import bill_accounts
from staff.views.pages import admin_page, posted


def accounts(request: HttpRequest, pk: int) -> HttpResponse:
    row = own_utility(request, pk)
    form = AccountsForm(posted(request), request.FILES or None, utility=row)
    if form.is_valid():
        typed = form.cleaned_data
        day = typed["date"] or today_at(row)
        if utility_of(row).schedule_on(day):
            content = gzip.compress(typed["file"].read(), 1)
            with transaction.atomic():
                sent = AccountRun.objects.create(
                    utility=row,
                    day=day,
                    compare=typed["compare"] and typed["compare"].pk,
                    site=request.build_absolute_uri("/"),
                    shows_mapping=typed["remap"],
                )
                RunFile.objects.create(run=sent, name="upload", content=content)
            bill_accounts.enqueue(sent.pk)
            return redirect("admin:rates_utility_run", pk, sent.pk)
        form.add_error("date", "No published rates hold on that date. Choose a later one.")
    AccountRun.tidy()
    recent = AccountRun.objects.filter(utility=row).defer("report").order_by("-pk")
    return admin_page(
        request, "accounts", "Bill a list of accounts", utility=row, form=form, recent=recent
    )


def _own_run(request: HttpRequest, pk: int, results: int) -> AccountRun:
    row = own_utility(request, pk)
    AccountRun.tidy()
    return get_object_or_404(AccountRun, pk=results, utility=row)


def run(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    row = _own_run(request, pk, results)
    form = MappingForm(posted(request), question=row.report) if row.state == "asking" else None
    if "cancel" in request.POST:
        AccountRun.end(row.pk, "cancelled", "This run was cancelled, and its file is deleted.")
    elif form and form.is_valid():
        _remember(row, form)
        changes = {"state": "waiting", "shows_mapping": False, "touched": timezone.now()}
        if AccountRun.objects.filter(pk=row.pk, state="asking").update(**changes):
            bill_accounts.enqueue(row.pk)
    else:
        jump = f"{percent(JUMP_SHARE)} and ${JUMP_DOLLARS}"
        context = {"run": row, "report": row.report, "form": form, "jump": jump}
        context["far_above"] = number(FAR_ABOVE)
        return admin_page(request, "run", "Billing your accounts", utility=row.utility, **context)
    return redirect(request.path)


def _remember(row: AccountRun, form: MappingForm) -> None:
    kept, _is_new = ExportMapping.objects.get_or_create(utility=row.utility)
    slugs = {*dict(row.report["classes"]), "none"}
    kept.headings, kept.columns, kept.unit = (
        row.report["headings"],
        form.columns,
        form.cleaned_data["unit"],
    )
    kept.classes = {
        code: slug for code, slug in kept.classes.items() if slug in slugs
    } | form.classes
    kept.save()


def council(request: HttpRequest, pk: int, results: int) -> HttpResponse:
    row = _own_run(request, pk, results)
    if not (sheet := row.report.get("council")):
        raise Http404
    columns = [Column(count, "new", label, f"{count:,}") for label, count in sheet.get("bars", ())]
    title = "What the proposed sewer rates would do"
    return admin_page(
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
    return HttpResponse(gzip.decompress(found.content), "text/csv; charset=utf-8", headers=headers)
