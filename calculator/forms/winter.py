"""The part of the form that asks for the winter."""

from datetime import date

from calculator.forms.controls import ControlMaker, Field, Radios
from calculator.wording.averaging import describe_bills_that_count
from rates.calendar import Slot, Winter
from rates.engine import Average
from rates.inputs.dates import month_and_year, slot_name
from rates.inputs.names import EARLIER
from rates.inputs.selection import Selection
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures


class WinterForm:
    """The fields for the winter's bills, its meter readings or its average.

    If `until` is given, the form leaves out the bills that cannot have been issued by that day.
    """

    def __init__(
        self,
        controls: ControlMaker,
        selection: Selection,
        winter: Winter,
        until: date | None = None,
    ) -> None:
        assert selection.customer.average is not None
        self.controls = controls
        self.selection = selection
        self.rule: Average = selection.customer.average
        self.winter = winter
        # A page may set `note` to add its own sentence to the hint.
        self.note = ""
        self.slots = [slot for slot in winter.bills if self._should_ask_for_bill(slot, until)]

        self.calendar_days: Radios | None = None
        if self.rule.needs_days and selection.entry == "bills":
            self._merge_errors_for_blank_days()
            self.calendar_days = self._make_calendar_days_checkbox()
        self.rows = self._make_field_rows()
        self.earlier: list[Field] = []
        if selection.entry != "average":
            self.earlier = self._make_earlier_winter_fields()

    def _should_ask_for_bill(self, slot: Slot, until: date | None) -> bool:
        is_typed = self.controls.is_any_field_filled(f"use_{slot.key}", f"read_{slot.key}")
        return until is None or slot.month <= until or is_typed

    @property
    def heading(self) -> str:
        if self.selection.entry == "average":
            return ""
        if self.selection.entry == "readings":
            return _("Your winter meter readings")
        if not self.slots:
            return ""
        if len(self.slots) < len(self.winter.bills):
            return _("Water use on your bills so far")
        return ngettext(
            "Water use on your winter bill", "Water use on your winter bills", len(self.slots)
        )

    @property
    def hint(self) -> str:
        """The instructions above the fields. They omit the months, which the labels name."""
        rule = self.rule
        entry = self.selection.entry
        sentences = []
        if self.selection.needs.winter == "optional":
            sentences.append(_("These are optional. Only your whole bill goes by them, not sewer."))
        if entry != "average" and rule.window:
            sentences.append(describe_bills_that_count(rule, self.winter))
        if entry == "readings" and not rule.window:
            sentences.append(_("Give the reading that closes each bill."))
        if entry != "average" and rule.min_bills:
            sentences.append(_("Leave blank any that you did not get."))
        return " ".join([*sentences, self.note]).strip()

    @property
    def bills_to_come_sentence(self) -> str:
        names = [slot_name(slot.key) for slot in self.winter.bills if slot not in self.slots]
        if not names or self.selection.entry == "average":
            return ""
        sentence = ngettext(
            "Your %(months)s bill is still to come.",
            "Your %(months)s bills are still to come.",
            len(names),
        )
        return sentence % {"months": figures.listed(names)}

    def _merge_errors_for_blank_days(self) -> None:
        """Replace the errors of all the blank days fields with one error on the first field."""
        controls = self.controls
        names = [f"days_{slot.key}" for slot in self.winter.bills]
        blank = [
            name
            for name in names
            if name in controls.errors and not controls.is_any_field_filled(name)
        ]
        for name in blank[1:]:
            del controls.errors[name]
        if blank:
            message = _("Enter the days on each bill, or check the box to use the calendar’s.")
            controls.errors[blank[0]] = [message]

    def _make_calendar_days_checkbox(self) -> Radios:
        label = _("Use the calendar’s days where I leave them blank")
        chosen = self.controls.parameters.get("calendar_days", "")
        return self.controls.make_radios("calendar_days", label, [("1", label)], chosen)

    def _make_field_rows(self) -> list[list[Field]]:
        if self.selection.entry == "average":
            return [[self._make_average_field()]]
        if self.selection.entry == "bills":
            return [self._make_use_and_days_fields(slot) for slot in self.slots]
        rows = [
            self._make_reading_and_date_fields("start", _("Starting reading"), _("Starting date"))
        ]
        for slot in self.slots:
            month = {"month": figures.bill_name(slot)}
            label = _("%(month)s reading") % month
            date_label = _("%(month)s reading date") % month
            rows.append(self._make_reading_and_date_fields(slot.key, label, date_label))
        return rows

    def _make_average_field(self) -> Field:
        label = _("Your %(average)s") % {"average": figures.average_name(self.selection.customer)}
        if self.rule.standard_days == 1:
            label = _("Your average daily use")
        hint = _("As your utility gave it to you, for bills from %(month)s.")
        starts = {"month": month_and_year(self.winter.first_day)}
        return self.controls.make_volume_field("average", label, hint % starts)

    def _make_use_and_days_fields(self, slot: Slot) -> list[Field]:
        name = figures.bill_name(slot)
        use = self.controls.make_volume_field(
            f"use_{slot.key}", _("%(month)s use") % {"month": name}
        )
        row = [use._replace(short_label=figures.capitalized(name))]
        if self.rule.needs_days:
            label = _("%(month)s days") % {"month": name}
            days = self.controls.make_field(f"days_{slot.key}", label)
            row.append(days._replace(suffix=_("days")))
        return row

    def _make_reading_and_date_fields(self, point: str, label: str, date_label: str) -> list[Field]:
        row = [self.controls.make_volume_field(f"read_{point}", label)]
        if self.rule.needs_days:
            dated = self.controls.make_field(f"date_{point}", date_label)
            row.append(dated._replace(suffix=_("date")))
        return row

    def _make_earlier_winter_fields(self) -> list[Field]:
        count = (self.rule.winters or 1) - 1
        fields = []
        for winters_ago, name in enumerate(EARLIER[:count], start=1):
            label = ngettext(
                "The winter before (optional)", "%(count)s winters before (optional)", winters_ago
            )
            label %= {"count": figures.count_word(winters_ago)}
            hint = ""
            if winters_ago == 1:
                hint = _("That winter’s own average, before it was combined with other winters.")
            fields.append(self.controls.make_volume_field(name, label, hint))
        return fields
