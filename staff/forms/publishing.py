"""The forms for the two steps of publishing: reviewing a draft, and then confirming it."""

from collections.abc import Sequence
from typing import Any

from django import forms
from pydantic import ValidationError

from rates.ratefile.problems import problems
from rates.ratefile.schema import Schedule
from staff.drafts.publishing import Outcome, Publication
from staff.forms.base import GuardedForm
from staff.forms.fields import ProseField


class ReviewForm(GuardedForm):
    """The form that asks what to do with a draft. It has no default, so Enter chooses nothing."""

    outcome = forms.ChoiceField(error_messages={"required": "Choose what happens next."})

    def __init__(self, *args: Any, outcomes: Sequence[Outcome], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.outcomes = {outcome.name: outcome for outcome in outcomes}
        field: Any = self.fields["outcome"]
        field.choices = [(outcome.name, outcome.label) for outcome in outcomes]
        field.error_messages["invalid_choice"] = "That is no longer a choice. Choose again."


class PublishForm(GuardedForm):
    """The last form before a draft goes public. Its fields are text areas, so Enter is safe."""

    def __init__(self, data: Any, publication: Publication, outcome: Outcome) -> None:
        super().__init__(data)
        self.publication = publication
        columns = [*publication.proposal, *publication.added]
        self.first_schedule: Schedule | None = None
        if columns:
            self.first_schedule = columns[0].schedule

        if outcome.needs_hearing:
            self._add_text_field(
                "hearing", "Public hearing", "When and where it is, and how to comment."
            )
            message = "Say when the hearing is, or that no date is set yet."
            self.fields["hearing"].required = True
            self.fields["hearing"].error_messages["required"] = message
            self._add_text_field(
                "hearing_es", "Public hearing in Spanish", "Blank shows the English."
            )
        if outcome.name == "adopt":
            help_text = "Shown under every bill. A year that cites another ordinance keeps it."
            self._add_text_field("citation", "Ordinance, as adopted", help_text)
            self.fields["citation"].required = True

        reason_label = "Note for the history (optional)"
        if outcome.needs_reason:
            reason_label = "Reason"
        self.fields["reason"] = ProseField(
            label=reason_label,
            required=outcome.needs_reason,
            max_length=500,
            help_text="Only staff see this, in the history.",
            error_messages={"required": "Give the reason, for the history."},
        )

    def _add_text_field(self, name: str, label: str, help_text: str) -> None:
        self.fields[name] = ProseField(label=label, help_text=help_text, required=False)
        self.initial[name] = getattr(self.first_schedule, name)

    @property
    def hearing_or_citation_values(self) -> dict[str, str]:
        """The hearing or citation to set in each schedule that is proposed or adopted."""
        typed = self.cleaned_data
        if "hearing" in typed:
            return {"hearing": typed["hearing"], "hearing_es": typed["hearing_es"]}
        if "citation" in self.changed_data:
            # The Spanish citation is cleared, because it would still name the proposal.
            return {"citation": typed["citation"], "citation_es": ""}
        return {}

    def clean(self) -> dict[str, Any] | None:
        if self.first_schedule and not self.errors:
            try:
                Schedule.model_validate(
                    self.first_schedule.model_dump(mode="json") | self.hearing_or_citation_values
                )
            except ValidationError as error:
                for key_path, message in problems(error, Schedule):
                    self.add_error(str(key_path[0]), message)
        return super().clean()
