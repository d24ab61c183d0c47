"""What the forms for rates share."""

from collections.abc import Callable, Sequence
from typing import Any, ClassVar

from django import forms
from django.forms.models import construct_instance
from pydantic import BaseModel, ValidationError

from rates.engine.fields import Place
from rates.ratefile.problems import problems
from rates.rows import column_at, column_kinds, keys_of
from staff.forms.fields import field_of_kind
from staff.review.concern import Concern


def reason_field(help_text: str) -> forms.CharField:
    return forms.CharField(
        label="Reason",
        max_length=500,
        help_text=help_text,
        widget=forms.TextInput({"class": "long"}),
    )


class RuleForm(forms.ModelForm):  # type: ignore[type-arg]
    """A row's form, judged by the same rule that judges it in a rate file."""

    rule: ClassVar[type[BaseModel]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 2

    def type_by_kind(self, unit: Any) -> None:
        """Give each column the field that suits its key, for a utility that bills in this unit."""
        for name, kind in column_kinds(type(self.instance)).items():
            self.retype(field_of_kind(kind, unit), name)

    def retype(self, kind: Callable[..., forms.Field], *names: str) -> None:
        """Give these columns another kind of field, keeping their labels and help."""
        for name in names:
            if old := self.fields.get(name):
                self.fields[name] = kind(
                    label=old.label, help_text=old.help_text, required=old.required
                )

    def clean(self) -> dict[str, Any] | None:
        if not self.errors:
            construct_instance(self, self.instance)
            self.judge()
        return super().clean()

    def judge(self) -> None:
        try:
            self.rule.model_validate(keys_of(self.instance))
        except ValidationError as error:
            for place, message in problems(error, self.rule):
                self.refuse(place, message)

    def refuse(self, place: Place, message: str) -> None:
        column = column_at(type(self.instance), place)
        self.add_error(column if column in self.fields else None, message)


class _Ticks(forms.Field):
    """The keys of the warnings that were ticked. staff/warnings.html draws the boxes."""

    widget = forms.MultipleHiddenInput

    def to_python(self, value: Any) -> list[str]:
        return list(value or ())


class Guarded(forms.Form):
    """Asks again when there are warnings, or when someone else saved meanwhile."""

    seen_revision = forms.CharField(widget=forms.HiddenInput, required=False)
    accept = _Ticks(required=False)

    concerns: Sequence[Concern] = ()

    @property
    def ticks(self) -> list[tuple[Concern, bool]]:
        ticked = self["accept"].value() or ()
        return [(concern, concern.key in ticked) for concern in self.concerns]

    def insist_on(self, concerns: Sequence[Concern]) -> None:
        self.concerns = concerns
        if not all(is_ticked for _concern, is_ticked in self.ticks):
            self.add_error("accept", "Nothing has changed yet. Tick each warning, or correct it.")

    def is_stale(self, revision: str) -> bool:
        """Sending the page again then goes through, since its sender has been told."""
        stale = bool(self.cleaned_data.get("seen_revision") != revision)
        self.resend(seen_revision=revision)
        return stale

    def resend(self, **values: str) -> None:
        data: Any = self.data
        self.data = data = data.copy()
        for name, value in values.items():
            data[self.add_prefix(name)] = value
