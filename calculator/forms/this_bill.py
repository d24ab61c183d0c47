"""The form's fields about the current bill and the account, such as use, days and living units."""

from calculator.forms.controls import ControlMaker, Field
from rates.engine import Needs, needs
from rates.inputs.selection import Selection
from rates.inputs.whole import wanted_by
from rates.translation import gettext as _
from rates.wording import figures


def make_use_fields(controls: ControlMaker, selection: Selection, *, is_alone: bool) -> list[Field]:
    """Return the fields for use, credit and days. `is_alone` says that the form has no others."""
    fields = []
    use = _make_use_field(controls, selection, is_alone)
    if use:
        fields.append(use)
    if use and selection.customer.credit_meter:
        hint = _("Water that an approved meter shows did not go into the sewer.")
        fields.append(controls.make_volume_field("credit", _("Credit meter (optional)"), hint))
    if selection.needs.days:
        fields.append(make_days_field(controls))
    return fields


def make_days_field(controls: ControlMaker) -> Field:
    hint = _("Between the two reading dates on the bill.")
    return controls.make_field("days", _("Days on this bill (optional)"), hint)


def make_last_years_average_field(controls: ControlMaker, selection: Selection) -> Field:
    average = {"average": figures.average_name(selection.customer)}
    return controls.make_volume_field(
        "last_average", _("Last year’s %(average)s (optional)") % average
    )


def make_moved_in_field(controls: ControlMaker, hint: str = "") -> Field:
    return controls.make_field("moved_in", _("The day your service began"), hint)


def make_account_fields(controls: ControlMaker, selection: Selection) -> list[Field]:
    wanted = selection.needs
    fields = []
    if wanted.units or wanted.optional_units:
        hint = _("How many homes or apartments the account serves.")
        if not wanted.units:
            hint += " " + _("Blank means one.")
        fields.append(controls.make_field("units", _("Living units"), hint))
    needs_occupants = wanted.occupants or "occupants" in controls.errors
    if needs_occupants or _find_inputs_needed_without_average(controls, selection).occupants:
        fields.append(controls.make_field("occupants", _("People who live here")))
    if "moved_in" in controls.errors and "moved_in" not in controls.labels:
        fields.append(make_moved_in_field(controls))
    return fields


def make_whole_bill_fields(controls: ControlMaker, selection: Selection) -> list[Field]:
    due = selection.schedule.other_charges_due(selection.customer, selection.date, selection.chosen)
    wanted = wanted_by(due) - controls.labels.keys()
    fields = []
    hint = _("For your whole bill, with the other charges. The sewer bill does not need it.")
    if "use" in wanted:
        fields.append(controls.make_volume_field("use", get_optional_use_label(), hint))
    if "days" in wanted:
        fields.append(make_days_field(controls))
    if "units" in wanted:
        fields.append(controls.make_field("units", _("Living units (optional)"), hint))
    return fields


def _make_use_field(controls: ControlMaker, selection: Selection, is_alone: bool) -> Field | None:
    wanted = selection.needs
    label = _("Water use on this bill")
    if wanted.is_flat_rate:
        return None
    # Outside the season a bill is for actual use, so there is no maximum to show without that use.
    if wanted.use == "required" or not selection.customer.in_season(selection.date):
        return controls.make_volume_field(
            "use", label, _("Your bill may call it usage or consumption.")
        )
    if wanted.use == "optional":
        hint = _("Leave it blank to see the most you can be billed.")
        if not is_alone:
            label = get_optional_use_label()
        return controls.make_volume_field("use", label, hint)
    if (
        "use" in controls.errors
        or _find_inputs_needed_without_average(controls, selection).use != "no"
    ):
        hint = _("Needed only if your winter bills give no average that counts.")
        return controls.make_volume_field("use", label, hint)
    return None


def get_optional_use_label() -> str:
    return _("Water use on this bill (optional)")


def _find_inputs_needed_without_average(controls: ControlMaker, selection: Selection) -> Needs:
    """Return the inputs that are needed if the winter bills give no average that counts.

    Until the resident has typed one of those inputs, return the ordinary needs.
    """
    rule = selection.customer.sewer_average
    if rule and rule.may_lapse and controls.is_any_field_filled("use", "occupants"):
        return needs(selection.schedule, selection.customer, selection.date, True, selection.chosen)
    return selection.needs
