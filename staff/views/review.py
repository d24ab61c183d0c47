"""The views that review a draft, and then propose or publish it."""

from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse

from rates import models
from staff.drafts import report
from staff.drafts.columns import hash_schedule_revisions
from staff.drafts.conflicts import list_conflicts_with_public_rates
from staff.drafts.publishing import Outcome, Publication
from staff.drafts.starting import list_drafts_changing_schedules
from staff.forms.publishing import PublishForm, ReviewForm
from staff.roles import has_rates_permission, may_edit_draft, require_permission
from staff.views.drafts import load_draft_timeline, pass_draft_to_view, reload_draft
from staff.views.pages import get_post_data, lock_utility_and_record_history, render_staff_page
from staff.views.website import remind_to_update_embedded_rates

_CHANGED_MEANWHILE = (
    "Nothing was published, because the draft or the public rates changed while you had the "
    "review open. Read it again."
)


@pass_draft_to_view
def review_draft(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    if request.method == "POST":
        require_permission(request, "publish_schedule")
    timeline = load_draft_timeline(request, draft)
    publication = Publication(timeline)
    gaps = publication.list_blocking_problems()
    obstacles = {
        each: publication.list_date_problems(each) for each in publication.list_ways_to_publish()
    }
    outcomes = [outcome for outcome in obstacles if not obstacles[outcome] and not gaps]

    initial = {"seen_revision": timeline.version}
    form = ReviewForm(get_post_data(request), initial=initial, outcomes=outcomes)
    if outcomes:
        form.concerns = publication.list_concerns_to_confirm(outcomes[0])
    if form.is_bound and outcomes:
        form.full_clean()
        if form.verify_revision_is_current(timeline.version, _CHANGED_MEANWHILE):
            form.require_confirmation(form.concerns)
        if form.is_valid():
            address = reverse("admin:rates_draft_publish", args=[draft.pk])
            return redirect(f"{address}?{urlencode(form.cleaned_data, doseq=True)}")

    context = _make_draft_review_context(request, publication) | {
        "form": form,
        "gaps": gaps,
        "outcomes": outcomes,
        "ruled_out": {outcome: reasons for outcome, reasons in obstacles.items() if reasons},
        "has_conflicts": bool(list_conflicts_with_public_rates(timeline)),
    }
    if not gaps:
        context["bill_tables"] = report.make_sample_bill_tables(publication)
        context["reminders"] = report.list_draft_review_reminders(publication)
    return render_staff_page(request, "rates/review", f"Review: {draft}", **context)


def _make_draft_review_context(request: HttpRequest, publication: Publication) -> dict[str, Any]:
    timeline = publication.timeline
    columns = [column for column in timeline.columns if column.is_in_draft]
    waiting = list_drafts_changing_schedules(timeline.row, columns)
    return {
        "utility": timeline.row,
        "tab": "rates",
        "draft": timeline.draft,
        "publication": publication,
        "description": report.describe_draft(publication),
        "other_drafts": [draft for draft in waiting if draft != timeline.draft],
        "may_edit": may_edit_draft(request, timeline),
        "read_only": not has_rates_permission(request, "publish_schedule"),
    }


@pass_draft_to_view
def show_draft_changes_page(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    publication = Publication(load_draft_timeline(request, draft))
    context = _make_draft_review_context(request, publication)
    context["has_blank_prices"] = any(
        column.schedule.draft.blank_prices for column in publication.reviewed
    )
    sections = report.list_draft_changes_by_schedule(publication)
    return render_staff_page(request, "rates/changes", "Every change", sections=sections, **context)


@pass_draft_to_view
def publish_draft(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    """Ask for what the chosen outcome needs, and carry it out."""
    require_permission(request, "publish_schedule")
    timeline = load_draft_timeline(request, draft)
    publication = Publication(timeline)
    outcome = _find_allowed_publish_action(publication, request.GET.get("outcome", ""))
    if outcome is None or request.GET.get("seen_revision") != timeline.version:
        return _warn_draft_changed_and_redirect(request, draft)

    # Listing the concerns can be slow, so it is done before the utility is locked. The version is
    # checked again under the lock.
    accepted = request.GET.getlist("accept")
    concerns = [
        each for each in publication.list_concerns_to_confirm(outcome) if each.key not in accepted
    ]
    form = PublishForm(get_post_data(request), publication, outcome)
    form.concerns = concerns
    if form.is_valid():
        form.require_confirmation(concerns)
    if not form.is_valid() or "do" not in request.POST:
        context = _make_draft_review_context(request, publication)
        context |= {"form": form, "outcome": outcome}
        context["distance"] = report.describe_days_until_start(publication)
        return render_staff_page(request, "rates/publish", outcome.label, **context)

    summary = f"{outcome.done}: {draft}"
    reason = " ".join(form.cleaned_data["reason"].split())
    history_entry = summary
    if reason:
        history_entry = f"{summary}. {reason}"
    with lock_utility_and_record_history(request, draft.utility, history_entry):
        reload_draft(draft)
        if hash_schedule_revisions(draft.utility, draft) != timeline.version:
            return _warn_draft_changed_and_redirect(request, draft)
        publication.publish(outcome, form.hearing_or_citation_values)

    messages.success(request, f"{summary}. {outcome.hint}")
    if outcome.name != "propose":
        first = publication.find_earliest_published_column(outcome)
        remind_to_update_embedded_rates(request, draft.utility, first.schedule.effective)
    return redirect("admin:rates_utility_overview", draft.utility_id)


def _find_allowed_publish_action(publication: Publication, name: str) -> Outcome | None:
    """Return the action with this name: "propose", "publish" or "adopt".

    Return None if the draft does not offer that action, if its dates rule the action out, or if
    it has a conflict, a blank price or a failed example.
    """
    for outcome in publication.list_ways_to_publish():
        if outcome.name == name and not publication.list_date_problems(outcome):
            if publication.list_blocking_problems():
                return None
            return outcome
    return None


def _warn_draft_changed_and_redirect(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    messages.warning(request, _CHANGED_MEANWHILE)
    return redirect("admin:rates_draft_review", draft.pk)
