"""The page for someone who has just moved in."""

from datetime import date
from typing import Any

from django.http import HttpResponse

from calculator.cases.timing import own_average_for
from calculator.forms.about import Asks
from calculator.forms.form import Form
from calculator.page import UtilityPage
from calculator.questions.registry import Link, Question
from calculator.screen import Screen, explain_no_winter
from calculator.visit import Reading, Visit
from calculator.wording.prices import prices_due
from calculator.wording.rules import describe_new_account_charge
from calculator.wording.year import own_average_words, year_rows, year_sentences
from rates.calendar import winter_on
from rates.inputs.dates import month_and_year, typed_date
from rates.inputs.selection import Selection
from rates.translation import gettext as _
from rates.translation import localized
from rates.wording import figures

ROUTE = "new/"


def show_moving(page: UtilityPage) -> HttpResponse:
    visit = Visit(page, ROUTE)
    # The day that service began decides the account, and this page is about the charge paid now.
    has_date = "moved_in" in visit.typed
    visit.typed.pop("charge", None)
    visit.typed.pop("projection", None)
    if has_date:
        visit.typed.pop("account", None)

    inputs = visit.make_inputs()
    if not has_date:
        inputs["account"] = "new"
    has_average = visit.select().customer.sewer_average is not None
    is_asked = has_date or visit.typed.get("account") == "new"
    lacks_date = visit.is_submitted and not has_date
    errors = {}
    if lacks_date and has_average:
        errors["moved_in"] = [_("Enter the day that your service began.")]
    reading = visit.read(inputs, wants_answer=has_average and is_asked, errors=errors)

    # The dates can be told with no other figure, so no other blank is a mistake.
    form = visit.make_form(reading, Asks(account=False, charge=False), refuses_blanks=lacks_date)
    screen = Screen(visit, reading, form)
    if reading.answer:
        visit.pin_today()
    if not has_average:
        screen.obstacle = explain_no_winter()
        return screen.respond("moving")

    _add_fields(form, page.today, is_asked)
    if is_asked and reading.is_ready and "moved_in" not in reading.reader.errors:
        screen.result = _describe_account(page, reading)
    return screen.respond("moving")


def _add_fields(form: Form, today: date, is_asked: bool) -> None:
    example = {"example": typed_date(today.replace(day=1))}
    hint = _("Like %(example)s. Your first bill shows it.") % example
    form.first.append(form.controls.field("moved_in", _("The day your service began"), hint))
    if form.selection.new_account and is_asked:
        form.ask_for_use()
        form.ask_about_account()


def _describe_account(page: UtilityPage, reading: Reading) -> dict[str, Any]:
    selection = reading.selection
    customer = selection.customer
    winter = winter_on(page.utility, customer, selection.date)
    assert winter is not None and customer.sewer_average is not None
    own = own_average_for(winter, customer.sewer_average, selection.date, selection.moved_in)
    if not selection.new_account:
        established = _describe_established(selection, own.winter.first_day)
        return {"is_new": False, "established": established}

    year = reading.answer.year if reading.answer else None
    remarks = [remark for remark in selection.schedule.remarks if remark.when == "new_account"]
    terms = describe_new_account_charge(customer, page.utility)
    if not customer.in_season(selection.date):
        terms = _("A bill of this date is billed on its own use.")
    return {
        "is_new": True,
        "terms": terms,
        "own_average": own_average_words(own, customer),
        "prices": prices_due(page.utility, selection),
        "remarks": [localized(remark, "text") for remark in remarks],
        "year": year and (year_sentences(year), year_rows(year)),
    }


def _describe_established(selection: Selection, starts: date) -> str:
    parts = {"average": figures.average_name(selection.customer), "month": month_and_year(starts)}
    if starts > selection.date:
        return _("Your own %(average)s starts in %(month)s") % parts
    return _("You have had your own %(average)s since %(month)s") % parts


def _describe_link(page: UtilityPage, selection: Selection) -> Link | None:
    if selection.customer.sewer_average is None:
        return None
    hint = _("What you pay until you have your own average")
    return Link(_("Just moved in"), _("I just moved in"), hint)


QUESTION = Question(ROUTE, show_moving, _describe_link)
