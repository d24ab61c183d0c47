"""The panels that rename a draft and settle its conflicts."""

from django import forms

from staff.drafts.conflicts import (
    Conflict,
    list_conflicts_with_public_rates,
    resolve_draft_conflicts,
)
from staff.drafts.timeline import EditError
from staff.forms.fields import DraftNameField
from staff.forms.panels.base import DraftEditPanel, TargetGone


class RenameDraftPanel(DraftEditPanel):
    heading = "Rename this draft"
    section = "top"

    def add_fields_and_initial_values(self) -> None:
        self.fields["name"] = DraftNameField(
            label="Name", help_text="Staff see it, and it is printed with rate options."
        )
        self.initial["name"] = str(self.timeline.draft)

    def save(self) -> None:
        draft = self.timeline.draft
        assert draft is not None
        name = self.cleaned_data["name"]
        if self.timeline.row.drafts.filter(name=name).exclude(pk=draft.pk).exists():
            raise EditError("Another draft has that name. Choose another.", ("name",))
        draft.name = name


class ConflictsPanel(DraftEditPanel):
    heading = "Someone changed these rates after this draft was started"
    intro = "Choose what this draft should have, for each change."
    section = "top"
    save_label = "Save these choices"

    def add_fields_and_initial_values(self) -> None:
        self.conflicts = list_conflicts_with_public_rates(self.timeline)
        if not self.conflicts:
            raise TargetGone
        for conflict in self.conflicts:
            self.fields[conflict.key] = forms.ChoiceField(
                label=conflict.title,
                choices={"theirs": conflict.their_label, "own": conflict.own_label},
                widget=forms.RadioSelect,
                error_messages={"required": "Choose one."},
            )
            # If the draft left this part alone, accepting the other change loses nothing.
            is_uncontested = conflict.key_path and not conflict.own_changes
            self.initial[conflict.key] = None
            if is_uncontested:
                self.initial[conflict.key] = "theirs"

    @property
    def questions(self) -> list[tuple[Conflict, forms.BoundField]]:
        return [(conflict, self[conflict.key]) for conflict in self.conflicts]

    @property
    def usual_fields(self) -> list[forms.BoundField]:
        return self.hidden_fields()

    def save(self) -> None:
        choices = {each.key: self.cleaned_data[each.key] == "theirs" for each in self.conflicts}
        resolve_draft_conflicts(self.timeline, choices)
