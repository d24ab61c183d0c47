"""The base class for panels, which show a few fields, make one edit and explain any error."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.db.models import Model
from django.utils.text import slugify

from rates.rows import PARTS, column_at
from staff.drafts.columns import ScheduleColumn, make_short_hash
from staff.drafts.timeline import EditError, RateTimeline
from staff.forms.base import replace_bound_form_data
from staff.forms.fields import make_form_field_for_model_field
from staff.values import Values, get_model_field_default, get_model_field_label

_CHANGED_MEANWHILE = (
    "Nothing was saved, because someone changed this while you had it open. "
    "Cancel to see their change, or save again to put yours in."
)
_OLD_SPANISH = "This is for the old English. Update it, clear it, or save again to keep it."
# These fields control how an edit is made, and are not themselves changes to the rates.
_NOT_EDITS = ("start", "renamed", "seen", "asked_about_spanish")
_LONGEST_SLUG_BEFORE_NUMBER = 45


class TargetGone(Exception):
    """The column, charge or class that a panel's address names is no longer in the draft."""


class DraftEditPanel(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    asked_about_spanish = forms.CharField(widget=forms.HiddenInput, required=False)

    heading = ""
    intro = ""
    # The panel opens in this section of the rates page.
    section = "prices"
    # The label is blank for a panel that has no Save button, and only its other buttons.
    save_label = "Save"
    # The panel's fields are named for this model's columns.
    model: type[Model] | None = None
    # The panel replaces this rule's row, and the page shows this customer class.
    rule = ""
    customer_slug = ""

    def __init__(self, data: Any, timeline: RateTimeline, target: Mapping[str, str]) -> None:
        super().__init__(data, label_suffix="")
        self.timeline = timeline
        self.target = target
        self.unit = timeline.utility.unit
        # These are the labels of the panel's other buttons, by value. Those buttons ignore the
        # fields.
        self.actions: dict[str, str] = {}
        # These fields are collapsed until the clerk opens them or one has an error.
        self.rare_names: list[str] = []
        self.rare_title = "More options"
        self.add_fields_and_initial_values()
        self.initial["seen"] = make_short_hash(sorted(self.initial.items()))

    def add_fields_and_initial_values(self) -> None:
        raise NotImplementedError

    def save(self) -> None:
        """Make the edit on the timeline, or raise EditError."""
        raise NotImplementedError

    def run_non_save_button(self, action: str) -> None:
        """Carry out the action of a button other than Save, such as Remove."""
        raise NotImplementedError

    def validate_and_apply_edit(self) -> bool:
        """Edit the timeline and return True, or return False with errors on the form."""
        action = self.data.get("action", "")
        if action in self.actions:
            self._clear_errors_except_start_date()
        elif action or not self.save_label:
            raise TargetGone
        if not self.is_valid():
            return False

        if self.data.get("seen") != self.initial["seen"]:
            self.add_error(None, _CHANGED_MEANWHILE)
            replace_bound_form_data(self, seen=self.initial["seen"])
            return False
        if not action and self._warn_of_stale_spanish():
            return False
        try:
            if action:
                self.run_non_save_button(action)
            else:
                self.save()
        except EditError as error:
            self._add_edit_error(error)
        return not self.errors

    def _warn_of_stale_spanish(self) -> bool:
        """Add an error, once, if English text changed but not its Spanish. Return True if so."""
        if self.cleaned_data["asked_about_spanish"]:
            return False
        for name in self.fields:
            english = re.sub(r"_es(?=_|$)", "", name)
            is_reworded = english in self.changed_data and self.cleaned_data[english]
            if is_reworded and name not in self.changed_data and self.cleaned_data[name]:
                self.add_error(name, _OLD_SPANISH)
                replace_bound_form_data(self, asked_about_spanish="yes")
        return bool(self.errors)

    @property
    def is_untouched(self) -> bool:
        """True if the clerk changed no value, though perhaps the date from which the edit applies.

        Choosing only another date asks for the values that are shown to apply from that date.
        """
        return all(name in _NOT_EDITS for name in self.changed_data)

    def _clear_errors_except_start_date(self) -> None:
        for name in list(self.errors):
            if name != "start":
                del self.errors[name]

    def _add_edit_error(self, error: EditError) -> None:
        message = error.message
        if error.column and len(self.timeline.active) > 1 and "start" in self.fields:
            message = f"In the rates from {error.column.date_text}: {message}"

        name = self.find_field_for_error(error)
        if name in self.fields:
            self.add_error(name, message)
        else:
            self.add_error(None, f"{_describe_error_location(error)}{message}")

    def find_field_for_error(self, error: EditError) -> str | None:
        """Return the name of the field that an error is about."""
        key_path = error.key_path
        if len(key_path) > 1 and key_path[0] in PARTS:
            if PARTS[str(key_path[0])] is not self.model:
                return None
            # The first two keys are the part and the index, such as ("charges", 0).
            key_path = key_path[2:]
        if self.model:
            column = column_at(self.model, key_path)
            if column:
                return column
        if key_path:
            return str(key_path[0])
        return None

    def get_requested_schedule_column(self) -> ScheduleColumn:
        """Return the draft's column that the address names, or else the draft's first column."""
        key = self.target.get("column")
        for column in self.timeline.own:
            if not key or column.key == key:
                return column
        raise TargetGone

    def add_fields_for_model_columns(
        self, model: type[Model], names: Iterable[str], values: Values
    ) -> None:
        for name in names:
            self.fields[name] = make_form_field_for_model_field(model, name, self.unit)
            self.initial[name] = values.get(name, get_model_field_default(model, name))

    def read_submitted_model_values(
        self, model: type[Model], names: Iterable[str]
    ) -> dict[str, Any]:
        """Return the submitted value of each of these model columns, or its default if blank."""
        values = {}
        for name in names:
            value = self.cleaned_data[name]
            if name not in self.changed_data:
                # An unchanged list keeps its stored order, which checkboxes cannot show.
                value = self.initial[name]
                if not self._is_field_shown(name):
                    value = get_model_field_default(model, name)
            if value in (None, ""):
                value = get_model_field_default(model, name)
            values[name] = value
        return values

    def _is_field_shown(self, name: str) -> bool:
        """Return False if the page hides this field because of another field's value."""
        controller, values = getattr(self.fields[name], "shown_when", ("", ()))
        return not controller or self.cleaned_data.get(controller) in values

    def add_start_date_field(self, column: ScheduleColumn, help_text: str = "") -> None:
        """Add the field that asks from which date the change applies."""
        help_text = help_text or self._describe_effect_on_later_rates(column)
        choices = [(each.key, f"From {each.date_text} on") for each in self.timeline.own]
        self.fields["start"] = forms.ChoiceField(
            label="Make this change",
            choices=choices,
            help_text=help_text,
            error_messages={"invalid_choice": "Those rates are no longer in this draft."},
        )
        if len(choices) == 1 and not help_text:
            self.fields["start"].widget = forms.HiddenInput()
        self.initial["start"] = column.key

    def _describe_effect_on_later_rates(self, column: ScheduleColumn) -> str:
        reached = self.timeline.list_columns_an_edit_carries_to(column)
        sentences = []
        for later in self.timeline.active:
            if later.is_in_draft or later.schedule.first_day <= column.schedule.first_day:
                continue
            if later in reached:
                sentences.append(f"It also changes the later {later.public_status} rates.")
            else:
                sentences.append(f"Later {later.public_status} rates stay as they are.")
        return " ".join(dict.fromkeys(sentences))

    @property
    def start(self) -> ScheduleColumn:
        column = self.timeline.find_column(self.cleaned_data["start"])
        assert column is not None
        return column

    @property
    def usual_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name not in (*self.rare_names, "start")]

    @property
    def rare_fields(self) -> list[forms.BoundField]:
        return [self[name] for name in self.rare_names if name in self.fields]

    @property
    def start_fields(self) -> list[forms.BoundField]:
        return [field for field in self if field.name == "start"]

    @property
    def shows_rare_fields(self) -> bool:
        return any(field.errors for field in self.rare_fields)


def make_unique_slug(name: str, taken: Iterable[str] = ()) -> str:
    words = re.sub(r"[/._]", " ", name)
    base = slugify(words)[:_LONGEST_SLUG_BEFORE_NUMBER].strip("-")
    if not base:
        base = "other"
    slug = base
    taken = set(taken)
    number = 1
    while slug in taken:
        number += 1
        slug = f"{base}-{number}"
    return slug


def _describe_error_location(error: EditError) -> str:
    """Return a prefix for an error message, naming the charge, class or rule that it is about."""
    key_path = error.key_path
    if not key_path or key_path[0] not in PARTS:
        return ""
    model = PARTS[str(key_path[0])]
    if len(key_path) == 1:
        return f"{str(model._meta.verbose_name_plural).capitalize()}: "
    name = column_at(model, key_path[2:])
    if name not in (None, "name", "label", "classes", "when", "of"):
        return f"“{error.subject}”, {get_model_field_label(model, str(name)).lower()}: "
    if error.subject:
        return f"“{error.subject}”: "
    return ""
