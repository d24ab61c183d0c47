"""A utility's classes, choices and fields, so that another site can build its form."""

from datetime import date

from calculator.answer import read_answer
from calculator.api import shapes
from calculator.forms.about import Asks
from calculator.forms.controls import Field
from calculator.forms.form import Form
from rates.engine import CustomerClass
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.ratefile.schema import Utility
from rates.translation import localized


def description_json(utility: Utility, selection: Selection) -> shapes.Description:
    schedule = selection.schedule
    return {
        "slug": utility.slug,
        "name": localized(utility, "name"),
        "state": utility.state,
        "unit": utility.unit,
        "billing": utility.billing,
        "date": selection.date.isoformat(),
        "classes": [_class(utility, selection, customer) for customer in schedule.classes],
        "choices": [
            {
                "slug": choice.slug,
                "parameter": f"choice_{choice.slug}",
                "name": localized(choice, "name"),
                "hint": localized(choice, "hint"),
                "options": [{"slug": o.slug, "name": localized(o, "name")} for o in choice.options],
            }
            for choice in schedule.choices
        ],
    }


def _class(
    utility: Utility, selection: Selection, customer: CustomerClass
) -> shapes.DescribedClass:
    def fields(**given: str) -> list[shapes.DescribedField]:
        return _fields(utility, selection.date, {"customer": customer.slug} | given)

    return {
        "slug": customer.slug,
        "name": localized(customer, "name"),
        "basis": customer.basis,
        "choices": [choice.slug for choice in selection.schedule.choices_for(customer)],
        "fields": fields(),
        "fields_from_readings": fields(entry="readings"),
        "fields_from_average": fields(entry="average"),
        "fields_as_new_account": fields(account="new"),
    }


def _fields(utility: Utility, day: date, given: dict[str, str]) -> list[shapes.DescribedField]:
    """The very ones that this site's own form asks for."""
    reader = Reader(utility, given)
    selection = read_selection(reader, day)
    # With `use` typed, the form also shows what is needed only if the average lapses.
    form = Form(utility, selection, given | {"use": "0"}, {}, day, Asks())
    form.ask_for_winter()
    form.ask_about_this_bill()
    _answer, blank = read_answer(reader, selection, day)
    return [
        {
            "name": f.name,
            "label": f.label,
            "hint": f.hint,
            "kind": f.keypad or f.kind,
            "required": f.name in blank and _is_always(f, form),
        }
        for f in form.fields()
    ]


def _is_always(field: Field, form: Form) -> bool:
    """With no winter bills typed an account may lapse, and be asked for more than it would."""
    wanted = form.selection.needs
    return field.name not in ("use", "occupants") or wanted.winter != "required"
