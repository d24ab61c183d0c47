"""The rest of the utility bill: a form for each line, and one small table for water's tiers."""

from functools import partial
from typing import Any

from django import forms

from rates import models
from rates.engine import OtherCharge
from rates.engine.units import Month
from rates.models.charge import SERVICE_CHOICES
from staff.forms.fields import in_running_order
from staff.forms.parts import ChargeForm, PartFormSet

TIERS = "water_tiers"


class OtherChargeForm(ChargeForm):
    rule = OtherCharge

    def fit(self) -> None:
        super().fit()
        services = list(({"sewer": "Sewer"} | SERVICE_CHOICES).items())
        ticks = forms.CheckboxSelectMultiple({"class": "ticks"})
        self.retype(partial(forms.MultipleChoiceField, choices=services, widget=ticks), "of")

    def clean_of(self) -> list[str]:
        return list(self.cleaned_data["of"] if "of" in self.changed_data else self.instance.of)

    def clean_months(self) -> list[Month]:
        is_changed = "months" in self.changed_data
        return in_running_order(self.cleaned_data["months"]) if is_changed else self.instance.months


class TierForm(OtherChargeForm):
    def fit(self) -> None:
        super().fit()
        self.instance.service, self.instance.kind = "water", "volume"
        for name, field in self.fields.items():
            if name != "classes":
                field.widget.attrs["aria-label"] = f"{field.label}, water tier"
            field.help_text = ""


def _split(schedule: models.Schedule | None) -> tuple[list[Any], list[Any]]:
    rows = list(schedule.other_charges.all()) if schedule and schedule.pk else []
    return [r for r in rows if r.is_water_tier], [r for r in rows if not r.is_water_tier]


class OtherChargeFormSet(PartFormSet):
    """Less water's tiers."""

    def __init__(self, *args: Any, instance: Any = None, **kwargs: Any) -> None:
        self.gridded, own = _split(instance)
        kwargs["queryset"] = models.OtherCharge.objects.filter(pk__in=[row.pk for row in own])
        super().__init__(*args, instance=instance, **kwargs)


class TierFormSet(PartFormSet):
    def __init__(self, *args: Any, instance: Any = None, **kwargs: Any) -> None:
        own = _split(instance)[0]
        kwargs["queryset"] = models.OtherCharge.objects.filter(pk__in=[row.pk for row in own])
        super().__init__(*args, instance=instance, **kwargs)

    @classmethod
    def get_default_prefix(cls) -> str:
        return TIERS

    def kept_forms(self) -> list[Any]:
        """A new tier follows the other tiers, or else water's first line, and so precedes a tax."""
        others = self.form_kwargs["page_context"].formsets["other_charges"].kept_forms()
        water = [f.instance for f in others if f.instance.service == "water"]
        tiers = [form.instance for form in self.forms if form.instance.pk]
        first = next((row.position for row in water[:1] if row.kind != "percent"), 0)
        for form in self.forms:
            if form.instance.pk is None:
                form.instance.position = max((row.position for row in tiers), default=first)
        return super().kept_forms()
