"""The form for one case: only what its rules need, holding whatever was typed."""

from collections.abc import Sequence
from typing import NamedTuple

from django.utils.functional import cached_property

from calculator.language import localized
from calculator.wording import figures
from calculator.wording.rules import bills_that_count, drop_sentences
from rates.engine import Average, needs
from rates.engine.units import UNITS
from rates.inputs.case import Selection
from rates.inputs.dates import month_name, typed_date
from rates.inputs.names import FIGURES, QUESTIONS, Parameters
from rates.inputs.reader import Errors
from rates.ratefile.schema import Utility
from rates.translation import gettext as _


class Field(NamedTuple):
    name: str
    label: str
    value: str
    error: str
    hint: str
    # "decimal" and "numeric" are also the keypads that phones offer.
    kind: str
    # Shown in place of the label, where the field beside it gives the rest.
    short_label: str = ""


class Option(NamedTuple):
    value: str
    label: str
    checked: bool


class Radios(NamedTuple):
    name: str
    legend: str
    options: list[Option]
    error: str


class Form:
    """`follow_ups` names the fields that stand beside the answer, not among the others."""

    def __init__(
        self,
        utility: Utility,
        selection: Selection,
        parameters: Parameters,
        errors: Errors,
        follow_ups: tuple[str, ...] = (),
    ) -> None:
        self.utility = utility
        self.selection = selection
        self.parameters = parameters
        self.errors = errors
        self.unit = {"unit": figures.measure_name(selection.unit)}
        self.labels: dict[str, str] = {}
        self.rule = selection.customer.average if selection.needs.winter != "no" else None

        self.choices = self._choices()
        self.date = self._date()
        self.entry = self._entry() if self.rule else None
        self.winter_rows = self._winter_rows(self.rule) if self.rule else []
        self.this_bill = self._this_bill()
        options = [(unit, figures.capitalized(figures.measure_name(unit))) for unit in UNITS]
        self.units = self._radios("unit", _("My bill counts water in"), options, selection.unit)
        self.follow_ups = {
            name: self._question(name) for name in follow_ups if name not in self.labels
        }
        # With no answer to stand beside, a question that was asked or refused stays in view.
        self.questions = [
            self._question(name)
            for name in ("use", *QUESTIONS)
            if name not in self.labels and (name in errors or name == "billed")
        ]

    @cached_property
    def kept(self) -> list[tuple[str, str]]:
        """What was typed for another case, to be there still if the resident changes back."""
        names = ("account", "entry", *FIGURES, *QUESTIONS)
        return [
            (name, value)
            for name, value in self.parameters.items()
            if value and name not in self.labels and name in names and name not in self.errors
        ]

    @cached_property
    def error_summary(self) -> list[tuple[str, str, str]]:
        shown = [name for name in self.labels if name in self.errors]
        shown += [name for name in self.errors if name not in self.labels]
        return [(name, self.labels.get(name, name), self.errors[name][0]) for name in shown]

    @property
    def more_is_open(self) -> bool:
        in_use = any(field.value or field.error for field in self.questions)
        return in_use or bool(self.units.error) or self.selection.unit != self.utility.unit

    @property
    def offers_projection(self) -> bool:
        return bool(self.rule and len(self.rule.months) > 1 and self.selection.entry != "average")

    @property
    def is_projection(self) -> bool:
        return self.parameters.get("projection") == "1"

    def winter_hint(self) -> str:
        if self.rule is None:
            return ""
        sentences = [bills_that_count(self.rule), *drop_sentences(self.rule)]
        if self.selection.entry == "readings":
            sentences.append(_("A bill belongs to the month of its closing reading."))
        if self.rule.min_bills and self.selection.entry != "average":
            sentences.append(_("Leave blank any that you did not get."))
        if self.selection.needs.winter == "unless_use":
            season = {"season": figures.month_span(self.selection.customer.season)}
            later = _(
                "Optional now: enter them in place of this bill’s use to see the most you "
                "can be billed from %(season)s."
            )
            sentences.append(later % season)
        return " ".join(sentences)

    def _field(self, name: str, label: str, kind: str, hint: str = "", blank: str = "") -> Field:
        self.labels[name] = label
        error = self.errors[name][0] if name in self.errors else ""
        return Field(name, label, self.parameters.get(name) or blank, error, hint, kind)

    def _radios(
        self, name: str, legend: str, options: Sequence[tuple[str, str]], chosen: str
    ) -> Radios:
        error = self._field(name, legend, "").error
        return Radios(name, legend, [Option(*o, o[0] == chosen) for o in options], error)

    def _choices(self) -> list[Radios]:
        selection, choices = self.selection, []
        classes = [
            (option.slug, localized(option, "name")) for option in selection.schedule.classes
        ]
        if len(classes) > 1 or "customer" in self.errors:
            legend = _("Kind of account")
            choices.append(self._radios("customer", legend, classes, selection.customer.slug))
        if selection.customer.average or "account" in self.errors:
            options = [("established", _("Yes")), ("new", _("No, my account is new"))]
            legend, chosen = (
                _("Did you have service here all winter?"),
                options[selection.new_account],
            )
            choices.append(self._radios("account", legend, options, chosen[0]))
        return choices

    def _date(self) -> Field:
        label = _("Payment due date") if self.utility.bill_date == "due" else _("Date of the bill")
        hint = _("Like 4/15/2025. It picks the rates.")
        return self._field("date", label, "date", hint, typed_date(self.selection.date))

    def _entry(self) -> Radios:
        options = [
            ("bills", _("Each bill’s use")),
            ("readings", _("Meter readings")),
            ("average", _("My average")),
        ]
        return self._radios("entry", _("What do you have at hand?"), options, self.selection.entry)

    def _winter_rows(self, rule: Average) -> list[list[Field]]:
        if self.selection.entry == "average":
            parts = self.unit | {"average": figures.average_name(self.selection.customer)}
            label = _("Your %(average)s, in %(unit)s") % parts
            if rule.standard_days == 1:
                label = _("Your average daily use, in %(unit)s") % parts
            return [
                [self._field("average", label, "decimal", _("As your utility gave it to you."))]
            ]
        points: list[tuple[str, str]] = [(month, month_name(month)) for month in rule.months]
        if self.selection.entry == "readings":
            points.insert(0, ("start", ""))
        row = self._reading_row if self.selection.entry == "readings" else self._bill_row
        return [row(point, {"month": name} | self.unit, rule) for point, name in points]

    def _bill_row(self, month: str, parts: dict[str, str], rule: Average) -> list[Field]:
        label = _("%(month)s use, in %(unit)s") % parts
        row = [self._field(f"use_{month}", label, "decimal")]
        if rule.standard_days is not None:
            days = self._field(f"days_{month}", _("%(month)s days") % parts, "numeric")
            row.append(days._replace(short_label=_("Days")))
        return row

    def _reading_row(self, point: str, parts: dict[str, str], rule: Average) -> list[Field]:
        reading, day = _("%(month)s reading, in %(unit)s"), _("%(month)s reading date")
        if point == "start":
            reading, day = _("Starting reading, in %(unit)s"), _("Starting date")
        row = [self._field(f"read_{point}", reading % parts, "decimal")]
        if rule.standard_days is not None:
            dated = self._field(f"date_{point}", day % parts, "date")
            row.append(dated._replace(short_label=_("Date")))
        return row

    def _this_bill(self) -> list[Field]:
        wanted, fields = self.selection.needs, []
        if use := self._use():
            fields.append(use)
        if wanted.credit or (use and self.selection.customer.credit_meter):
            label = _("Credit meter, in %(unit)s (optional)") % self.unit
            hint = _("Water that an approved meter shows did not go into the sewer.")
            fields.append(self._field("credit", label, "decimal", hint))
        if wanted.days:
            hint = _("Between the two reading dates on the bill.")
            fields.append(self._field("days", _("Days on this bill (optional)"), "numeric", hint))
        if wanted.units:
            hint = _("How many homes or apartments the account serves.")
            fields.append(self._field("units", _("Living units"), "numeric", hint))
        return fields

    def _use(self) -> Field | None:
        day, schedule, customer, *_rest, wanted = self.selection
        label = _("Water use on this bill, in %(unit)s (optional)")
        hint = _("Leave it blank to see the most you can be billed.")
        if wanted.use == "required" or wanted.winter == "unless_use":
            label = _("Water use on this bill, in %(unit)s")
            hint = _("Your bill may call it usage or consumption.")
        elif wanted.use == "no":
            may_be_new = self.rule and (self.rule.min_bills or self.rule.ignore_zero)
            if not may_be_new or needs(schedule, customer, day, new_account=True).use == "no":
                return None
            hint = _("Needed only if you have too few winter bills for an average.")
        return self._field("use", label % self.unit, "decimal", hint)

    def _question(self, name: str) -> Field:
        if name == "billed":
            label = _("Sewer amount on your real bill, in dollars (optional)")
            return self._field(
                name, label, "decimal", _("The sewer lines only, not the whole bill.")
            )
        if name == "use":
            label = _("Water use on this bill, in %(unit)s (optional)") % self.unit
            return self._field(
                name, label, "decimal", _("Shows whether it was billed on actual use.")
            )
        parts = self.unit | {"average": figures.average_name(self.selection.customer)}
        label = _("Last year’s %(average)s, in %(unit)s (optional)") % parts
        return self._field(name, label, "decimal", _("The sewer volume on a bill from a year ago."))
