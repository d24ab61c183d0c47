"""The public rates, read-only, and the ways to start a draft from them."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from rates import models
from rates.calendar import months_on
from rates.catalog import today_at
from rates.storage import load_schedule
from staff.drafts.columns import Column
from staff.drafts.starting import (
    ACTIONS,
    apply_action,
    list_targets,
    list_waiting_drafts,
    save_as_new_draft,
)
from staff.drafts.table import describe_status
from staff.drafts.timeline import Timeline
from staff.forms.starting import FirstRatesForm, NewRatesForm
from staff.roles import get_own_utility_or_404, require_permission
from staff.views.pages import changing, digest_request, get_post_data, render_page
from staff.views.rates_page import describe_prices, describe_rates


def show_rates(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    timeline = Timeline(row)
    if request.headers.get("HX-Target") == "trial" and timeline.active:
        return render(request, "staff/rates/trial.html", describe_prices(request, timeline))

    context = describe_rates(request, timeline)
    context["drafts"] = row.drafts.all()
    context["schedules"] = _list_schedules(timeline, context["table"].columns)
    return render_page(request, "rates/public", "Rates", **context)


def _list_schedules(timeline: Timeline, columns: list[Column]) -> list[dict[str, Any]]:
    """Return each published schedule, and each proposal as a whole, with its actions."""
    schedules = []
    for column in columns:
        targets = list_targets(timeline, column)
        if column is not targets[0]:
            continue
        actions = {
            name: action
            for name, action in ACTIONS.items()
            if action.status == column.public_status
        }
        status = describe_status(timeline, column)
        schedules.append(
            {"column": column, "status": status, "years": len(targets), "actions": actions}
        )
    return schedules


def start_new_rates(request: HttpRequest, pk: int) -> HttpResponse:
    require_permission(request, "add_schedule")
    row = get_own_utility_or_404(request, pk)
    source_row = _find_source(request, row)
    latest = source_row or row.schedules.filter(status="published").last()
    if latest is None:
        return redirect("admin:rates_utility_first_rates", pk)

    initial: dict[str, Any] = {"citation": latest.citation}
    if latest.effective and months_on(latest.effective, 12) > today_at(row):
        initial["effective"] = months_on(latest.effective, 12)
    form = NewRatesForm(get_post_data(request), initial=initial, label_suffix="")
    source = Column(load_schedule(source_row)) if source_row else None
    return _start_draft(request, row, form, "Start new rates", source)


def _find_source(request: HttpRequest, row: models.Utility) -> models.Schedule | None:
    """Return the schedule that the address names as the one to copy."""
    key = request.GET.get("from", "")
    if not key.isdecimal() or len(key) > 18:
        return None
    return row.schedules.exclude(status="draft").filter(pk=key).first()


def start_first_rates(request: HttpRequest, pk: int) -> HttpResponse:
    require_permission(request, "add_schedule")
    form = FirstRatesForm(get_post_data(request), label_suffix="")
    return _start_draft(request, get_own_utility_or_404(request, pk), form, "Enter your rates")


def _start_draft(
    request: HttpRequest,
    row: models.Utility,
    form: NewRatesForm | FirstRatesForm,
    title: str,
    source: Column | None = None,
) -> HttpResponse:
    if form.is_valid():
        digest = digest_request(request)
        with changing(request, row, "Started a draft"):
            draft = row.drafts.filter(first_request=digest).first()
            if draft:
                messages.info(request, "You had already started this draft.")
                return redirect("admin:rates_draft", draft.pk)

            timeline = Timeline(row)
            name = form.start(timeline, source)
            if name:
                draft = save_as_new_draft(timeline, name, digest, request.user)
                return redirect("admin:rates_draft", draft.pk)

    context = {"utility": row, "tab": "rates", "form": form, "source": source}
    return render_page(request, "rates/start", title, drafts=row.drafts.all(), **context)


def start_action(request: HttpRequest, pk: int, action: str, schedule: int) -> HttpResponse:
    """Start a draft that corrects, withdraws, amends, adopts or takes back public rates."""
    require_permission(request, "publish_schedule")
    row = get_own_utility_or_404(request, pk)
    if action not in ACTIONS:
        raise Http404

    if request.method == "POST":
        with changing(request, row, "Started a draft"):
            draft = _start_unless_waiting(request, Timeline(row), action, schedule)
        if draft:
            is_for_editing = action in ("correct", "amend")
            page = "admin:rates_draft" if is_for_editing else "admin:rates_draft_review"
            return redirect(page, draft.pk)

    targets = _find_targets(Timeline(row), action, schedule)
    if not targets:
        messages.warning(request, "Those rates have changed. Here they are as they are now.")
        return redirect("admin:rates_utility_rates", pk)
    waiting = list_waiting_drafts(row, targets)
    context = {"utility": row, "tab": "rates", "targets": targets, "waiting": waiting}
    return render_page(
        request, "rates/action", ACTIONS[action].verb, action=ACTIONS[action], **context
    )


def _find_targets(timeline: Timeline, action: str, schedule: int) -> list[Column]:
    column = timeline.find(str(schedule))
    if column is None or column.public_status != ACTIONS[action].status:
        return []
    return list_targets(timeline, column)


def _start_unless_waiting(
    request: HttpRequest, timeline: Timeline, action: str, schedule: int
) -> models.Draft | None:
    """Return None if the clerk has yet to be offered a draft that already changes these rates."""
    targets = _find_targets(timeline, action, schedule)
    if not targets:
        return None

    digest = digest_request(request)
    repeated = None
    offered = request.POST.getlist("offered")
    for draft in list_waiting_drafts(timeline.row, targets):
        if draft.first_request == digest and not draft.last_request:
            repeated = draft
        elif str(draft.pk) not in offered:
            return None
    if repeated:
        return repeated

    name = apply_action(timeline, action, targets)
    return save_as_new_draft(timeline, name, digest, request.user)
