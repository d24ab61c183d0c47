"""A schedule's classes, charges and remarks."""

from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django import forms
from django.utils.text import slugify

from rates import models
from rates.engine import Charge, CustomerClass
from rates.engine.units import Month
from rates.ratefile.schema import Remark
from staff.forms.base import RuleForm
from staff.forms.fields import (
    MoneyField,
    MonthsField,
    NumberField,
    PercentField,
    VolumeField,
    in_running_order,
)


@dataclass
class Setting:
    """What the forms on one schedule's page know of each other."""

    utility: models.Utility
    # The slug and name of each class that is saved.
    classes: list[tuple[str, str]]
    formsets: dict[str, "PartFormSet"] = field(default_factory=dict)

    @classmethod
    def of(cls, utility: models.Utility, schedule: models.Schedule | None) -> "Setting":
        return cls(utility, list(schedule.classes.values_list("slug", "name")) if schedule else [])

    def volume_field(self, **options: Any) -> VolumeField:
        unit: Any = self.utility.unit
        return VolumeField(unit, **options)


class PartFormSet(forms.BaseInlineFormSet):  # type: ignore[type-arg]
    def __init__(self, *args: Any, setting: Setting, **kwargs: Any) -> None:
        super().__init__(*args, form_kwargs={"setting": setting}, **kwargs)
        setting.formsets[str(self.prefix)] = self

    def kept_forms(self) -> list[Any]:
        """In their order, less those that are blank or to be deleted."""
        kept = [
            form
            for form in self.forms
            if (form.instance.pk or form.has_changed()) and form not in self.deleted_forms
        ]
        last = max((form.instance.position or 0 for form in kept), default=0)
        for form in kept:
            if form.instance.position is None:
                form.instance.position = last = min(last + 1, _LAST_POSITION)
        return sorted(kept, key=lambda form: form.instance.position)

    def save(self, commit: bool = True) -> list[Any]:
        self.kept_forms()
        return super().save(commit)


_LAST_POSITION = 32_767


class PartForm(RuleForm):
    def __init__(self, *args: Any, setting: Setting, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.setting = setting
        self.fit()

    def fit(self) -> None:
        """Suit the fields to the clerk, and to this utility's unit."""


class ClassForm(PartForm):
    rule = CustomerClass

    def fit(self) -> None:
        self.retype(MonthsField, "season", "average_months")
        self.retype(PercentField, "average_factor", "actual_factor")
        self.retype(partial(NumberField, "days"), "average_standard_days")
        self.retype(partial(MoneyField, "dollars"), "new_account_amount", "minimum", "maximum")
        self.retype(
            self.setting.volume_field,
            *(f"average_{key}" for key in ("bill_floor", "add", "round_to", "floor", "cap")),
            *("cap", "new_account_cap", "new_account_volume"),
        )
        self.fields["slug"].required = False
        self.fields["slug"].disabled = bool(self.instance.pk)

    def clean_slug(self) -> str:
        name = self.data.get(self.add_prefix("name"), "")
        return self.cleaned_data["slug"] or slugify(name)[:50].strip("-_") or "account"

    def clean_average_months(self) -> list[Month]:
        return self._ordered("average_months")

    def clean_season(self) -> list[Month]:
        return self._ordered("season")

    def _ordered(self, name: str) -> list[Month]:
        stored: list[Month] = getattr(self.instance, name)
        ticked = self.cleaned_data[name]
        return stored if set(ticked) == set(stored) else in_running_order(ticked)


class ChargeForm(PartForm):
    rule = Charge

    def fit(self) -> None:
        self.retype(MoneyField, "price")
        self.retype(self.setting.volume_field, "per", "above", "up_to")
        ticks = forms.CheckboxSelectMultiple({"class": "ticks"})
        self.retype(
            partial(forms.MultipleChoiceField, choices=self.setting.classes, widget=ticks),
            "classes",
        )

    def clean_classes(self) -> list[str]:
        stored, ticked = self.instance.classes, self.cleaned_data["classes"]
        return list(stored if set(ticked) == set(stored) else ticked)

    def judge(self) -> None:
        typed, is_percent = self.data[self.add_prefix("price")], self.instance.kind == "percent"
        if "$" in typed and is_percent:
            self.add_error("price", "This charge is a percentage, so leave out the $ sign.")
        elif "%" in typed and not is_percent:
            self.add_error("price", "For a percentage, choose that under “Charged”.")
        super().judge()


class RemarkForm(PartForm):
    rule = Remark
