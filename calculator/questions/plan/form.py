"""The form on the new rates page, with the fields of today's rule and of each coming rule."""

from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.visit import ParsedInputs, Visit
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Schedule
from rates.translation import gettext as _


def make_coming_rates_form(visit: Visit, parsed: ParsedInputs, is_typical: bool) -> Form:
    form = visit.make_form(parsed, Changeable(), is_asked=True)
    # A typical home is entered as an average, but the form must ask for the resident's own bills.
    form.selection = visit.read_date_class_and_choices()
    form.add_winter_fields()
    form.add_current_bill_fields()
    if parsed.answer and not is_typical:
        for step in parsed.answer.plan:
            _add_fields_coming_schedule_needs(form, visit, step.schedule)
    return form


def _add_fields_coming_schedule_needs(form: Form, visit: Visit, schedule: Schedule) -> None:
    """Add the fields that a coming schedule's rule needs and today's rule does not."""
    page = visit.page
    controls = form.controls
    reader = Reader(page.utility, {**visit.typed, "customer": form.selection.customer.slug})
    selection = read_selection(reader, form.selection.date, schedule)
    if "customer" in reader.errors:
        return

    other = Form(
        page.utility,
        selection,
        controls.parameters,
        {},
        page.today,
        Changeable(),
        form.is_projection,
    )
    other.add_winter_fields()
    other.add_current_bill_fields()
    for field in other.list_bill_fields():
        if field.name not in controls.labels:
            controls.labels[field.name] = field.label
            form.last.append(field._replace(hint=_("The new rates go by this too.")))
    for radios in other.about.choices:
        if radios.field.name not in controls.labels:
            controls.labels[radios.field.name] = radios.field.label
            form.about.choices.append(radios)
