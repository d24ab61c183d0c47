"""What every panel does: show a few fields, make one edit, and explain a refusal."""

import re
from collections.abc import Iterable, Mapping
from typing import Any

from django import forms
from django.db.models import Model
from django.utils.text import slugify

from rates.rows import PARTS, column_at
from staff.drafts.columns import Column, make_digest
from staff.drafts.timeline import EditError, Timeline
from staff.forms.base import replace_data
from staff.forms.fields import make_column_field
from staff.values import Values, get_default, get_label

_CHANGED_MEANWHILE = (
    "Nothing was saved, because someone changed this while you had it open. "
    "Cancel to see their change, or save again to put yours in."
)
_OLD_SPANISH = "This is for the old English. Update it, clear it, or save again to keep it."
# These say how to make an edit, and are no part of it.
_NOT_EDITS = ("start", "renamed", "seen", "asked_about_spanish")


class TargetGone(Exception):
    """The column, charge or class that a panel's address names is no longer in the draft."""


class Panel(forms.Form):
    seen = forms.CharField(widget=forms.HiddenInput, required=False)
    asked_about_spanish = forms.CharField(widget=forms.HiddenInput, required=False)

    heading = ""
    intro = ""
    # The part of the page in which it opens.
    section = "prices"
    # This is blank for a panel that has only its other actions.
    save_label = "Save"
    # The model whose columns its fields are named for.
    model: type[Model] | None = None
    # The rule whose row it replaces, and the class that the page should show.
    rule = ""
    customer_slug = ""

    def __init__(self, data: Any, timeline: Timeline, target: Mapping[str, str]) -> None:
        super().__init__(data, label_suffix="")
        self.timeline = timeline
        self.target = target
        self.unit = timeline.utility.unit
        # The panel's other buttons, by their values. They ignore its fields.
        self.actions: dict[str, str] = {}
        # The fields that stay folded away until they are opened, or until one is in use.
        self.rare_names: list[str] = []
        self.rare_title = "More options"
        self.build()
        self.initial["seen"] = make_digest(sorted(self.initial.items()))

    def build(self) -> None:
        """Add the fields and set their initial values."""
        raise NotImplementedError

    def save(self) -> None:
        """Make the edit on the timeline, or raise EditError."""
        raise NotImplementedError

    def act(self, action: str) -> None:
        """Do what one of the other buttons says."""
        raise NotImplementedError

    def submit(self) -> bool:
        """Edit the timeline and return True, or return False with errors on the form."""
        action = self.data.get("action", "")
        if action in self.actions:
            self._ignore_field_errors()
        elif action or not self.save_label:
            raise TargetGone
        if not self.is_valid():
            return False

        if self.data.get("seen") != self.initial["seen"]:
            self.add_error(None, _CHANGED_MEANWHILE)
            replace_data(self, seen=self.initial["seen"])
            return False
        if not action and self._ask_about_spanish():
            return False
        try:
            if action:
                self.act(action)
            else:
                self.save()
        except EditError as error:
            self._add_edit_error(error)
        return not self.errors

    def _ask_about_spanish(self) -> bool:
        """Return True, with errors, the first time that English changes and its Spanish stays."""
        if self.cleaned_data["asked_about_spanish"]:
            return False
        for name in self.fields:
            english = re.sub(r"_es(?=_|$)", "", name)
            is_reworded = english in self.changed_data and self.cleaned_data[english]
            if is_reworded and name not in self.changed_data and self.cleaned_data[name]:
                self.add_error(name, _OLD_SPANISH)
                replace_data(self, asked_about_spanish="yes")
        return bool(self.errors)

    @property
    def is_untouched(self) -> bool:
        """Choosing only another date asks for the rates to be as shown, from that date."""
        return all(name in _NOT_EDITS for name in self.changed_data)

    def _ignore_field_errors(self) -> None:
        for name in list(self.errors):
            if name != "start":
                del self.errors[name]

    def _add_edit_error(self, error: EditError) -> None:
        message = error.message
        if error.column and len(self.timeline.active) > 1 and "start" in self.fields:
            message = f"In the rates from {error.column.date_text}: {message}"

        name = self.find_field(error)
        if name in self.fields:
            self.add_error(name, message)
        else:
            self.add_error(None, f"{_describe_place(error)}{message}")

    def find_field(self, error: EditError) -> str | None:
        """Return the name of the field that an error is about."""
        place = error.place
        if len(place) > 1 and place[0] in PARTS:
            if PARTS[str(place[0])] is not self.model:
                return None
            place = place[2:]
        column = column_at(self.model, place) if self.model else None
        return column or (str(place[0]) if place else None)

    def get_column(self) -> Column:
        """Return the draft's column that the address names. With none named, it is the first."""
        key = self.target.get("column")
        for column in self.timeline.own:
            if not key or column.key == key:
                return column
        raise TargetGone

    def add_column_fields(self, model: type[Model], names: Iterable[str], values: Values) -> None:
        for name in names:
            self.fields[name] = make_column_field(model, name, self.unit)
            self.initial[name] = values.get(name, get_default(model, name))

    def read_columns(self, model: type[Model], names: Iterable[str]) -> dict[str, Any]:
        values = {}
        for name in names:
            value = self.cleaned_data[name]
            if name not in self.changed_data:
                # A list keeps its stored order, which checkboxes cannot show.
                value = self.initial[name]
                if not self._applies(name):
                    value = get_default(model, name)
            values[name] = get_default(model, name) if value in (None, "") else value
        return values

    def _applies(self, name: str) -> bool:
        controller, values = getattr(self.fields[name], "shown_when", ("", ()))
        return not controller or self.cleaned_data.get(controller) in values

    def add_start_field(self, column: Column, help_text: str = "") -> None:
        """Ask from which column on the change holds."""
        help_text = help_text or self._describe_reach(column)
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

    def _describe_reach(self, column: Column) -> str:
        reached = self.timeline.list_from(column)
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
    def start(self) -> Column:
        column = self.timeline.find(self.cleaned_data["start"])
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


def make_slug(name: str, taken: Iterable[str] = ()) -> str:
    base = slugify(re.sub(r"[/._]", " ", name))[:45].strip("-") or "other"
    slug = base
    taken = set(taken)
    number = 1
    while slug in taken:
        number += 1
        slug = f"{base}-{number}"
    return slug


def _describe_place(error: EditError) -> str:
    """Name the charge, class or rule that stands in the way, if it is not in the panel."""
    place = error.place
    if not place or place[0] not in PARTS:
        return ""
    model = PARTS[str(place[0])]
    if len(place) == 1:
        return f"{str(model._meta.verbose_name_plural).capitalize()}: "
    name = column_at(model, place[2:])
    if name in (None, "name", "label", "classes", "when", "of"):
        return f"“{error.subject}”: " if error.subject else ""
    return f"“{error.subject}”, {get_label(model, str(name)).lower()}: "
