"""The part of the form that asks for the winter."""

from datetime import date

from calculator.forms.controls import Controls, Field, Radios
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
    """With `until`, a bill that cannot exist by that day is not asked for."""

    def __init__(
        self, controls: Controls, selection: Selection, winter: Winter, until: date | None = None
    ) -> None:
        assert selection.customer.average is not None
        self.controls = controls
        self.selection = selection
        self.rule: Average = selection.customer.average
        self.winter = winter
        # A page's own sentence, to go with the hint.
        self.note = ""
        self.slots = [slot for slot in winter.bills if self._is_asked(slot, until)]
        self.calendar_days = self._calendar_days()
        self.rows = self._rows()
        self.earlier = self._earlier() if selection.entry != "average" else []

    def _is_asked(self, slot: Slot, until: date | None) -> bool:
        is_typed = self.controls.is_typed(f"use_{slot.key}", f"read_{slot.key}")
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
        """Months need no sentence: the labels name them."""
        rule, entry, sentences = self.rule, self.selection.entry, []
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
    def to_come(self) -> str:
        names = [slot_name(slot.key) for slot in self.winter.bills if slot not in self.slots]
        if not names or self.selection.entry == "average":
            return ""
        return ngettext(
            "Your %(months)s bill is still to come.",
            "Your %(months)s bills are still to come.",
            len(names),
        ) % {"months": figures.listed(names)}

    def _calendar_days(self) -> Radios | None:
        """One message stands for all the days that were left blank."""
        if not self.rule.needs_days or self.selection.entry != "bills":
            return None
        controls = self.controls
        names = [f"days_{slot.key}" for slot in self.winter.bills]
        blank = [name for name in names if name in controls.errors and not controls.is_typed(name)]
        for name in blank[1:]:
            del controls.errors[name]
        if blank:
            message = _("Enter the days on each bill, or check the box to use the calendar’s.")
            controls.errors[blank[0]] = [message]
        label = _("Use the calendar’s days where I leave them blank")
        chosen = controls.parameters.get("calendar_days", "")
        return controls.radios("calendar_days", label, [("1", label)], chosen)

    def _rows(self) -> list[list[Field]]:
        if self.selection.entry == "average":
            return [[self._average()]]
        if self.selection.entry == "bills":
            return [self._bill(slot) for slot in self.slots]
        rows = [self._reading("start", _("Starting reading"), _("Starting date"))]
        for slot in self.slots:
            month = {"month": figures.bill_name(slot)}
            labels = _("%(month)s reading") % month, _("%(month)s reading date") % month
            rows.append(self._reading(slot.key, *labels))
        return rows

    def _average(self) -> Field:
        label = _("Your %(average)s") % {"average": figures.average_name(self.selection.customer)}
        if self.rule.standard_days == 1:
            label = _("Your average daily use")
        hint = _("As your utility gave it to you, for bills from %(month)s.")
        starts = {"month": month_and_year(self.winter.first_day)}
        return self.controls.volume("average", label, hint % starts)

    def _bill(self, slot: Slot) -> list[Field]:
        name = figures.bill_name(slot)
        use = self.controls.volume(f"use_{slot.key}", _("%(month)s use") % {"month": name})
        row = [use._replace(short_label=figures.capitalized(name))]
        if self.rule.needs_days:
            label = _("%(month)s days") % {"month": name}
            days = self.controls.field(f"days_{slot.key}", label)
            row.append(days._replace(suffix=_("days")))
        return row

    def _reading(self, point: str, label: str, date_label: str) -> list[Field]:
        row = [self.controls.volume(f"read_{point}", label)]
        if self.rule.needs_days:
            dated = self.controls.field(f"date_{point}", date_label)
            row.append(dated._replace(suffix=_("date")))
        return row

    def _earlier(self) -> list[Field]:
        fields = []
        hint = _("That winter’s own average, before it was combined with other winters.")
        for ago, name in enumerate(EARLIER[: (self.rule.winters or 1) - 1], start=1):
            label = ngettext(
                "The winter before (optional)", "%(count)s winters before (optional)", ago
            ) % {"count": figures.count_word(ago)}
            fields.append(self.controls.volume(name, label, hint if ago == 1 else ""))
        return fields
