"""What decides the fields: one line that says what is assumed, and the controls that change it."""

from datetime import date
from typing import NamedTuple

from calculator.forms.controls import Controls, Field, Radios
from rates.calendar import Winter, next_to_start, winter_on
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
    charge: bool = True
    date: bool = True


class About:
    """Nothing above a control depends on it, so a change never moves the one that was tapped."""

    def __init__(
        self, controls: Controls, utility: Utility, selection: Selection, today: date, asks: Asks
    ) -> None:
        self.controls = controls
        self.utility = utility
        self.selection = selection
        self.today = today
        self.asks = asks
        asked = (self._classes(), self._units(), self._account(), self._charge())
        self.radios = [radios for radios in asked if radios]
        self.date = self._date() if asks.date else None
        self.choices = self._choices()

    @property
    def has_error(self) -> bool:
        fields = [self.date, *(radios.field for radios in self.radios)]
        return any(field and field.error for field in fields)

    @property
    def line(self) -> str:
        selection, parts = self.selection, []
        if len(selection.schedule.classes) > 1:
            parts.append(localized(selection.customer, "name"))
        if self.asks.account and selection.customer.sewer_average:
            parts.append(_("a new account") if selection.new_account else _("here all winter"))
        parts.append(_("bills in %(unit)s") % {"unit": figures.measure_name(selection.unit)})
        if when := self._when():
            parts.append(when)
        return figures.capitalized(" · ".join(parts))

    def _when(self) -> str:
        day, month = self.selection.date, {"month": month_and_year(self.selection.date)}
        if not self.asks.date:
            return ""
        if self._is_coming:
            return _("the charge from %(month)s") % month
        if day == self.today and not self.selection.customer.season:
            return ""
        if self.utility.bill_date == "due":
            return _("a bill due in %(month)s") % month
        return _("a bill of %(month)s") % month

    @property
    def _is_coming(self) -> bool:
        typed = self.controls.parameters
        is_next = typed.get("charge") == "next" and not typed.get("date")
        has_winter = self.selection.needs.winter == "required"
        return has_winter and (is_next or typed.get("projection") == "1")

    def _classes(self) -> Radios | None:
        classes = [(each.slug, localized(each, "name")) for each in self.selection.schedule.classes]
        if len(classes) == 1 and "customer" not in self.controls.errors:
            return None
        chosen = self.selection.customer.slug
        return self.controls.radios("customer", _("Kind of account"), classes, chosen)

    def _units(self) -> Radios:
        """Until a unit is chosen the usual one is sent back blank, so that it can be doubted."""
        is_chosen = self.controls.is_typed("unit")
        values = {unit: unit if is_chosen or unit != self.utility.unit else "" for unit in UNITS}
        units = [(values[unit], figures.capitalized(figures.measure_name(unit))) for unit in UNITS]
        legend = _("My bill counts water in")
        return self.controls.radios("unit", legend, units, values[self.selection.unit])

    def _account(self) -> Radios | None:
        if not self.asks.account or not self.selection.customer.sewer_average:
            return None
        options = [("established", _("Yes")), ("new", _("No, my account is new"))]
        chosen = "new" if self.selection.new_account else "established"
        return self.controls.radios(
            "account", _("Did you have service here all winter?"), options, chosen
        )

    def _charge(self) -> Radios | None:
        coming = self._coming_winter()
        if not self.asks.charge or coming is None or self.selection.new_account:
            return None
        if coming.bills[0].month > self.today and not self._is_coming:
            return None  # none of its bills exists yet
        month = {"month": month_and_year(coming.first_day)}
        options = [
            ("now", _("The charge I pay now")),
            ("next", _("The one that starts in %(month)s") % month),
        ]
        chosen = "next" if self._is_coming else "now"
        return self.controls.radios("charge", _("Which charge do you want?"), options, chosen)

    def _coming_winter(self) -> Winter | None:
        if self._is_coming:
            return winter_on(self.utility, self.selection.customer, self.selection.date)
        winter = winter_on(self.utility, self.selection.customer, self.today)
        return winter and next_to_start(winter, self.today)

    def _date(self) -> Field:
        label = _("Payment due date") if self.utility.bill_date == "due" else _("Date of the bill")
        hint = _("For a bill of another date, like %(example)s.")
        if self.controls.is_typed("as_of") and not self._is_coming:
            hint = _("Like %(example)s. Blank means %(day)s.")
        parts = {"example": typed_date(self.today), "day": long_date(self.selection.date)}
        field = self.controls.field("date", label, hint % parts)
        if field.value and not field.error and not self._is_coming:
            return field._replace(value=typed_date(self.selection.date))
        return field

    def _choices(self) -> list[Radios]:
        """Most people must make these, so they stand open."""
        selection, asked = self.selection, []
        for choice in selection.schedule.choices_for(selection.customer):
            options = [(option.slug, localized(option, "name")) for option in choice.options]
            legend, hint = localized(choice, "name"), localized(choice, "hint")
            name, chosen = f"choice_{choice.slug}", selection.chosen[choice.slug]
            if selection.needs.charges or selection.schedule.other_charges:
                asked.append(self.controls.radios(name, legend, options, chosen, hint=hint))
        return asked
