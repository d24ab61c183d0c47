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
from rates.calendar import months_on
from rates.catalog import today_at
from rates.engine.exact import ZERO
from rates.pictures import digest_of
from rates.raising import raised
from rates.ratefile.problems import problems
from rates.ratefile.schema import PUBLIC, Schedule
from rates.storage import load_schedule, save_schedule, utility_of
from staff.audit_trail import schedule_history
from staff.forms.schedule import CopyForm, WithdrawForm
from staff.review.guard import before, concerns
from staff.roles import own_schedule, require
from staff.views.pages import admin_page, on_schedule, posted
from staff.views.plan import start_plan
from staff.views.website import remind_to_paste_again


@on_schedule
def copy(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    require(request, "add_schedule")
    form = CopyForm(posted(request), initial={"citation": row.citation})
    steps = _steps(load_schedule(row), form) if form.is_valid() else []
    if not steps:
        return admin_page(request, "copy", "Start new rates", schedule=row, form=form)
    give_reason(f"Copied from the rates {row.start_in_words}")
    if len(steps) > 1:
        first = start_plan(row.utility, steps, form.cleaned_data["rise"])
        messages.success(request, "This is your plan, as a draft. Check each year, then review it.")
        return redirect("admin:rates_schedule_plan", first.pk)
    draft = save_schedule(models.Schedule(utility=row.utility), steps[0])
    messages.success(
        request, "This is your draft. Check or change the prices, then choose “Save and review”."
    )
    return redirect("admin:rates_schedule_change", draft.pk)


def _steps(schedule: Schedule, form: CopyForm) -> list[Schedule]:
    """A year apart, each raised from the one before. Empty where the form now has an error."""
    changes = {"status": "draft", "hearing": "", "hearing_es": "", **form.cleaned_data}
    rise, years, first_day = changes.pop("rise") or ZERO, changes.pop("years"), changes["effective"]
    if changes["citation"] != schedule.citation:
        changes["source_url"] = ""  # it leads to the old ordinance
    steps = [schedule]
    try:
        for year in range(years or 1):
            dated = changes | {"effective": months_on(first_day, 12 * year)}
            steps.append(raised(steps[-1].model_copy(update=dated), rise))
    except ValidationError as error:
        for place, message in problems(error, Schedule):
            form.add_error(str(place[0]) if place[0] in form.fields else "rise", message)
        return []
    return steps[1:]


@on_schedule
def withdraw(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    """A proposal is taken back whole. That changes no bill, so it has nothing to confirm."""
    require(request, "publish_schedule")
    if row.status not in PUBLIC:
        return redirect("admin:rates_schedule_review", row.pk)
    utility, schedule = utility_of(row.utility), load_schedule(row)
    proposed = utility.having(*(other for other in utility.published if other != schedule))
    form = WithdrawForm(posted(request))
    form.concerns = concerns(utility, proposed, today_at(utility))
    if form.is_valid():
        form.insist_on(form.concerns)
    is_proposal = row.status == "proposed"
    if not form.is_valid():
        title = "Take back this proposal" if is_proposal else "Withdraw these rates"
        context = {"schedule": row, "form": form, "successor": before(utility, schedule)}
        return admin_page(request, "withdraw", title, **context)
    done = "Taken back" if is_proposal else "Withdrawn"
    give_reason(f"{done}: {form.cleaned_data['reason']}")
    for step in row.steps():
        step.status = "withdrawn"
        step.save()
    messages.success(request, f"{done}: {row}. It is kept, and can be copied to a new draft.")
    if not is_proposal:
        remind_to_paste_again(request, row.utility)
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
    utility = utility_of(row.utility).publishing(*map(load_schedule, row.steps()))
    day = schedule.effective or utility.last_day_of(schedule) or today_at(utility)
    if route == "plan/" and utility.schedule_on(today_at(utility)):
        day = today_at(utility)  # on their first day they would no longer be new
    utility = utility.model_copy(update={"confirmed": today_at(utility)})  # as publishing will
    root = reverse("admin:rates_schedule_preview", args=[pk])
    back = reverse("admin:rates_schedule_review", args=[pk])
    logo, picture = digest_of("logo", row.utility), digest_of("bill_picture", row.utility)
    return UTILITY_VIEWS[route](UtilityPage(request, utility, root, day, back, logo, picture))
