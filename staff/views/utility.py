"""Confirming, copying, exporting and importing a utility, and its history."""

from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from rates import models
from rates.audit import recording
from rates.catalog import today_at
from rates.importing import checked_rate_file, import_utility
from rates.pictures import stored_pictures
from rates.ratefile.schema import Utility
from rates.ratefile.text import LARGEST_FILE, RateFileError, write_rate_file
from rates.storage import lock, save_schedule, utility_of
from staff.audit_trail import utility_history
from staff.forms.utility import ImportForm, NewUtilityForm
from staff.review.guard import import_concerns
from staff.roles import own_utilities, own_utility, require
from staff.views.pages import admin_page, posted
from staff.views.website import remind_to_paste_again

# What a similar utility shares. Its contact details, colours and sites are its own.
_COPIED = (
    "time_zone",
    "unit",
    "gallons_per_ccf",
    "billing",
    "bill_date",
    "bill_month",
    "winter_opens",
    "winter_closes",
    "charge_starts",
    "typical_use",
)


@require_POST
def confirm(request: HttpRequest, pk: int) -> HttpResponse:
    require(request, "publish_schedule")
    with recording("Confirmed that the rates are current", request.user):
        row = own_utility(request, pk)
        row.confirmed = today_at(row)
        row.save(update_fields=["confirmed"])
        row.stop_being_a_sample()
    messages.success(request, f"The rates of {row} are confirmed as of today.")
    remind_to_paste_again(request, row)
    return redirect("admin:index")


def history(request: HttpRequest, pk: int) -> HttpResponse:
    row = own_utility(request, pk)
    return admin_page(request, "history", "History", utility=row, acts=utility_history(row))


def copy(request: HttpRequest, pk: int) -> HttpResponse:
    require(request, "add_utility")
    source = own_utility(request, pk)
    row = models.Utility(**{name: getattr(source, name) for name in _COPIED})
    form = NewUtilityForm(posted(request), instance=row)
    if not form.is_valid():
        return admin_page(
            request, "copy_utility", "Start a new utility from a copy", utility=source, form=form
        )
    rates = utility_of(source, published_only=False)
    with recording(f"Started as a copy of {source.name}", request.user):
        form.save()
        join_staff(request, row)
        for schedule in (rates.published or rates.schedules)[-1:]:
            save_schedule(
                models.Schedule(utility=row), schedule.model_copy(update={"status": "draft"})
            )
    messages.success(
        request,
        "Check these details, then edit its draft. Residents see nothing until you publish.",
    )
    return redirect("admin:rates_utility_change", row.pk)


def join_staff(request: HttpRequest, row: models.Utility) -> None:
    """Whoever makes a utility must still be able to reach it."""
    user: Any = request.user
    if not user.is_superuser:
        row.staff.add(user)


def export(request: HttpRequest, pk: int) -> HttpResponse:
    row = own_utility(request, pk)
    try:
        content = write_rate_file(utility_of(row, published_only=False), stored_pictures(row.slug))
    except RateFileError as error:
        messages.error(request, str(error))
        return redirect("admin:index")
    headers = {"Content-Disposition": f'attachment; filename="{row.slug}.json"'}
    return HttpResponse(content, "application/json", headers=headers)


def import_file(request: HttpRequest) -> HttpResponse:
    require(request, "publish_schedule")  # a file may hold published schedules
    form = ImportForm(posted(request), request.FILES or None)
    if form.is_valid():
        try:
            with recording("", request.user):
                row = _import(request, form)
        except RateFileError as error:
            form.add_error("file", list(error.problems))
        else:
            if row:
                messages.success(request, f"Imported {row}.")
                if form.cleaned_data["replace"]:
                    remind_to_paste_again(request, row)
                return redirect("admin:index")
    return admin_page(request, "import", "Load a utility from a file", form=form)


def _import(request: HttpRequest, form: ImportForm) -> models.Utility | None:
    file, held = form.cleaned_data["file"], form.cleaned_data["held_file"]
    if not file and not held:
        raise RateFileError("Choose a file.")
    form.resend(held_file="")
    utility = checked_rate_file(file.read(LARGEST_FILE + 1) if file else held.encode())
    form.resend(held_file=write_rate_file(utility).decode())
    stored = _replaced(request, utility, form.cleaned_data["replace"])
    form.insist_on(import_concerns(stored, utility, today_at(utility)))
    if form.errors:
        return None
    row = import_utility(utility, "Loaded from a file", replace=True, user=request.user)
    join_staff(request, row)
    return row


def _replaced(request: HttpRequest, utility: Utility, replace: bool) -> Utility | None:
    row = lock(models.Utility.objects.filter(slug=utility.slug))
    if row is None:
        require(request, "add_utility")
        return None
    if not own_utilities(request).filter(pk=row.pk).exists():
        raise RateFileError(f'slug: "{utility.slug}" is taken. Change it in the file.')
    if not replace:
        raise RateFileError(
            f"{row} is already here. Tick “Replace” and import again; the file is held."
        )
    return utility_of(row, published_only=False)
