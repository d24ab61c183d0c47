"""The form for one case: only what its rules need, holding whatever was typed."""

from datetime import date

from calculator.forms.controls import Controls, Field, Radios
from calculator.forms.winter import WinterForm
from rates.calendar import next_to_start, winter_on
from rates.engine import Needs, needs
from rates.engine.units import UNITS
from rates.inputs.dates import month_and_year, typed_date
from rates.inputs.names import PRESENTATION, QUESTIONS, Parameters
from rates.inputs.reader import Errors
from rates.inputs.selection import Selection
from rates.ratefile.schema import Utility
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures


class Form:
    """`follow_ups` names the fields that stand beside the answer, not among the others."""

    def __init__(
        self,
        utility: Utility,
        selection: Selection,
        parameters: Parameters,
        errors: Errors,
        today: date,
        follow_ups: tuple[str, ...] = (),
    ) -> None:
        self.utility = utility
        self.selection = selection
        self.errors = errors
        self.controls = controls = Controls(parameters, errors)
        self.unit = {"unit": figures.measure_name(selection.unit)}

        rule, winter = (
            selection.customer.average,
            winter_on(utility, selection.customer, selection.date),
        )
        self.winter = None
        if rule and winter and selection.needs.winter != "no":
            self.winter = WinterForm(controls, selection, rule, winter)
        self.this_bill = self._this_bill()
        charge_days = self._charge_days(today)
        self.charge = self._charge(charge_days)
        self.date = self._date(is_named=selection.date in charge_days.values())
        self.about_account = self._about_account()
        units = [(unit, figures.capitalized(figures.measure_name(unit))) for unit in UNITS]
        self.units = controls.radios("unit", _("My bill counts water in"), units, selection.unit)
        self.follow_ups = {
            name: self._question(name) for name in follow_ups if name not in controls.labels
        }
        # With no answer to stand beside, a question that was asked or refused stays in view.
        self.questions = [
            self._question(name)
            for name in ("use", *QUESTIONS)
            if name not in controls.labels and (name in errors or name == "billed")
        ]

    @property
    def kept(self) -> list[tuple[str, str]]:
        """What was typed for another case, to be there still if the resident changes back."""
        shown = {*self.controls.labels, *self.errors, *PRESENTATION, "customer"}
        return [
            pair for pair in self.controls.parameters.items() if pair[1] and pair[0] not in shown
        ]

    @property
    def more_is_open(self) -> bool:
        in_use = any(field.value or field.error for field in self.questions)
        return in_use or bool(self.units.field.error) or self.selection.unit != self.utility.unit

    @property
    def date_is_open(self) -> bool:
        return bool(self.date.value or self.date.error)

    def _charge_days(self, today: date) -> dict[str, date]:
        """The date of the bill that each answer to "which charge?" stands for."""
        winter = winter_on(self.utility, self.selection.customer, today)
        if winter is None or self.selection.new_account:
            return {"now": today}
        return {"now": today, "next": next_to_start(winter, today).first_bill(today)}

    def _charge(self, days: dict[str, date]) -> Radios | None:
        if "next" not in days and "charge" not in self.errors:
            return None
        options = [("now", _("The charge I pay now"))]
        if "next" in days and (
            winter := winter_on(self.utility, self.selection.customer, days["next"])
        ):
            month = {"month": month_and_year(winter.first_day)}
            options.append(("next", _("The one that starts in %(month)s") % month))
        chosen = next((name for name, day in days.items() if day == self.selection.date), "")
        return self.controls.radios("charge", _("Which charge do you want?"), options, chosen)

    def _date(self, is_named: bool) -> Field:
        label = _("Payment due date") if self.utility.bill_date == "due" else _("Date of the bill")
        hint = _("Like 4/15/2025. A date here decides which winter and which rates apply.")
        field = self.controls.field("date", label, "date", hint)
        if field.error:
            return field
        return field._replace(value="" if is_named else typed_date(self.selection.date))

    def _about_account(self) -> list[Radios]:
        selection, radios, asked = self.selection, self.controls.radios, []
        schedule, customer = selection.schedule, selection.customer
        for choice in schedule.choices_for(customer) if selection.needs.charges else ():
            options = [(option.slug, localized(option, "name")) for option in choice.options]
            name, hint = localized(choice, "name"), localized(choice, "hint")
            chosen = selection.chosen[choice.slug]
            asked.append(radios(f"choice_{choice.slug}", name, options, chosen, hint))
        classes = [(option.slug, localized(option, "name")) for option in schedule.classes]
        if len(classes) > 1 or "customer" in self.errors:
            asked.append(radios("customer", _("Kind of account"), classes, customer.slug))
        if customer.average or "account" in self.errors:
            options = [("established", _("Yes")), ("new", _("No, my account is new"))]
            legend = _("Did you have service here all winter?")
            asked.append(radios("account", legend, options, options[selection.new_account][0]))
        return asked

    def _this_bill(self) -> list[Field]:
        wanted, as_new, field = self.selection.needs, self._needs_if_lapsed(), self.controls.field
        fields = []
        if use := self._use(as_new):
            fields.append(use)
        if use and self.selection.customer.credit_meter:
            label = _("Credit meter, in %(unit)s (optional)") % self.unit
            hint = _("Water that an approved meter shows did not go into the sewer.")
            fields.append(field("credit", label, "decimal", hint))
        if wanted.days:
            hint = _("Between the two reading dates on the bill.")
            fields.append(field("days", _("Days on this bill (optional)"), "numeric", hint))
        if wanted.units or wanted.optional_units:
            label = _("Living units") if wanted.units else _("Living units (optional)")
            hint = _("How many homes or apartments the account serves.")
            blank = "" if wanted.units else " " + _("Blank means one.")
            fields.append(field("units", label, "numeric", hint + blank))
        if wanted.occupants:
            fields.append(field("occupants", _("People who live here"), "numeric"))
        elif as_new and as_new.occupants:
            label = _("People who live here (optional)")
            fields.append(field("occupants", label, "numeric", _only_if_lapsed()))
        return fields

    def _needs_if_lapsed(self) -> Needs | None:
        selection = self.selection
        if self.winter is None or not self.winter.rule.may_lapse:
            return None
        return needs(selection.schedule, selection.customer, selection.date, True, selection.chosen)

    def _use(self, as_new: Needs | None) -> Field | None:
        wanted = self.selection.needs
        label = _("Water use on this bill, in %(unit)s (optional)")
        hint = _("Leave it blank to see the most you can be billed.")
        if wanted.use == "required" or wanted.winter == "unless_use":
            label = _("Water use on this bill, in %(unit)s")
            hint = _("Your bill may call it usage or consumption.")
        elif wanted.use == "no":
            if as_new is None or as_new.use == "no":
                return None
            hint = _only_if_lapsed()
        return self.controls.field("use", label % self.unit, "decimal", hint)

    def _question(self, name: str) -> Field:
        parts = self.unit | {"average": figures.average_name(self.selection.customer)}
        label, hint = {
            "billed": (
                _("Sewer amount on your real bill, in dollars (optional)"),
                _("The sewer lines only, not the whole bill."),
            ),
            "use": (
                _("Water use on this bill, in %(unit)s (optional)"),
                _("Shows whether it was billed on actual use."),
            ),
            "last_average": (
                _("Last year’s %(average)s, in %(unit)s (optional)"),
                _("The sewer volume on a bill from a year ago."),
            ),
        }[name]
        return self.controls.field(name, label % parts, "decimal", hint)


def _only_if_lapsed() -> str:
    return _("Needed only if your winter bills give no average that counts.")
