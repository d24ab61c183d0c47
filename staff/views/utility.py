"""The views that confirm, copy, export and import a utility, and show its history."""

from typing import Any

from django.contrib import messages
from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from rates import models
from rates.audit import recording
from rates.catalog import today_at
from rates.importing import checked_rate_file, import_utility
from rates.pictures import stored_pictures
from rates.ratefile.schema import DraftEntry, Utility
from rates.ratefile.text import LARGEST_FILE, RateFileError, write_rate_file
from rates.storage import load_utility, lock, save_schedule, utility_of
from staff.forms.base import replace_bound_form_data
from staff.forms.utility import ImportForm, NewUtilityForm
from staff.history import list_history_entries
from staff.review.guard import list_rate_change_concerns
from staff.roles import get_own_utility_or_404, list_own_utilities, require_permission
from staff.views.pages import get_post_data, render_staff_page
from staff.views.website import remind_to_update_embedded_rates

_ENTRIES_A_PAGE = 10
# A copy gets these details. Contact details, colors and sites belong to one utility alone.
_COPIED_DETAILS = (
    *("time_zone", "unit", "gallons_per_ccf", "billing", "bill_date", "bill_month"),
    *("winter_opens", "winter_closes", "charge_starts", "typical_use"),
)


@require_POST
def confirm_rates_are_current(request: HttpRequest, pk: int) -> HttpResponse:
    require_permission(request, "publish_schedule")
    with recording("Confirmed that the rates are current", request.user):
        row = get_own_utility_or_404(request, pk)
        row.confirmed = today_at(row)
        row.save(update_fields=["confirmed"])
        row.stop_being_a_sample()
    messages.success(request, f"The rates of {row} are confirmed as of today.")
    remind_to_update_embedded_rates(request, row)
    return redirect("admin:rates_utility_overview", pk)


def show_utility_change_history(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    page = Paginator(list_history_entries(row), _ENTRIES_A_PAGE).get_page(request.GET.get("page"))
    return render_staff_page(request, "history", "History", utility=row, tab="history", page=page)


def copy_utility(request: HttpRequest, pk: int) -> HttpResponse:
    require_permission(request, "add_utility")
    source = get_own_utility_or_404(request, pk)
    row = models.Utility(**{name: getattr(source, name) for name in _COPIED_DETAILS})
    form = NewUtilityForm(get_post_data(request), instance=row)
    if not form.is_valid():
        title = "Start a new utility from a copy"
        return render_staff_page(request, "copy_utility", title, utility=source, form=form)

    rates = utility_of(source, published_only=False)
    with recording(f"Started as a copy of {source.name}", request.user):
        form.save()
        add_user_to_utility_staff(request, row)
        schedules = rates.published or rates.schedules
        if schedules:
            latest = schedules[-1]
            entry = DraftEntry(name="First rates", blank_prices=latest.draft.blank_prices)
            draft = latest.model_copy(update={"status": "draft", "draft": entry})
            save_schedule(models.Schedule(utility=row), draft)
    message = "Check these details, then edit its draft. Residents see nothing until you publish."
    messages.success(request, message)
    return redirect("admin:rates_utility_change", row.pk)


def add_user_to_utility_staff(request: HttpRequest, row: models.Utility) -> None:
    """Add the person to a utility's staff, so that whoever makes a utility can still reach it."""
    user: Any = request.user
    if not user.is_superuser:
        row.staff.add(user)


def download_utility_rate_file(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    try:
        content = write_rate_file(utility_of(row, published_only=False), stored_pictures(row.slug))
    except RateFileError as error:
        messages.error(request, str(error))
        return redirect("admin:rates_utility_overview", pk)
    headers = {"Content-Disposition": f'attachment; filename="{row.slug}.json"'}
    return HttpResponse(content, "application/json", headers=headers)


def import_uploaded_rate_file(request: HttpRequest) -> HttpResponse:
    # Only a publisher may import a file, because the file may hold published schedules.
    require_permission(request, "publish_schedule")
    form = ImportForm(get_post_data(request), request.FILES or None, label_suffix="")
    row = None
    if form.is_valid():
        try:
            row = _import_rate_file_if_confirmed(request, form)
        except RateFileError as error:
            form.add_error("file", list(error.problems))
    if row is None:
        return render_staff_page(request, "import", "Load a utility from a file", form=form)

    messages.success(request, f"Imported {row}.")
    if form.cleaned_data["replace"]:
        remind_to_update_embedded_rates(request, row)
    return redirect("admin:rates_utility_overview", row.pk)


def _import_rate_file_if_confirmed(request: HttpRequest, form: ImportForm) -> models.Utility | None:
    """Import the file and return its utility, or None if there is still something to confirm."""
    utility = _read_uploaded_or_held_rate_file(form)
    revision, stored = _load_utility_to_replace(request, utility, form.cleaned_data["replace"])
    # Listing the concerns can be slow, so it is done before the utility is locked. The revision is
    # checked again under the lock.
    form.require_confirmation(
        list_rate_change_concerns(stored, utility, today_at(utility), is_a_file=True)
    )
    if form.errors:
        return None

    with recording("", request.user):
        row = lock(models.Utility.objects.filter(slug=utility.slug))
        current_revision = ""
        if row:
            current_revision = row.revision
        if current_revision != revision:
            raise RateFileError("Someone changed that utility just now. Import the file again.")
        row = import_utility(utility, "Loaded from a file", replace=True, user=request.user)
        add_user_to_utility_staff(request, row)
    return row


def _read_uploaded_or_held_rate_file(form: ImportForm) -> Utility:
    file = form.cleaned_data["file"]
    held = form.cleaned_data["held_file"]
    if not file and not held:
        raise RateFileError("Choose a file.")

    replace_bound_form_data(form, held_file="")
    if file:
        content = file.read(LARGEST_FILE + 1)
    else:
        content = held.encode()
    utility = checked_rate_file(content)
    replace_bound_form_data(form, held_file=write_rate_file(utility, utility.pictures).decode())
    return utility


def _load_utility_to_replace(
    request: HttpRequest, utility: Utility, may_replace: bool
) -> tuple[str, Utility | None]:
    """Return the revision and the rates of the utility that has the file's slug, if one has."""
    loaded = load_utility(utility.slug)
    if loaded is None:
        require_permission(request, "add_utility")
        return "", None
    if not list_own_utilities(request).filter(slug=utility.slug).exists():
        raise RateFileError(f'slug: "{utility.slug}" is taken. Change it in the file.')
    if not may_replace:
        _revision, stored = loaded
        raise RateFileError(
            f"{stored.name} is already here. Check “Replace” and import again. "
            "You need not choose the file again."
        )
    return loaded
