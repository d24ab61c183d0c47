"""The one door to residents: what must be confirmed before a utility's public rates change.

It knows what is ordinary, and has everything else confirmed. It judges the whole timeline, as it
would stand afterwards.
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
from staff.review.examples import large_misprints
from staff.review.holes import holes, unlikely_bills
from staff.review.names import confusing_names
from staff.review.pairing import without_wording
from staff.review.prices import unchecked_moves
from staff.review.probes import most_changed_bill
from staff.review.rule_changes import rule_concerns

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
    timeline = _Timeline(stored or proposed.having(), proposed, today)
    found = list(_details(stored, proposed)) if stored and stored.published else []
    for schedule in proposed.published:
        about = timeline.concerns_about(schedule)
        found += [each._replace(text=f"{_start(schedule)}: {each.text}") for each in about]
    found += timeline.withdrawals()
    return list(dict.fromkeys(found))


def import_concerns(stored: Utility | None, imported: Utility, today: date) -> list[Concern]:
    found = concerns(stored, imported, today)
    if imported.confirmed and imported.confirmed > today:
        day = long_date(imported.confirmed)
        found.append(Concern(f"The rates are said to be confirmed on {day}, which has not come."))
    standing = [each for each in imported.proposed if stored and each in stored.proposed]
    adopted = imported.publishing(*imported.proposed)
    found += concerns(imported.publishing(*standing), adopted, today)
    kept = {(schedule.effective, schedule.status) for schedule in imported.schedules}
    kept |= {(schedule.effective, "proposed") for schedule in imported.published}
    for schedule in stored.schedules if stored else ():
        if schedule.status != "published" and (schedule.effective, schedule.status) not in kept:
            text = f"these {schedule.status} rates are not in the file, and will be deleted."
            found.append(Concern(f"{_start(schedule)}: {text}"))
    return list(dict.fromkeys(found))


def before(utility: Utility, schedule: Schedule) -> Schedule | None:
    earlier = [other for other in utility.published if other.first_day < schedule.first_day]
    return earlier[-1] if earlier else None


def date_clash(others: list[Schedule], schedule: Schedule) -> str:
    if all(other.effective != schedule.effective for other in others):
        return ""
    if schedule.effective is None:
        return "Other public rates have no first day. Give these one, or withdraw those."
    day = long_date(schedule.effective)
    return f"Other public rates already start on {day}. Change the first day, or withdraw those."


def amounts_of(schedule: Schedule) -> object:
    return without_wording(schedule.model_dump(mode="json", include=set(Rules.model_fields)))


def _start(schedule: Schedule) -> str:
    return f"From {long_date(schedule.effective)}" if schedule.effective else "With no first day"


class _Timeline:
    def __init__(self, stored: Utility, proposed: Utility, today: date) -> None:
        self.stored = stored
        self.proposed = proposed
        self.today = today
        self.stored_on = {schedule.effective: schedule for schedule in stored.published}

    def concerns_about(self, schedule: Schedule) -> Iterator[Concern]:
        replaced = self.stored_on.get(schedule.effective)
        if replaced is None:
            yield from self._new(schedule)
        elif replaced != schedule:
            yield from self._corrected(schedule, replaced)
        if replaced is not None:
            yield from self._following(schedule, replaced)

    def _new(self, schedule: Schedule) -> Iterator[Concern]:
        utility, old = self.proposed, before(self.proposed, schedule)
        yield from self._on_its_own(schedule, old)
        if old is None:
            yield from unlikely_bills(utility, schedule)
            return
        if amounts_of(old) == amounts_of(schedule):
            yield Concern("No price or rule differs from the rates before. Enter the new ones.")
        yield from self._against(old, schedule)

    def _corrected(self, schedule: Schedule, replaced: Schedule) -> Iterator[Concern]:
        if amounts_of(replaced) != amounts_of(schedule):
            yield from self._on_its_own(schedule, replaced)
            yield from self._against(replaced, schedule, is_correction=True)
            return
        if _is_checked(replaced) and not _is_checked(schedule):
            yield _UNCHECKED
        yield from confusing_names(replaced, schedule)
        yield from (
            each for each in large_misprints(schedule) if each not in large_misprints(replaced)
        )

    def _following(self, schedule: Schedule, replaced: Schedule) -> Iterator[Concern]:
        """What is newly odd in the step from the rates before it. The rest was confirmed once."""
        old, was_before = before(self.proposed, schedule), before(self.stored, replaced)
        if old is None or (was_before, replaced) == (old, schedule):
            return
        utility, standing = self.proposed, []
        if was_before:
            standing = [each.rule for each in rule_concerns(utility, was_before, replaced)]
        if schedule != replaced:
            standing += [each.rule for each in rule_concerns(utility, replaced, schedule)]
        lead = "Against the rates before them."
        if schedule == replaced:
            lead = "These later rates would undo or depart from yours."
        found = [*rule_concerns(utility, old, schedule), *self._swaps(old, was_before, schedule)]
        for concern in found:
            if concern.rule not in standing:
                yield concern._replace(text=f"{lead} {concern.text}")

    @staticmethod
    def _swaps(old: Schedule, was_before: Schedule | None, schedule: Schedule) -> list[Concern]:
        standing = confusing_names(was_before, schedule) if was_before else []
        return [each for each in confusing_names(old, schedule) if each not in standing]

    def _on_its_own(self, schedule: Schedule, old: Schedule | None) -> Iterator[Concern]:
        utility = self.proposed
        if not _is_checked(schedule):
            yield _UNCHECKED
        yield from large_misprints(schedule)
        if schedule.effective not in self.stored_on and self._is_too_far_ahead(schedule):
            yield Concern(f"The first day is more than {_MOST_MONTHS_AHEAD} months away.")
        elif schedule.first_day < self.today and self.stored.published:
            bill = most_changed_bill(utility, old, schedule) if old else ""
            dates = schedule_dates(utility, schedule)
            yield Concern(f"This reprices past bills: those dated {dates}.", bill=bill)
        standing = holes(utility, old) if old else []
        yield from (hole for hole in holes(utility, schedule) if hole not in standing)

    def _against(
        self, old: Schedule, new: Schedule, is_correction: bool = False
    ) -> Iterator[Concern]:
        yield from rule_concerns(self.proposed, old, new)
        yield from confusing_names(old, new)
        yield from unchecked_moves(self.proposed, old, new, only_moved=is_correction)

    def _is_too_far_ahead(self, schedule: Schedule) -> bool:
        """A step is near enough if it follows closely on one that is."""
        if schedule.first_day <= months_on(self.today, _MOST_MONTHS_AHEAD):
            return False
        old = before(self.proposed, schedule)
        if old is None or schedule.first_day > months_on(old.first_day, _MOST_MONTHS_AHEAD):
            return True
        return self._is_too_far_ahead(old)

    def withdrawals(self) -> Iterator[Concern]:
        kept = {schedule.effective for schedule in self.proposed.published}
        for gone in self.stored.published:
            if gone.effective in kept:
                continue
            text = f"The rates in effect {schedule_dates(self.stored, gone)} are taken away."
            if successor := self.proposed.schedule_on(gone.first_day):
                bill = most_changed_bill(self.proposed, gone, successor)
                yield Concern(f"{text} Those dates go to: {successor.citation}.", bill=bill)
            else:
                yield Concern(f"{text} No earlier rates take over, so those dates may get no bill.")


_UNCHECKED = Concern("No example from the notice checks these rates. One needs a total to do that.")


def _is_checked(schedule: Schedule) -> bool:
    return any(example.checks_prices for example in schedule.examples)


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
