"""The leak page's form: the winter bills, which were high and why, and any use to replace them."""

from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.forms.this_bill import make_last_years_average_field
from calculator.visit import ParsedInputs, Visit
from rates.inputs.dates import slot_name
from rates.translation import gettext as _
from rates.wording import figures


def make_leak_form(visit: Visit, parsed: ParsedInputs, is_asked: bool) -> Form:
    # The date field is usually hidden. A resident would enter the high bill's date, and that would
    # select another year's charge.
    changeable = Changeable(account=False, date=parsed.has_bill_date_or_date_error)
    form = visit.make_form(parsed, changeable, is_asked=is_asked)
    if parsed.selection.customer.sewer_average is None:
        return form
    form.add_winter_fields()
    if form.winter is None or not form.winter.slots:
        return form
    if not form.is_projection:
        form.winter.note = _(
            "If you don’t have one of these bills, look for a usage chart on a newer one."
        )

    controls = form.controls
    # We never check a box ourselves, or our guess would come back as the resident's own answer.
    checked_slots = _list_months_checked_as_leaks(visit, parsed)
    bills = []
    for slot in form.winter.slots:
        bills.append((slot.key, figures.capitalized(figures.bill_name(slot))))
    hint = _("If you check none, we look for any that stand out.")
    legend = _("Which bills were high?")
    form.checkboxes = controls.make_radios("leak", legend, bills, *checked_slots, hint=hint)
    reasons = [("leak", _("A leak")), ("pool", _("Filling a pool")), ("other", _("Another reason"))]
    reason = visit.typed.get("reason", "leak").lower()
    form.radios.append(controls.make_radios("reason", _("Why were they high?"), reasons, reason))
    form.add_account_fields()
    form.takes_usual_use = True

    method = visit.page.utility.leak_adjustment
    if method == "last_winter" or "last_average" in parsed.reader.errors:
        form.last.append(make_last_years_average_field(controls, parsed.selection))
    if method == "replace":
        hint = _("The use on the bill that replaces it. Blank means your usual use.")
        leaky_slots = checked_slots
        if parsed.answer and parsed.answer.leak:
            leaky_slots = parsed.answer.leak.slots
        for slot in form.winter.slots:
            name = f"instead_{slot.key}"
            if slot.key in leaky_slots or controls.is_any_field_filled(name):
                month = {"month": slot_name(slot.key)}
                label = _("In place of your %(month)s bill (optional)") % month
                form.last.append(controls.make_volume_field(name, label, hint))
    return form


def _list_months_checked_as_leaks(visit: Visit, parsed: ParsedInputs) -> tuple[str, ...]:
    if parsed.answer and "leak" not in parsed.reader.errors:
        return parsed.answer.leak_inputs.slots
    return tuple(visit.typed.get("leak", "").lower().split(","))
