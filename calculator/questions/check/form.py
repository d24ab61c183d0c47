"""The check page's form: the amount billed first, and then the numbers to check it against."""

from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.forms.this_bill import (
    get_optional_use_label,
    make_days_field,
    make_last_years_average_field,
    make_moved_in_field,
)
from calculator.navigation import CHECK_PARAMETERS
from calculator.visit import ParsedInputs, Visit
from calculator.wording.advice import describe_sewer_name_on_bill
from rates.inputs.names import has_winter_figures
from rates.translation import gettext as _


def make_bill_check_form(visit: Visit, parsed: ParsedInputs) -> Form:
    is_asked = visit.is_submitted or visit.has_any_parameter(*CHECK_PARAMETERS)
    form = visit.make_form(parsed, Changeable(), is_asked=is_asked)
    controls = form.controls
    needs = parsed.selection.needs

    hints = [
        _("The sewer lines only, not the whole bill."),
        describe_sewer_name_on_bill(visit.page.utility),
    ]
    label = _("Sewer amount on your bill")
    form.first.append(controls.make_field("billed", label, " ".join(hints).strip()))
    form.first.append(controls.make_field("last_billed", _("A year ago (optional)")))
    if needs.winter in ("required", "optional") or has_winter_figures(visit.typed):
        form.add_winter_fields()
    if form.winter and needs.winter == "required":
        form.winter.note = _(
            "If you don’t have all of this, leave all of it blank. We can start from the amount."
        )
    form.add_current_bill_fields()
    if "billed_is" in visit.typed:
        parts = [("sewer", _("Sewer alone")), ("whole", _("My whole bill"))]
        legend = _("What is that amount for?")
        form.radios.append(
            controls.make_radios("billed_is", legend, parts, visit.typed["billed_is"])
        )

    if "days" not in controls.labels:
        form.more.append(make_days_field(controls))
    if "use" not in controls.labels and not needs.is_flat_rate:
        hint = _("Shows whether it was billed on actual use.")
        form.more.append(controls.make_volume_field("use", get_optional_use_label(), hint))
    if needs.winter in ("required", "unless_use"):
        form.more.append(make_last_years_average_field(controls, parsed.selection))
    if controls.is_any_field_filled("moved_in") and "moved_in" not in controls.labels:
        form.more.append(make_moved_in_field(controls))
    return form
