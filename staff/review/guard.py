"""The one door to residents: what must be confirmed before a utility's public rates change.

It knows what is ordinary, and has everything else confirmed.
"""

from collections.abc import Iterator
from datetime import date

from calculator.wording.summary import schedule_dates
from rates import models
from rates.calendar import months_on
from rates.engine.rules import Rules
from rates.inputs.dates import long_date
from rates.ratefile.schema import Profile, Schedule, Utility
from rates.rows import column_values
from staff.review.changes import row_changes
from staff.review.concern import Concern
from staff.review.holes import holes, unlikely_bills
from staff.review.probes import most_changed_bill
from staff.review.rule_changes import rule_concerns, without_wording

_MOST_MONTHS_AHEAD = 18
# With their `_es` twins, the utility's own keys that change no bill. Any other is confirmed.
HARMLESS_DETAILS = (
    *("slug", "name", "state", "listed", "confirmed", "accent", "embed_origins"),
    *("website", "phone", "email", "address", "appeal_advice", "appeal_url", "appeal_deadline"),
    *("typical_use", "leak_adjustment", "bill_help"),
)
_CONSEQUENCES = {
    "unit": "No price or volume is converted, so every published bill changes its meaning.",
    "billing": "No price is converted: every published total will cover the new period.",
}


def concerns(stored: Utility | None, proposed: Utility, today: date) -> list[Concern]:
    """`proposed` is the whole utility as it would stand afterwards."""
    before = {schedule.effective: schedule for schedule in stored.published} if stored else {}
    found = list(_details(stored, proposed)) if stored and before else []
    for schedule in proposed.published:
        same_day = before.pop(schedule.effective, None)
        if schedule != same_day:
            is_first = not (stored and stored.published)
            about = _publishing(proposed, schedule, same_day, is_first, today)
            found += [c._replace(text=f"{_start(schedule)}: {c.text}") for c in about]
    found += [_withdrawing(stored, proposed, gone) for gone in before.values() if stored]
    return list(dict.fromkeys(found))


def import_concerns(stored: Utility | None, imported: Utility, today: date) -> list[Concern]:
    kept = {(schedule.effective, schedule.status) for schedule in imported.schedules}
    lost = [
        Concern(
            f"{_start(schedule)}: this {schedule.status} schedule is not in the file, "
            "and will be deleted."
        )
        for schedule in (stored.schedules if stored else ())
        if schedule.status != "published" and (schedule.effective, schedule.status) not in kept
    ]
    return list(dict.fromkeys(concerns(stored, imported, today) + lost))


def baseline(
    proposed: Utility, schedule: Schedule, replaced: Schedule | None, today: date
) -> Schedule | None:
    """What a schedule is compared with: the rates that it corrects, or else that it follows."""
    earlier = [other for other in proposed.published if other.first_day < schedule.first_day]
    if replaced and (replaced.first_day <= today or not earlier):
        return replaced
    later = (other for other in proposed.published if other.first_day > schedule.first_day)
    return earlier[-1] if earlier else next(later, None)


def date_clash(others: list[Schedule], schedule: Schedule) -> str:
    if all(other.effective != schedule.effective for other in others):
        return ""
    start = (
        f"starts on {long_date(schedule.effective)}" if schedule.effective else "has no first day"
    )
    return f"A published schedule already {start}. Change the first day, or withdraw that one."


def _start(schedule: Schedule) -> str:
    return f"From {long_date(schedule.effective)}" if schedule.effective else "With no first day"


def _amounts(schedule: Schedule) -> object:
    return without_wording(schedule.model_dump(mode="json", include=set(Rules.model_fields)))


def _publishing(
    proposed: Utility, schedule: Schedule, replaced: Schedule | None, is_first: bool, today: date
) -> Iterator[Concern]:
    old = baseline(proposed, schedule, replaced, today)
    if is_first and schedule is proposed.published[0]:
        old = None
    is_reworded = replaced is not None and _amounts(replaced) == _amounts(schedule)
    if not schedule.examples and not (is_reworded and replaced and not replaced.examples):
        yield Concern("No example from the notice checks these rates.")
    if is_reworded:
        return
    if schedule.first_day > months_on(today, _MOST_MONTHS_AHEAD):
        yield Concern(f"The first day is more than {_MOST_MONTHS_AHEAD} months away.")
    elif schedule.first_day < today and not is_first:
        dates = schedule_dates(proposed, schedule)
        bill = most_changed_bill(proposed, old, schedule) if old else ""
        yield Concern(f"This reprices past bills: those dated {dates}.", bill=bill)
    standing = holes(proposed, old) if old else []
    yield from (hole for hole in holes(proposed, schedule) if hole not in standing)
    yield from rule_concerns(proposed, old, schedule) if old else unlikely_bills(proposed, schedule)


def _withdrawing(stored: Utility, proposed: Utility, gone: Schedule) -> Concern:
    text = f"The rates in effect {schedule_dates(stored, gone)} are taken away."
    successor = proposed.schedule_on(gone.first_day)
    if successor is None:
        return Concern(f"{text} No earlier rates take over, so those dates may get no bill.")
    bill = most_changed_bill(proposed, gone, successor)
    return Concern(f"{text} Those dates go to: {successor.citation}.", bill=bill)


def _details(stored: Profile, proposed: Profile) -> Iterator[Concern]:
    was, now = (column_values(models.Utility, either) for either in (stored, proposed))
    for key in Profile.model_fields:
        is_changed = getattr(stored, key) != getattr(proposed, key)
        if is_changed and key.removesuffix("_es") not in HARMLESS_DETAILS:
            for change in row_changes(models.Utility, was, was | {key: now[key]}, stored.unit):
                effect = _CONSEQUENCES.get(
                    key, "It can change which bills count, or their amounts."
                )
                yield Concern(f"“{change.label}” changes. {effect}", change.old, change.new)
