"""The page with the code that staff paste into a city's website: a frame, or a block of rates."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from django.utils.html import format_html

from calculator.page import UtilityPage
from calculator.views.block import render_pasteable_rates_html
from calculator.wording.summary import describe_schedule_dates
from rates import models
from rates.catalog import today_at
from rates.inputs.dates import long_date
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Utility
from rates.storage import utility_of
from rates.translation import speaking
from staff.roles import get_own_utility_or_404
from staff.views.pages import render_staff_page

_LANGUAGES = {"en": "English", "es": "Spanish"}


def show_website_embed_code(request: HttpRequest, pk: int) -> HttpResponse:
    row = get_own_utility_or_404(request, pk)
    utility = utility_of(row)
    context: dict[str, Any] = {
        "utility": row,
        "tab": "website",
        "embed_url": request.build_absolute_uri(f"{row.public_path}?embed=1"),
    }

    schedules = _list_current_and_future_schedules(utility)
    if schedules:
        # The query's names differ from the residents' own, since `lang` would translate this page.
        day = request.GET.get("rates", "")
        if day not in schedules:
            day = next(iter(schedules))
        language = "en"
        if request.GET.get("language") == "es":
            language = "es"
        context |= {
            "schedules": schedules,
            "day": day,
            "languages": _LANGUAGES,
            "language": language,
            "rates_block": _render_embeddable_rates_html(request, row, utility, day, language),
        }
    return render_staff_page(request, "website", "Your website", **context)


def remind_to_update_embedded_rates(
    request: HttpRequest, row: models.Utility, first_day: date | None = None
) -> None:
    """Remind the user to paste the block of rates into the city's website again.

    Call this whenever the published rates change. `first_day` is when they take effect, if not at
    once.
    """
    address = reverse("admin:rates_utility_website", args=[row.pk])
    when = "now"
    if first_day and first_day > today_at(row):
        address += f"?rates={first_day.isoformat()}"
        when = f"on {long_date(first_day)}"
    reminder = format_html(
        "If you pasted the block of rates into your website, that copy does not update itself. "
        '<a href="{}#block">Copy the block and paste it again</a> {}.',
        address,
        when,
    )
    messages.warning(request, reminder)


def _list_current_and_future_schedules(utility: Utility) -> dict[str, str]:
    """Return each schedule's dates in words, by an ISO date on which it is in effect."""
    today = today_at(utility)
    schedules = {}
    for schedule in utility.published:
        last_day = utility.last_day_of(schedule) or date.max
        if last_day >= today:
            day = max(schedule.first_day, today)
            schedules[day.isoformat()] = describe_schedule_dates(utility, schedule)
    return schedules


def _render_embeddable_rates_html(
    request: HttpRequest, row: models.Utility, utility: Utility, day: str, language: str
) -> str:
    with speaking(language):
        page = UtilityPage(request, utility, row.public_path, today_at(utility))
        selection = read_selection(Reader(utility, {"date": day}), page.today)
        return render_pasteable_rates_html(page, selection)
