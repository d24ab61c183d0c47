"""The forms for a utility's details, and for loading a utility from a file."""

import re
from base64 import b64decode, b64encode
from collections.abc import Callable
from datetime import date
from functools import partial
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.forms.models import construct_instance
from django.utils.text import slugify
from pydantic import ValidationError

from rates import models
from rates.catalog import today_at
from rates.pictures import LARGEST_UPLOAD, BadPicture, encoded
from rates.ratefile.problems import problems
from rates.ratefile.schema import Profile
from rates.rows import column_at, column_kinds, keys_of
from rates.storage import utility_of
from staff.forms.base import GuardedForm, replace_bound_form_data
from staff.forms.fields import LinesField, get_form_field_class_for_kind
from staff.review.guard import list_rate_change_concerns

_US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
}
_CHANGED_MEANWHILE = (
    "Nothing was saved, because someone changed these details while you had them open. "
    "See the history, or save again to replace their change with what you see here."
)


class ProfileForm(forms.ModelForm):  # type: ignore[type-arg]
    """A form for a utility's own fields, validated by the same model as a rate file."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""
        for field in self.fields.values():
            if isinstance(field.widget, forms.Textarea):
                field.widget.attrs["rows"] = 2
        if "slug" in self.fields:
            self.fields["slug"].required = False
            self.fields["slug"].help_text += " Blank makes one from the name."

    def clean_slug(self) -> str:
        if self.cleaned_data["slug"]:
            return str(self.cleaned_data["slug"])
        name = re.sub(r"(?i)^\s*(the )?(city|town|village) of ", "", self.data.get("name", ""))
        return slugify(name.replace("_", " "))[:50].strip("-")

    def clean(self) -> dict[str, Any] | None:
        if not self.errors:
            construct_instance(self, self.instance)
            self._validate_profile()
        return super().clean()

    def _validate_profile(self) -> None:
        try:
            Profile.model_validate(keys_of(self.instance))
        except ValidationError as error:
            for key_path, message in problems(error, Profile):
                column = column_at(models.Utility, key_path)
                if column not in self.fields:
                    column = None
                self.add_error(column, message)


class UtilityForm(GuardedForm, ProfileForm):
    logo = forms.FileField(
        required=False, help_text="PNG or JPEG, up to 5 MB. It is shown beside your name."
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    bill_picture = forms.FileField(
        label="Picture of a bill",
        required=False,
        help_text="PNG or JPEG, up to 5 MB. Use a made-up account, since anyone can see it.",
    )
    remove_bill_picture = forms.BooleanField(label="Remove the picture", required=False)
    # A browser does not send a file twice, so each picture is kept here while errors are fixed.
    held_logo = forms.CharField(widget=forms.HiddenInput, required=False)
    held_bill_picture = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The latest history record is used, because the utility's revision also changes with
        # each edit of a draft.
        self.revision = ""
        if self.instance.pk:
            latest = self.instance.history.first()
            if latest:
                self.revision = str(latest.history_id)
        self.initial = {"time_zone": self.instance.time_zone, **self.initial}
        self.initial["seen_revision"] = self.revision

        other_zones = sorted(available_timezones() - set(_US_ZONES))
        zones = [
            ("United States", list(_US_ZONES.items())),
            ("Others", [(zone, zone) for zone in other_zones]),
        ]
        self._change_form_field_class("time_zone", partial(forms.ChoiceField, choices=zones))
        self._change_form_field_class("embed_origins", LinesField)
        for name, kind in column_kinds(models.Utility).items():
            self._change_form_field_class(
                name, get_form_field_class_for_kind(kind, self.instance.unit)
            )

    def _change_form_field_class(self, name: str, field_class: Callable[..., forms.Field]) -> None:
        old = self.fields.get(name)
        if old:
            self.fields[name] = field_class(
                label=old.label, help_text=old.help_text, required=old.required
            )

    @property
    def has_field_errors(self) -> bool:
        """True if the form has any error other than an unchecked confirmation."""
        return bool(self.errors.keys() - {"accept"})

    def clean_confirmed(self) -> date | None:
        day: date | None = self.cleaned_data["confirmed"]
        if day and day > today_at(self.instance):
            raise forms.ValidationError("That day has not come yet. Enter today or an earlier day.")
        return day

    def clean_logo(self) -> bytes | None:
        return self._read_uploaded_or_held_picture("logo")

    def clean_bill_picture(self) -> bytes | None:
        return self._read_uploaded_or_held_picture("bill_picture")

    def _read_uploaded_or_held_picture(self, key: str) -> bytes | None:
        file = self.cleaned_data[key]
        held = self.data.get(f"held_{key}", "")
        if not file and not held:
            return None
        try:
            if file:
                content = file.read(LARGEST_UPLOAD + 1)
            else:
                content = b64decode(held)
            image = encoded(key, content)
        except ValueError:
            raise forms.ValidationError("Choose the picture again.") from None
        except BadPicture as error:
            raise forms.ValidationError(str(error)) from None
        replace_bound_form_data(self, **{f"held_{key}": b64encode(image).decode()})
        return image

    def clean(self) -> dict[str, Any] | None:
        cleaned = super().clean()
        is_a_valid_change = self.instance.pk and not self.errors
        if is_a_valid_change and self.verify_revision_is_current(self.revision, _CHANGED_MEANWHILE):
            self._validate_and_confirm_rate_effects()
        return cleaned

    def _validate_and_confirm_rate_effects(self) -> None:
        stored = utility_of(self.instance, published_only=False)
        profile = Profile.model_validate(keys_of(self.instance))
        for schedule in stored.schedules:
            for _key_path, message in schedule.misfits(profile.billing):
                self.add_error("billing", f"{message} Change those rates first.")
        changed = stored.having(*stored.schedules, profile=profile)
        self.require_confirmation(list_rate_change_concerns(stored, changed, today_at(stored)))


class NewUtilityForm(ProfileForm):
    """The form that names a new utility which starts as a copy of another."""

    class Meta:
        model = models.Utility
        fields = ("name", "slug", "state")


class ImportForm(GuardedForm):
    file = forms.FileField(
        label="File",
        required=False,
        help_text="A .json file that was downloaded from Sewerbill, up to 2 MB.",
    )
    # A browser does not send a file twice, so the file is kept here while its warnings are read.
    held_file = forms.CharField(widget=forms.HiddenInput, required=False)
    replace = forms.BooleanField(
        label="Replace the utility if it is already here",
        help_text="All of its rates and drafts are replaced by those in the file.",
        required=False,
    )
