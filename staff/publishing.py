"""What a review can do to its drafts. Call each within `audit.recording`."""

from rates import models
from rates.catalog import today_at
from rates.models.columns import new_revision
from rates.ratefile.schema import Schedule
from rates.storage import load_schedule, save_schedule
from staff.review.carrying import carried
from staff.review.round import Round


def make_public(round_: Round, status: str, **changes: str) -> None:
    """Every step is published, or proposed, with these keys changed. The guard comes first."""
    plan, utility = round_.row.plan or new_revision(), round_.row.utility
    for step in round_.steps:
        schedule = step.schedule.model_copy(update={"status": status, **changes})
        if step.corrected:
            plan = step.corrected.plan
            save_schedule(step.corrected, schedule)
            step.row.delete()
        else:
            step.row.corrects, step.row.begun_from, step.row.plan = None, None, plan
            save_schedule(step.row, schedule)
    if status == "published":
        utility.stop_being_a_sample()
    if status == "published" and not all(step.corrected for step in round_.steps):
        utility.confirmed = today_at(utility)
        utility.save(update_fields=["confirmed"])


def draft_in_place_of(row: models.Schedule, schedule: Schedule, plan: str = "") -> models.Schedule:
    """A correction of published rates, or an amendment of proposed ones."""
    stored = models.Schedule.objects.get(pk=row.pk)
    begun_from = load_schedule(stored).model_dump(mode="json")
    draft = models.Schedule(
        utility=row.utility, corrects=stored, begun_from=begun_from, plan=plan, rise=stored.rise
    )
    return save_schedule(draft, schedule.with_status("draft"))


def carry_forward(round_: Round) -> None:
    """Public rates get a correction, which joins this round."""
    carries, plan = round_.carries(), round_.row.plan or new_revision()
    models.Schedule.objects.filter(pk=round_.row.pk).update(plan=plan)
    for row, schedule in carries:
        if row.status == "draft":
            save_schedule(row, schedule)
        else:
            draft_in_place_of(row, schedule, plan)


def catch_up(round_: Round) -> None:
    """A stale correction takes in what has changed since, unless it changes that too."""
    keys = Schedule.model_fields.keys() - {"status"}
    for step in round_.steps:
        if step.replaced and (base := step.begun_from) and step.is_stale:
            save_schedule(step.row, carried(base, step.replaced, step.schedule, keys))
            now = step.replaced.model_dump(mode="json")
            models.Schedule.objects.filter(pk=step.row.pk).update(begun_from=now)
