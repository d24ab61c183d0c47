"""The panel for an example from the notice: a home, and the amounts that the notice prints."""

from typing import Any

from django import forms

from rates import models
from rates.engine import CustomerClass
from rates.examples import example_parameters
from rates.inputs.case import read_case
from rates.inputs.names import is_parameter
from rates.inputs.reader import InvalidInput
from rates.ratefile.schema import Example
from rates.rows import column_values, keys_of, rule_column_names
from rates.wording import figures
from staff.drafts.examples import (
    HOME_KEYS,
    find_example_in_nearest_schedule,
    index_example_bills_by_id,
    remove_example_bill_from_draft,
    save_example_bill_in_draft,
)
from staff.drafts.timeline import EditError
from staff.drafts.trial import BillInput, list_trial_bill_input_fields
from staff.forms.fields import ProseField, UnitInput
from staff.forms.panels.base import DraftEditPanel, TargetGone

_COLUMNS = [name for name in rule_column_names(models.Example) if name != "inputs"]
_DEFAULT_TITLE = "The notice’s example"
_DEFAULT_TITLE_ES = "El ejemplo del aviso"


class ExampleBillPanel(DraftEditPanel):
    model = models.Example
    intro = "Copy the home and its total from the notice. That checks the rates you entered."

    def add_fields_and_initial_values(self) -> None:
        self.column = self.get_requested_schedule_column()
        self.example_id = self.target.get("example", "")
        values = self._find_initial_values()
        self.heading = f"An example for the rates from {self.column.date_text}"
        self.rare_title = "Other inputs, a misprint, and Spanish"

        self.stored_inputs = dict(values.get("inputs", {}))
        self.customer = self._choose_customer_class()
        self.add_fields_for_model_columns(models.Example, ["title"], values)
        self._add_input_fields()
        self.add_fields_for_model_columns(models.Example, _COLUMNS[1:], values)

        usual = {"title", "total"}
        if self.column.schedule.other_charges:
            usual.add("whole_total")
        self.rare_names += [name for name in _COLUMNS if name not in usual]

    def _find_initial_values(self) -> dict[str, Any]:
        own = index_example_bills_by_id(self.column.schedule)
        if self.example_id in own:
            self.actions["remove"] = "Remove this example"
            return column_values(models.Example, own[self.example_id])
        if not self.example_id:
            if any(example.title == _DEFAULT_TITLE for example in own.values()):
                return {}
            return {"title": _DEFAULT_TITLE}

        example = find_example_in_nearest_schedule(self.timeline, self.column, self.example_id)
        if example is None:
            raise TargetGone
        return {key: getattr(example, key) for key in HOME_KEYS}

    def _choose_customer_class(self) -> CustomerClass:
        schedule = self.column.schedule
        slug = self.target.get("class") or self.stored_inputs.get("customer", "")
        return schedule.customer(slug) or schedule.classes[0]

    @property
    def class_links(self) -> list[tuple[CustomerClass, bool]]:
        """Each customer class, and whether the example is for it. Its inputs depend on that."""
        classes = self.column.schedule.classes
        if len(classes) <= 1:
            return []
        return [(customer, customer is self.customer) for customer in classes]

    @property
    def column_links(self) -> list[tuple[Any, bool]]:
        columns = self.timeline.own
        if len(columns) <= 1:
            return []
        return [(column, column is self.column) for column in columns]

    def _add_input_fields(self) -> None:
        unit = figures.unit_name(self.unit)
        self.inputs = list_trial_bill_input_fields(
            self.timeline.utility, self.column.schedule, self.customer
        )
        if self.customer.average:
            accounts = (("", "One with a winter average"), ("new", "A new account"))
            self.inputs.append(BillInput("average", "Or a known average", unit, is_usual=False))
            self.inputs.append(BillInput("account", "Account", options=accounts, is_usual=False))
        self.inputs.append(BillInput("date", "Date of the bill", "month/day/year", is_usual=False))

        leftover = dict(self.stored_inputs)
        leftover.pop("customer", None)
        for each in self.inputs:
            name = f"input_{each.name}"
            self.fields[name] = _make_form_field_for_bill_input(each)
            self.initial[name] = leftover.pop(each.name, "")
            if not each.is_usual and not self.initial[name]:
                self.rare_names.append(name)

        self.fields["inputs"] = ProseField(
            label="Any other parameters",
            required=False,
            help_text="One per line, such as: unit = ccf. The API's documentation lists them.",
        )
        self.initial["inputs"] = "\n".join(f"{name} = {text}" for name, text in leftover.items())
        self.rare_names.append("inputs")

    def clean_inputs(self) -> dict[str, str]:
        inputs = {}
        for line in self.cleaned_data["inputs"].splitlines():
            name, _equals, text = (part.strip() for part in line.partition("="))
            if is_parameter(name) and text:
                inputs[name] = text
            elif line.strip():
                raise forms.ValidationError(f"Write “{line}” like this: unit = ccf")
        return inputs

    def clean(self) -> dict[str, Any] | None:
        typed = self.cleaned_data
        if typed.get("printed") is None:
            return typed
        if "total" in self.changed_data and "printed" not in self.changed_data:
            message = "This goes with the old total. Clear it and its note, or update both."
            self.add_error("printed", message)
        elif not typed.get("difference_note") and "printed" in self.changed_data:
            self.add_error("difference_note", "Say why the notice's amount differs.")
        return typed

    def save(self) -> None:
        inputs = dict(self.cleaned_data["inputs"])
        for each in self.inputs:
            if self.cleaned_data[f"input_{each.name}"]:
                inputs[each.name] = self.cleaned_data[f"input_{each.name}"]
        if self.customer is not self.column.schedule.classes[0] or "customer" in self.stored_inputs:
            inputs["customer"] = self.customer.slug
        self._validate_bill_inputs(inputs)

        values = self.read_submitted_model_values(models.Example, _COLUMNS)
        if values["title"] == _DEFAULT_TITLE and not self.example_id:
            values["title_es"] = values["title_es"] or _DEFAULT_TITLE_ES
        example = keys_of(models.Example(inputs=inputs, **values))
        save_example_bill_in_draft(self.timeline, self.column, self.example_id, example)

    def _validate_bill_inputs(self, inputs: dict[str, str]) -> None:
        utility = self.timeline.utility
        schedule = self.column.schedule
        home = Example.model_construct(title="", inputs=inputs)
        try:
            read_case(
                utility, example_parameters(utility, schedule, home), self.timeline.today, schedule
            )
        except InvalidInput as error:
            name, messages = next(iter(error.errors.items()))
            field = f"input_{name}"
            if field not in self.fields:
                field = "inputs"
            raise EditError(messages[0], (field,)) from None

    def run_non_save_button(self, action: str) -> None:
        remove_example_bill_from_draft(self.timeline, self.column, self.example_id)


def _make_form_field_for_bill_input(bill_input: BillInput) -> forms.Field:
    if not bill_input.options:
        return forms.CharField(
            label=bill_input.label, required=False, widget=UnitInput(bill_input.unit)
        )
    choices = dict(bill_input.options)
    if "" not in choices:
        _slug, usual_answer = bill_input.options[0]
        choices = {"": f"The usual answer: {usual_answer}"} | choices
    return forms.ChoiceField(label=bill_input.label, required=False, choices=choices)
