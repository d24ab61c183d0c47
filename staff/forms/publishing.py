"""The review's two steps: confirming and choosing, and then doing it."""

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
    """The outcome has no default, so Enter alone can choose nothing."""

    outcome = forms.ChoiceField(error_messages={"required": "Choose what happens next."})

    def __init__(self, *args: Any, outcomes: Sequence[Outcome], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.outcomes = {outcome.name: outcome for outcome in outcomes}
        field: Any = self.fields["outcome"]
        field.choices = [(outcome.name, outcome.label) for outcome in outcomes]
        field.error_messages["invalid_choice"] = "That is no longer a choice. Choose again."


class PublishForm(GuardedForm):
    """Each field takes several lines, so that Enter never publishes."""

    def __init__(self, data: Any, publication: Publication, outcome: Outcome) -> None:
        super().__init__(data)
        self.publication = publication
        columns = [*publication.proposal, *publication.added]
        self.first = columns[0].schedule if columns else None

        if outcome.needs_hearing:
            self._add_text("hearing", "Public hearing", "When and where it is, and how to comment.")
            message = "Say when the hearing is, or that no date is set yet."
            self.fields["hearing"].required = True
            self.fields["hearing"].error_messages["required"] = message
            self._add_text("hearing_es", "Public hearing in Spanish", "Blank shows the English.")
        if outcome.name == "adopt":
            help_text = "Shown under every bill. A year that cites another ordinance keeps it."
            self._add_text("citation", "Ordinance, as adopted", help_text)
            self.fields["citation"].required = True

        self.fields["reason"] = ProseField(
            label="Reason" if outcome.needs_reason else "Note for the history (optional)",
            required=outcome.needs_reason,
            max_length=500,
            help_text="Only staff see this, in the history.",
            error_messages={"required": "Give the reason, for the history."},
        )

    def _add_text(self, name: str, label: str, help_text: str) -> None:
        self.fields[name] = ProseField(label=label, help_text=help_text, required=False)
        self.initial[name] = getattr(self.first, name)

    @property
    def texts(self) -> dict[str, str]:
        """What is to be set in each schedule that is proposed or adopted."""
        typed = self.cleaned_data
        if "hearing" in typed:
            return {"hearing": typed["hearing"], "hearing_es": typed["hearing_es"]}
        if "citation" in self.changed_data:
            # The Spanish would still name the proposal.
            return {"citation": typed["citation"], "citation_es": ""}
        return {}

    def clean(self) -> dict[str, Any] | None:
        if self.first and not self.errors:
            try:
                Schedule.model_validate(self.first.model_dump(mode="json") | self.texts)
            except ValidationError as error:
                for place, message in problems(error, Schedule):
                    self.add_error(str(place[0]), message)
        return super().clean()
