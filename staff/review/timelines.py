"""Compares a utility's schedules before a change with those after it, one schedule at a time."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import date
from functools import partial

from calculator.wording.summary import describe_schedule_dates
from rates.calendar import months_on
from rates.inputs.dates import long_date
from rates.ratefile.schema import Schedule, Utility
from staff.review.concern import DatedFinding, Finding
from staff.review.examples import find_examples_far_from_printed_total
from staff.review.judge import ScheduleReviewer
from staff.review.probes import describe_most_affected_sample_bill
from staff.values import describe_effective_date

_MOST_MONTHS_AHEAD = 18
_UNCHECKED = Finding(
    "unchecked",
    "No example from the notice",
    "checks these rates",
    ("Type a total from the notice under “Check against your notice”, if it prints one.",),
    is_in_ordinance=False,
)
_NO_CHANGE = Finding("no change", "No price or rule", "differs from the rates before")
_UNDONE = "These later rates are left as they were, while what comes before them changes."


class TimelineComparison:
    def __init__(
        self, before: Utility, after: Utility, today: date, judge: ScheduleReviewer
    ) -> None:
        self.before = before
        self.after = after
        self.today = today
        self.judge = judge
        self.replaced = self._match_new_schedules_to_replaced()

    def _match_new_schedules_to_replaced(self) -> dict[date, Schedule]:
        """Return the schedule that each new one replaces, by the new one's first day.

        A schedule that is only moved is matched with itself, not with what had its new date.
        """

        def has_same_date(old: Schedule, new: Schedule) -> bool:
            return old.effective == new.effective

        def is_untouched(old: Schedule, new: Schedule) -> bool:
            return has_same_date(old, new) and (
                old == new or self.judge.do_schedules_give_same_bills(old, new)
            )

        tests: tuple[Callable[[Schedule, Schedule], bool], ...]
        tests = (is_untouched, self.judge.do_schedules_give_same_bills, has_same_date)
        unmatched = {schedule.first_day: schedule for schedule in self.before.published}
        matches: dict[date, Schedule] = {}
        for is_match in tests:
            for new in self.after.published:
                if new.first_day in matches:
                    continue
                for old in unmatched.values():
                    if is_match(old, new):
                        matches[new.first_day] = unmatched.pop(old.first_day)
                        break
        return matches

    def find_changes(self) -> Iterator[DatedFinding]:
        for schedule in self.after.published:
            for finding in self._list_findings_for_schedule(schedule):
                yield DatedFinding(finding, schedule.first_day)

        kept = {schedule.first_day for schedule in self.replaced.values()}
        for schedule in self.before.published:
            if schedule.first_day not in kept:
                yield DatedFinding(self._make_withdrawn_rates_finding(schedule), None)

    def find_changes_near_start_dates(self, first_days: set[date]) -> Iterator[DatedFinding]:
        """Yield findings only for the schedules that start on these days, and the next of each."""
        for schedule in self.after.published:
            previous = find_previous_schedule(self.after, schedule) or schedule
            if {schedule.first_day, previous.first_day} & first_days:
                for finding in self._list_findings_for_schedule(schedule):
                    yield DatedFinding(finding, schedule.first_day)

    def _list_findings_for_schedule(self, schedule: Schedule) -> Iterator[Finding]:
        replaced = self.replaced.get(schedule.first_day)
        if replaced is None:
            yield from self._check_new_schedule(schedule)
            return
        if replaced.effective != schedule.effective:
            yield from self._check_moved_schedule(schedule, replaced)
        if replaced != schedule:
            yield from self._check_corrected_schedule(schedule, replaced)
        yield from self._check_change_from_previous(schedule, replaced)

    def _check_new_schedule(self, schedule: Schedule) -> Iterator[Finding]:
        previous = find_previous_schedule(self.after, schedule)
        if previous is None:
            yield from self.judge.find_unlikely_bills(schedule)
        elif self.judge.do_schedules_give_same_bills(previous, schedule):
            yield _NO_CHANGE
        if previous:
            yield from self.judge.list_change_findings(previous, schedule, uses_examples=True)

        yield from self.judge.find_new_pricing_gaps(previous, schedule)
        yield from find_examples_far_from_printed_total(schedule)
        if not self.judge.analyze_schedule(schedule).has_example_that_checks_prices:
            yield _UNCHECKED
        yield from self._find_start_too_far_ahead(schedule)
        yield from self._find_change_to_past_bills(previous, schedule)

    def _check_moved_schedule(self, schedule: Schedule, replaced: Schedule) -> Iterator[Finding]:
        details: tuple[str, ...] = ()
        if min(schedule.first_day, replaced.first_day) < self.today:
            details = ("That changes bills whose dates have passed.",)
        subject = f"The rates {describe_effective_date(replaced.effective)}"
        change = "lose their start date"
        if schedule.effective:
            change = "move to this date"
        yield Finding("dates", subject, change, details, summary="The effective dates move")
        for finding in self._find_start_too_far_ahead(schedule):
            yield replace(finding, decision="dates")

    def _check_corrected_schedule(
        self, schedule: Schedule, replaced: Schedule
    ) -> Iterator[Finding]:
        changes_bills = not self.judge.do_schedules_give_same_bills(replaced, schedule)
        yield from self.judge.list_change_findings(
            replaced, schedule, uses_examples=changes_bills, is_correction=True
        )
        yield from self.judge.find_new_pricing_gaps(replaced, schedule)
        old_misprints = []
        if not changes_bills:
            old_misprints = list(find_examples_far_from_printed_total(replaced))
        for misprint in find_examples_far_from_printed_total(schedule):
            if misprint not in old_misprints:
                yield misprint

        was_checked = self.judge.analyze_schedule(replaced).has_example_that_checks_prices
        is_checked = self.judge.analyze_schedule(schedule).has_example_that_checks_prices
        if not is_checked and (was_checked or changes_bills):
            yield _UNCHECKED
        if changes_bills:
            yield from self._find_change_to_past_bills(replaced, schedule)

    def _check_change_from_previous(
        self, schedule: Schedule, replaced: Schedule
    ) -> Iterator[Finding]:
        """Yield what is newly unusual in the change from the previous schedule to this one.

        Findings that were confirmed when the rates were first published are left out.
        """
        previous = find_previous_schedule(self.after, schedule)
        old_previous = find_previous_schedule(self.before, replaced)
        if previous is None or (old_previous == previous and replaced == schedule):
            return
        findings = self.judge.list_change_findings(previous, schedule)
        if not findings:
            return

        confirmed = set()
        if old_previous:
            confirmed.update(self.judge.list_change_findings(old_previous, replaced))
        if replaced != schedule:
            confirmed.update(self.judge.list_change_findings(replaced, schedule))
        for finding in findings:
            if finding in confirmed:
                continue
            if replaced == schedule:
                finding = replace(finding, first_details=(*finding.first_details, _UNDONE))
            yield finding

    def _find_start_too_far_ahead(self, schedule: Schedule) -> Iterator[Finding]:
        """Yield a finding if a schedule starts too far in the future.

        Each earlier schedule that is near enough extends the limit, so a multiyear plan passes.
        """
        limit = months_on(self.today, _MOST_MONTHS_AHEAD)
        for step in self.after.published:
            if step.first_day > limit or step.first_day >= schedule.first_day:
                break
            if step.effective:
                limit = max(limit, months_on(step.effective, _MOST_MONTHS_AHEAD))
        if schedule.first_day > limit:
            change = f"start more than {_MOST_MONTHS_AHEAD} months from now"
            yield Finding("far ahead", "These rates", change)

    def _find_change_to_past_bills(
        self, old: Schedule | None, schedule: Schedule
    ) -> Iterator[Finding]:
        if schedule.first_day >= self.today or not self.before.published:
            return
        finding = Finding(
            "past bills",
            "This",
            "changes bills whose dates have passed",
            (f"Those are the bills dated {describe_schedule_dates(self.after, schedule)}.",),
            is_in_ordinance=False,
        )
        if old:
            finding = replace(
                finding,
                describe_example_bill=partial(
                    describe_most_affected_sample_bill, self.after, old, schedule
                ),
            )
        yield finding

    def _make_withdrawn_rates_finding(self, schedule: Schedule) -> Finding:
        successor = self.after.schedule_on(schedule.first_day)
        finding = Finding(
            "withdrawal",
            f"The rates in effect {describe_schedule_dates(self.before, schedule)}",
            "are withdrawn",
            ("No earlier rates take over, so residents may get no bill for those dates.",),
            summary="Several rate schedules are withdrawn",
            is_in_ordinance=False,
        )
        if successor is None:
            return finding
        start = "before them"
        if successor.effective:
            start = long_date(successor.effective)
        return replace(
            finding,
            details=(f"Those dates get the rates from {start} ({successor.citation}).",),
            describe_example_bill=partial(
                describe_most_affected_sample_bill, self.after, schedule, successor
            ),
        )


def find_previous_schedule(utility: Utility, schedule: Schedule) -> Schedule | None:
    earlier = [other for other in utility.published if other.first_day < schedule.first_day]
    return earlier[-1] if earlier else None
