from functools import partial
from typing import Any
from zoneinfo import available_timezones

from django import forms

from rates import models
from rates.ratefile.schema import Profile
from staff.forms.base import Guarded, RuleForm
from staff.forms.fields import DateField, DayOfYearField, LinesField, NumberField

LARGEST_ACCOUNT_LIST = 50 * 1024 * 1024

_US_ZONES = {
    "America/New_York": "Eastern",
    "America/Chicago": "Central",
    "America/Denver": "Mountain",
    "America/Phoenix": "Arizona",
    "America/Los_Angeles": "Pacific",
    "America/Anchorage": "Alaska",
    "Pacific/Honolulu": "Hawaii",
}
_SLIPS = {
    "unit": (
        "The unit changes, but no price or volume is converted: "
        "every published bill changes its meaning."
    ),
    "billing": (
        "The length of a bill changes, but no price is converted: "
        "every published total will be shown as covering the new period."
    ),
}


class UtilityForm(Guarded, RuleForm):
    rule = Profile

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.initial = {**self.initial, "seen_revision": self.instance.revision}
        zones = [
            ("United States", list(_US_ZONES.items())),
            ("Others", [(zone, zone) for zone in sorted(available_timezones() - set(_US_ZONES))]),
        ]
        self.initial.setdefault("time_zone", self.instance.time_zone)
        self.retype(partial(forms.ChoiceField, choices=zones), "time_zone")
        self.retype(partial(NumberField, "gallons"), "gallons_per_ccf")
        self.retype(DateField, "confirmed")
        self.retype(DayOfYearField, "winter_opens", "winter_closes", "charge_starts")
        self.retype(LinesField, "embed_origins")

    def judge(self) -> None:
        super().judge()
        if not self.instance.pk:
            return
        if self.is_stale(self.instance.revision):
            self.add_error(
                None,
                "Nothing was saved: this utility or its rates changed while you had it open. "
                "See its history, or save again to put what you see here in place.",
            )
        elif self.instance.schedules.filter(status="published").exists():
            self.insist_on([text for name, text in _SLIPS.items() if name in self.changed_data])


class NewUtilityForm(RuleForm):
    """The name of a utility that starts as a copy of another."""

    rule = Profile

    class Meta:
        model = models.Utility
        fields = ("name", "slug", "state")


class ImportForm(Guarded):
    file = forms.FileField(label="Rate file", required=False, help_text="A .json file, up to 2 MB.")
    # A browser does not send a file twice, so the file rides here while its warnings are read.
    held_file = forms.CharField(widget=forms.HiddenInput, required=False)
    replace = forms.BooleanField(
        label="Replace the utility if it is already here",
        help_text="All of its schedules, drafts too, give way to those in the file.",
        required=False,
    )


class AccountsForm(forms.Form):
    file = forms.FileField(
        label="Account list",
        help_text="CSV, Excel or OpenDocument, up to 50 MB. It is read once and not kept.",
    )
    date = DateField(
        label="Date of the bills",
        required=False,
        help_text="Picks the rates, for rows with no date of their own. Blank means today.",
    )
    compare = forms.ModelChoiceField(
        models.Schedule.objects.none(),
        label="Compare with",
        required=False,
        empty_label="Nothing",
        help_text="Each account is billed again under this schedule, which may be a draft.",
    )

    def __init__(self, *args: Any, utility: models.Utility, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        compare: Any = self.fields["compare"]
        compare.queryset = utility.schedules.exclude(status="withdrawn")
        compare.label_from_instance = lambda row: (
            f"{row.get_status_display()}, {row.start_in_words}"
        )

    def clean_file(self) -> Any:
        if self.cleaned_data["file"].size > LARGEST_ACCOUNT_LIST:
            raise forms.ValidationError(
                "That is over the limit of 50 MB. Split the file, or have it run with the "
                "estimate_accounts command, which has no limit."
            )
        return self.cleaned_data["file"]
