import re
from base64 import b64decode, b64encode
from datetime import date
from functools import partial
from typing import Any
from zoneinfo import available_timezones

from django import forms
from django.utils.text import slugify

from rates import models
from rates.catalog import today_at
from rates.pictures import LARGEST_UPLOAD, BadPicture, encoded
from rates.ratefile.schema import Profile
from rates.rows import keys_of
from rates.storage import utility_of
from staff.forms.base import Guarded, RuleForm
from staff.forms.fields import LinesField
from staff.review.guard import concerns

_US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
}


class NamedForm(RuleForm):
    """A utility's name in addresses follows from its name, unless one is typed."""

    rule = Profile

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if slug := self.fields.get("slug"):
            slug.required = False
            slug.help_text += " Blank makes one from the name."

    def clean_slug(self) -> str:
        name = re.sub(r"(?i)^\s*(the )?(city|town|village) of ", "", self.data.get("name", ""))
        return self.cleaned_data["slug"] or slugify(name.replace("_", " "))[:50].strip("-")


class UtilityForm(Guarded, NamedForm):
    logo = forms.FileField(
        required=False, help_text="PNG or JPEG, up to 5 MB. It is shown beside your name."
    )
    remove_logo = forms.BooleanField(label="Remove the logo", required=False)
    bill_picture = forms.FileField(
        label="Picture of a bill",
        required=False,
        help_text="PNG or JPEG, up to 5 MB. Use a made-up account: anyone can see it.",
    )
    remove_bill_picture = forms.BooleanField(label="Remove the picture", required=False)
    # A browser does not send a file twice, so each picture rides here while errors are mended.
    held_logo = forms.CharField(widget=forms.HiddenInput, required=False)
    held_bill_picture = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, "seen_revision": self.instance.revision}
        zones = [
            ("United States", list(_US_ZONES.items())),
            ("Others", [(zone, zone) for zone in sorted(available_timezones() - set(_US_ZONES))]),
        ]
        self.initial.setdefault("time_zone", self.instance.time_zone)
        self.retype(partial(forms.ChoiceField, choices=zones), "time_zone")
        self.type_by_kind(self.instance.unit)
        self.retype(LinesField, "embed_origins")

    def clean_confirmed(self) -> date | None:
        day: date | None = self.cleaned_data["confirmed"]
        if day and day > today_at(self.instance):
            raise forms.ValidationError("That day has not come yet. Enter today or an earlier day.")
        return day

    def clean_logo(self) -> bytes | None:
        return self._picture("logo")

    def clean_bill_picture(self) -> bytes | None:
        return self._picture("bill_picture")

    def _picture(self, key: str) -> bytes | None:
        file, held = self.cleaned_data[key], self.data.get(f"held_{key}", "")
        if not file and not held:
            return None
        try:
            image = encoded(key, file.read(LARGEST_UPLOAD + 1) if file else b64decode(held))
        except ValueError:
            raise forms.ValidationError("Choose the picture again.") from None
        except BadPicture as error:
            raise forms.ValidationError(str(error)) from None
        self.resend(**{f"held_{key}": b64encode(image).decode()})
        return image

    def judge(self) -> None:
        super().judge()
        if not self.instance.pk or self.errors:
            return
        if self.is_stale(self.instance.revision):
            self.add_error(
                None,
                "Nothing was saved: this utility or its rates changed while you had it open. "
                "See its history, or save again to put what you see here in place.",
            )
            return
        stored = utility_of(self.instance, published_only=False)
        profile = Profile.model_validate(keys_of(self.instance))
        for schedule in stored.schedules:
            for _place, message in schedule.misfits(profile.billing):
                self.add_error("billing", f"{message} Change those rates first.")
        proposed = stored.having(*stored.schedules, profile=profile)
        self.insist_on(concerns(stored, proposed, today_at(stored)))


class NewUtilityForm(NamedForm):
    """The name of a utility that starts as a copy of another."""

    class Meta:
        model = models.Utility
        fields = ("name", "slug", "state")


class ImportForm(Guarded):
    file = forms.FileField(
        label="File",
        required=False,
        help_text="A .json file that was downloaded from Sewerbill, up to 2 MB.",
    )
    # A browser does not send a file twice, so the file rides here while its warnings are read.
    held_file = forms.CharField(widget=forms.HiddenInput, required=False)
    replace = forms.BooleanField(
        label="Replace the utility if it is already here",
        help_text="All of its rates, drafts too, give way to those in the file.",
        required=False,
    )
