"""The base class and helpers for forms that can change public rates."""

from collections.abc import Sequence
from typing import Any

from django import forms

from staff.review.concern import Concern


class _ConfirmationsField(forms.Field):
    """The keys of the concerns whose boxes were checked. staff/concerns.html draws the boxes."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        return list(value or ())


def replace_bound_form_data(form: forms.BaseForm, **values: str) -> None:
    """Replace values in a bound form's data, so that the page shows and resubmits the new ones."""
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
        """Show these concerns on the form, and add an error unless every one is checked."""
        self.concerns = concerns
        if not all(is_checked for _concern, is_checked in self.confirmations):
            self.add_error("accept", "Nothing has changed yet. Confirm each item, or fix it.")

    def verify_revision_is_current(self, revision: str, message: str) -> bool:
        """Return True if the page was opened at this revision, and otherwise add an error.

        Submitting the page again then succeeds, since the clerk has been warned.
        """
        is_current = bool(self.cleaned_data.get("seen_revision") == revision)
        if not is_current:
            self.add_error(None, message)
            replace_bound_form_data(self, seen_revision=revision)
        return is_current
