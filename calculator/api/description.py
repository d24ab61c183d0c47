"""The JSON of a utility's classes, choices and fields, for another site to build a form from."""

from datetime import date

from calculator.answer import read_inputs_and_calculate_answer
from calculator.api import shapes
from calculator.forms.about import Changeable
from calculator.forms.controls import Field
from calculator.forms.form import Form
from rates.engine import Choice, CustomerClass
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Utility
from rates.translation import localized


def serialize_utility_description(utility: Utility, selection: Selection) -> shapes.Description:
    schedule = selection.schedule
    return {
        "slug": utility.slug,
        "name": localized(utility, "name"),
        "state": utility.state,
        "unit": utility.unit,
        "billing": utility.billing,
        "date": selection.date.isoformat(),
        "classes": [
            _serialize_customer_class(utility, selection, customer) for customer in schedule.classes
        ],
        "choices": [_serialize_rate_choice(choice) for choice in schedule.choices],
    }


def _serialize_rate_choice(choice: Choice) -> shapes.DescribedChoice:
    options: list[shapes.Named] = []
    for option in choice.options:
        options.append({"slug": option.slug, "name": localized(option, "name")})
    return {
        "slug": choice.slug,
        "parameter": f"choice_{choice.slug}",
        "name": localized(choice, "name"),
        "hint": localized(choice, "hint"),
        "options": options,
    }


def _serialize_customer_class(
    utility: Utility, selection: Selection, customer: CustomerClass
) -> shapes.DescribedClass:
    def list_form_fields_for_class(**given: str) -> list[shapes.DescribedField]:
        return _serialize_form_fields(utility, selection.date, {"customer": customer.slug} | given)

    return {
        "slug": customer.slug,
        "name": localized(customer, "name"),
        "basis": customer.basis,
        "choices": [choice.slug for choice in selection.schedule.choices_for(customer)],
        "fields": list_form_fields_for_class(),
        "fields_from_readings": list_form_fields_for_class(entry="readings"),
        "fields_from_average": list_form_fields_for_class(entry="average"),
        "fields_as_new_account": list_form_fields_for_class(account="new"),
    }


def _serialize_form_fields(
    utility: Utility, day: date, given: dict[str, str]
) -> list[shapes.DescribedField]:
    """Return the same fields that this site's own form shows for the given parameters."""
    reader = Reader(utility, given)
    selection = read_selection(reader, day)
    # With `use` typed, the form also shows what is needed only if no average counts.
    form = Form(utility, selection, given | {"use": "0"}, {}, day, Changeable())
    form.add_winter_fields()
    form.add_current_bill_fields()

    # No number is given, so each field that is required has an error.
    _answer, errors = read_inputs_and_calculate_answer(reader, selection, day)
    fields: list[shapes.DescribedField] = []
    for field in form.list_bill_fields():
        fields.append(
            {
                "name": field.name,
                "label": field.label,
                "hint": field.hint,
                "kind": field.input_mode or field.kind,
                "required": field.name in errors
                and not _is_needed_only_without_average(field, form),
            }
        )
    return fields


def _is_needed_only_without_average(field: Field, form: Form) -> bool:
    """Return True for a field that blank winter bills make required, by leaving no average."""
    return field.name in ("use", "occupants") and form.selection.needs.winter == "required"
