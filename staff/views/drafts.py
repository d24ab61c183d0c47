"""Loads the draft for a request, and has the views that copy, discard and preview a draft."""

from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.http import require_POST
from django_htmx.http import HttpResponseClientRedirect

from calculator.page import UtilityPage
from calculator.urls import UTILITY_VIEWS
from rates import models
from rates.pictures import digest_of
from staff.drafts.missed_changes import warn_of_rates_changed_since_copy
from staff.drafts.starting import save_as_new_draft
from staff.drafts.timeline import RateTimeline
from staff.roles import has_rates_permission, list_own_utilities, may_edit_draft, require_permission
from staff.views.pages import (
    hash_form_submission,
    list_submitted_form_values,
    lock_utility_and_record_history,
    render_staff_page,
)

View = Callable[..., HttpResponse]

# A draft's name can have 200 characters, and this leaves room for "Copy of" and a number.
_LONGEST_COPIED_NAME = 180


class DraftGone(Exception):
    """Someone published or discarded the draft while this request was on its way."""


def pass_draft_to_view(view: View) -> View:
    """Decorate a view so that it gets the draft instead of its key, or says that it is gone."""

    @wraps(view)
    def find_draft(request: HttpRequest, pk: int, **arguments: Any) -> HttpResponse:
        drafts = models.Draft.objects.filter(utility__in=list_own_utilities(request))
        draft = drafts.select_related("utility").filter(pk=pk).first()
        if draft is None:
            return _respond_draft_is_gone(request)
        try:
            return view(request, draft, **arguments)
        except DraftGone:
            return _respond_draft_is_gone(request)

    return find_draft


def _respond_draft_is_gone(request: HttpRequest) -> HttpResponse:
    message = "That draft is no longer here. It was published or discarded."
    is_an_edit = request.method == "POST" and ("seen" in request.POST or "shown" in request.POST)
    if is_an_edit and not request.headers.get("HX-Request"):
        typed = list_submitted_form_values(request)
        return render_staff_page(
            request, "not_saved", "Nothing was saved", why=message, unsaved=typed
        )

    if is_an_edit:
        message = f"Nothing was saved. {message}"
    messages.warning(request, message)
    if request.headers.get("HX-Request"):
        return HttpResponseClientRedirect(reverse("admin:index"))
    return redirect("admin:index")


def reload_draft(draft: models.Draft) -> None:
    """Read the draft's name and last request again, or raise DraftGone if it was deleted.

    Call this once the utility is locked, since another request may have gone first.
    """
    try:
        draft.refresh_from_db(fields=("name", "last_request"))
    except models.Draft.DoesNotExist:
        raise DraftGone from None


def load_draft_timeline(request: HttpRequest, draft: models.Draft) -> RateTimeline:
    return RateTimeline(
        draft.utility, draft, may_correct=has_rates_permission(request, "publish_schedule")
    )


def load_timeline_if_user_may_edit(request: HttpRequest, draft: models.Draft) -> RateTimeline:
    timeline = load_draft_timeline(request, draft)
    require_permission(request, "change_schedule", allowed=may_edit_draft(request, timeline))
    return timeline


@require_POST
@pass_draft_to_view
def copy_draft(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    require_permission(request, "add_schedule")
    digest = hash_form_submission(request)
    with lock_utility_and_record_history(
        request, draft.utility, f"Copied from the draft “{draft}”"
    ):
        reload_draft(draft)
        timeline = load_timeline_if_user_may_edit(request, draft)
        # A double click repeats the request, so a copy from it that nobody has edited is reused.
        copy = draft.utility.drafts.filter(first_request=digest, last_request="").first()
        if copy is None:
            # The copy counts as started now, so its own review will not list the changes that it
            # missed.
            for concern in warn_of_rates_changed_since_copy(timeline):
                messages.warning(request, str(concern))
            name = f"Copy of {str(draft)[:_LONGEST_COPIED_NAME]}"
            copy = save_as_new_draft(timeline, name, digest, request.user)
    messages.success(request, f"This is a copy of “{draft}”.")
    return redirect("admin:rates_draft", copy.pk)


@pass_draft_to_view
def discard_draft(request: HttpRequest, draft: models.Draft) -> HttpResponse:
    require_permission(request, "delete_schedule")
    timeline = load_timeline_if_user_may_edit(request, draft)
    if request.method != "POST":
        context = {"utility": draft.utility, "tab": "rates", "draft": draft, "timeline": timeline}
        return render_staff_page(request, "discard", f"Discard “{draft}”?", **context)

    name = str(draft)
    with lock_utility_and_record_history(request, draft.utility, "Discarded"):
        reload_draft(draft)
        draft.delete()
    messages.success(request, f"The draft “{name}” is discarded.")
    return redirect("admin:rates_utility_rates", draft.utility_id)


# As on the residents' pages, the only POST changes nothing, so it needs no CSRF token.
@csrf_exempt
@pass_draft_to_view
def preview_draft(request: HttpRequest, draft: models.Draft, route: str = "") -> HttpResponse:
    """Show the residents' own pages, as they would be on the draft's first date."""
    if route not in UTILITY_VIEWS:
        raise Http404
    timeline = load_draft_timeline(request, draft)
    schedules = [column.schedule for column in timeline.own]
    public = [each.schedule for each in timeline.active if each.schedule.status == "published"]
    utility = timeline.utility.having(*public).publishing(*schedules)

    back = reverse("admin:rates_draft", args=[draft.pk])
    if any(schedule.draft.blank_prices for schedule in schedules):
        messages.warning(
            request, "Type the blank prices first, and then you can preview the draft."
        )
        return redirect(back)
    if not utility.published:
        messages.warning(request, "This draft leaves no rates, so residents would have no page.")
        return redirect(back)

    day = timeline.today
    # The page about new rates lists only future rates, so it is previewed as of today.
    shows_new_rates = route == "plan/" and utility.schedule_on(day)
    if schedules and not shows_new_rates:
        day = schedules[0].effective or utility.last_day_of(schedules[0]) or day
    day = max(day, utility.published[0].first_day)

    # Publishing will confirm the rates, so the preview does not warn that they may be old.
    utility = utility.model_copy(update={"confirmed": timeline.today})
    root = reverse("admin:rates_draft_preview", args=[draft.pk])
    logo = digest_of("logo", draft.utility)
    picture = digest_of("bill_picture", draft.utility)
    return UTILITY_VIEWS[route](UtilityPage(request, utility, root, day, back, logo, picture))
