"""The form for a new account: when its service began, and its own bills for a review."""

from calculator.forms.about import Changeable
from calculator.forms.form import Form
from calculator.forms.this_bill import make_moved_in_field
from calculator.questions.moving.wording import can_request_new_account_review
from calculator.visit import ParsedInputs, Visit
from rates.inputs.dates import slot_name, typed_date
from rates.inputs.parameters import OWN_BILLS
from rates.translation import gettext as _


def make_move_in_form(visit: Visit, parsed: ParsedInputs, is_asked: bool) -> Form:
    # The page can give its dates without any volume, so only a blank move-in date is an error.
    lacks_date = visit.is_submitted and not is_asked
    changeable = Changeable(account=False, date=parsed.has_bill_date_or_date_error)
    form = visit.make_form(parsed, changeable, is_asked=lacks_date)
    selection = parsed.selection
    if selection.customer.sewer_average is None:
        return form

    example = {"example": typed_date(visit.page.today.replace(day=1))}
    hint = _("Month, day and year, like %(example)s. Your first bill shows it.") % example
    form.first.append(make_moved_in_field(form.controls, hint))
    if selection.new_account and is_asked:
        form.add_water_use_fields()
        form.add_account_fields()
    if is_asked and can_request_new_account_review(visit.page, selection):
        _add_new_account_review_bill_fields(form, selection.customer.new_account.review_after or 0)
    return form


def _add_new_account_review_bill_fields(form: Form, count: int) -> None:
    controls = form.controls
    for number, name in enumerate(OWN_BILLS, start=1):
        if number <= count or controls.is_any_field_filled(name):
            # Translators: "ordinal" is a word such as "first".
            label = _("Use on your %(ordinal)s bill") % {"ordinal": slot_name(str(number))}
            form.last.append(controls.make_volume_field(name, label, _("Optional, for a review.")))
