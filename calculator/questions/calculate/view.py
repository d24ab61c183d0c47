"""The front page: the winter bills in, and the bill worked step by step."""

import re
from typing import Any

from django.http import HttpResponse
from django.utils.functional import cached_property

from calculator.cases.timing import first_not_closed, own_average
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.navigation import CHECKED, has_winter_figures, next_charge_is_due
from calculator.page import UtilityPage
from calculator.query import query_value
from calculator.questions.check.view import CheckMyBill, possible_leak
from calculator.questions.winter.wording import day_words
from calculator.views.question import Question
from calculator.wording.year import own_average_words
from rates.examples import example_parameters
from rates.inputs.names import PRESENTATION
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.ratefile.schema import Example
from rates.translation import gettext as _


def front_page(page: UtilityPage) -> HttpResponse:
    """Old links asked for the check here."""
    is_check = any(query_value(page.request, name) for name in CHECKED)
    if is_check and query_value(page.request, "view") != "bill":
        return CheckMyBill.view(page)
    return Calculate.view(page)


class Calculate(Question):
    route = ""
    template = "calculate"

    def settle(self) -> None:
        is_open = not self.has_figures and not self.typed.keys() & {"date", "as_of", "charge"}
        if not is_open:
            return
        selection = self.selected()
        if not selection.new_account and next_charge_is_due(self.page, selection.customer):
            self.typed["charge"] = "next"

    def is_asked(self) -> bool:
        return super().is_asked() or self.selection.new_account

    def refuses_blanks(self) -> bool:
        return self.is_submitted or (self.has_figures and not self.is_reshaping)

    @property
    def folds(self) -> bool:
        answer = self.answer
        if self.example or answer is None or (answer.whole and answer.whole.lacking):
            return False
        return answer.bill.kind == "bill"

    @cached_property
    def example(self) -> Example | None:
        """The stored example whose link this is."""
        typed = {name: value for name, value in self.typed.items() if name not in PRESENTATION}
        if "date" not in typed or self.is_submitted or self.answer is None:
            return None
        examples = self.selection.schedule.examples
        return next((each for each in examples if typed == self._example_parameters(each)), None)

    def _example_parameters(self, example: Example) -> dict[str, str]:
        page = self.page
        return example_parameters(page.utility, self.selection.schedule, example, page.today)

    def carried(self) -> dict[str, str]:
        """An example's figures are nobody's own, so no other page gets them."""
        return {} if self.example else super().carried()

    def own_parameters(self) -> dict[str, str]:
        return self.typed if self.example else super().own_parameters()

    def form(self) -> Form:
        form = self._form_for_today() if self.example else self.new_form(Asks())
        if form.selection.needs.winter == "required" or has_winter_figures(self.typed):
            self.ask_for_winter(form)
        form.ask_for_use()
        form.ask_about_account()
        form.last += form.for_the_whole_bill()
        return form

    def _form_for_today(self) -> Form:
        """What is typed over an example is the resident's own, and so is for today."""
        page = self.page
        typed = {name: value for name, value in self.typed.items() if name != "date"}
        reader = Reader(page.utility, typed)
        selection = read_selection(reader, page.today)
        return Form(page.utility, selection, typed, {}, page.today, Asks())

    def shown(self) -> dict[str, Any] | None:
        if self.answer is None:
            return None
        case, own_average_starts = self.answer.case, ""
        if case.usage.new_account and not self.example and (own := own_average(case)):
            own_average_starts = own_average_words(own, case.customer)
        leak = "" if self.example else possible_leak(self.answer)
        return {"own_average": own_average_starts, "possible_leak": leak}

    def example_link(self) -> tuple[str, str] | None:
        for example in self.selection.schedule.examples[:1]:
            url = self.page.calculator_url(self._example_parameters(example))
            if re.search("notice['’]s", example.title, re.IGNORECASE):
                return url, _("Try the notice's example")
            return url, _("Try an example")
        return None

    def open_until(self) -> str:
        """The day on which this winter stops counting, while it surely counts for this account."""
        today = self.page.today
        winter = first_not_closed(self.page.utility, self.selection.customer, today)
        if winter is None or today < winter.opens or self.selection.new_account:
            return ""
        return day_words(winter.closes, winter)
