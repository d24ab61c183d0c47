"""Starts a draft, either from a common rule or to correct, withdraw or adopt public rates."""

from collections.abc import Sequence
from datetime import date
from typing import Any, NamedTuple

from calculator.cases.volumes import get_thousand_gallons_or_one_ccf
from rates import models
from rates.ratefile.schema import Profile
from staff.drafts.columns import Keys, ScheduleColumn, get_draft_sort_key
from staff.drafts.timeline import RateTimeline, find_unused_draft_name
from staff.values import describe_effective_date

COMMON_RULES = {
    "average": "The winter average, whatever is used",
    "lesser": "The winter average, or actual use if that is less",
    "drop": "The winter average, after the highest bill is dropped",
    "summer": "Actual use, capped at the winter average in summer",
}


class Action(NamedTuple):
    """Something that a publisher can do to public rates, such as correct or withdraw them."""

    # The action is offered only for rates that have this status.
    status: str
    # This is the text of the action's link, and the start of its draft's name.
    verb: str
    explanation: str


ACTIONS = {
    "correct": Action(
        "published",
        "Correct the rates",
        "A correction changes the bills for every date that these rates cover, including past "
        "dates. For a new ordinance, start new rates instead.",
    ),
    "withdraw": Action(
        "published",
        "Withdraw the rates",
        "The rates before them take over their dates. Withdrawn rates stay on record.",
    ),
    "amend": Action(
        "proposed",
        "Amend the proposal",
        "Residents keep seeing the proposal as it is until you show the amended one.",
    ),
    "adopt": Action("proposed", "Adopt the proposal", "Bills will use it from its dates."),
    "take-back": Action(
        "proposed", "Take back the proposal", "Residents stop seeing it. It stays on record."
    ),
}


def make_starter_rate_schedule(
    utility: Profile,
    rule: str,
    months: Sequence[str],
    summer: Sequence[str],
    effective: date | None,
    citation: str,
) -> Keys:
    """Return one class with a common rule, and two charges whose prices are blank."""
    home: dict[str, Any] = {
        "slug": "residential",
        "name": "Residential",
        "name_es": "Residencial",
        "basis": "average",
        "average": {"months": months},
    }
    if rule in ("lesser", "summer"):
        home["basis"] = "lesser"
    if rule == "summer":
        home["season"] = summer
    if rule == "drop":
        home["average"]["drop_highest"] = 1

    base = {"label": "Base charge", "label_es": "Cargo base", "kind": "fixed"}
    volume = {"label": "Volume charge", "label_es": "Cargo por volumen", "kind": "volume"}
    charges = [base, volume | {"per": get_thousand_gallons_or_one_ccf(utility)}]
    return {"effective": effective, "citation": citation, "classes": [home], "charges": charges}


def list_schedules_action_applies_to(
    timeline: RateTimeline, column: ScheduleColumn
) -> list[ScheduleColumn]:
    """Return the columns that an action on this column covers: its whole proposal, or itself."""
    return timeline.list_columns_in_proposal(column) or [column]


def list_drafts_changing_schedules(
    utility: models.Utility, targets: Sequence[ScheduleColumn]
) -> list[models.Draft]:
    """Return the drafts that already change any of these public schedules."""
    wanted = {(each.public.effective, each.public.status) for each in targets if each.public}
    drafts = []
    for row in utility.schedules.filter(status="draft").select_related("draft", "corrects"):
        if row.draft and row.draft not in drafts and _get_replaced_date_and_status(row) in wanted:
            drafts.append(row.draft)
    return drafts


def _get_replaced_date_and_status(row: models.Schedule) -> tuple[date | None, str] | None:
    if row.corrects:
        return row.corrects.effective, row.corrects.status
    if row.begun_from:
        effective = row.begun_from["effective"]
        day = None
        if effective:
            day = date.fromisoformat(effective)
        return day, row.begun_from.get("status", "published")
    return None


def add_to_draft_or_mark_withdrawn(
    timeline: RateTimeline, action: str, targets: Sequence[ScheduleColumn]
) -> str:
    """Add the columns to the draft or mark them withdrawn, and return a name for the draft."""
    for column in targets:
        if action in ("withdraw", "take-back"):
            timeline.withdraw_or_delete_schedule(column)
        else:
            timeline.add_to_draft(column)
    return f"{ACTIONS[action].verb} {describe_effective_date(targets[0].schedule.effective)}"


def save_as_new_draft(
    timeline: RateTimeline, name: str, request_digest: str, user: Any
) -> models.Draft:
    """Store the timeline's own columns as a new draft. Call this within `audit.recording`."""
    draft = timeline.row.drafts.create(
        name=find_unused_draft_name(timeline.row, name), first_request=request_digest
    )
    timeline.columns.sort(key=get_draft_sort_key)
    for column in timeline.columns:
        column.row = None
    timeline.draft = draft
    timeline.save(user)
    return draft
