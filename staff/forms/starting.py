"""The forms that start a draft."""

from typing import Any

from django import forms

from staff.drafts.columns import ScheduleColumn
from staff.drafts.starting import COMMON_RULES, make_starter_rate_schedule
from staff.drafts.timeline import EditError, RateTimeline
from staff.drafts.years import add_yearly_schedules_to_draft
from staff.forms.fields import (
    DateField,
    DraftNameField,
    IncreaseField,
    MonthsField,
    ProseField,
    show_field_only_for_values,
)
from staff.values import describe_effective_date

_MOST_YEARS = 10


def _make_ordinance_field() -> ProseField:
    return ProseField(
        rows=1,
        label="Ordinance",
        help_text="Shown under every bill, such as Ordinance 2026-4.",
        error_messages={"required": "Enter the name or number of the ordinance."},
    )


class YearsForm(forms.Form):
    """The form that adds one or more rate schedules to a draft, a year apart."""

    effective = DateField(
        label="Effective date",
        help_text="Bills dated from this day on will use the new rates.",
        error_messages={"required": "Enter the date on which the new rates start."},
    )
    citation = _make_ordinance_field()
    increase = IncreaseField(
        label="Increase the prices by",
        required=False,
        help_text="Such as 4. This fills in the table once, and you can then type over any price. "
        "Blank copies the prices as they are.",
    )
    years = forms.IntegerField(
        label="Number of years",
        min_value=1,
        max_value=_MOST_YEARS,
        initial=1,
        help_text="For a plan that increases prices each year, such as 5.",
    )

    def add_yearly_schedules_to_timeline(
        self, timeline: RateTimeline, source: ScheduleColumn | None = None
    ) -> None:
        typed = self.cleaned_data
        add_yearly_schedules_to_draft(
            timeline,
            typed["effective"],
            typed["years"],
            typed["increase"],
            typed["citation"],
            source,
        )


class NewRatesForm(YearsForm):
    name = DraftNameField(
        label="Name for this draft",
        required=False,
        help_text="Staff see it, and it is printed with rate options. Blank names it by its date.",
    )

    def start_draft(self, timeline: RateTimeline, source: ScheduleColumn | None) -> str:
        """Add the new rates to the timeline. Return the draft's name, or "" after an error."""
        try:
            self.add_yearly_schedules_to_timeline(timeline, source)
        except EditError as error:
            _add_edit_error_to_form(self, error, "increase")
            return ""

        typed = self.cleaned_data
        if typed["name"]:
            return str(typed["name"])
        start = describe_effective_date(typed["effective"])
        if typed["years"] > 1:
            return f"{typed['years']}-year plan {start}"
        return f"Rates {start}"


class FirstRatesForm(forms.Form):
    rule = forms.ChoiceField(
        label="What is a home's sewer bill based on?",
        choices=COMMON_RULES,
        widget=forms.RadioSelect,
        help_text="Choose the closest. You can change it, and add other rules, on the next page.",
        error_messages={"required": "Choose the rule that is closest to your ordinance."},
    )
    months = MonthsField(
        label="Winter bills that are averaged",
        required=True,
        help_text="Check the month of each bill. A quarterly bill is one month.",
        error_messages={"required": "Check the month of each winter bill."},
    )
    season = MonthsField(label="Summer bills that are capped", help_text="Only for a summer cap.")
    effective = DateField(
        label="Effective date",
        required=False,
        help_text="When these rates began, or will begin. Leave it blank only if you don't know.",
    )
    citation = _make_ordinance_field()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        show_field_only_for_values(self.fields["season"], "rule", "summer")

    def clean(self) -> dict[str, Any] | None:
        typed = self.cleaned_data
        if typed.get("rule") == "summer" and not typed.get("season"):
            self.add_error("season", "Check each month in which the cap applies.")
        return typed

    def start_draft(self, timeline: RateTimeline, source: ScheduleColumn | None) -> str:
        """Add the first rates to the timeline. Return the draft's name, or "" after an error."""
        typed = self.cleaned_data
        keys = make_starter_rate_schedule(
            timeline.utility,
            typed["rule"],
            typed["months"],
            typed["season"],
            typed["effective"],
            typed["citation"],
        )
        try:
            timeline.add_draft_schedule(keys)
        except EditError as error:
            _add_edit_error_to_form(self, error, "months")
            return ""
        return "First rates"


def _add_edit_error_to_form(form: forms.Form, error: EditError, fallback_field: str) -> None:
    name = fallback_field
    if error.key_path and str(error.key_path[0]) in form.fields:
        name = str(error.key_path[0])
    form.add_error(name, error.message)
