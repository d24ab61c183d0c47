"""The page on this winter: the price of more water, for the bills so far or a typical home."""

from typing import Any

from django.http import HttpResponse

from calculator.answer import Answer
from calculator.cases.timing import first_not_closed, timing
from calculator.charts import season_progress
from calculator.forms.about import Asks
from calculator.page import UtilityPage
from calculator.questions.leak.wording import possible_leak
from calculator.questions.registry import Link, Question
from calculator.questions.winter.wording import outlook_rows, typical_words, worded_price
from calculator.screen import Screen, explain_no_average, explain_no_winter
from calculator.visit import Visit
from calculator.wording.averaging import bills_that_count
from calculator.wording.year import approximate_dates, what_is_counted, year_rows, year_sentences
from rates.calendar import Winter
from rates.inputs.dates import long_date, month_and_year
from rates.inputs.likely import typical_bills
from rates.inputs.names import WINTER_FIGURES, Value, has_winter_figures
from rates.inputs.reader import Reader
from rates.inputs.selection import Selection, read_selection
from rates.translation import gettext as _

ROUTE = "winter/"
# This winter's price is the same whichever bill is in hand.
_IGNORED = ("use", "days", "credit", "charge", "moved_in")


def show_winter(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    visit.enter_each_bill()
    visit.typed.pop("date", None)
    visit.typed.pop("as_of", None)
    visit.typed["charge"] = "next"

    customer = visit.select().customer
    winter = first_not_closed(page.utility, customer, page.today)
    dates = timing(page.utility, customer, page.today)
    closed_winter = dates.winter if dates and dates.state == "closed" else None
    # Figures that were typed for a winter that has closed say nothing about the next one.
    bills = {name: value for name, value in visit.typed.items() if name != "average"}
    is_typical = closed_winter is not None or not has_winter_figures(bills)
    reading = visit.read(_make_inputs(visit, winter, is_typical), wants_answer=winter is not None)

    asks = Asks(account=False, charge=False, date=False)
    form = visit.make_form(reading, asks, refuses_blanks=not visit.is_reshaping)
    screen = Screen(visit, reading, form)
    if winter is None:
        screen.obstacle = explain_no_winter()
        return screen.respond("winter")

    form.is_projection = True
    if winter.bills[0].month <= page.today or not is_typical:
        form.ask_for_winter()
    form.ask_about_account()
    if reading.is_ready:
        screen.obstacle = explain_no_average()
    if reading.answer and reading.is_ready:
        screen.result = _describe_winter(visit, reading.answer, winter, closed_winter, is_typical)
    return screen.respond("winter")


def _make_inputs(visit: Visit, winter: Winter | None, is_typical: bool) -> dict[str, Value]:
    ignored = (*_IGNORED, *WINTER_FIGURES) if is_typical else _IGNORED
    inputs = visit.make_inputs(ignored=ignored)
    if winter is None:
        return inputs

    inputs["account"] = "established"
    inputs["date"] = winter.first_bill(visit.page.today).isoformat()
    inputs["projection"] = "1"
    if is_typical:
        inputs |= typical_bills(visit.page.utility, winter)
        inputs["projection"] = ""
        inputs.setdefault("units", 1)
    return inputs


def _describe_winter(
    visit: Visit, answer: Answer, winter: Winter, closed_winter: Winter | None, is_typical: bool
) -> dict[str, Any] | None:
    page = visit.page
    year = answer.year
    rule = answer.case.customer.sewer_average
    if year is None or rule is None or answer.winter_price is None:
        return None

    counted = [bills_that_count(rule, winter)]
    if winter.period_is_approximate:
        counted.append(approximate_dates())
    counted.append(what_is_counted(year))
    customer = {"customer": answer.case.customer.slug}
    return {
        "price": worded_price(answer.winter_price, year, winter, page.today),
        "if_new": _warn_a_new_account(visit, winter),
        "typical": typical_words(page.utility) if is_typical else "",
        "progress": season_progress(winter, page.today),
        "rows": outlook_rows(answer.case, year, is_typical),
        "year": (year_sentences(year), year_rows(year)),
        "counted": " ".join(counted),
        "possible_leak": possible_leak(answer),
        "new_charge": closed_winter and month_and_year(closed_winter.first_day),
        "reminder_url": page.link(f"{page.root}reminder.ics", customer),
    }


def _warn_a_new_account(visit: Visit, winter: Winter) -> str:
    as_of_today = Reader(visit.page.utility, visit.typed | {"charge": ""})
    selection = read_selection(as_of_today, visit.page.today)
    if not selection.new_account:
        return ""
    if selection.moved_in and selection.moved_in <= winter.opens:
        return ""
    sentence = _("This winter counts in full only if your service began by %(opens)s.")
    return sentence % {"opens": long_date(winter.opens)}


def _describe_link(page: UtilityPage, selection: Selection) -> Link | None:
    winter = first_not_closed(page.utility, selection.customer, page.today)
    if winter is None:
        return None
    hint = _("It sets your charge from %(month)s") % {"month": month_and_year(winter.first_day)}
    if selection.new_account:
        hint = _("When it counts, and what more water adds")
    return Link(_("This winter"), _("What will this winter cost me?"), hint)


QUESTION = Question(ROUTE, show_winter, _describe_link)
