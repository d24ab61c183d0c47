"""Lists the ways to make a draft public and what blocks each, and then publishes the draft."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from rates import models
from rates.models.columns import new_revision
from rates.ratefile.schema import Schedule, Utility
from rates.storage import save_schedules
from rates.wording.figures import listed
from staff.drafts.columns import ScheduleColumn
from staff.drafts.conflicts import list_conflicts_with_public_rates
from staff.drafts.missed_changes import warn_of_rates_changed_since_copy
from staff.drafts.timeline import RateTimeline
from staff.review.concern import Concern, join_names_with_more_count
from staff.review.examples import check_example_bills_against_rates
from staff.review.guard import list_rate_change_concerns
from staff.review.prices import PriceList

_MOST_BLANKS_NAMED = 5


@dataclass(frozen=True)
class Outcome:
    """One choice on the review page: to propose, publish or adopt the draft."""

    # The name is "propose", "publish" or "adopt".
    name: str
    label: str
    hint: str
    # The History page uses this word for the outcome, such as "Published".
    done: str
    needs_reason: bool = False
    needs_hearing: bool = False


class Publication:
    """A draft's changes, sorted by what they do to the public timeline."""

    def __init__(self, timeline: RateTimeline) -> None:
        self.timeline = timeline
        own = [*timeline.own, *timeline.removed]
        changed = [column for column in own if column.is_changed]
        self.added = timeline.added
        self.corrected = [column for column in changed if column.public_status == "published"]
        self.amended = [column for column in changed if column.public_status == "proposed"]
        self.steps = timeline.list_columns_of_drafts_proposal()
        self.proposal = [column for column in self.steps if not column.is_removed]
        # These columns belong to a later proposal, which gets the draft's changes and stays
        # proposed.
        self.carried = [column for column in self.amended if column not in self.steps]
        # A proposal is reviewed even if it is unchanged, since the draft may adopt it.
        self.reviewed = [each for each in timeline.own if each.is_changed or each in self.proposal]

    def list_ways_to_publish(self) -> list[Outcome]:
        outcomes = []
        # Residents can be shown a proposal only beside published rates.
        can_be_shown = self.timeline.utility.published or not (self.added or self.proposal)
        # A change to published rates takes effect at once, so it cannot be part of a proposal.
        if not self.corrected and (self.added or self.amended) and can_be_shown:
            outcomes.append(self._make_option_to_propose())
        if self.added or self.corrected:
            outcomes.append(self._make_option_to_publish())
        if self.proposal and not self.corrected:
            hint = f"Bills use it from {self.proposal[0].date_text}."
            hint += self._describe_effect_on_later_proposal()
            outcomes.append(Outcome("adopt", "Publish the proposal as adopted", hint, "Adopted"))
        return outcomes

    def _describe_effect_on_later_proposal(self) -> str:
        """Return a sentence to add to a hint, if the draft's changes reach another proposal."""
        if not self.carried:
            return ""
        dates = _format_effective_dates(self.carried)
        return f" The proposed rates from {dates} change too, and stay proposed."

    def _make_option_to_propose(self) -> Outcome:
        if not self.added and not self.proposal:
            hint = "Residents stop seeing it. No bill changes."
            hint += self._describe_effect_on_later_proposal()
            return Outcome("propose", "Take it back", hint, "Taken back", needs_reason=True)
        hint = f"Residents can try it. No bill uses it.{self._describe_effect_on_later_proposal()}"
        if self.steps:
            label = "Show the amended proposal"
            return Outcome("propose", label, hint, "Amended", needs_hearing=True)
        return Outcome("propose", "Show it as a proposal", hint, "Proposed", needs_hearing=True)

    def _make_option_to_publish(self) -> Outcome:
        withdrawn = [column for column in self.corrected if column.is_removed]
        edited = [column for column in self.corrected if not column.is_removed]
        sentences = []
        if self.added:
            sentences.append(f"Bills use the new rates from {self.added[0].date_text}.")
        if edited:
            sentences.append(
                f"The published rates from {_format_effective_dates(edited)} change right away."
            )
        if withdrawn:
            sentences.append(
                f"The rates from {_format_effective_dates(withdrawn)} are withdrawn right away."
            )
        if any(column.is_removed for column in self.steps):
            sentences.append("The proposed rates that this draft drops are taken back.")
        if self.proposal:
            sentences.append("The proposal stays a proposal, as this draft has it.")
        hint = " ".join(sentences) + self._describe_effect_on_later_proposal()

        has_correction = bool(self.corrected)
        if self.added:
            label = "Publish it as adopted"
            if self.proposal:
                label = "Publish the new rates as adopted"
            return Outcome("publish", label, hint, "Published", needs_reason=has_correction)
        if edited:
            return Outcome(
                "publish", "Publish the correction", hint, "Corrected", needs_reason=True
            )
        return Outcome("publish", "Withdraw these rates", hint, "Withdrawn", needs_reason=True)

    def _choose_status_after_publishing(self, column: ScheduleColumn, outcome: Outcome) -> str:
        if column.is_removed:
            return "withdrawn"
        if not column.is_in_draft:
            return column.public_status
        if outcome.name == "adopt" and column in self.proposal:
            return "published"
        if column.public_status:
            return column.public_status
        if outcome.name == "propose":
            return "proposed"
        return "published"

    def _make_schedule_as_published(
        self, column: ScheduleColumn, outcome: Outcome, texts: Mapping[str, str] | None
    ) -> Schedule:
        if not column.is_in_draft:
            return column.schedule
        schedule = column.schedule.with_status(
            self._choose_status_after_publishing(column, outcome)
        )
        columns = [*self.proposal, *self.added]
        if not texts or column not in columns:
            return schedule
        if "citation" in texts and schedule.citation != columns[0].schedule.citation:
            # A year that cites its own ordinance keeps that citation.
            return schedule
        return Schedule.model_validate(schedule.model_dump(mode="json") | dict(texts))

    def make_utility_as_if_published(self, outcome: Outcome) -> Utility:
        """Return the utility as it would be after this outcome."""
        utility = self.timeline.utility
        schedules = [each for each in utility.schedules if each.status == "withdrawn"]
        schedules += [
            self._make_schedule_as_published(each, outcome, None) for each in self.timeline.columns
        ]
        return utility.having(*schedules)

    def list_concerns_to_confirm(self, outcome: Outcome) -> list[Concern]:
        timeline = self.timeline
        concerns = list_rate_change_concerns(
            timeline.utility, self.make_utility_as_if_published(outcome), timeline.today
        )
        return [*warn_of_rates_changed_since_copy(timeline), *concerns]

    def find_earliest_published_column(self, outcome: Outcome) -> ScheduleColumn:
        """Return the earliest column whose bills change when the draft is published or adopted."""
        columns = [*self.added, *self.corrected]
        if outcome.name == "adopt":
            columns += self.proposal
        return min(columns, key=lambda column: column.schedule.first_day)

    def list_blocking_problems(self) -> list[str]:
        """Return what blocks every outcome: conflicts, blank prices and failed examples."""
        gaps = []
        if list_conflicts_with_public_rates(self.timeline):
            gaps.append("Someone changed these rates after this draft was started.")
        for column in self.reviewed:
            gaps += [
                f"From {column.date_text}: {gap}" for gap in self._find_problems_in_column(column)
            ]
        return gaps

    def _find_problems_in_column(self, column: ScheduleColumn) -> Iterator[str]:
        if column.schedule.draft.blank_prices:
            prices = PriceList(column.schedule).prices.values()
            names = [price.name for price in prices if column.is_price_blank(price.key_path)]
            yield f"Type a price for {join_names_with_more_count(names, _MOST_BLANKS_NAMED)}."
            return
        for example, failure in check_example_bills_against_rates(
            self.timeline.utility, column.schedule
        ):
            if failure:
                yield f"The example “{example.title}” does not match. {failure}"

    def list_date_problems(self, outcome: Outcome) -> list[str]:
        """Return the problems with the draft's dates that block this outcome."""
        obstacles = []
        statuses = {
            each: self._choose_status_after_publishing(each, outcome)
            for each in self.timeline.active
        }
        for column in self.timeline.own:
            status = statuses[column]
            effective = column.schedule.effective
            statuses_on_same_date = []
            for other, other_status in statuses.items():
                if other is not column and other.schedule.effective == effective:
                    statuses_on_same_date.append(other_status)
            has_new_date = column.public is None or column.public.effective != effective
            is_proposed_anew = status == "proposed" and has_new_date
            clash = ""
            if status in statuses_on_same_date:
                clash = status
            elif is_proposed_anew and "published" in statuses_on_same_date:
                clash = "published"

            if clash:
                fault = f"Other {clash} rates start on {column.date_text}."
                obstacles.append(f"{fault} Move the date, or withdraw those rates.")
            elif is_proposed_anew and column.schedule.first_day <= self.timeline.today:
                obstacles.append(
                    f"A proposal must start after today. Move the rates from {column.date_text}."
                )
        return list(dict.fromkeys(obstacles))

    def publish(self, outcome: Outcome, texts: Mapping[str, str]) -> None:
        """Make the draft public. Call this within `audit.recording`, once the guard has passed.

        `texts` go on the schedules that are proposed or adopted.
        """
        timeline = self.timeline
        assert timeline.draft is not None
        timeline.draft.delete()

        plan = new_revision()
        if self.steps and outcome.name != "publish":
            plan = str(self.steps[0].proposal_key)
        pairs = []
        for column in timeline.columns:
            if column.is_in_draft:
                row = column.public_row or models.Schedule(utility=timeline.row, plan=plan)
                pairs.append((row, self._make_schedule_as_published(column, outcome, texts)))
        save_schedules(pairs)

        if outcome.name == "propose":
            return
        timeline.row.stop_being_a_sample()
        if self.added or outcome.name == "adopt":
            timeline.row.confirmed = timeline.today
            timeline.row.save(update_fields=["confirmed"])


def _format_effective_dates(columns: list[ScheduleColumn]) -> str:
    if len(columns) > 2:
        return f"{columns[0].date_text} and {len(columns) - 1} later dates"
    return listed([column.date_text for column in columns])
