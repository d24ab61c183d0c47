"""Copying, previewing and withdrawing a schedule, and its history."""

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from pydantic import ValidationError

from calculator.page import UtilityPage
from calculator.urls import UTILITY_VIEWS
from rates import models
from rates.audit import give_reason
from rates.catalog import today_at
from rates.engine.exact import ZERO
from rates.pictures import digest_of
from rates.raising import raised
from rates.ratefile.problems import problems
from rates.ratefile.schema import Schedule
from rates.storage import load_schedule, save_schedule, utility_of
from staff.audit_trail import schedule_history
from staff.forms.schedule import CopyForm, WithdrawForm
from staff.review.guard import concerns
from staff.roles import own_schedule, require
from staff.views.pages import admin_page, on_schedule, posted


@on_schedule
def copy(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    require(request, "add_schedule")
    form = CopyForm(posted(request), initial={"citation": row.citation})
    copied = _copied(load_schedule(row), form) if form.is_valid() else None
    if copied is None:
        return admin_page(request, "copy", "Start new rates from a copy", schedule=row, form=form)
    give_reason(f"Copied from the schedule {row.start_in_words}")
    draft = save_schedule(models.Schedule(utility=row.utility), copied)
    messages.success(
        request, "This is your draft. Check or change the prices, then choose “Save and review”."
    )
    return redirect("admin:rates_schedule_change", draft.pk)


def _copied(schedule: Schedule, form: CopyForm) -> Schedule | None:
    changes = {"status": "draft", **form.cleaned_data}
    rise = changes.pop("rise")
    if changes["citation"] != schedule.citation:
        changes["source_url"] = ""  # it leads to the old ordinance
    try:
        return raised(schedule.model_copy(update=changes), rise or ZERO)
    except ValidationError as error:
        for place, message in problems(error, Schedule):
            form.add_error(str(place[0]) if place[0] in form.fields else "rise", message)
        return None


@on_schedule
def withdraw(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    require(request, "publish_schedule")
    if row.status != "published":
        return redirect("admin:rates_schedule_review", row.pk)
    utility, schedule = utility_of(row.utility), load_schedule(row)
    earlier = [other for other in utility.published if other.first_day < schedule.first_day]
    proposed = utility.having(*(other for other in utility.published if other != schedule))
    form = WithdrawForm(posted(request))
    form.concerns = concerns(utility, proposed, today_at(utility))
    if form.is_valid():
        form.insist_on(form.concerns)
    if not form.is_valid():
        context = {"schedule": row, "form": form, "successor": earlier[-1] if earlier else None}
        return admin_page(request, "withdraw", "Withdraw these rates", **context)
    give_reason(form.cleaned_data["reason"])
    row.status = "withdrawn"
    row.save()
    messages.success(request, f"Withdrawn: {row}. It is kept, and can be copied to a new draft.")
    return redirect("admin:index")


@on_schedule
def history(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    return admin_page(request, "history", "History", schedule=row, acts=schedule_history(row))


@csrf_exempt  # as on the resident's pages, the one POST changes nothing
def preview(request: HttpRequest, pk: int, route: str = "") -> HttpResponse:
    """The resident's own pages, as they would be on the schedule's first day."""
    row = own_schedule(request, pk)
    if route not in UTILITY_VIEWS:
        raise Http404
    schedule = load_schedule(row)
    utility = utility_of(row.utility).publishing(schedule)
    day = schedule.effective or utility.last_day_of(schedule) or today_at(utility)
    utility = utility.model_copy(update={"confirmed": today_at(utility)})  # as publishing will
    root = reverse("admin:rates_schedule_preview", args=[pk])
    back = reverse("admin:rates_schedule_review", args=[pk])
    logo, picture = digest_of("logo", row.utility), digest_of("bill_picture", row.utility)
    return UTILITY_VIEWS[route](UtilityPage(request, utility, root, day, back, logo, picture))
