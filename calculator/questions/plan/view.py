"""What would new rates cost me? For the resident's own figures, or else for a typical home."""

from typing import Any

from calculator.charts import plan_chart
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.questions.plan.steps import PlanStep
from calculator.questions.plan.wording import whole_plan, worded_plan
from calculator.views.question import Question
from rates.inputs.likely import typical_account, typical_use
from rates.inputs.names import FIGURES, Value, is_volume
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.translation import gettext as _
from rates.wording import figures


class NewRates(Question):
    route = "plan/"
    template = "plan"

    @property
    def is_typical(self) -> bool:
        return not any(is_volume(name) and name in FIGURES for name in self.typed)

    def reading(self) -> dict[str, Value]:
        reading = super().reading()
        if not self.is_typical:
            return reading
        return typical_account(self.page.utility, self.selected().customer) | {
            name: value for name, value in reading.items() if name not in ("entry", "projection")
        }

    def is_asked(self) -> bool:
        return True

    def refuses_blanks(self) -> bool:
        return not self.is_reshaping

    def carried(self) -> dict[str, str]:
        return dict(self.typed) if self.is_typical else super().carried()

    def form(self) -> Form:
        form = self._asking(self.new_form(Asks(charge=False)))
        for step in self.answer.plan if self.answer and not self.is_typical else ():
            self._ask_for_more(form, step)
        return form

    def new_form(self, asks: Asks) -> Form:
        """A typical home is read by its average, but the form asks for what a resident has."""
        form = super().new_form(asks)
        form.selection = self.selected()
        return form

    def _asking(self, form: Form) -> Form:
        self.ask_for_winter(form)
        form.ask_for_use()
        form.ask_about_account()
        form.last += form.for_the_whole_bill()
        return form

    def _ask_for_more(self, form: Form, step: PlanStep) -> None:
        """Whatever the step's own rule asks for, and today's does not."""
        page, controls = self.page, form.controls
        reader = Reader(page.utility, {**self.typed, "customer": self.selection.customer.slug})
        selection = read_selection(reader, self.selection.date, step.schedule)
        if "customer" in reader.errors:
            return
        other = self._asking(
            Form(page.utility, selection, controls.parameters, {}, page.today, Asks())
        )
        for field in other.fields():
            if field.name not in controls.labels:
                controls.labels[field.name] = field.label
                form.last.append(field._replace(hint=_("The new rates go by this too.")))
        for radios in other.about.choices:
            if radios.field.name not in controls.labels:
                controls.labels[radios.field.name] = radios.field.label
                form.about.choices.append(radios)

    def shown(self) -> dict[str, Any] | None:
        answer, utility = self.answer, self.page.utility
        if not utility.coming_after(self.selection.date):
            return {"plan": None}
        if answer is None:
            return None
        volume = {"volume": figures.volume(typical_use(utility), utility.unit)}
        typical = _("This is for a typical home. We guess an average of %(volume)s.")
        if utility.typical_use:
            typical = _("This is for a typical home here, with an average of %(volume)s.")
        return {
            "plan": worded_plan(answer),
            "whole": whole_plan(answer),
            "chart": plan_chart(answer),
            "typical": typical % volume if self.is_typical else "",
            "sources": list(
                dict.fromkeys(filter(None, (s.schedule.source_url for s in answer.plan)))
            ),
        }
