"""The part of the form that shows the assumed class, unit and date, and lets them be changed."""

from datetime import date
from typing import NamedTuple

from calculator.forms.controls import ControlMaker, Field, Radios
from rates.calendar import winter_on
from rates.engine.units import UNITS
from rates.inputs.dates import long_date, month_and_year, typed_date
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures


class Changeable(NamedTuple):
    """The assumptions that a page lets the resident change. The page decides the others itself."""

    account: bool = True
    date: bool = True


class AssumptionsForm:
    def __init__(
        self,
        controls: ControlMaker,
        utility: Utility,
        selection: Selection,
        today: date,
        changeable: Changeable,
    ) -> None:
        self.controls = controls
        self.utility = utility
        self.selection = selection
        self.today = today
        self.changeable = changeable

        groups = [
            self._make_class_radios(),
            self._make_unit_radios(),
            self._make_new_account_radios(),
        ]
        self.radios = [radios for radios in groups if radios]
        self.date: Field | None = None
        if changeable.date:
            self.date = self._make_date_field()
        self.choices = self._make_choice_radios()

    @property
    def has_error(self) -> bool:
        if self.date and self.date.error:
            return True
        return any(radios.field.error for radios in self.radios)

    @property
    def summary(self) -> str:
        selection = self.selection
        sentences = []
        if len(selection.schedule.classes) > 1:
            kind = {"kind": localized(selection.customer, "name")}
            sentences.append(_("Kind of account: %(kind)s.") % kind)
        if self._asks_if_account_is_new:
            sentences.append(self._describe_new_or_established_account())
        unit = {"unit": figures.measure_name(selection.unit)}
        sentences.append(_("Your bill counts water in %(unit)s.") % unit)
        if self.changeable.date:
            sentences.append(self._describe_assumed_bill_date())
        return " ".join(sentences).strip()

    @property
    def typed_date_sentence(self) -> str:
        """A sentence that names the typed date, to show beside the answer if the form is hidden."""
        if not self.controls.is_any_field_filled("date"):
            return ""
        return self._describe_assumed_bill_date()

    @property
    def _asks_if_account_is_new(self) -> bool:
        return self.changeable.account and self.selection.customer.sewer_average is not None

    @property
    def _is_about_next_charge(self) -> bool:
        typed = self.controls.parameters
        is_next = typed.get("charge") == "next" and not typed.get("date")
        has_winter = self.selection.needs.winter == "required"
        return has_winter and (is_next or typed.get("projection") == "1")

    def _describe_new_or_established_account(self) -> str:
        moved_in = self.selection.moved_in
        if self.selection.new_account and moved_in:
            sentence = _("Your account is new, with service from %(date)s.")
            return sentence % {"date": long_date(moved_in)}
        if self.selection.new_account:
            return _("Your account is new.")
        return _("You had service here all winter.")

    def _describe_assumed_bill_date(self) -> str:
        month = {"month": month_and_year(self.selection.date)}
        winter = winter_on(self.utility, self.selection.customer, self.selection.date)
        if winter and self._is_about_next_charge:
            starts = {"month": month_and_year(winter.first_day)}
            return _("This is for the charge from %(month)s.") % starts
        if self.selection.date == self.today and not self.selection.customer.season:
            return ""
        if self.utility.bill_date == "due":
            return _("This is for a bill due in %(month)s.") % month
        return _("This is for a bill of %(month)s.") % month

    def _make_class_radios(self) -> Radios | None:
        classes = [(each.slug, localized(each, "name")) for each in self.selection.schedule.classes]
        if len(classes) == 1 and "customer" not in self.controls.errors:
            return None
        chosen = self.selection.customer.slug
        return self.controls.make_radios("customer", _("Kind of account"), classes, chosen)

    def _make_unit_radios(self) -> Radios:
        # The default unit has a blank value until it is chosen, so the site may still question it.
        values: dict[str, str] = {unit: unit for unit in UNITS}
        if not self.controls.is_any_field_filled("unit"):
            values[self.utility.unit] = ""
        units = []
        for unit in UNITS:
            label = figures.capitalized(figures.measure_name(unit))
            units.append((values[unit], label))
        legend = _("My bill counts water in")
        return self.controls.make_radios("unit", legend, units, values[self.selection.unit])

    def _make_new_account_radios(self) -> Radios | None:
        if not self._asks_if_account_is_new:
            return None
        chosen = "established"
        if self.selection.new_account:
            chosen = "new"
        values = {"established": "established", "new": "new"}
        if self.controls.is_any_field_filled("moved_in") and not self.controls.is_any_field_filled(
            "account"
        ):
            # The answer that the move-in date implies has a blank value, so the date still decides.
            values[chosen] = ""
        options = [(values["established"], _("Yes")), (values["new"], _("No, my account is new"))]
        legend = _("Did you have service here all winter?")
        return self.controls.make_radios("account", legend, options, values[chosen])

    def _make_date_field(self) -> Field:
        label = _("Date of the bill")
        if self.utility.bill_date == "due":
            label = _("Payment due date")
        hint = _("For a bill of another date, like %(example)s.")
        if self.controls.is_any_field_filled("as_of") and not self._is_about_next_charge:
            hint = _("Like %(example)s. Blank means %(day)s.")
        parts = {"example": typed_date(self.today), "day": long_date(self.selection.date)}
        field = self.controls.make_field("date", label, hint % parts)
        if field.value and not field.error and not self._is_about_next_charge:
            return field._replace(value=typed_date(self.selection.date))
        return field

    def _make_choice_radios(self) -> list[Radios]:
        """Return a radio group for each choice that affects prices. The form always shows them."""
        selection = self.selection
        if not selection.needs.charges and not selection.schedule.other_charges:
            return []
        groups = []
        for choice in selection.schedule.choices_for(selection.customer):
            radios = self.controls.make_radios(
                f"choice_{choice.slug}",
                localized(choice, "name"),
                [(option.slug, localized(option, "name")) for option in choice.options],
                selection.chosen[choice.slug],
                hint=localized(choice, "hint"),
            )
            groups.append(radios)
        return groups
