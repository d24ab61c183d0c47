"""An example's inputs, asked for in a clerk's terms and stored as the estimate's parameters."""

import re
from collections.abc import Sequence
from typing import Any

from django import forms

from rates.engine.fields import Place
from rates.engine.units import MONTHS
from rates.inputs.dates import MONTH_WORDS
from rates.inputs.names import SLOTS, is_parameter
from rates.ratefile.schema import Example
from rates.wording import figures
from staff.forms.fields import UnitInput, in_running_order
from staff.forms.parts import PartForm

_BILL = re.compile(
    r"(?P<month>bill ?\d+|[^\W\d]+)[.:, ]+(?P<use>.+?)(?:,? (?:in )?(?P<days>\S+) days?)?",
    re.IGNORECASE,
)
_BETWEEN_BILLS = re.compile(r"[\n/;]|,? and |(?<=\d), (?=\d+(?:[,.]\d+)*(?:,| and|$))")
# Fields that hold one parameter each, as it was typed.
_PLAIN = {
    "input_customer": "customer",
    "input_average": "average",
    "input_use": "use",
    "input_date": "date",
}


def _text(label: str, help_text: str, widget: Any = None) -> forms.CharField:
    return forms.CharField(label=label, help_text=help_text, required=False, widget=widget)


class ExampleForm(PartForm):
    rule = Example

    input_customer = _text("Kind of account", "Whose bill the example is.", forms.Select)
    input_new = forms.BooleanField(
        label="A new account", help_text="One with no winter average yet.", required=False
    )
    input_bills = _text(
        "Winter bills",
        "Like “4,000 / 5,000 / 6,000”, or one to a line, like “Dec 3,000”. Where days matter, like "
        "“Nov 13,345 in 30 days”. Where dates pick the bills, like “Bill 1: 3,000”.",
        forms.Textarea,
    )
    input_average = _text("Or a known average", "Where the example starts from the average itself.")
    input_use = _text("Use on the bill itself", "Only where the amount depends on it.")
    input_date = _text(
        "Date of the bill", "Only where the season matters.", UnitInput("month/day/year")
    )
    input_more = _text(
        "Anything else",
        "One to a line: “units = 24” for living units, “credit = 12,000” for a credit meter, "
        "“days = 31” for the bill's own days, “occupants = 3”, “earlier_1 = 8,000” for the winter "
        "before, “choice_meter-size = 1-inch” for an answer.",
        forms.Textarea,
    )

    def fit(self) -> None:
        unit: Any = self.page_context.utility.unit
        for name in ("input_average", "input_use"):
            self.fields[name].widget = UnitInput(figures.unit_name(unit))
        self.fields["input_bills"].label = f"Winter bills, in {figures.measure_name(unit)}"
        self.fields["input_bills"].widget.attrs["rows"] = 4
        self.initial = {**self.initial, **_as_fields(self.instance.inputs)}
        chosen = self.initial["input_customer"]
        classes = (
            {"": "The first kind"}
            | ({chosen: chosen} if chosen else {})
            | dict(self.page_context.classes)
        )
        self.fields["input_customer"].widget.choices = list(classes.items())

    def rare_fields(self) -> list[forms.BoundField]:
        common = ("input_bills", "total", "average", "whole_total", "DELETE")
        return [field for field in self.visible_fields() if field.name not in common]

    def clean_input_bills(self) -> dict[str, str]:
        slots = self.page_context.winter_slots(self.cleaned_data.get("input_customer", ""))
        return winter_inputs(self.cleaned_data["input_bills"], slots)

    def clean_input_more(self) -> dict[str, str]:
        inputs = {}
        for line in filter(None, map(str.strip, self.cleaned_data["input_more"].splitlines())):
            name, _sign, value = map(str.strip, line.partition("="))
            if not is_parameter(name) or not value:
                raise forms.ValidationError(f"Write “{line}” like units = 24.")
            inputs[name] = value
        return inputs

    def judge(self) -> None:
        typed = self.cleaned_data
        if any(name.startswith("input_") for name in self.changed_data):
            inputs = typed["input_more"] | typed["input_bills"]
            inputs |= {parameter: typed[name] for name, parameter in _PLAIN.items() if typed[name]}
            inputs |= {"account": "new"} if typed["input_new"] else {}
            self.instance.inputs = {name: value for name, value in inputs.items() if value}
        if self.instance.printed is not None:
            if (
                self.instance.pk
                and "total" in self.changed_data
                and "printed" not in self.changed_data
            ):
                self.add_error(
                    "printed",
                    "This goes with the old total. Clear it and its note, or update both.",
                )
            elif not self.instance.difference_note and self.has_changed():
                self.add_error("difference_note", "Say why the notice's figure differs.")
        super().judge()

    def refuse(self, place: Place, message: str) -> None:
        if place == ("inputs",):
            self.add_error("input_bills", message)
        else:
            super().refuse(place, message)


def winter_inputs(text: str, slots: Sequence[str]) -> dict[str, str]:
    """Bills that name no month are taken in the order of `slots`."""
    entries = list(filter(None, map(str.strip, _BETWEEN_BILLS.split(text))))
    if entries and all(entry[0].isdigit() for entry in entries):
        if len(entries) != len(slots):
            raise forms.ValidationError(
                f"That is {len(entries)} bills, and {len(slots)} count. Give each that counts, or "
                "write its month before it, like Dec 3,000."
            )
        entries = [
            f"{_slot_word(slot)} {entry}" for slot, entry in zip(slots, entries, strict=True)
        ]
    inputs: dict[str, str] = {}
    for entry in entries:
        bill = _BILL.fullmatch(entry[:200])
        month = _slot(bill["month"].lower()) if bill else None
        if not bill or not month:
            message = f"Write “{entry}” as a month and its use, like Dec 3,000, or Bill 1: 3,000."
            raise forms.ValidationError(message)
        if f"use_{month}" in inputs:
            raise forms.ValidationError(f"{bill['month']} is given twice.")
        inputs |= {f"use_{month}": bill["use"], f"days_{month}": bill["days"]}
    return {name: value for name, value in inputs.items() if value}


def _slot_word(slot: str) -> str:
    return f"Bill {slot}:" if slot.isdigit() else slot.capitalize()


def _slot(word: str) -> str | None:
    if word in MONTH_WORDS:
        return MONTHS[MONTH_WORDS[word] - 1]
    number = word.removeprefix("bill").strip()
    return number if number in SLOTS else None


def _as_fields(stored: dict[str, str]) -> dict[str, Any]:
    inputs = dict(stored)
    months = in_running_order([month for month in MONTHS if inputs.get(f"use_{month}")])
    bills = []
    numbers = [slot for slot in SLOTS if slot.isdigit() and inputs.get(f"use_{slot}")]
    for month in (*months, *numbers):
        use, days = inputs.pop(f"use_{month}"), inputs.pop(f"days_{month}", "")
        use = f"{int(use):,}" if use.isdecimal() else use
        bills.append(f"{_slot_word(month)} {use}" + (f" in {days} days" if days else ""))
    fields: dict[str, Any] = {name: inputs.pop(parameter, "") for name, parameter in _PLAIN.items()}
    fields["input_new"] = inputs.pop("account", "") == "new"
    fields["input_bills"] = "\r\n".join(bills)
    fields["input_more"] = "\r\n".join(
        f"{name} = {value}" for name, value in inputs.items() if value
    )
    return fields
