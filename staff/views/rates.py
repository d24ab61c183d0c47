"""The read-only page of public rates, and the views that start a draft from them."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from rates import models
from rates.calendar import months_on
from rates.catalog import today_at
from rates.storage import load_schedule
from staff.drafts.columns import ScheduleColumn
from staff.drafts.starting import (
    ACTIONS,
    add_to_draft_or_mark_withdrawn,
    list_drafts_changing_schedules,
    list_schedules_action_applies_to,
    save_as_new_draft,
)
from staff.drafts.table import get_schedule_status_label
from staff.drafts.timeline import RateTimeline
from staff.forms.starting import FirstRatesForm, NewRatesForm
from staff.roles import get_own_utility_or_404, require_permission
from staff.views.pages import (
    get_post_data,
    hash_form_submission,
    is_possible_primary_key,
    lock_utility_and_record_history,
    render_staff_page,
)
from staff.views.rates_page import make_price_table_context, make_rates_page_context


def show_public_rates_to_staff(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    timeline = RateTimeline(row)
    if request.headers.get("HX-Target") == "trial" and timeline.active:
        return render(
            request, "staff/rates/trial.html", make_price_table_context(request, timeline)
        )

    context = make_rates_page_context(request, timeline)
    context["drafts"] = row.drafts.all()
    context["schedules"] = _list_schedules_with_their_actions(timeline, context["table"].columns)
    return render_staff_page(request, "rates/public", "Rates", **context)


def _list_schedules_with_their_actions(
    timeline: RateTimeline, columns: list[ScheduleColumn]
) -> list[dict[str, Any]]:
    """Return each published schedule, and each proposal as a whole, with its actions."""
    schedules = []
    for column in columns:
        targets = list_schedules_action_applies_to(timeline, column)
        if column is not targets[0]:
            continue
        actions = {
            name: action
            for name, action in ACTIONS.items()
            if action.status == column.public_status
        }
        status = get_schedule_status_label(timeline, column)
        schedules.append(
            {"column": column, "status": status, "years": len(targets), "actions": actions}
        )
    return schedules


def start_draft_of_new_rates(request: HttpRequest, pk: int) -> HttpResponse:
    require_permission(request, "add_schedule")
    row = get_own_utility_or_404(request, pk)
    source_row = _find_schedule_to_copy(request, row)
    latest = source_row or row.schedules.filter(status="published").last()
    if latest is None:
        return redirect("admin:rates_utility_first_rates", pk)

    initial: dict[str, Any] = {"citation": latest.citation}
    if latest.effective and months_on(latest.effective, 12) > today_at(row):
        initial["effective"] = months_on(latest.effective, 12)
    form = NewRatesForm(get_post_data(request), initial=initial, label_suffix="")
    source = None
    if source_row:
        source = ScheduleColumn(load_schedule(source_row))
    return _show_or_submit_new_draft_form(request, row, form, "Start new rates", source)


def _find_schedule_to_copy(request: HttpRequest, row: models.Utility) -> models.Schedule | None:
    """Return the schedule that the address names as the one to copy."""
    key = request.GET.get("from", "")
    if not is_possible_primary_key(key):
        return None
    return row.schedules.exclude(status="draft").filter(pk=key).first()


def start_draft_of_first_rates(request: HttpRequest, pk: int) -> HttpResponse:
    require_permission(request, "add_schedule")
    form = FirstRatesForm(get_post_data(request), label_suffix="")
    return _show_or_submit_new_draft_form(
        request, get_own_utility_or_404(request, pk), form, "Enter your rates"
    )


def _show_or_submit_new_draft_form(
    request: HttpRequest,
    row: models.Utility,
    form: NewRatesForm | FirstRatesForm,
    title: str,
    source: ScheduleColumn | None = None,
) -> HttpResponse:
    if form.is_valid():
        digest = hash_form_submission(request)
        with lock_utility_and_record_history(request, row, "Started a draft"):
            draft = row.drafts.filter(first_request=digest).first()
            if draft:
                messages.info(request, "You had already started this draft.")
                return redirect("admin:rates_draft", draft.pk)

            timeline = RateTimeline(row)
            name = form.start_draft(timeline, source)
            if name:
                draft = save_as_new_draft(timeline, name, digest, request.user)
                return redirect("admin:rates_draft", draft.pk)

    context = {"utility": row, "tab": "rates", "form": form, "source": source}
    return render_staff_page(request, "rates/start", title, drafts=row.drafts.all(), **context)


def start_draft_changing_public_rates(
    request: HttpRequest, pk: int, action: str, schedule: int
) -> HttpResponse:
    """Start a draft that corrects, withdraws, amends, adopts or takes back public rates."""
    require_permission(request, "publish_schedule")
    row = get_own_utility_or_404(request, pk)
    if action not in ACTIONS:
        raise Http404

    if request.method == "POST":
        with lock_utility_and_record_history(request, row, "Started a draft"):
            draft = _start_draft_unless_one_exists(request, RateTimeline(row), action, schedule)
        if draft:
            if action in ("correct", "amend"):
                return redirect("admin:rates_draft", draft.pk)
            return redirect("admin:rates_draft_review", draft.pk)

    targets = _find_schedules_action_applies_to(RateTimeline(row), action, schedule)
    if not targets:
        messages.warning(request, "Those rates have changed. Here they are as they are now.")
        return redirect("admin:rates_utility_rates", pk)
    waiting = list_drafts_changing_schedules(row, targets)
    context = {"utility": row, "tab": "rates", "targets": targets, "waiting": waiting}
    return render_staff_page(
        request, "rates/action", ACTIONS[action].verb, action=ACTIONS[action], **context
    )


def _find_schedules_action_applies_to(
    timeline: RateTimeline, action: str, schedule: int
) -> list[ScheduleColumn]:
    column = timeline.find_column(str(schedule))
    if column is None or column.public_status != ACTIONS[action].status:
        return []
    return list_schedules_action_applies_to(timeline, column)


def _start_draft_unless_one_exists(
    request: HttpRequest, timeline: RateTimeline, action: str, schedule: int
) -> models.Draft | None:
    """Start and return a draft for the action, or return the one that a double click started.

    Return None if the rates are gone, or if another draft already changes them and the clerk has
    not been offered that draft.
    """
    targets = _find_schedules_action_applies_to(timeline, action, schedule)
    if not targets:
        return None

    digest = hash_form_submission(request)
    repeated = None
    offered = request.POST.getlist("offered")
    for draft in list_drafts_changing_schedules(timeline.row, targets):
        if draft.first_request == digest and not draft.last_request:
            repeated = draft
        elif str(draft.pk) not in offered:
            return None
    if repeated:
        return repeated

    name = add_to_draft_or_mark_withdrawn(timeline, action, targets)
    return save_as_new_draft(timeline, name, digest, request.user)
