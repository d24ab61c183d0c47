"""A utility's first rates, asked for as a plain ordinance states them."""

from typing import Any

from django import forms
from pydantic import ValidationError

from calculator.questions.savings import round_measure
from rates.ratefile.problems import problems
from rates.ratefile.schema import Profile, Schedule
from rates.wording import figures
from staff.forms.example import winter_inputs
from staff.forms.fields import DateField, MoneyField, MonthsField, VolumeField, in_running_order

# The field that answers for each key of the rate file.
_FIELDS = {"minimum": "minimum", "above": "included", "inputs": "bills", "total": "total"}
_FIELDS |= {"volume": "assumed", "amount": "flat", "effective": "effective", "citation": "citation"}


class FirstRatesForm(forms.Form):
    schedule: Schedule

    def __init__(self, *args: Any, utility: Profile, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.utility = utility
        unit, each = utility.unit, figures.every_period(utility.billing)
        measure = figures.exact_volume(round_measure(utility), unit)
        self.fields |= {
            "effective": DateField(
                label="First day", help_text="When these rates began, or begin."
            ),
            "citation": forms.CharField(
                label="Ordinance", help_text="Shown under every bill, such as Ordinance 2026-4."
            ),
            "months": MonthsField(label="Winter bills that are averaged"),
            "base": MoneyField(f"dollars {each}", label="Base charge", required=False),
            "price": MoneyField(f"dollars per {measure}", label="Price of the water"),
            "included": VolumeField(
                unit, label="Water that the base charge includes", required=False
            ),
            "minimum": MoneyField("dollars", label="Minimum bill", required=False),
            "assumed": VolumeField(
                unit,
                label="New accounts pay for",
                required=False,
                help_text="Leave this and the next blank if they pay on their actual use.",
            ),
            "flat": MoneyField(
                f"dollars {each}", label="Or new accounts pay a flat", required=False
            ),
            "bills": forms.CharField(
                label=f"The notice's example: its winter bills, in {figures.measure_name(unit)}",
                required=False,
                help_text="In the order of the months, like 4,000 / 5,000 / 6,000.",
            ),
            "total": MoneyField(
                "dollars",
                label="The notice's example: its total",
                required=False,
                help_text="It checks that the rates were entered rightly.",
            ),
        }

    def clean(self) -> dict[str, Any] | None:
        typed = self.cleaned_data
        if self.errors:
            return typed
        if typed["assumed"] is not None and typed["flat"] is not None:
            self.add_error("flat", "Give a volume or a flat amount, not both.")
        elif bool(typed["bills"]) != (typed["total"] is not None):
            self.add_error("total", "Give both the example's bills and its total, or neither.")
        else:
            self._read()
        return typed

    def _read(self) -> None:
        try:
            self.schedule = Schedule.model_validate(self._keys())
        except forms.ValidationError as error:
            self.add_error("bills", error)
        except ValidationError as error:
            for place, message in problems(error, Schedule):
                is_base = place[:2] == ("charges", 0) and self.cleaned_data["base"] is not None
                self.add_error(_FIELDS.get(str(place[-1]), "base" if is_base else "price"), message)

    def _keys(self) -> dict[str, Any]:
        typed = self.cleaned_data
        months = in_running_order(typed["months"])
        home = {"slug": "residential", "name": "Residential", "name_es": "Residencial"}
        rule = {"basis": "average", "average": {"months": months}, "minimum": typed["minimum"]}
        examples = []
        if typed["bills"]:
            titles = {"title": "The notice’s example", "title_es": "El ejemplo del aviso"}
            inputs = winter_inputs(typed["bills"], months)
            examples.append(titles | {"inputs": inputs, "total": typed["total"]})
        return {
            "effective": typed["effective"],
            "status": "draft",
            "citation": typed["citation"],
            "classes": [home | rule | {"new_account": self._new_account()}],
            "charges": self._charges(),
            "examples": examples,
        }

    def _new_account(self) -> dict[str, Any]:
        if (volume := self.cleaned_data["assumed"]) is not None:
            return {"basis": "assumed_average", "volume": volume}
        if (amount := self.cleaned_data["flat"]) is not None:
            return {"basis": "flat", "amount": amount}
        return {}

    def _charges(self) -> list[dict[str, Any]]:
        typed = self.cleaned_data
        per = round_measure(self.utility)
        base = {"label": "Base charge", "label_es": "Cargo base", "kind": "fixed"}
        volume = {"label": "Volume charge", "label_es": "Cargo por volumen", "kind": "volume"}
        charges = [volume | {"price": typed["price"], "per": per, "above": typed["included"]}]
        return charges if typed["base"] is None else [base | {"price": typed["base"]}, *charges]
