"""Finds what changed in the published rates after a draft's new rates were copied from them."""

from rates.engine.rules import Rules
from staff.drafts.timeline import RateTimeline
from staff.history import find_prior_schedule_as_of_moment
from staff.review.changes import list_schedule_changes
from staff.review.concern import Concern, truncate_list_with_more_count


def warn_of_rates_changed_since_copy(timeline: RateTimeline) -> list[Concern]:
    """Return a concern if the published rates changed after the draft copied them.

    Publishing the copy would undo those changes from its effective date.
    """
    if not timeline.added:
        return []
    first = timeline.added[0]
    if first.row is None:
        return []
    previous = timeline.find_column_before(first.schedule.first_day)
    first_record = first.row.history.order_by("history_date").first()
    if previous is None or previous.public_status != "published" or first_record is None:
        return []

    old = find_prior_schedule_as_of_moment(
        timeline.row, first.schedule.first_day, first_record.history_date
    )
    if old is None:
        return []
    current_rules = {key: getattr(previous.public, key) for key in Rules.model_fields}
    new = old.model_copy(update=current_rules)
    changes = list_schedule_changes(old, new, timeline.utility)
    if not changes:
        return []

    lines = [f"{each.subject} {each.label}: {each.old} → {each.new}".strip() for each in changes]
    advice = f"The rates from {first.date_text} were copied before that. Check that they follow it."
    text = "The published rates changed after this draft was started."
    return [Concern(text, (*truncate_list_with_more_count(lines), advice), is_in_ordinance=False)]
