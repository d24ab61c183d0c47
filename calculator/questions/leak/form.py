"""The leak's form: the winter bills, which of them had the leak, and what would replace them."""

from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.forms.this_bill import last_average_field
from calculator.visit import Reading, Visit
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.wording import figures


def make_form(visit: Visit, reading: Reading, *, refuses_blanks: bool) -> Form:
    is_in_season = reading.selection.customer.in_season(visit.page.today)
    asks = Asks(account=False, charge=is_in_season)
    form = visit.make_form(reading, asks, refuses_blanks=refuses_blanks)
    form.ask_for_winter()
    if form.winter is None:
        return form

    controls = form.controls
    leaky_slots = _list_leaky_slots(visit, reading)
    bills = [(slot.key, figures.capitalized(figures.bill_name(slot))) for slot in form.winter.slots]
    form.checkboxes = controls.radios("leak", _("Which bills had the leak?"), bills, *leaky_slots)
    form.ask_about_account()

    method = visit.page.utility.leak_adjustment
    if method == "last_winter" or "last_average" in reading.reader.errors:
        form.last.append(last_average_field(controls, reading.selection))
    if method == "replace":
        hint = _("The use on the bill that replaces it. Blank means your usual use.")
        for slot in form.winter.slots:
            if slot.key in leaky_slots:
                month = {"month": slot_name(slot.key)}
                label = _("In place of your %(month)s bill (optional)") % month
                form.last.append(controls.volume(f"instead_{slot.key}", label, hint))
    return form


def _list_leaky_slots(visit: Visit, reading: Reading) -> tuple[str, ...]:
    if reading.answer and reading.answer.leak:
        return reading.answer.leak.slots
    return tuple(visit.typed.get("leak", "").split(","))
