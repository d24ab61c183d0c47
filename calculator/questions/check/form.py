"""The check's form: the amount billed first, and then the figures to check it against."""

from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.forms.this_bill import days_field, last_average_field, optional_use
from calculator.navigation import CHECKED, is_for_the_coming_winter
from calculator.visit import Reading, Visit
from rates.inputs.names import has_winter_figures
from rates.translation import gettext as _


def make_form(visit: Visit, reading: Reading) -> Form:
    refuses_blanks = visit.is_submitted or (visit.has_any(*CHECKED) and not visit.is_reshaping)
    asks = Asks(charge=is_for_the_coming_winter(visit.typed))
    form = visit.make_form(reading, asks, refuses_blanks=refuses_blanks)
    controls = form.controls
    needs = reading.selection.needs

    hint = _("The sewer lines only, not the whole bill.")
    form.first.append(controls.field("billed", _("Sewer amount on your bill"), hint))
    form.first.append(controls.field("last_billed", _("A year ago (optional)")))
    if needs.winter in ("required", "optional") or has_winter_figures(visit.typed):
        form.ask_for_winter()
    form.ask_about_this_bill()

    if "days" not in controls.labels:
        form.more.append(days_field(controls))
    if "use" not in controls.labels and not needs.is_flat_rate:
        hint = _("Shows whether it was billed on actual use.")
        form.more.append(controls.volume("use", optional_use(), hint))
    if needs.winter in ("required", "unless_use"):
        form.more.append(last_average_field(controls, reading.selection))
    return form
