"""A plan of several steps, entered on one page."""

from decimal import Decimal

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from rates import models
from rates.audit import give_reason
from rates.engine.exact import Fraction, decimal_text
from rates.models.columns import new_revision
from rates.ratefile.schema import Schedule
from rates.storage import load_schedule, save_schedule
from staff.forms.plan import PlanForm
from staff.publishing import draft_in_place_of
from staff.review.round import Round
from staff.roles import may_edit, require
from staff.views.pages import admin_page, on_schedule, posted


def start_plan(
    utility: models.Utility, steps: list[Schedule], rise: Fraction | None
) -> models.Schedule:
    """The first step's row. The steps have no examples until the notice's totals are typed."""
    plan, rows = new_revision(), []
    for step in steps:
        row = models.Schedule(utility=utility, plan=plan, rise=_stored(rise))
        rows.append(save_schedule(row, step.model_copy(update={"examples": ()})))
    return rows[0]


def _stored(rise: Fraction | None) -> Decimal | None:
    return None if rise is None else Decimal(decimal_text(rise, 10))


@on_schedule
def grid(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    if row.status != "draft":
        return redirect("admin:rates_schedule_review", row.pk)
    round_ = Round(row)
    require(request, "change_schedule", allowed=all(may_edit(request, s.row) for s in round_.steps))
    if "delete" in request.POST:
        return _delete(request, round_)
    form = PlanForm(posted(request), round_=round_)
    if form.is_valid() and form.is_stale(round_.revision):
        form.add_error(None, "The plan changed while you had this open. Check it, and save again.")
    elif form.is_valid():
        give_reason("Edited")
        for step, (schedule, rise) in zip(round_.steps, form.steps, strict=True):
            save_schedule(step.row, schedule)
            models.Schedule.objects.filter(pk=step.row.pk).update(rise=_stored(rise))
        messages.success(request, "The plan is saved. Residents do not see it yet.")
        return redirect(
            f"admin:rates_schedule_{'plan' if 'fill' in request.POST else 'review'}", row.pk
        )
    return admin_page(request, "plan", "A plan of several years", schedule=row, form=form)


def _delete(request: HttpRequest, round_: Round) -> HttpResponse:
    give_reason("Deleted")
    for step in round_.steps:
        step.row.delete()
    messages.success(request, "The drafts of that plan are deleted. Public rates are not touched.")
    return redirect("admin:index")


@require_POST
@on_schedule
def amend(request: HttpRequest, row: models.Schedule) -> HttpResponse:
    """Residents keep seeing the proposal until its amendment has been reviewed."""
    require(request, "publish_schedule", allowed=row.status == "proposed")
    give_reason("Drafted as an amendment")
    plan = new_revision()
    drafts = [draft_in_place_of(step, load_schedule(step), plan) for step in row.steps()]
    return redirect(f"admin:rates_schedule_{'plan' if len(drafts) > 1 else 'change'}", drafts[0].pk)
