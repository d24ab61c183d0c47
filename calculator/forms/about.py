"""What decides the fields: a few sentences on what is assumed, and the controls that change it."""

from datetime import date
from typing import NamedTuple

from calculator.forms.controls import Controls, Field, Radios
from rates.calendar import winter_on
from rates.engine.units import UNITS
from rates.inputs.dates import long_date, month_and_year, typed_date
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures


class Asks(NamedTuple):
    """Which assumptions a page lets the resident change. It settles the others itself."""

    account: bool = True
    date: bool = True


class About:
    def __init__(
        self, controls: Controls, utility: Utility, selection: Selection, today: date, asks: Asks
    ) -> None:
        self.controls = controls
        self.utility = utility
        self.selection = selection
        self.today = today
        self.asks = asks
        asked = (self._ask_for_class(), self._ask_for_unit(), self._ask_if_new())
        self.radios = [radios for radios in asked if radios]
        self.date = self._ask_for_date() if asks.date else None
        self.choices = self._ask_for_choices()

    @property
    def has_error(self) -> bool:
        fields = [self.date, *(radios.field for radios in self.radios)]
        return any(field and field.error for field in fields)

    @property
    def line(self) -> str:
        selection = self.selection
        sentences = []
        if len(selection.schedule.classes) > 1:
            kind = {"kind": localized(selection.customer, "name")}
            sentences.append(_("Kind of account: %(kind)s.") % kind)
        if self._asks_if_new:
            sentences.append(self._describe_account())
        unit = {"unit": figures.measure_name(selection.unit)}
        sentences.append(_("Your bill counts water in %(unit)s.") % unit)
        if self.asks.date:
            sentences.append(self._describe_date())
        return " ".join(sentences).strip()

    @property
    def typed_date_line(self) -> str:
        """Which bill the page is about, if a date was typed. A phone may fold the form away."""
        if not self.controls.is_typed("date"):
            return ""
        return self._describe_date()

    @property
    def _asks_if_new(self) -> bool:
        return self.asks.account and self.selection.customer.sewer_average is not None

    @property
    def _is_coming(self) -> bool:
        typed = self.controls.parameters
        is_next = typed.get("charge") == "next" and not typed.get("date")
        has_winter = self.selection.needs.winter == "required"
        return has_winter and (is_next or typed.get("projection") == "1")

    def _describe_account(self) -> str:
        moved_in = self.selection.moved_in
        if self.selection.new_account and moved_in:
            return _("Your account is new, with service from %(date)s.") % {
                "date": long_date(moved_in)
            }
        if self.selection.new_account:
            return _("Your account is new.")
        return _("You had service here all winter.")

    def _describe_date(self) -> str:
        month = {"month": month_and_year(self.selection.date)}
        winter = winter_on(self.utility, self.selection.customer, self.selection.date)
        if winter and self._is_coming:
            starts = {"month": month_and_year(winter.first_day)}
            return _("This is for the charge from %(month)s.") % starts
        if self.selection.date == self.today and not self.selection.customer.season:
            return ""
        if self.utility.bill_date == "due":
            return _("This is for a bill due in %(month)s.") % month
        return _("This is for a bill of %(month)s.") % month

    def _ask_for_class(self) -> Radios | None:
        classes = [(each.slug, localized(each, "name")) for each in self.selection.schedule.classes]
        if len(classes) == 1 and "customer" not in self.controls.errors:
            return None
        chosen = self.selection.customer.slug
        return self.controls.radios("customer", _("Kind of account"), classes, chosen)

    def _ask_for_unit(self) -> Radios:
        # Until a unit is chosen, the usual one is sent back blank, so that it can be doubted.
        values: dict[str, str] = {unit: unit for unit in UNITS}
        if not self.controls.is_typed("unit"):
            values[self.utility.unit] = ""
        units = [(values[unit], figures.capitalized(figures.measure_name(unit))) for unit in UNITS]
        legend = _("My bill counts water in")
        return self.controls.radios("unit", legend, units, values[self.selection.unit])

    def _ask_if_new(self) -> Radios | None:
        if not self._asks_if_new:
            return None
        chosen = "new" if self.selection.new_account else "established"
        values = {"established": "established", "new": "new"}
        if self.controls.is_typed("moved_in") and not self.controls.is_typed("account"):
            # The date's own answer is sent back blank, so that it goes on following the date.
            values[chosen] = ""
        options = [(values["established"], _("Yes")), (values["new"], _("No, my account is new"))]
        legend = _("Did you have service here all winter?")
        return self.controls.radios("account", legend, options, values[chosen])

    def _ask_for_date(self) -> Field:
        label = _("Payment due date") if self.utility.bill_date == "due" else _("Date of the bill")
        hint = _("For a bill of another date, like %(example)s.")
        if self.controls.is_typed("as_of") and not self._is_coming:
            hint = _("Like %(example)s. Blank means %(day)s.")
        parts = {"example": typed_date(self.today), "day": long_date(self.selection.date)}
        field = self.controls.field("date", label, hint % parts)
        if field.value and not field.error and not self._is_coming:
            return field._replace(value=typed_date(self.selection.date))
        return field

    def _ask_for_choices(self) -> list[Radios]:
        """Most people must make these, so they stand open."""
        selection = self.selection
        if not selection.needs.charges and not selection.schedule.other_charges:
            return []
        asked = []
        for choice in selection.schedule.choices_for(selection.customer):
            radios = self.controls.radios(
                f"choice_{choice.slug}",
                localized(choice, "name"),
                [(option.slug, localized(option, "name")) for option in choice.options],
                selection.chosen[choice.slug],
                hint=localized(choice, "hint"),
            )
            asked.append(radios)
        return asked
