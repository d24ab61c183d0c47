"""The admin's home: where each utility's rates stand, and what needs attention."""

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from calculator.questions.doubts import is_over_a_year
from rates import models
from rates.catalog import today_at
from rates.installation import takes_writes
from rates.ratefile.schema import Utility
from rates.rows import PARTS, keys_of
from rates.storage import load_schedule
from staff.logins import locked_out
from staff.review.examples import example_checks
from staff.roles import own_utilities
from staff.views.pages import admin_page

_UTILITIES_A_PAGE = 20


class Standing:
    def __init__(self, utility: models.Utility) -> None:
        today = today_at(utility)
        rows = [row for row in utility.schedules.all() if row.status != "withdrawn"]
        published = [row for row in rows if row.status == "published"]
        started = [row for row in published if row.effective is None or row.effective <= today]
        self.utility = utility
        self.in_force = started[-1] if started else None
        self.coming = [row for row in published if row not in started]
        self.drafts = [row for row in rows if row.status == "draft"]
        self.latest = published[-1] if published else None
        self.is_unconfirmed = bool(published) and (
            utility.confirmed is None or is_over_a_year(utility.confirmed, today)
        )
        schedules = list(map(load_schedule, rows))
        whole = Utility.model_validate(keys_of(utility) | {"schedules": schedules})
        self.failing = [
            (row, check)
            for row, schedule in zip(rows, schedules, strict=True)
            for check in example_checks(whole, schedule)
            if check.failure
        ]


def home(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("q", "").replace("\x00", "").strip()
    utilities = own_utilities(request).filter(name__icontains=search)
    utilities = utilities.prefetch_related(*(f"schedules__{name}" for name in PARTS))
    page = Paginator(utilities, _UTILITIES_A_PAGE).get_page(request.GET.get("page"))
    standings = [Standing(utility) for utility in page]
    return admin_page(
        request,
        "home",
        "Your utilities",
        standings=standings,
        page=page,
        search=search,
        is_read_only=not takes_writes(),
        locked_out=locked_out() if request.user.is_superuser else [],
    )
