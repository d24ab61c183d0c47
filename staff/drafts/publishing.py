"""What can become of a draft, what stands in the way, and making it public."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rates import models
from rates.models.columns import new_revision
from rates.ratefile.schema import Schedule, Utility
from rates.storage import save_timeline
from rates.wording.figures import listed
from staff.drafts.conflicts import list_conflicts
from staff.drafts.starting import list_targets
from staff.drafts.timeline import Column, Timeline
from staff.review.concern import Concern
from staff.review.examples import check_examples
from staff.review.guard import list_concerns
from staff.review.prices import PriceList

_MOST_BLANKS_NAMED = 5


@dataclass(frozen=True)
class Outcome:
    """One answer to "What happens next?"."""

    # This is "propose", "publish" or "adopt".
    name: str
    label: str
    hint: str
    # The history's word for it.
    done: str
    needs_reason: bool = False
    needs_hearing: bool = False


class Publication:
    """A draft's changes, sorted by what they do to the public timeline."""

    def __init__(self, timeline: Timeline) -> None:
        self.timeline = timeline
        own = [*timeline.own, *timeline.removed]
        changed = [column for column in own if column.is_changed]
        self.added = [column for column in timeline.own if column.public is None]
        self.corrected = [column for column in changed if column.public_status == "published"]
        self.amended = [column for column in changed if column.public_status == "proposed"]
        self.proposal = [column for column in timeline.own if column.public_status == "proposed"]
        # A proposal is reviewed even if it is unchanged, since the draft may adopt it.
        self.reviewed = [each for each in timeline.own if each.is_changed or each in self.proposal]

    def list_outcomes(self) -> list[Outcome]:
        outcomes = []
        # A change to published rates takes effect at once, so it can be no part of a proposal.
        if not self.corrected and (self.added or self.amended) and self.timeline.utility.published:
            outcomes.append(self._describe_proposing())
        if self.added or self.corrected:
            outcomes.append(self._describe_publishing())
        if self.proposal and not self.corrected and self._holds_whole_proposal():
            hint = f"Bills use it from {self.reviewed[0].date_text}."
            outcomes.append(Outcome("adopt", "Publish the proposal as adopted", hint, "Adopted"))
        return outcomes

    def _describe_proposing(self) -> Outcome:
        if not self.added and not self.proposal:
            hint = "Residents stop seeing it. No bill changes."
            return Outcome("propose", "Take it back", hint, "Taken back", needs_reason=True)
        hint = "Residents can try it. No bill uses it."
        if self.amended or self.proposal:
            label = "Show the amended proposal"
            return Outcome("propose", label, hint, "Amended", needs_hearing=True)
        return Outcome("propose", "Show it as a proposal", hint, "Proposed", needs_hearing=True)

    def _describe_publishing(self) -> Outcome:
        withdrawn = [column for column in self.corrected if column.is_removed]
        edited = [column for column in self.corrected if not column.is_removed]
        sentences = []
        if self.added:
            sentences.append(f"Bills use the new rates from {self.added[0].date_text}.")
        if edited:
            sentences.append(f"The published rates from {_list_dates(edited)} change right away.")
        if withdrawn:
            sentences.append(f"The rates from {_list_dates(withdrawn)} are withdrawn right away.")
        if any(column.is_removed for column in self.amended):
            sentences.append("The proposed rates that this draft drops are taken back.")
        if self.proposal:
            sentences.append("The proposal stays a proposal, as this draft has it.")
        hint = " ".join(sentences)

        has_correction = bool(self.corrected)
        if self.added:
            label = "Publish the new rates as adopted" if self.proposal else "Publish it as adopted"
            return Outcome("publish", label, hint, "Published", needs_reason=has_correction)
        if edited:
            return Outcome("publish", "Publish the correction", hint, "Corrected", True)
        return Outcome("publish", "Withdraw these rates", hint, "Withdrawn", True)

    def _holds_whole_proposal(self) -> bool:
        steps = list_targets(self.timeline, self.proposal[0])
        return all(step.is_in_draft for step in steps)

    def _choose_status(self, column: Column, outcome: Outcome) -> str:
        if column.is_removed:
            return "withdrawn"
        if not column.is_in_draft:
            return column.public_status
        if outcome.name == "adopt":
            return "published"
        if column.public_status:
            return column.public_status
        return "proposed" if outcome.name == "propose" else "published"

    def make_utility(self, outcome: Outcome, texts: Mapping[str, str] | None = None) -> Utility:
        """Return the utility as it would stand. `texts` go on the proposed or adopted schedules."""
        utility = self.timeline.utility
        schedules = [each for each in utility.schedules if each.status == "withdrawn"]
        for column in self.timeline.columns:
            if not column.is_in_draft:
                schedules.append(column.schedule)
                continue
            schedule = column.schedule.with_status(self._choose_status(column, outcome))
            if texts and column in (*self.added, *self.proposal):
                schedule = Schedule.model_validate(schedule.model_dump(mode="json") | dict(texts))
            schedules.append(schedule)
        return utility.having(*schedules)

    def list_concerns(self, outcome: Outcome) -> list[Concern]:
        return list_concerns(self.timeline.utility, self.make_utility(outcome), self.timeline.today)

    def list_gaps(self) -> list[str]:
        """Return what the draft still lacks, whatever is to become of it."""
        gaps = []
        if list_conflicts(self.timeline):
            gaps.append("Someone changed these rates after this draft was started.")
        for column in self.reviewed:
            gaps += [f"From {column.date_text}: {gap}" for gap in self._find_gaps(column)]
        return gaps

    def _find_gaps(self, column: Column) -> Iterator[str]:
        if column.schedule.draft.blank_prices:
            prices = PriceList(column.schedule).prices.values()
            names = [price.name for price in prices if column.is_blank(price.place)]
            if len(names) > _MOST_BLANKS_NAMED:
                names[_MOST_BLANKS_NAMED:] = [f"{len(names) - _MOST_BLANKS_NAMED} more"]
            yield f"Type a price for {listed(names)}."
            return
        for example, failure in check_examples(self.timeline.utility, column.schedule):
            if failure:
                yield f"The example “{example.title}” does not match. {failure}"

    def list_obstacles(self, outcome: Outcome) -> list[str]:
        """Return why the draft's dates rule this outcome out, if they do."""
        obstacles = []
        statuses = {each: self._choose_status(each, outcome) for each in self.timeline.active}
        for column in self.timeline.own:
            status = statuses[column]
            effective = column.schedule.effective
            others = [
                statuses[other]
                for other in statuses
                if other is not column and other.schedule.effective == effective
            ]
            has_new_date = column.public is None or column.public.effective != effective
            is_proposed_anew = status == "proposed" and has_new_date
            if status in others or (is_proposed_anew and "published" in others):
                clash = status if status in others else "published"
                fault = f"Other {clash} rates start on {column.date_text}."
                obstacles.append(f"{fault} Move the date, or withdraw those rates.")
            elif is_proposed_anew and column.schedule.first_day <= self.timeline.today:
                obstacles.append(
                    f"A proposal must start after today. Move the rates from {column.date_text}."
                )
        return list(dict.fromkeys(obstacles))

    def publish(self, outcome: Outcome, texts: Mapping[str, str]) -> None:
        """Swap the timelines. Call this within `audit.recording`, once the guard has passed."""
        timeline = self.timeline
        plans = self._choose_plans(outcome)
        assert timeline.draft is not None
        timeline.draft.delete()
        for row in save_timeline(timeline.row, self.make_utility(outcome, texts).schedules):
            if (row.effective, row.status) in plans:
                plan = plans[row.effective, row.status]
                models.Schedule.objects.filter(pk=row.pk).update(plan=plan)

        if outcome.name == "propose":
            return
        timeline.row.stop_being_a_sample()
        if self.added or outcome.name == "adopt":
            timeline.row.confirmed = timeline.today
            timeline.row.save(update_fields=["confirmed"])

    def _choose_plans(self, outcome: Outcome) -> dict[tuple[object, str], str]:
        """Return the plan of each of the draft's schedules, by its date and status afterward."""
        plan_for_added = new_revision()
        for column in (*self.proposal, *self.amended):
            if column.public_row and outcome.name != "publish":
                plan_for_added = column.public_row.plan

        plans: dict[tuple[object, str], str] = {}
        for column in self.timeline.own:
            plan = column.public_row.plan if column.public_row else plan_for_added
            plans[column.schedule.effective, self._choose_status(column, outcome)] = plan
        return plans


def _list_dates(columns: list[Column]) -> str:
    if len(columns) > 2:
        return f"{columns[0].date_text} and {len(columns) - 1} later dates"
    return listed([column.date_text for column in columns])
