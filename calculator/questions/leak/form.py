"""The leak's form: the winter bills, which of them were high and why, and what replaces them."""

from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.forms.this_bill import last_average_field
from calculator.visit import Reading, Visit
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.wording import figures


def make_form(visit: Visit, reading: Reading, is_asked: bool) -> Form:
    form = visit.make_form(reading, Asks(account=False), is_asked=is_asked)
    form.ask_for_winter()
    if form.winter is None or not form.winter.slots:
        return form

    controls = form.controls
    leaky_slots = _list_leaky_slots(visit, reading)
    bills = [(slot.key, figures.capitalized(figures.bill_name(slot))) for slot in form.winter.slots]
    form.checkboxes = controls.radios("leak", _("Which bills were high?"), bills, *leaky_slots)
    reasons = [("leak", _("A leak")), ("pool", _("Filling a pool")), ("other", _("Another reason"))]
    reason = visit.typed.get("reason", "leak").lower()
    form.radios.append(controls.radios("reason", _("Why were they high?"), reasons, reason))
    form.ask_about_account()
    form.takes_usual_use = True

    method = visit.page.utility.leak_adjustment
    if method == "last_winter" or "last_average" in reading.reader.errors:
        form.last.append(last_average_field(controls, reading.selection))
    if method == "replace":
        hint = _("The use on the bill that replaces it. Blank means your usual use.")
        for slot in form.winter.slots:
            name = f"instead_{slot.key}"
            if slot.key in leaky_slots or controls.is_typed(name):
                month = {"month": slot_name(slot.key)}
                label = _("In place of your %(month)s bill (optional)") % month
                form.last.append(controls.volume(name, label, hint))
    return form


def _list_leaky_slots(visit: Visit, reading: Reading) -> tuple[str, ...]:
    if reading.answer and reading.answer.leak and "leak" not in reading.reader.errors:
        return reading.answer.leak.slots
    return tuple(visit.typed.get("leak", "").lower().split(","))
