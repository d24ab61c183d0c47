"""The drafts or proposals that are reviewed together, and the timeline that they would make."""

from functools import cached_property
from hashlib import sha256
from typing import NamedTuple

from rates import models
from rates.catalog import today_at
from rates.engine.rules import Rules
from rates.inputs.dates import long_date
from rates.ratefile.schema import PUBLIC, Schedule
from rates.storage import load_schedule, utility_of
from staff.review.carrying import carried
from staff.review.concern import Concern
from staff.review.examples import ExampleCheck, example_checks
from staff.review.guard import before, concerns, date_clash
from staff.review.prices import old_prices_quoted, unchecked_names


class Step(NamedTuple):
    row: models.Schedule
    schedule: Schedule
    # The public rates whose place a correction takes, as they stand now.
    corrected: models.Schedule | None
    replaced: Schedule | None

    @property
    def begun_from(self) -> Schedule | None:
        return Schedule.model_validate(self.row.begun_from) if self.row.begun_from else None

    @property
    def is_stale(self) -> bool:
        return self.replaced is not None and self.begun_from not in (None, self.replaced)


class Carry(NamedTuple):
    """Later rates, with this round's changes to the rules made to them too."""

    row: models.Schedule
    schedule: Schedule


class Round:
    def __init__(self, row: models.Schedule) -> None:
        self.row = row
        self.stored = stored = utility_of(row.utility)
        self.today = today_at(stored)
        self.steps = list(map(_step, row.steps()))
        self.schedules = [step.schedule for step in self.steps]
        gone = [*self.schedules, *(step.replaced for step in self.steps)]
        self.other_published = [each for each in stored.published if each not in gone]
        self.other_proposed = [each for each in stored.proposed if each not in gone]
        # An amendment takes the place of a proposal, and so can only be proposed.
        self.amends = any(
            step.replaced and step.replaced.status == "proposed" for step in self.steps
        )
        self.corrects = not self.amends and any(step.replaced for step in self.steps)
        others = [*self.other_published, *(self.other_proposed if self.amends else ())]
        self.timeline = stored.having().publishing(*others).publishing(*self.schedules)

    @property
    def is_open(self) -> bool:
        return self.row.status in ("draft", "proposed")

    @property
    def revision(self) -> str:
        """Changes with anything in any step."""
        revisions = [step.row.revision for step in self.steps]
        return revisions[0] if len(revisions) == 1 else sha256(str(revisions).encode()).hexdigest()

    def old(self, step: Step) -> Schedule | None:
        """What a step is shown beside: the rates that it corrects, or else that it follows."""
        return step.replaced or before(self.timeline, step.schedule)

    def checks(self, step: Step) -> list[ExampleCheck]:
        return example_checks(self.timeline.having(*self.stored.schedules), step.schedule)

    def blocks(self, *, proposing: bool) -> list[str]:
        """What no tick can let through."""
        found, others = [], [*self.other_published, *(self.other_proposed if proposing else ())]
        for position, step in enumerate(self.steps):
            about = [
                f"The example “{check.outcome.example.title}” fails. {check.failure}"
                for check in self.checks(step)
                if check.failure
            ]
            about.append(date_clash([*others, *self.schedules[:position]], step.schedule))
            if step.is_stale:
                about.append(
                    "These rates have changed since this draft was begun, and it would undo that."
                )
            if proposing and step.schedule.first_day <= self.today:
                about.append("Proposed rates must start after today. Change the first day.")
            found += [self._about(step) + text for text in about if text]
        if proposing and not self.stored.published:
            found.append(
                "Publish the rates in force first, so that residents have some to compare."
            )
        return found

    def _about(self, step: Step) -> str:
        if len(self.steps) == 1 or step.schedule.effective is None:
            return ""
        return f"From {long_date(step.schedule.effective)}: "

    @cached_property
    def concerns(self) -> list[Concern]:
        """As if published. A proposal is judged as what it would be once adopted."""
        stored = self.stored.publishing(*self.stored.proposed) if self.amends else self.stored
        return concerns(stored, self.timeline, self.today)

    @cached_property
    def proposal_concerns(self) -> list[Concern]:
        """Residents are shown it among any other proposals, so it is judged among them too."""
        if self.amends or not self.other_proposed:
            return self.concerns
        among = self.stored.publishing(*self.other_proposed)
        more = concerns(among, among.publishing(*self.schedules), self.today)
        return list(dict.fromkeys([*self.concerns, *more]))

    def unchecked(self) -> list[str]:
        names = (name for each in self.schedules for name in unchecked_names(self.timeline, each))
        return list(dict.fromkeys(names))

    def old_prices(self) -> list[tuple[str, str]]:
        quoted = []
        for step in self.steps:
            earlier = [s for s in self.timeline.published if s.first_day < step.schedule.first_day]
            quoted += old_prices_quoted([*earlier, *filter(None, [step.replaced])], step.schedule)
        return list(dict.fromkeys(quoted))

    def carries(self) -> list[Carry]:
        """Each later schedule that would undo a change made here."""
        if self.row.status != "draft":
            return []
        taken = [step.corrected.pk for step in self.steps if step.corrected]
        status = "proposed" if self.amends else "published"
        public = self.row.utility.schedules.filter(status=status).exclude(pk__in=taken)
        later = [Carry(step.row, step.schedule) for step in self.steps]
        later += [Carry(row, load_schedule(row)) for row in public]
        found = []
        for row, schedule in later:
            changed = schedule
            for step in self.steps:
                base = self.old(step)
                if base and step.schedule.first_day < schedule.first_day:
                    changed = carried(base, step.schedule, changed, Rules.model_fields)
            if changed != schedule:
                found.append(Carry(row, changed))
        return found


def _step(row: models.Schedule) -> Step:
    corrected = row.corrects if row.corrects and row.corrects.status in PUBLIC else None
    return Step(row, load_schedule(row), corrected, load_schedule(corrected) if corrected else None)
