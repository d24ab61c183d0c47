"""I had a leak: its cost, the charge if it is adjusted, and a request to print."""

from typing import Any

from calculator.charts import winter_chart
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.navigation import has_winter_figures, next_charge_is_due
from calculator.questions.check.view import last_average_label
from calculator.questions.leak.wording import worded_leak
from calculator.views.question import Question
from rates.inputs.dates import slot_name
from rates.inputs.names import Value
from rates.translation import gettext as _
from rates.wording import figures

# A leak is priced over the year, whichever bill is in hand.
_OF_ONE_BILL = ("use", "credit", "days", "moved_in")


class HadALeak(Question):
    route = "leak/"
    template = "leak"
    reads = ("leak", "instead_", "last_average")
    needs_a_winter = True

    def settle(self) -> None:
        typed = self.typed
        if typed.get("entry") == "average" or "average" in typed:
            typed["entry"] = "readings" if "read_start" in typed else "bills"
        if "leak" in typed:
            typed["leak"] = typed["leak"].replace(" | ", ",")
        if "date" in typed:
            return
        selection = self.selected()
        is_open = not has_winter_figures(typed) and "charge" not in typed
        is_due = is_open and next_charge_is_due(self.page, selection.customer)
        if is_due or not selection.customer.in_season(selection.date):
            typed["charge"] = "next"

    def reading(self) -> dict[str, Value]:
        reading = {k: v for k, v in super().reading().items() if k not in _OF_ONE_BILL}
        if self.page.utility.leak_adjustment != "last_winter" and len(self._slots_typed()) > 1:
            reading.pop("last_average", None)
        return reading | {"account": "established"}

    def _slots_typed(self) -> list[str]:
        return [name for name in self.typed if name.startswith(("use_", "read_"))]

    def is_asked(self) -> bool:
        return self.is_submitted or bool(self._slots_typed())

    def refuses_blanks(self) -> bool:
        return not self.is_reshaping and self.is_asked()

    @property
    def leaky_slots(self) -> tuple[str, ...]:
        if self.answer and self.answer.leak:
            return self.answer.leak.slots
        return tuple(self.typed.get("leak", "").split(","))

    def form(self) -> Form:
        is_in_season = self.selection.customer.in_season(self.page.today)
        form = self.new_form(Asks(account=False, charge=is_in_season))
        self.ask_for_winter(form)
        if form.winter is None:
            return form
        controls, method = form.controls, self.page.utility.leak_adjustment
        bills = [(s.key, figures.capitalized(figures.bill_name(s))) for s in form.winter.slots]
        form.ticks = controls.radios(
            "leak", _("Which bills had the leak?"), bills, *self.leaky_slots
        )
        form.ask_about_account()
        if method == "last_winter" or "last_average" in self.reader.errors:
            form.last.append(controls.volume("last_average", last_average_label(form)))
        for slot, _name in bills if method == "replace" else ():
            if slot in self.leaky_slots:
                label = _("In place of your %(month)s bill (optional)") % {"month": slot_name(slot)}
                hint = _("The use on the bill that replaces it. Blank means your usual use.")
                form.last.append(controls.volume(f"instead_{slot}", label, hint))
        return form

    def shown(self) -> dict[str, Any] | None:
        answer = self.answer
        if answer is None or self.reader.errors:
            return None
        leak, year = answer.leak, answer.year
        if leak is None or year is None:
            return {"leak": None, "is_named": bool(answer.leak_inputs.slots)}
        request_url = self.page.link(
            f"{self.page.root}leak/request/", self.carried(), leak=",".join(leak.slots)
        )
        return {
            "leak": worded_leak(answer, leak, year),
            "chart": winter_chart(answer, leak.slots),
            "request_url": request_url if leak.cost > 0 else "",
        }
