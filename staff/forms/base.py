"""What the forms that can change public rates share."""

from collections.abc import Sequence
from typing import Any

from django import forms

from staff.review.concern import Concern


class _ConfirmationsField(forms.Field):
    """The keys of the concerns that were checked. staff/concerns.html draws the checkboxes."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        return list(value or ())


def replace_data(form: forms.BaseForm, **values: str) -> None:
    """Change what a bound form will send the next time that it is submitted."""
    data: Any = form.data
    data = data.copy()
    for name, value in values.items():
        data[form.add_prefix(name)] = value
    form.data = data


class GuardedForm(forms.Form):
    """A form that asks again if there is something to confirm, or if someone else saved first."""

    seen_revision = forms.CharField(widget=forms.HiddenInput, required=False)
    accept = _ConfirmationsField(required=False)

    concerns: Sequence[Concern] = ()

    @property
    def confirmations(self) -> list[tuple[Concern, bool]]:
        """Each concern, and whether its box is checked."""
        accepted = self["accept"].value() or ()
        return [(concern, concern.key in accepted) for concern in self.concerns]

    def require_confirmation(self, concerns: Sequence[Concern]) -> None:
        self.concerns = concerns
        if not all(is_checked for _concern, is_checked in self.confirmations):
            self.add_error("accept", "Nothing has changed yet. Confirm each item, or fix it.")

    def check_revision(self, revision: str, message: str) -> bool:
        """Return False, with an error, if the page was opened at another revision.

        Sending the page again then goes through, since the clerk has been told.
        """
        is_current = bool(self.cleaned_data.get("seen_revision") == revision)
        if not is_current:
            self.add_error(None, message)
            replace_data(self, seen_revision=revision)
        return is_current
