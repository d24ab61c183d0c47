"""I just moved in: what a new account pays, and when its own average starts."""

from datetime import date
from typing import Any

from calculator.cases.timing import own_average_for
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.views.question import Question
from calculator.wording.prices import prices_due
from calculator.wording.rules import new_account_sentence
from calculator.wording.year import own_average_words, year_rows, year_sentences
from rates.calendar import winter_on
from rates.inputs.dates import month_and_year, typed_date
from rates.inputs.names import Value
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures


class MovedIn(Question):
    route = "new/"
    template = "moving"
    needs_a_winter = True

    def settle(self) -> None:
        """The day that service began decides the account, and is about the charge paid now."""
        self.typed.pop("charge", None)
        self.typed.pop("projection", None)
        if "moved_in" in self.typed:
            self.typed.pop("account", None)

    def reading(self) -> dict[str, Value]:
        reading = super().reading()
        return reading if "moved_in" in reading else reading | {"account": "new"}

    def is_asked(self) -> bool:
        if self.is_submitted and "moved_in" not in self.typed:
            self.reader.refuse("moved_in", _("Enter the day that your service began."))
        return "moved_in" in self.typed or self.typed.get("account") == "new"

    def refuses_blanks(self) -> bool:
        """The dates can be told with no other figure."""
        return self.is_submitted and "moved_in" not in self.typed

    def form(self) -> Form:
        form = self.new_form(Asks(account=False, charge=False))
        if not self.applies:
            return form
        hint = _("Like %(example)s. Your first bill shows it.")
        hint %= {"example": typed_date(self.page.today.replace(day=1))}
        form.first = [form.controls.field("moved_in", _("The day your service began"), hint)]
        if self.selection.new_account and self.is_asked():
            form.ask_for_use()
            form.ask_about_account()
        return form

    def shown(self) -> dict[str, Any] | None:
        selection, utility, answer = self.selection, self.page.utility, self.answer
        customer, winter = (
            selection.customer,
            winter_on(utility, selection.customer, selection.date),
        )
        if not self.is_asked() or "moved_in" in self.reader.errors:
            return None
        assert winter is not None and customer.average is not None
        own = own_average_for(winter, customer.average, selection.date, selection.moved_in)
        if not selection.new_account:
            return {"is_new": False, "established": self._established(own.winter.first_day)}
        year = answer.year if answer else None
        remarks = [r for r in selection.schedule.remarks if r.when == "new_account"]
        terms = new_account_sentence(customer, utility)
        if not customer.in_season(selection.date):
            terms = _("A bill of this date is billed on its own use.")
        return {
            "is_new": True,
            "terms": terms,
            "own_average": own_average_words(own, customer),
            "prices": prices_due(utility, selection),
            "remarks": [localized(remark, "text") for remark in remarks],
            "year": year and (year_sentences(year), year_rows(year)),
        }

    def _established(self, starts: date) -> str:
        parts = {
            "average": figures.average_name(self.selection.customer),
            "month": month_and_year(starts),
        }
        if starts > self.selection.date:
            return _("Your own %(average)s starts in %(month)s") % parts
        return _("You have had your own %(average)s since %(month)s") % parts
