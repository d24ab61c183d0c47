"""The part of the form that asks for the winter."""

from calculator.forms.controls import Controls, Field
from calculator.wording.averaging import bills_that_count, drop_sentences
from rates.calendar import Slot, Winter
from rates.engine import Average
from rates.inputs.dates import month_and_year
from rates.inputs.names import EARLIER
from rates.inputs.selection import Selection
from rates.translation import gettext as _
from rates.translation import ngettext
from rates.wording import figures


class WinterForm:
    def __init__(
        self, controls: Controls, selection: Selection, rule: Average, winter: Winter
    ) -> None:
        self.controls = controls
        self.selection = selection
        self.rule = rule
        self.winter = winter
        self.unit = {"unit": figures.measure_name(selection.unit)}
        self.rows = self._rows()
        self.earlier = self._earlier() if selection.entry != "average" else []
        entries = [
            ("bills", _("Each bill’s use")),
            ("readings", _("Meter readings")),
            ("average", _("My average")),
        ]
        self.entry = controls.radios(
            "entry", _("What do you have at hand?"), entries, selection.entry
        )
        self.offers_projection = len(rule.slots) > 1 and selection.entry != "average"
        self.is_projection = controls.parameters.get("projection") == "1"
        if self.offers_projection:
            controls.field("projection", _("Winter is not over"), "")

    @property
    def hint(self) -> str:
        """Months need no sentence: the labels name them."""
        rule, entry = self.rule, self.selection.entry
        sentences = []
        if entry != "average":
            sentences += [bills_that_count(rule, self.winter)] if rule.window else []
            sentences += drop_sentences(rule)
            sentences += [_("Leave blank any that you did not get.")] if rule.min_bills else []
        if entry == "readings" and not rule.window:
            sentences.append(_("Give the reading that closes each bill."))
        if self.selection.needs.winter == "unless_use":
            season = {"season": figures.month_span(self.selection.customer.season)}
            sentences.append(_("Optional now: they set your bills from %(season)s.") % season)
        return " ".join(sentences)

    def _rows(self) -> list[list[Field]]:
        if self.selection.entry == "average":
            return [[self._average()]]
        if self.selection.entry == "bills":
            return [self._bill(slot) for slot in self.winter.bills]
        start = self._reading("start", _("Starting reading, in %(unit)s"), _("Starting date"), {})
        words = _("%(month)s reading, in %(unit)s"), _("%(month)s reading date")
        return [start, *(self._reading(s.key, *words, _named(s)) for s in self.winter.bills)]

    def _average(self) -> Field:
        parts = self.unit | {"average": figures.average_name(self.selection.customer)}
        label = _("Your %(average)s, in %(unit)s") % parts
        if self.rule.standard_days == 1:
            label = _("Your average daily use, in %(unit)s") % parts
        hint = _("As your utility gave it to you, for bills from %(month)s.")
        starts = {"month": month_and_year(self.winter.first_day)}
        return self.controls.field("average", label, "decimal", hint % starts)

    def _bill(self, slot: Slot) -> list[Field]:
        parts = _named(slot) | self.unit
        label = _("%(month)s use, in %(unit)s") % parts
        row = [self.controls.field(f"use_{slot.key}", label, "decimal")]
        if self.rule.needs_days:
            days = self.controls.field(f"days_{slot.key}", _("%(month)s days") % parts, "numeric")
            row.append(days._replace(short_label=_("Days")))
        return row

    def _reading(self, point: str, reading: str, day: str, parts: dict[str, str]) -> list[Field]:
        row = [self.controls.field(f"read_{point}", reading % (parts | self.unit), "decimal")]
        if self.rule.needs_days:
            dated = self.controls.field(f"date_{point}", day % parts, "date")
            row.append(dated._replace(short_label=_("Date")))
        return row

    def _earlier(self) -> list[Field]:
        fields = []
        hint = _("That winter’s own average, before it was combined with other winters.")
        for ago, name in enumerate(EARLIER[: (self.rule.winters or 1) - 1], start=1):
            label = ngettext(
                "The winter before, in %(unit)s (optional)",
                "%(count)s winters before, in %(unit)s (optional)",
                ago,
            ) % (self.unit | {"count": figures.capitalized(figures.count_word(ago))})
            fields.append(self.controls.field(name, label, "decimal", hint if ago == 1 else ""))
        return fields


def _named(slot: Slot) -> dict[str, str]:
    return {"month": figures.bill_name(slot)}
