"""The guard, which lists what a publisher must confirm before the public rates change.

The guard compares the whole timeline before with the whole timeline after. A draft and a rate file
both pass through it. It knows which changes are ordinary, and asks about everything else.
"""

from collections.abc import Iterator
from datetime import date

from rates import models
from rates.inputs.dates import long_date
from rates.ratefile.schema import Profile, Schedule, Utility
from rates.rows import column_values
from staff.review.changes import list_changed_fields
from staff.review.concern import Concern, DatedFinding, Finding, group_findings_into_concerns
from staff.review.judge import ScheduleReviewer
from staff.review.timelines import TimelineComparison
from staff.values import describe_effective_date

# These keys of the utility, and their Spanish versions that end in `_es`, change no bill.
HARMLESS_DETAILS = (
    *("slug", "name", "state", "listed", "confirmed", "accent", "embed_origins"),
    *("website", "phone", "email", "address", "appeal_advice", "appeal_url", "appeal_deadline"),
    *("typical_use", "leak_adjustment", "bill_help"),
    *("intro", "winter_tips", "usage_url", "name_on_bill"),
)
_CONSEQUENCES = {
    "unit": "No price or volume is converted, so every published bill changes its meaning.",
    "billing": "No price is converted, so every published total will cover the new period.",
}
_USUAL_CONSEQUENCE = "That can change which bills count, or their amounts."


def list_rate_change_concerns(
    before: Utility | None, after: Utility, today: date, *, is_a_file: bool = False
) -> list[Concern]:
    if before is None:
        # A new utility is compared with itself without any schedules.
        before = after.having()
    judge = ScheduleReviewer(after)
    findings = list(_find_changed_utility_details(before, after))
    findings += TimelineComparison(before, after, today, judge).find_changes()

    if after.proposed:
        # A proposal is checked as if it and all the other proposals had been adopted.
        adopted_before = before.publishing(*_list_visible_proposals(before))
        proposals = _list_visible_proposals(after)
        comparison = TimelineComparison(adopted_before, after.publishing(*proposals), today, judge)
        findings += comparison.find_changes_near_start_dates({each.first_day for each in proposals})
    findings += _find_hidden_proposals(before, after)

    if is_a_file:
        findings += _find_future_confirmation_date(after, today)
        findings += _find_schedules_import_would_delete(before, after, judge)
    return group_findings_into_concerns(findings)


def _list_visible_proposals(utility: Utility) -> list[Schedule]:
    hidden_dates = _list_dates_both_published_and_proposed(utility)
    return [schedule for schedule in utility.proposed if schedule.first_day not in hidden_dates]


def _find_future_confirmation_date(utility: Utility, today: date) -> Iterator[DatedFinding]:
    if utility.confirmed and utility.confirmed > today:
        change = f"are said to be confirmed on {long_date(utility.confirmed)}, which has not come"
        yield DatedFinding(Finding("confirmed", "The rates", change), None)


def _find_changed_utility_details(before: Utility, after: Utility) -> Iterator[DatedFinding]:
    if not before.published:
        return

    old_values = column_values(models.Utility, before)
    new_values = column_values(models.Utility, after)
    for key in Profile.model_fields:
        if key.removesuffix("_es") in HARMLESS_DETAILS:
            continue
        changed = {key: new_values[key]}
        for each in list_changed_fields(models.Utility, "", old_values, changed, before.unit):
            details = (
                f"Was: {each.old}.",
                f"Now: {each.new}.",
                _CONSEQUENCES.get(key, _USUAL_CONSEQUENCE),
            )
            yield DatedFinding(Finding(key, f"“{each.label}”", "changes", details), None)


def _find_hidden_proposals(before: Utility, after: Utility) -> Iterator[DatedFinding]:
    """Yield a finding for each proposal that is newly hidden by adopted rates on its date."""
    for day in sorted(
        _list_dates_both_published_and_proposed(after)
        - _list_dates_both_published_and_proposed(before)
    ):
        finding = Finding(
            "hidden proposal",
            "A proposal",
            "starts on the same date as these adopted rates",
            (
                "Residents will see only the adopted rates for that date. "
                "Take the proposal back if it is no longer before the council.",
            ),
            is_in_ordinance=False,
        )
        yield DatedFinding(finding, day)


def _list_dates_both_published_and_proposed(utility: Utility) -> set[date]:
    published = {schedule.first_day for schedule in utility.published}
    return {schedule.first_day for schedule in utility.proposed} & published


def _find_schedules_import_would_delete(
    before: Utility, after: Utility, judge: ScheduleReviewer
) -> Iterator[DatedFinding]:
    """Find the drafts, proposals and withdrawn rates that a file would delete or overwrite."""
    unnamed = [_copy_schedule_without_draft_name(schedule) for schedule in after.schedules]
    for old in before.schedules:
        if old.status == "published":
            continue
        if not any(_is_version_of_stored_schedule(new, old, judge) for new in after.schedules):
            yield DatedFinding(_make_deleted_schedule_finding(old), None)
        elif old.draft.name and _copy_schedule_without_draft_name(old) not in unnamed:
            change = "differs from the file, which will replace what it holds now"
            finding = Finding(("replaced", old.draft.name), f"The draft “{old.draft.name}”", change)
            yield DatedFinding(finding, None)


def _copy_schedule_without_draft_name(schedule: Schedule) -> Schedule:
    entry = schedule.draft.model_copy(update={"name": ""})
    return schedule.model_copy(update={"draft": entry})


def _is_version_of_stored_schedule(new: Schedule, old: Schedule, judge: ScheduleReviewer) -> bool:
    """Return True if a schedule in a file is a stored one, perhaps edited, moved or adopted."""
    has_same_date = new.effective == old.effective
    if old.status == "draft":
        is_another_draft = old.draft.name and new.draft.name not in ("", old.draft.name)
        return has_same_date and new.status == "draft" and not is_another_draft
    if old.status == "withdrawn":
        return has_same_date and new.status == "withdrawn"
    if new.status == "proposed" and judge.do_schedules_give_same_bills(old, new):
        return True
    return has_same_date and new.status != "draft"


def _make_deleted_schedule_finding(schedule: Schedule) -> Finding:
    subject = f"The {schedule.status} rates {describe_effective_date(schedule.effective)}"
    summary = f"Some {schedule.status} rates are not in the file, and will be deleted"
    change = "are not in the file, and will be deleted"
    return Finding(("deleted", schedule.status, schedule.draft.name), subject, change, (), summary)
