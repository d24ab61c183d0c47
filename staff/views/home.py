"""The admin's home: where each utility's rates stand, and what needs attention."""

from typing import NamedTuple

from django.core.paginator import Paginator
from django.http import HttpRequest, HttpResponse

from calculator.questions.doubts import is_over_a_year
from rates import models
from rates.catalog import today_at
from rates.installation import takes_writes
from rates.ratefile.schema import Utility
from rates.rows import PARTS, keys_of
from rates.storage import load_schedule
from staff.audit_trail import authors
from staff.logins import locked_out
from staff.review.examples import example_checks
from staff.roles import own_utilities
from staff.views.pages import admin_page

_UTILITIES_A_PAGE = 20
_DAYS_TO_REMIND = 30


class Entry(NamedTuple):
    """One line of a utility's timeline."""

    row: models.Schedule
    standing: str
    author: str
    # As "step 2 of 5", for one of a plan.
    step: str

    @property
    def kind(self) -> str:
        return self.standing.lower().replace(" ", "-")


class Standing:
    def __init__(self, utility: models.Utility, by: dict[int, str]) -> None:
        self.today = today = today_at(utility)
        rows = [row for row in utility.schedules.all() if row.status != "withdrawn"]
        published = [row for row in rows if row.status == "published"]
        started = [row for row in published if row.effective is None or row.effective <= today]
        self.utility = utility
        self.in_force = started[-1] if started else None
        self.has_new_rates = self._started_recently(self.in_force)
        entries = [
            Entry(r, self._standing(r, rows), by.get(r.pk, ""), _step(r, rows)) for r in rows
        ]
        self.past = [entry for entry in entries if entry.standing == "Past"]
        self.entries = [entry for entry in entries if entry.standing != "Past"]
        self.has_drafts = any(row.status == "draft" for row in rows)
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

    def _started_recently(self, row: models.Schedule | None) -> bool:
        if row is None or row.effective is None:
            return False
        return (self.today - row.effective).days < _DAYS_TO_REMIND

    def _standing(self, row: models.Schedule, rows: list[models.Schedule]) -> str:
        if row.status == "draft":
            corrected = next((other.status for other in rows if other.pk == row.corrects_id), "")
            return {"published": "Correction", "proposed": "Amendment"}.get(corrected, "Draft")
        if row.status == "proposed":
            return "Proposed"
        if row == self.in_force:
            return "In force"
        return "Coming" if row.effective and row.effective > self.today else "Past"


def _step(row: models.Schedule, rows: list[models.Schedule]) -> str:
    steps = [
        other for other in rows if row.plan and (other.plan, other.status) == (row.plan, row.status)
    ]
    return f"step {steps.index(row) + 1} of {len(steps)}" if len(steps) > 1 else ""


def home(request: HttpRequest) -> HttpResponse:
    search = request.GET.get("q", "").replace("\x00", "").strip()
    utilities = own_utilities(request).filter(name__icontains=search)
    utilities = utilities.prefetch_related(*(f"schedules__{name}" for name in PARTS))
    page = Paginator(utilities, _UTILITIES_A_PAGE).get_page(request.GET.get("page"))
    by = authors(row for utility in page for row in utility.schedules.all())
    standings = [Standing(utility, by) for utility in page]
    return admin_page(
        request,
        "home",
        "Your utilities",
        standings=standings,
        page=page,
        search=search,
        has_samples=own_utilities(request).filter(is_sample=True, listed=True).exists(),
        is_read_only=not takes_writes(),
        locked_out=locked_out() if request.user.is_superuser else [],
    )
