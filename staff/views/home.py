"""The first page: a utility's overview, or the list of utilities for staff who have several."""

from datetime import date
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from calculator.cases.doubts import is_over_a_year_apart
from calculator.cases.timing import find_winter_timing
from rates import models
from rates.catalog import today_at
from rates.installation import takes_writes
from rates.wording.figures import day_and_month
from staff.drafts.starting import list_schedules_action_applies_to
from staff.drafts.table import get_schedule_status_label, list_schedule_columns_to_show
from staff.drafts.timeline import RateTimeline
from staff.logins import list_lockouts
from staff.models import AccountRun
from staff.review.examples import check_example_bills_against_rates
from staff.roles import get_own_utility_or_404, list_own_utilities, may_only_look_up_accounts
from staff.views.call_desk import show_utility_chooser_for_lookup
from staff.views.pages import render_staff_page
from staff.views.runs import list_searchable_uploads

_UTILITIES_A_PAGE = 20
_DAYS_TO_REMIND = 30


def show_staff_home(request: HttpRequest) -> HttpResponse:
    if may_only_look_up_accounts(request):
        return show_utility_chooser_for_lookup(request)

    # A city that has hidden the samples goes straight to its own utility.
    in_use = list(list_own_utilities(request).exclude(is_sample=True, listed=False)[:2])
    if len(in_use) == 1 and not request.GET:
        return show_utility_overview(request, in_use[0].pk)

    search = request.GET.get("q", "").replace("\x00", "").strip()
    utilities = list_own_utilities(request).filter(name__icontains=search)
    utilities = utilities.prefetch_related("schedules", "drafts")
    page = Paginator(utilities, _UTILITIES_A_PAGE).get_page(request.GET.get("page"))
    rows = [(utility, _list_utility_status_labels(utility)) for utility in page]
    context = {"rows": rows, "page": page, "search": search, **_make_site_notices_context(request)}
    return render_staff_page(request, "home", "Your utilities", **context)


def _list_utility_status_labels(utility: models.Utility) -> list[str]:
    statuses = {schedule.status for schedule in utility.schedules.all()}
    flags = {
        "Sample": utility.is_sample,
        "Unlisted": not utility.listed,
        "Nothing published": "published" not in statuses,
        "Rates to confirm": "published" in statuses and _needs_rates_confirmed(utility),
        "Proposal": "proposed" in statuses,
        "Draft": bool(utility.drafts.all()),
    }
    return [flag for flag, holds in flags.items() if holds]


def _needs_rates_confirmed(utility: models.Utility) -> bool:
    return utility.confirmed is None or is_over_a_year_apart(utility.confirmed, today_at(utility))


def _make_site_notices_context(request: HttpRequest) -> dict[str, Any]:
    samples = list_own_utilities(request).filter(is_sample=True)
    lockouts = []
    if request.user.is_superuser:
        lockouts = list_lockouts()
    return {
        "has_samples": samples.exists(),
        "has_listed_samples": samples.filter(listed=True).exists(),
        "is_read_only": not takes_writes(),
        "locked_out": lockouts,
    }


def show_utility_overview(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    timeline = RateTimeline(row)
    utility = timeline.utility

    schedules = []
    failures = []
    for column in list_schedule_columns_to_show(timeline):
        steps = list_schedules_action_applies_to(timeline, column)
        if column is steps[0]:
            schedules.append((column, get_schedule_status_label(timeline, column), len(steps)))
        checks = check_example_bills_against_rates(utility, column.schedule)
        failures += [(column, check) for check in checks if check.failure]

    AccountRun.delete_expired_and_fail_stalled()
    context = {
        "utility": row,
        "tab": "overview",
        "is_published": bool(utility.published),
        "schedules": schedules,
        "drafts": row.drafts.all(),
        "failures": failures,
        "winter": _describe_todays_place_in_winter(timeline),
        "new_rates_date": _find_start_of_current_rates_if_new(timeline),
        "is_unconfirmed": bool(utility.published) and _needs_rates_confirmed(row),
        "run": list_searchable_uploads(row).first(),
    }
    return render_staff_page(
        request, "overview", row.name, **context, **_make_site_notices_context(request)
    )


def _find_start_of_current_rates_if_new(timeline: RateTimeline) -> Any:
    current = timeline.utility.schedule_on(timeline.today)
    if current and (timeline.today - current.first_day).days < _DAYS_TO_REMIND:
        return current.effective
    return None


def _describe_todays_place_in_winter(timeline: RateTimeline) -> tuple[str, str] | None:
    """Return two sentences on where today falls in the first customer class's winter."""
    current = timeline.utility.schedule_on(timeline.today)
    if current is None:
        return None
    now = find_winter_timing(timeline.utility, current.classes[0], timeline.today)
    if now is None:
        return None

    winter = now.winter
    opens = _format_exact_or_approximate_day(winter.opens, now.is_approximate)
    closes = _format_exact_or_approximate_day(winter.closes, now.is_approximate)
    headlines = {
        "upcoming": f"Winter averaging starts {opens}.",
        "open": f"Winter averaging runs until {closes}.",
        "closed": f"Winter averaging ended {closes}.",
    }
    first_day = _format_exact_or_approximate_day(winter.first_day, winter.start_is_approximate)
    return headlines[now.state], f"New averages start {first_day}."


def _format_exact_or_approximate_day(day: date, is_approximate: bool) -> str:
    if is_approximate:
        return f"about {day_and_month(day)}"
    return day_and_month(day)
