"""What will this winter cost me? More water's price, for the bills so far or a typical home."""

from typing import Any

from django.utils.functional import cached_property

from calculator.cases.timing import first_not_closed, timing
from calculator.charts import season_progress
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.navigation import has_winter_figures
from calculator.questions.check.view import possible_leak
from calculator.questions.winter.wording import outlook_rows, typical_words, worded_price
from calculator.views.question import Question
from calculator.wording.averaging import bills_that_count
from calculator.wording.year import approximate_dates, what_is_counted, year_rows, year_sentences
from rates.calendar import Winter
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import typical_bills
from rates.inputs.names import WINTER_FIGURES, Value
from rates.inputs.reader import Reader
from rates.inputs.selection import read_selection
from rates.translation import gettext as _

# This winter's price is the same whichever bill is in hand.
_OF_ONE_BILL = ("use", "days", "credit", "date", "as_of", "charge", "moved_in")


class ThisWinter(Question):
    route = "winter/"
    template = "winter"
    needs_a_winter = True

    @cached_property
    def winter(self) -> Winter | None:
        return first_not_closed(self.page.utility, self.selected().customer, self.page.today)

    def settle(self) -> None:
        if self.typed.get("entry") == "average" or "average" in self.typed:
            self.typed["entry"] = "readings" if "read_start" in self.typed else "bills"
        self.typed.pop("date", None)
        self.typed.pop("as_of", None)
        self.typed["charge"] = "next"

    @cached_property
    def is_typical(self) -> bool:
        """Nothing has been typed, or the figures are those of a winter that has closed."""
        typed = {name: value for name, value in self.typed.items() if name != "average"}
        return not has_winter_figures(typed) or self._closed_winter is not None

    @cached_property
    def _closed_winter(self) -> Winter | None:
        dates = timing(self.page.utility, self.selected().customer, self.page.today)
        return dates.winter if dates and dates.state == "closed" else None

    def reading(self) -> dict[str, Value]:
        reading = {k: v for k, v in super().reading().items() if k not in _OF_ONE_BILL}
        if self.winter is None:
            return reading
        day = self.winter.first_bill(self.page.today)
        reading |= {"account": "established", "date": day.isoformat(), "projection": "1"}
        if self.is_typical:
            reading = {k: v for k, v in reading.items() if k not in WINTER_FIGURES}
            reading |= typical_bills(self.page.utility, self.winter) | {"projection": ""}
            reading.setdefault("units", 1)
        return reading

    def is_asked(self) -> bool:
        return True

    def refuses_blanks(self) -> bool:
        return not self.is_reshaping

    def carried(self) -> dict[str, str]:
        return dict(self.typed)

    def form(self) -> Form:
        form = self.new_form(Asks(account=False, charge=False, date=False))
        has_bills = self.winter and self.winter.bills[0].month <= self.page.today
        if self.applies and (has_bills or not self.is_typical):
            form.ask_for_winter(self.page.today)
        if self.applies:
            form.ask_about_account()
        return form

    def shown(self) -> dict[str, Any] | None:
        answer, winter, today = self.answer, self.winter, self.page.today
        if not (answer and winter and answer.year and answer.winter_price):
            return None
        year, rule = answer.year, answer.case.customer.average
        assert rule is not None
        dates = [bills_that_count(rule, winter)]
        if winter.period_is_approximate:
            dates.append(approximate_dates())
        return {
            "price": worded_price(answer.winter_price, year, winter, today),
            "if_new": self._if_new(winter),
            "typical": typical_words(self.page.utility) if self.is_typical else "",
            "progress": season_progress(winter, today),
            "rows": outlook_rows(answer.case, year, self.is_typical),
            "year": (year_sentences(year), year_rows(year)),
            "counted": " ".join([*dates, what_is_counted(year)]),
            "possible_leak": possible_leak(answer),
            "new_charge": self._closed_winter and month_and_year(self._closed_winter.first_day),
            "reminder_url": self.page.link(
                f"{self.page.root}reminder.ics", {"customer": answer.case.customer.slug}
            ),
        }

    def gives_no_average(self) -> bool:
        return super().gives_no_average() or self.answer is not None

    def _if_new(self, winter: Winter) -> str:
        as_of_today = Reader(self.page.utility, self.typed | {"charge": ""})
        own = read_selection(as_of_today, self.page.today)
        if not own.new_account or (own.moved_in and own.moved_in <= winter.opens):
            return ""
        sentence = _("This winter counts in full only if your service began by %(opens)s.")
        return sentence % {"opens": long_date(winter.opens)}
