"""The fields about this one bill and its account, where the rule needs them."""

from calculator.forms.controls import Controls, Field
from rates.engine import Needs, needs
from rates.inputs.selection import Selection
from rates.inputs.whole import wanted_by
from rates.translation import gettext as _
from rates.wording import figures


def use_fields(controls: Controls, selection: Selection, *, is_alone: bool) -> list[Field]:
    """`is_alone` says that the form has nothing else to fill in."""
    wanted, fields = selection.needs, []
    if use := _use(controls, selection, is_alone):
        fields.append(use)
    if use and selection.customer.credit_meter:
        hint = _("Water that an approved meter shows did not go into the sewer.")
        fields.append(controls.volume("credit", _("Credit meter (optional)"), hint))
    if wanted.days:
        fields.append(days_field(controls))
    return fields


def days_field(controls: Controls) -> Field:
    hint = _("Between the two reading dates on the bill.")
    return controls.field("days", _("Days on this bill (optional)"), hint)


def last_average_field(controls: Controls, selection: Selection) -> Field:
    average = {"average": figures.average_name(selection.customer)}
    return controls.volume("last_average", _("Last year’s %(average)s (optional)") % average)


def moved_in_field(controls: Controls, hint: str = "") -> Field:
    return controls.field("moved_in", _("The day your service began"), hint)


def account_fields(controls: Controls, selection: Selection) -> list[Field]:
    wanted, fields = selection.needs, []
    if wanted.units or wanted.optional_units:
        hint = _("How many homes or apartments the account serves.")
        if not wanted.units:
            hint += " " + _("Blank means one.")
        fields.append(controls.field("units", _("Living units"), hint))
    if (
        wanted.occupants
        or "occupants" in controls.errors
        or _lapses_to(controls, selection).occupants
    ):
        fields.append(controls.field("occupants", _("People who live here")))
    if "moved_in" in controls.errors and "moved_in" not in controls.labels:
        fields.append(moved_in_field(controls))
    return fields


def whole_bill_fields(controls: Controls, selection: Selection) -> list[Field]:
    due = selection.schedule.other_charges_due(selection.customer, selection.date, selection.chosen)
    wanted, fields = wanted_by(due) - controls.labels.keys(), []
    hint = _("For your whole bill, with the other charges. The sewer bill does not need it.")
    if "use" in wanted:
        fields.append(controls.volume("use", optional_use(), hint))
    if "days" in wanted:
        fields.append(days_field(controls))
    if "units" in wanted:
        fields.append(controls.field("units", _("Living units (optional)"), hint))
    return fields


def _use(controls: Controls, selection: Selection, is_alone: bool) -> Field | None:
    wanted, label = selection.needs, _("Water use on this bill")
    if wanted.is_flat_rate:
        return None
    # Outside its season a bill goes by its own use, and has no ceiling.
    if wanted.use == "required" or not selection.customer.in_season(selection.date):
        return controls.volume("use", label, _("Your bill may call it usage or consumption."))
    if wanted.use == "optional":
        hint = _("Leave it blank to see the most you can be billed.")
        return controls.volume("use", label if is_alone else optional_use(), hint)
    if "use" in controls.errors or _lapses_to(controls, selection).use != "no":
        return controls.volume("use", label, _only_if_lapsed())
    return None


def optional_use() -> str:
    return _("Water use on this bill (optional)")


def _lapses_to(controls: Controls, selection: Selection) -> Needs:
    """What the account needs if its average lapses. That is asked for only once it has."""
    rule = selection.customer.sewer_average
    if rule and rule.may_lapse and controls.is_typed("use", "occupants"):
        return needs(selection.schedule, selection.customer, selection.date, True, selection.chosen)
    return selection.needs


def _only_if_lapsed() -> str:
    return _("Needed only if your winter bills give no average that counts.")
